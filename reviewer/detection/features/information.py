"""Computes the features that measure how predictable a signal is, such as entropies.

Each feature gives one value for each window. A template is a run of two or three successive
samples. Two templates match if no corresponding samples differ by more than 0.2 standard deviations
of the window.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.processing.compiled import kernel
from reviewer.processing.windows import TINY, SignalWindows, ratio
from reviewer.recording.signals import Samples, Samples32

_TOLERANCE_SD = 0.2  # Pincus (1991) chose this tolerance, with templates of two samples.
_EMBEDDING_DIMENSION, _EMBEDDING_DELAY = 10, 2


def approximate_entropy(windows: SignalWindows) -> Samples:
    """Return the approximate entropy, which is low for a regular signal."""
    matches_of_2, matches_of_3 = (
        np.log(each / each.shape[1]).mean(axis=1) for each in windows.cached(_template_match_counts)
    )
    return np.asarray(matches_of_2 - matches_of_3)


def sample_entropy(windows: SignalWindows) -> Samples:
    """Return the sample entropy, which is low for a regular signal.

    Where no two templates match, one pair is counted, so that the result stays finite.
    """
    matches_of_2, matches_of_3 = windows.cached(_template_match_counts)
    # The counts leave out each template's match with itself. They also leave out the last
    # template of two samples, because no third sample follows it.
    pairs_of_2 = (
        matches_of_2.sum(axis=1, dtype=float) - 2 * matches_of_2[:, -1] + 1 - matches_of_3.shape[1]
    )
    pairs_of_3 = matches_of_3.sum(axis=1, dtype=float) - matches_of_3.shape[1]
    return np.asarray(np.log(np.maximum(pairs_of_2, 2) / np.maximum(pairs_of_3, 2)))


def spectral_entropy(windows: SignalWindows) -> Samples:
    """Return the Shannon entropy of the periodogram (Hann taper), in bits."""
    return _entropy_bits(_normalise_rows(windows.bin_power))


def svd_entropy(windows: SignalWindows) -> Samples:
    """Return the Shannon entropy of the delay embedding's singular values, in bits."""
    return _entropy_bits(windows.cached(_normalised_singular_values))


def svd_fisher_information(windows: SignalWindows) -> Samples:
    """Return the Fisher information of the delay embedding's singular values."""
    shares = windows.cached(_normalised_singular_values)
    return np.asarray(ratio(np.diff(shares) ** 2, shares[:, :-1]).sum(axis=1))


def hurst_exponent(windows: SignalWindows) -> Samples:
    """Return the Hurst exponent, which is near 0.5 for white noise.

    The exponent is estimated from the rescaled range of the whole window.
    """
    walks = np.cumsum(windows.samples - windows.mean[:, None].astype(np.float32), axis=1)
    rescaled = ratio(np.ptp(walks, axis=1), np.sqrt(windows.variance))
    return np.asarray(np.log(np.maximum(rescaled, 1)) / np.log(walks.shape[1]))


def katz_dimension(windows: SignalWindows) -> Samples:
    """Return Katz's fractal dimension, which is 1 for a straight line.

    Noise can make the dimension infinite, so it is capped at 10.
    """
    samples = windows.samples
    extent = np.maximum(samples.max(axis=1) - samples[:, 0], samples[:, 0] - samples.min(axis=1))
    log_steps = np.log(samples.shape[1] - 1)
    log_extent = np.log(np.maximum(ratio(extent, windows.mean_absolute_slope), 1))
    return np.asarray(log_steps / np.maximum(log_extent, log_steps / 10))


def _normalise_rows(values: Samples32 | Samples) -> Samples:
    """Scale each row so that its sum is 1."""
    return np.asarray(values / np.maximum(values.sum(axis=1, keepdims=True), TINY))


def _entropy_bits(shares: Samples) -> Samples:
    return np.asarray(-np.einsum("ij,ij->i", shares, np.log2(shares + TINY)))


def _normalised_singular_values(windows: SignalWindows) -> Samples:
    """Return the delay embedding's singular values, largest first and scaled to a sum of 1.

    The eigenvalues of the Gram matrix give them much faster than an SVD does.
    """
    length = windows.samples.shape[1] - (_EMBEDDING_DIMENSION - 1) * _EMBEDDING_DELAY
    delayed = sliding_window_view(windows.samples.astype(float), length, axis=1)[
        :, ::_EMBEDDING_DELAY
    ]
    delayed = np.ascontiguousarray(delayed)
    eigenvalues = np.linalg.eigvalsh(delayed @ delayed.swapaxes(1, 2))
    return _normalise_rows(np.sqrt(np.maximum(eigenvalues[:, ::-1], 0)))


def _template_match_counts(windows: SignalWindows) -> tuple[Samples32, Samples32]:
    """Return how many templates match each template of two samples, and each of three.

    Both arrays have the shape (windows, templates). A template's match with itself is counted.
    """
    count, length = windows.samples.shape
    matches_of_2, matches_of_3 = (np.empty((count, length - less), np.float32) for less in (1, 2))
    _count_matches(
        windows.samples, _TOLERANCE_SD * np.sqrt(windows.variance), matches_of_2, matches_of_3
    )
    return matches_of_2, matches_of_3


@kernel
def _count_matches(
    samples: Samples32, tolerances: Samples, matches_of_2: Samples32, matches_of_3: Samples32
) -> None:
    last = samples.shape[1] - 2
    for row in range(len(samples)):
        x, tolerance, counts_of_2, counts_of_3 = (
            samples[row],
            np.float32(tolerances[row]),
            matches_of_2[row],
            matches_of_3[row],
        )
        for j in range(last):
            counts_of_2[j] = counts_of_3[j] = 0
        for i in range(last):
            a, b, c = x[i], x[i + 1], x[i + 2]
            for j in range(last):
                is_match = np.float32(
                    (abs(x[j] - a) <= tolerance) & (abs(x[j + 1] - b) <= tolerance)
                )
                counts_of_2[j] += is_match
                counts_of_3[j] += is_match * np.float32(abs(x[j + 2] - c) <= tolerance)
        counts_of_2[last] = 1
        for j in range(last):
            is_match = np.float32(
                (abs(x[j] - x[last]) <= tolerance) & (abs(x[j + 1] - x[last + 1]) <= tolerance)
            )
            counts_of_2[j] += is_match
            counts_of_2[last] += is_match

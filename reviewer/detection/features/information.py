"""How much order a trace has: entropies, and measures of its memory."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.processing.compiled import kernel
from reviewer.processing.windows import TINY, SignalWindows, ratio
from reviewer.recording.signals import Samples, Samples32

_TOLERANCE_SD = 0.2  # With templates of two samples, the choice of Pincus 1991.
_EMBEDDING, _DELAY = 10, 2


def approximate_entropy(windows: SignalWindows) -> Samples:
    twos, threes = (np.log(each / each.shape[1]).mean(axis=1) for each in windows.shared(_matches))
    return np.asarray(twos - threes)


def sample_entropy(windows: SignalWindows) -> Samples:
    """Where no two templates match, it is as if one pair did."""
    twos, threes = windows.shared(_matches)
    # Without the last template of two, which has no third sample, and without matches to itself.
    shorter = twos.sum(axis=1, dtype=float) - 2 * twos[:, -1] + 1 - threes.shape[1]
    longer = threes.sum(axis=1, dtype=float) - threes.shape[1]
    return np.asarray(np.log(np.maximum(shorter, 2) / np.maximum(longer, 2)))


def spectral_entropy(windows: SignalWindows) -> Samples:
    """In bits, of a Hann periodogram."""
    return _bits(_shares(windows.bin_power))


def svd_entropy(windows: SignalWindows) -> Samples:
    """In bits."""
    return _bits(windows.shared(_singular_shares))


def svd_fisher_information(windows: SignalWindows) -> Samples:
    shares = windows.shared(_singular_shares)
    return np.asarray(ratio(np.diff(shares) ** 2, shares[:, :-1]).sum(axis=1))


def hurst_exponent(windows: SignalWindows) -> Samples:
    """From the rescaled range of the whole window: near 0.5 for white noise."""
    walks = np.cumsum(windows.samples - windows.mean[:, None].astype(np.float32), axis=1)
    rescaled = ratio(np.ptp(walks, axis=1), np.sqrt(windows.variance))
    return np.asarray(np.log(np.maximum(rescaled, 1)) / np.log(walks.shape[1]))


def katz_dimension(windows: SignalWindows) -> Samples:
    """1 for a straight line. Noise can make it infinite, so it stops at 10."""
    samples = windows.samples
    reach = np.maximum(samples.max(axis=1) - samples[:, 0], samples[:, 0] - samples.min(axis=1))
    steps = np.log(samples.shape[1] - 1)
    reach_in_steps = np.log(np.maximum(ratio(reach, windows.slope_size), 1))
    return np.asarray(steps / np.maximum(reach_in_steps, steps / 10))


def _shares(values: Samples32 | Samples) -> Samples:
    return np.asarray(values / np.maximum(values.sum(axis=1, keepdims=True), TINY))


def _bits(shares: Samples) -> Samples:
    return np.asarray(-np.einsum("ij,ij->i", shares, np.log2(shares + TINY)))


def _singular_shares(windows: SignalWindows) -> Samples:
    """Of the delay embedding, largest first. Its Gram matrix gives them much faster."""
    length = windows.samples.shape[1] - (_EMBEDDING - 1) * _DELAY
    delayed = sliding_window_view(windows.samples.astype(float), length, axis=1)[:, ::_DELAY]
    delayed = np.ascontiguousarray(delayed)
    squares = np.linalg.eigvalsh(delayed @ delayed.swapaxes(1, 2))
    return _shares(np.sqrt(np.maximum(squares[:, ::-1], 0)))


def _matches(windows: SignalWindows) -> tuple[Samples32, Samples32]:
    """For each template of two samples, and of three, how many lie within the tolerance."""
    count, length = windows.samples.shape
    twos, threes = (np.empty((count, length - less), np.float32) for less in (1, 2))
    _count_matches(windows.samples, _TOLERANCE_SD * np.sqrt(windows.variance), twos, threes)
    return twos, threes


@kernel
def _count_matches(
    samples: Samples32, tolerances: Samples, twos: Samples32, threes: Samples32
) -> None:
    last = samples.shape[1] - 2
    for row in range(len(samples)):
        x, within, two, three = samples[row], np.float32(tolerances[row]), twos[row], threes[row]
        for j in range(last):
            two[j] = three[j] = 0
        for i in range(last):
            a, b, c = x[i], x[i + 1], x[i + 2]
            for j in range(last):
                near = np.float32((abs(x[j] - a) <= within) & (abs(x[j + 1] - b) <= within))
                two[j] += near
                three[j] += near * np.float32(abs(x[j + 2] - c) <= within)
        two[last] = 1
        for j in range(last):
            near = np.float32(
                (abs(x[j] - x[last]) <= within) & (abs(x[j + 1] - x[last + 1]) <= within)
            )
            two[j] += near
            two[last] += near

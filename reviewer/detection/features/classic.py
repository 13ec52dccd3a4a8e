"""Computes the classic EEG features of amplitude, frequency and complexity.

Each feature gives one value for each window.
"""

import numpy as np

from reviewer.processing.compiled import kernel
from reviewer.processing.windows import TINY, Feature, SignalWindows, ratio
from reviewer.recording.signals import Samples, Samples32

_HIGUCHI_LAGS = (1, 2, 4, 8)
_SPECTRAL_EDGE_MAX_HZ = 40.01  # A band leaves out its upper end, and 40 Hz must be included.


def standard_deviation(windows: SignalWindows) -> Samples:
    """Return the standard deviation of the samples, in µV."""
    return np.asarray(np.sqrt(windows.variance))


def kurtosis(windows: SignalWindows) -> Samples:
    """Return Pearson's kurtosis, which is 3 for Gaussian noise and 1.5 for a sine."""
    return ratio(windows.fourth_moment, windows.variance**2)


def skewness(windows: SignalWindows) -> Samples:
    """Return the skewness of the samples, which is 0 where they are symmetric about their mean."""
    return ratio(windows.third_moment, windows.variance**1.5)


def line_length(windows: SignalWindows) -> Samples:
    """Return the distance that the trace travels up and down, in µV a second."""
    return np.asarray(windows.mean_absolute_slope * windows.rate_hz)


def power(windows: SignalWindows) -> Samples:
    """Return the mean square of the samples, in µV². The mean is not subtracted first."""
    return np.asarray(windows.variance + windows.mean**2)


def mobility(windows: SignalWindows) -> Samples:
    """Return Hjorth's mobility, an estimate of the mean frequency, in radians a sample."""
    return np.sqrt(ratio(windows.slope_variance, windows.variance))


def complexity(windows: SignalWindows) -> Samples:
    """Return Hjorth's complexity, which is 1 for a sine.

    Complexity is the mobility of the first difference divided by the mobility of the signal.
    """
    return ratio(
        np.sqrt(ratio(windows.second_difference_variance, windows.slope_variance)),
        mobility(windows),
    )


def peak_count(windows: SignalWindows) -> Samples:
    """Return the number of local maxima, however small they are."""
    return np.asarray(windows.peak_count)


def fractal_dimension(windows: SignalWindows) -> Samples:
    """Return Higuchi's fractal dimension.

    The dimension is 1 for a smooth line, 1.5 for a random walk and 2 for white noise.
    """
    steps = np.empty((len(_HIGUCHI_LAGS), len(windows.samples)))
    for lag, row in zip(_HIGUCHI_LAGS, steps, strict=True):
        _mean_absolute_differences(windows.samples, lag, row)
    log_lags = np.log(_HIGUCHI_LAGS) - np.log(_HIGUCHI_LAGS).mean()
    slopes = (np.log(steps + TINY) * log_lags[:, None]).sum(axis=0) / (log_lags @ log_lags)
    return np.asarray(2 - slopes)


def zero_crossings(windows: SignalWindows) -> Samples:
    """Return the number of times that the signal changes its sign."""
    return np.asarray(windows.zero_crossings)


def band_power(low_hz: float, high_hz: float) -> Feature:
    """Return a feature that measures the power from `low_hz` up to `high_hz`, in µV².

    The power is summed over a periodogram with a Hann taper. The band leaves out `high_hz` itself.
    """
    return lambda windows: np.einsum("ij->i", windows.bin_power[:, windows.bins(low_hz, high_hz)])


def band_share(low_hz: float, high_hz: float) -> Feature:
    """Return a feature that measures a band's relative power: its share of all power, 0 to 1."""
    return lambda windows: ratio(
        band_power(low_hz, high_hz)(windows), windows.bin_power.sum(axis=1)
    )


def spectral_edge(windows: SignalWindows) -> Samples:
    """Return the frequency below which half of the power up to 40 Hz lies."""
    cumulative = windows.bin_power[:, windows.bins(0, _SPECTRAL_EDGE_MAX_HZ)].cumsum(axis=1)
    return np.asarray(windows.frequencies_hz[(cumulative > cumulative[:, -1:] / 2).argmax(axis=1)])


def wavelet_line_length(band: int) -> Feature:
    """Return a feature that measures the line length of one band of a db4 wavelet transform.

    Line length is here the mean absolute difference between successive coefficients. The transform
    has four levels: band 0 is the approximation A4, and bands 1 to 4 are the details D4 to D1.
    """
    return lambda windows: np.abs(np.diff(windows.cached(_wavelet_bands)[band])).mean(axis=1)


def _wavelet_bands(windows: SignalWindows) -> list[Samples32]:
    import pywt

    return list(pywt.wavedec(windows.samples, "db4", level=4))


@kernel
def _mean_absolute_differences(samples: Samples32, lag: int, steps: Samples) -> None:
    """Fill `steps` with each window's mean absolute difference between samples `lag` apart."""
    for row in range(len(samples)):
        earlier, later, total = samples[row], samples[row, lag:], np.float32(0)
        for i in range(len(later)):
            total += abs(later[i] - earlier[i])
        steps[row] = total / len(later)

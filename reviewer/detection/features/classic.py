"""The usual measures of amplitude, pace and complexity."""

import numpy as np

from reviewer.processing.compiled import kernel
from reviewer.processing.windows import TINY, Feature, SignalWindows, ratio
from reviewer.recording.signals import Samples, Samples32

_HIGUCHI_LAGS = (1, 2, 4, 8)
_EDGE_OF_HZ = 40.01


def deviation(windows: SignalWindows) -> Samples:
    return np.asarray(np.sqrt(windows.variance))


def kurtosis(windows: SignalWindows) -> Samples:
    """Pearson's: 3 for Gaussian noise, 1.5 for a sine."""
    return ratio(windows.fourths, windows.variance**2)


def skewness(windows: SignalWindows) -> Samples:
    return ratio(windows.cubes, windows.variance**1.5)


def line_length(windows: SignalWindows) -> Samples:
    """The distance that the trace travels up and down, in µV a second."""
    return np.asarray(windows.slope_size * windows.rate_hz)


def power(windows: SignalWindows) -> Samples:
    return np.asarray(windows.variance + windows.mean**2)


def mobility(windows: SignalWindows) -> Samples:
    """Hjorth's, in radians a sample."""
    return np.sqrt(ratio(windows.slope_variance, windows.variance))


def complexity(windows: SignalWindows) -> Samples:
    """Hjorth's: the mobility of the slope over that of the signal, 1 for a sine."""
    return ratio(np.sqrt(ratio(windows.bend_variance, windows.slope_variance)), mobility(windows))


def peak_count(windows: SignalWindows) -> Samples:
    """Local maxima, of any height."""
    return np.asarray(windows.peaks)


def fractal_dimension(windows: SignalWindows) -> Samples:
    """Higuchi's: 1 for a smooth line, 1.5 for a random walk, 2 for white noise."""
    steps = np.empty((len(_HIGUCHI_LAGS), len(windows.samples)))
    for lag, row in zip(_HIGUCHI_LAGS, steps, strict=True):
        _mean_steps(windows.samples, lag, row)
    log_lags = np.log(_HIGUCHI_LAGS) - np.log(_HIGUCHI_LAGS).mean()
    slopes = (np.log(steps + TINY) * log_lags[:, None]).sum(axis=0) / (log_lags @ log_lags)
    return np.asarray(2 - slopes)


def zero_crossings(windows: SignalWindows) -> Samples:
    return np.asarray(windows.zero_crossings)


def band_power(low_hz: float, high_hz: float) -> Feature:
    """Power in µV² from `low_hz` up to `high_hz`, by a Hann periodogram."""
    return lambda windows: np.einsum("ij->i", windows.bin_power[:, windows.bins(low_hz, high_hz)])


def band_share(low_hz: float, high_hz: float) -> Feature:
    return lambda windows: ratio(
        band_power(low_hz, high_hz)(windows), windows.bin_power.sum(axis=1)
    )


def spectral_edge(windows: SignalWindows) -> Samples:
    """The frequency below which half of the power up to 40 Hz lies."""
    below = windows.bin_power[:, windows.bins(0, _EDGE_OF_HZ)].cumsum(axis=1)
    return np.asarray(windows.frequencies_hz[(below > below[:, -1:] / 2).argmax(axis=1)])


def wavelet_line_length(band: int) -> Feature:
    """The mean step between db4 coefficients. Of four levels, band 0 is A4, then D4 to D1."""
    return lambda windows: np.abs(np.diff(windows.shared(_wavelet_bands)[band])).mean(axis=1)


def _wavelet_bands(windows: SignalWindows) -> list[Samples32]:
    import pywt

    return list(pywt.wavedec(windows.samples, "db4", level=4))


@kernel
def _mean_steps(samples: Samples32, lag: int, steps: Samples) -> None:
    for row in range(len(samples)):
        earlier, later, total = samples[row], samples[row, lag:], np.float32(0)
        for i in range(len(later)):
            total += abs(later[i] - earlier[i])
        steps[row] = total / len(later)

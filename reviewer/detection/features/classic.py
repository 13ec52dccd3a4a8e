"""The usual measures of amplitude, pace and complexity."""

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.features.windows import TINY, Feature, Windows, mean_square, ratio
from reviewer.recording.signals import Samples

_HIGUCHI_LAGS = (1, 2, 4, 8)


def deviation(windows: Windows) -> Samples:
    return np.sqrt(windows.variance)


def kurtosis(windows: Windows) -> Samples:
    """Pearson's: 3 for Gaussian noise, 1.5 for a sine."""
    return ratio(mean_square(windows.centred**2), windows.variance**2)


def line_length(windows: Windows) -> Samples:
    """The distance that the trace travels up and down, in µV a second."""
    return np.asarray(np.abs(windows.slope).mean(axis=-1) * windows.rate_hz)


def power(windows: Windows) -> Samples:
    return windows.variance + windows.mean**2


def mobility(windows: Windows) -> Samples:
    """Hjorth's, in radians a sample."""
    return np.sqrt(ratio(windows.slope_variance, windows.variance))


def complexity(windows: Windows) -> Samples:
    """Hjorth's: the mobility of the slope over that of the signal, 1 for a sine."""
    slope_mobility = np.sqrt(ratio(np.diff(windows.slope).var(axis=-1), windows.slope_variance))
    return ratio(slope_mobility, mobility(windows))


def peak_count(windows: Windows) -> Samples:
    """Local maxima, of any height."""
    rising = windows.slope > 0
    return _count(rising[..., :-1] & ~rising[..., 1:])


def fractal_dimension(windows: Windows) -> Samples:
    """Higuchi's: 1 for a smooth line, 1.5 for a random walk, 2 for white noise."""
    samples = windows.samples
    steps = [
        np.abs(samples[..., lag:] - samples[..., :-lag]).mean(axis=-1) for lag in _HIGUCHI_LAGS
    ]
    log_lags = np.log(_HIGUCHI_LAGS) - np.log(_HIGUCHI_LAGS).mean()
    log_steps = np.log(np.stack(steps, axis=-1) + TINY)
    return np.asarray(2 - (log_steps * log_lags).sum(axis=-1) / (log_lags @ log_lags))


def zero_crossings(windows: Windows) -> Samples:
    positive = windows.samples > 0
    return _count(positive[..., :-1] != positive[..., 1:])


def band_power(low_hz: float, high_hz: float) -> Feature:
    """Power in µV² from `low_hz` up to `high_hz`, by a Hann periodogram."""
    return lambda windows: windows.bin_power[..., windows.bins(low_hz, high_hz)].sum(axis=-1)


def _count(flags: NDArray[np.bool_]) -> Samples:
    return np.asarray(np.count_nonzero(flags, axis=-1), dtype=np.float64)

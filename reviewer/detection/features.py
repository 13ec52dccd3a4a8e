"""The table of features. Each gives one finite number a window, even on a flat signal."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.signals import Samples

Features = NDArray[np.float32]
"""(windows, channels, features)."""

_TINY = 1e-12
_HIGUCHI_LAGS = (1, 2, 4, 8)


class Windows:
    """Windows of signal in µV, as (..., samples), with what several features need of them."""

    def __init__(self, samples: Samples, rate_hz: float) -> None:
        self.samples = samples
        self.rate_hz = rate_hz
        self.mean: Samples = samples.mean(axis=-1)
        self.centred: Samples = samples - self.mean[..., None]
        self.slope: Samples = np.diff(samples)
        self.variance = _mean_square(self.centred)
        self.slope_variance: Samples = self.slope.var(axis=-1)
        count = samples.shape[-1]
        taper = np.hanning(count + 1)[:-1]
        spectrum = np.fft.rfft(self.centred * taper)
        self.frequencies_hz = np.arange(spectrum.shape[-1]) * rate_hz / count
        self.bin_power: Samples = (spectrum.real**2 + spectrum.imag**2) * (
            2 / count / (taper @ taper)
        )


def kurtosis(windows: Windows) -> Samples:
    """Pearson's: 3 for Gaussian noise, 1.5 for a sine."""
    return _ratio(_mean_square(windows.centred**2), windows.variance**2)


def line_length(windows: Windows) -> Samples:
    """The distance that the trace travels up and down, in µV a second."""
    return np.asarray(np.abs(windows.slope).mean(axis=-1) * windows.rate_hz)


def power(windows: Windows) -> Samples:
    return windows.variance + windows.mean**2


def mobility(windows: Windows) -> Samples:
    """Hjorth's, in radians a sample."""
    return np.sqrt(_ratio(windows.slope_variance, windows.variance))


def complexity(windows: Windows) -> Samples:
    """Hjorth's: the mobility of the slope over that of the signal, 1 for a sine."""
    slope_mobility = np.sqrt(_ratio(np.diff(windows.slope).var(axis=-1), windows.slope_variance))
    return _ratio(slope_mobility, mobility(windows))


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
    log_steps = np.log(np.stack(steps, axis=-1) + _TINY)
    return np.asarray(2 - (log_steps * log_lags).sum(axis=-1) / (log_lags @ log_lags))


def zero_crossings(windows: Windows) -> Samples:
    positive = windows.samples > 0
    return _count(positive[..., :-1] != positive[..., 1:])


def _band_power(low_hz: float, high_hz: float) -> Callable[[Windows], Samples]:
    """Power in µV² from `low_hz` up to `high_hz`, by a Hann periodogram."""

    def band_power(windows: Windows) -> Samples:
        first, stop = np.searchsorted(windows.frequencies_hz, (low_hz, high_hz))
        return np.asarray(windows.bin_power[..., first:stop].sum(axis=-1))

    return band_power


# Model files name their features, so what a name computes must never change.
FEATURES: dict[str, Callable[[Windows], Samples]] = {
    "mean": lambda windows: windows.mean,
    "standard_deviation": lambda windows: np.sqrt(windows.variance),
    "kurtosis": kurtosis,
    "line_length": line_length,
    "power": power,
    "log_power": lambda windows: np.log10(power(windows) + _TINY),
    "mobility": mobility,
    "complexity": complexity,
    "peak_count": peak_count,
    "fractal_dimension": fractal_dimension,
    "zero_crossings": zero_crossings,
    "delta_power": _band_power(1, 3),
    "theta_power": _band_power(4, 7),
    "alpha_power": _band_power(8, 12),
    "beta_power": _band_power(13, 30),
    "gamma_power": _band_power(30, 40),
}


def measure(windows: Windows, names: Sequence[str]) -> Samples:
    """(..., features)."""
    return np.stack([FEATURES[name](windows) for name in names], axis=-1)


def _mean_square(values: Samples) -> Samples:
    return np.asarray(np.einsum("...i,...i->...", values, values) / values.shape[-1])


def _ratio(numerator: Samples, denominator: Samples) -> Samples:
    return np.asarray(np.where(denominator > _TINY, numerator / np.maximum(denominator, _TINY), 0))


def _count(flags: NDArray[np.bool_]) -> Samples:
    return np.asarray(np.count_nonzero(flags, axis=-1), dtype=np.float64)

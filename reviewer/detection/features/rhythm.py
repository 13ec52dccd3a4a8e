"""How well a trace repeats itself, and at what frequency."""

from dataclasses import dataclass

import numpy as np

from reviewer.detection.features.windows import TINY, Windows, ratio
from reviewer.recording.signals import Samples

_LAGS_S = (0.08, 0.5, 1.0)  # The shortest period, the start of the late lags, and the longest.
_RHYTHMS_HZ = (1.0, 20.1)


@dataclass(frozen=True, eq=False)
class Repetition:
    """From the autocorrelation."""

    rise: Samples
    """Its greatest climb out of a trough: 2 for a sine, and near 0 for noise."""
    period_s: Samples
    """The lag at the top of that climb."""
    lasting: Samples
    """Its highest value after half a second: 1 for a rhythm that keeps its pace."""


@dataclass(frozen=True, eq=False)
class Peak:
    """Of the tilted spectrum, over three bins."""

    frequency_hz: Samples
    power: Samples
    share: Samples
    entropy: Samples


def repetition(windows: Windows) -> Repetition:
    return _repetition(windows, windows.bin_power)


def tilted_repetition(windows: Windows) -> Repetition:
    return _repetition(windows, windows.shared(_tilted))


def peak(windows: Windows) -> Peak:
    band = windows.bins(*_RHYTHMS_HZ)
    power = windows.shared(_tilted)[..., band]
    shares = ratio(power, power.sum(axis=-1, keepdims=True))
    threes = shares[..., :-2] + shares[..., 1:-1] + shares[..., 2:]
    return Peak(
        frequency_hz=windows.frequencies_hz[band][threes.argmax(axis=-1) + 1],
        power=threes.max(axis=-1) * power.sum(axis=-1),
        share=threes.max(axis=-1),
        entropy=-(shares * np.log(shares + TINY)).sum(axis=-1),
    )


def _tilted(windows: Windows) -> Samples:
    """Power times frequency, so that slow waves do not hide a faster rhythm; without muscle."""
    hz = windows.frequencies_hz
    return np.asarray(windows.bin_power * np.where(hz < _RHYTHMS_HZ[1], hz, 0))


def _repetition(windows: Windows, power: Samples) -> Repetition:
    first, late, last = (round(lag_s * windows.rate_hz) for lag_s in _LAGS_S)
    count = len(windows.taper)
    of_taper = np.fft.irfft(np.abs(np.fft.rfft(windows.taper)) ** 2, count)[: last + 1]
    covariance = np.fft.irfft(power, count)[..., : last + 1] / of_taper
    correlation = ratio(covariance, covariance[..., :1])
    rises = (correlation - np.minimum.accumulate(correlation, axis=-1))[..., first:]
    return Repetition(
        rise=rises.max(axis=-1),
        period_s=(rises.argmax(axis=-1) + first) / windows.rate_hz,
        lasting=correlation[..., late:].max(axis=-1),
    )

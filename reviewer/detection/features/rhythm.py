"""How well a trace repeats itself, and at what frequency."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from reviewer.processing.compiled import kernel
from reviewer.processing.windows import TINY, SignalWindows, ratio
from reviewer.recording.signals import Samples, Samples32

_LAGS_S = (0.08, 0.5, 1.0)  # The shortest period, the start of the late lags, and the longest.
_RHYTHMS_HZ = (1.0, 20.1)


@dataclass(frozen=True, eq=False)
class Periodicity:
    """From the autocorrelation."""

    rise: Samples
    """Its greatest climb out of a trough: 2 for a sine, and near 0 for noise."""
    period_s: Samples
    """The lag at the top of that climb."""
    lasting: Samples
    """Its highest value after half a second: 1 for a rhythm that keeps its pace."""


@dataclass(frozen=True, eq=False)
class SpectralPeak:
    """Of the tilted spectrum, over three bins."""

    frequency_hz: Samples
    power: Samples
    share: Samples
    entropy: Samples


def periodicity(windows: SignalWindows) -> Periodicity:
    return _repetition(windows, windows.bin_power)


def whitened_periodicity(windows: SignalWindows) -> Periodicity:
    return _repetition(windows, windows.shared(_tilted))


def spectral_peak(windows: SignalWindows) -> SpectralPeak:
    band = windows.bins(*_RHYTHMS_HZ)
    power = windows.shared(_tilted)[:, band]
    total = np.einsum("ij->i", power)
    shares = power * ratio(np.ones_like(total), total)[:, None]
    threes = shares[:, :-2] + shares[:, 1:-1] + shares[:, 2:]
    best = threes.argmax(axis=-1)
    share = threes[np.arange(len(best)), best]
    return SpectralPeak(
        frequency_hz=windows.frequencies_hz[band][best + 1],
        power=share * total,
        share=share,
        entropy=-np.einsum("ij,ij->i", shares, np.log(shares + TINY)),
    )


def _tilted(windows: SignalWindows) -> Samples32:
    """Power times frequency, so that slow waves do not hide a faster rhythm; without muscle."""
    band = windows.bins(0, _RHYTHMS_HZ[1])
    return np.asarray(windows.bin_power[:, band] * windows.frequencies_hz[band].astype(np.float32))


def _repetition(windows: SignalWindows, power: Samples32) -> Periodicity:
    first, late, last = (round(lag_s * windows.rate_hz) for lag_s in _LAGS_S)
    covariance = _cosines(len(windows.taper), last)[:, : power.shape[1]] @ power.T
    trough, rise, period = np.zeros((3, len(power)), np.float32)
    _climbs(covariance, first, trough, rise, period)
    return Periodicity(
        rise=ratio(rise, covariance[0]),
        period_s=np.maximum(period, first).astype(np.float64) / windows.rate_hz,
        lasting=ratio(covariance[late:].max(axis=0), covariance[0]),
    )


@lru_cache(maxsize=8)
def _cosines(count: int, last: int) -> Samples32:
    """(lags, bins): what each bin adds to the covariance, with the taper's own taken out.

    Only a second of lags is needed, which costs less than a whole inverse transform.
    """
    of_taper = np.fft.irfft(np.abs(np.fft.rfft(np.hanning(count + 1)[:-1])) ** 2, count)
    cosines = np.fft.irfft(np.eye(count // 2 + 1), count)[:, : last + 1] / of_taper[: last + 1]
    return np.ascontiguousarray(cosines.T, np.float32)


@kernel
def _climbs(
    covariance: Samples32, first: int, trough: Samples32, rise: Samples32, top: Samples32
) -> None:
    for lag in range(len(covariance)):
        values, counts = covariance[lag], lag >= first
        for i in range(len(values)):
            trough[i] = values[i] if lag == 0 or values[i] < trough[i] else trough[i]
            is_higher = counts & (values[i] - trough[i] > rise[i])
            top[i] = np.float32(lag) if is_higher else top[i]
            rise[i] = values[i] - trough[i] if is_higher else rise[i]

"""Measures how rhythmic a signal is, and at what frequency.

The whitened spectrum is the power times the frequency, up to 20 Hz. The weighting keeps slow waves
from hiding a faster rhythm, and the upper limit leaves out muscle activity.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from reviewer.processing.compiled import kernel
from reviewer.processing.windows import TINY, SignalWindows, ratio
from reviewer.recording.signals import Samples, Samples32

# These lags are the shortest period, the first lag of `late_peak`, and the longest period.
_LAGS_S = (0.08, 0.5, 1.0)
_RHYTHM_BAND_HZ = (1.0, 20.1)
_FAST_BAND_HZ = (12.0, 35.0)
_FAST_PEAK_WIDTH_HZ = 2.0


@dataclass(frozen=True, eq=False)
class Periodicity:
    """The measures of rhythm that come from the autocorrelation, with one value for each window."""

    rise: Samples
    """The autocorrelation's largest rise from a trough: 2 for a sine, and near 0 for noise."""
    period_s: Samples
    """The lag at the top of the largest rise, which is the period of the rhythm."""
    late_peak: Samples
    """The highest autocorrelation at lags of 0.5 to 1 s: 1 for a rhythm of constant frequency."""


@dataclass(frozen=True, eq=False)
class SpectralPeak:
    """The peak of each window's whitened spectrum: its strongest three adjacent bins in 1–20 Hz."""

    frequency_hz: Samples
    """The frequency of the middle bin."""
    power: Samples
    """The whitened power in the three bins."""
    share: Samples
    """The three bins' share of the whitened power in 1–20 Hz."""
    entropy: Samples
    """The Shannon entropy of the whole whitened spectrum in 1–20 Hz, in nats."""


@dataclass(frozen=True, eq=False)
class FastPeak:
    """The strongest narrow band of each window's fast activity, as in a tonic or focal onset."""

    frequency_hz: Samples
    share: Samples
    """The band's share of the whitened power in 12–35 Hz."""


def periodicity(windows: SignalWindows) -> Periodicity:
    """Measure the rhythm of each window from the autocorrelation of the signal as it is."""
    return _periodicity_from_spectrum(windows, windows.bin_power)


def whitened_periodicity(windows: SignalWindows) -> Periodicity:
    """Measure the rhythm of each window from the autocorrelation of the whitened signal."""
    return _periodicity_from_spectrum(windows, windows.cached(_whitened_spectrum))


def spectral_peak(windows: SignalWindows) -> SpectralPeak:
    """Find the peak of each window's whitened spectrum."""
    band = windows.bins(*_RHYTHM_BAND_HZ)
    power = windows.cached(_whitened_spectrum)[:, band]
    total = np.einsum("ij->i", power)
    shares = power * ratio(np.ones_like(total), total)[:, None]
    three_bin_shares = shares[:, :-2] + shares[:, 1:-1] + shares[:, 2:]
    best = three_bin_shares.argmax(axis=-1)
    share = three_bin_shares[np.arange(len(best)), best]
    return SpectralPeak(
        frequency_hz=windows.frequencies_hz[band][best + 1],
        power=share * total,
        share=share,
        entropy=-np.einsum("ij,ij->i", shares, np.log(shares + TINY)),
    )


def fast_peak(windows: SignalWindows) -> FastPeak:
    """Find the peak of each window's whitened spectrum in 12–35 Hz."""
    band = windows.bins(*_FAST_BAND_HZ)
    frequencies_hz = windows.frequencies_hz[band]
    width = round(_FAST_PEAK_WIDTH_HZ / windows.frequencies_hz[1])
    first_bins, shares = np.zeros((2, len(windows.bin_power)))
    weights, scratch = frequencies_hz.astype(np.float32), np.zeros(len(frequencies_hz) + 1)
    _find_strongest_bands(
        windows.bin_power, int(band.start), weights, width, scratch, first_bins, shares
    )
    return FastPeak(frequencies_hz[first_bins.astype(int) + width // 2], shares)


def _whitened_spectrum(windows: SignalWindows) -> Samples32:
    """Power times frequency, so that slow waves do not hide a faster rhythm; without muscle."""
    band = windows.bins(0, _RHYTHM_BAND_HZ[1])
    return np.asarray(windows.bin_power[:, band] * windows.frequencies_hz[band].astype(np.float32))


def _periodicity_from_spectrum(windows: SignalWindows, power: Samples32) -> Periodicity:
    min_lag, late_lag, max_lag = (round(lag_s * windows.rate_hz) for lag_s in _LAGS_S)
    covariance = _autocovariance_matrix(len(windows.taper), max_lag)[:, : power.shape[1]] @ power.T
    trough, rise, period = np.zeros((3, len(power)), np.float32)
    _find_largest_rises(covariance, min_lag, trough, rise, period)
    return Periodicity(
        rise=ratio(rise, covariance[0]),
        period_s=np.maximum(period, min_lag).astype(np.float64) / windows.rate_hz,
        late_peak=ratio(covariance[late_lag:].max(axis=0), covariance[0]),
    )


@lru_cache(maxsize=8)
def _autocovariance_matrix(count: int, max_lag: int) -> Samples32:
    """Return the (lags, bins) matrix that turns a power spectrum into an autocovariance.

    The window has `count` samples, and the taper's own autocorrelation is divided out. Only one
    second of lags is needed, so this matrix costs less than a whole inverse FFT.
    """
    taper_autocorrelation = np.fft.irfft(
        np.abs(np.fft.rfft(np.hanning(count + 1)[:-1])) ** 2, count
    )
    cosines = (
        np.fft.irfft(np.eye(count // 2 + 1), count)[:, : max_lag + 1]
        / taper_autocorrelation[: max_lag + 1]
    )
    return np.ascontiguousarray(cosines.T, np.float32)


@kernel
def _find_largest_rises(
    covariance: Samples32, min_lag: int, trough: Samples32, rise: Samples32, peak_lag: Samples32
) -> None:
    """Fill `rise` and `peak_lag` with each window's largest rise from a trough, and its lag.

    `covariance` has the shape (lags, windows), and `trough` is scratch space. A rise counts only if
    it ends at `min_lag` or later.
    """
    for lag in range(len(covariance)):
        values, is_in_range = covariance[lag], lag >= min_lag
        for i in range(len(values)):
            trough[i] = values[i] if lag == 0 or values[i] < trough[i] else trough[i]
            is_higher = is_in_range & (values[i] - trough[i] > rise[i])
            peak_lag[i] = np.float32(lag) if is_higher else peak_lag[i]
            rise[i] = values[i] - trough[i] if is_higher else rise[i]


@kernel
def _find_strongest_bands(
    power: Samples32,
    first_bin: int,
    weights: Samples32,
    width: int,
    sums: Samples,
    best_bins: Samples,
    shares: Samples,
) -> None:
    """Find the `width` adjacent bins with the most weighted power, among those from `first_bin`.

    Fill `best_bins` with the first of them, counted from `first_bin`, and `shares` with their share
    of the weighted power. `sums` is scratch space.
    """
    for row in range(len(power)):
        x, total, most = power[row, first_bin:], 0.0, 0.0
        for i in range(len(weights)):
            total += x[i] * weights[i]
            sums[i + 1] = total
        for i in range(len(weights) - width + 1):
            if sums[i + width] - sums[i] > most:
                most, best_bins[row] = sums[i + width] - sums[i], i
        shares[row] = most / (total + TINY)

"""Finds the windows in which a channel is too poor to analyse, and names the fault.

Throughout this file, `rate` is the number of samples in a second, and `first` is the index of the
sample at which the first second begins.
"""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from reviewer.processing.compiled import kernel
from reviewer.processing.reading import RawSignals
from reviewer.recording.signals import Mask, Samples, Samples32

FLAT_UV = 0.3
"""The RMS amplitude below which a signal is flat.

This is about an amplifier's own noise. Even suppressed EEG is several times as large.
"""

# A second is saturated if more than this share of its samples lie at its two extremes. A sine
# spends only a tenth of its time there.
_SATURATED_SHARE = 0.5
# The filters remove weaker mains hum. Hum of this RMS amplitude means that an electrode is loose.
_HUM_UV = 200.0
# No brain gives a signal of this RMS amplitude.
_TOO_LARGE_UV = 1500.0
# Hiss has more than this RMS amplitude at 30–40 Hz.
_HISS_UV = 20.0
# One poor second alone may be the peak of a seizure, which the amplifier has clipped.
_MIN_POOR_SECONDS = 2


class SignalFault(IntEnum):
    """The reason why a channel is poor. If two faults occur together, the higher value is given."""

    NONE = 0
    HISS = 1
    """The signal is loud white noise, as from an input with no electrode connected."""
    FLAT = 2
    TOO_LARGE = 3
    HUM = 4
    SATURATED = 5


Faults = NDArray[np.uint8]
"""An array of `SignalFault` values."""

FAULT_DESCRIPTIONS = {
    SignalFault.HISS: "noise as from a disconnected electrode",
    SignalFault.FLAT: "flat",
    SignalFault.TOO_LARGE: "too large for EEG",
    SignalFault.HUM: "mains hum",
    SignalFault.SATURATED: "saturated",
}
"""The words that describe each fault to the user."""


def window_faults(raw: RawSignals, starts_s: Samples, window_s: float) -> Faults:
    """Return each channel's fault in each window, as (channels, windows).

    `starts_s` gives the start of each window, counted from the start of the segment. The signals
    are checked second by second as they were recorded, since filters hide both hum and clipping.
    """
    rate = max(1, round(raw.rate_hz))
    start_seconds = (starts_s * raw.rate_hz / rate).astype(int)
    # This array lists the seconds of each window, as (windows, seconds in a window).
    seconds = (start_seconds - start_seconds[0])[:, None] + np.arange(max(1, round(window_s)))
    first, count = start_seconds[0] * rate - raw.first, seconds.max() + 1

    # A dead electrode spoils its derivations, although they still show the other electrode's EEG.
    signal_faults = _flat_or_saturated_seconds(raw.signals, first, rate, count)
    second_faults = np.zeros((len(raw.channels), count), np.uint8)
    for signal in np.flatnonzero(signal_faults.any(axis=1)):
        uses_signal = raw.weights[:, [signal]] != 0
        second_faults = np.maximum(second_faults, uses_signal * signal_faults[signal])

    # The other faults show in the spectrum, which is computed only where one of them is possible.
    rows, windows = np.nonzero(_windows_needing_spectrum(raw.channels, first, rate, seconds))
    needed = np.zeros(second_faults.shape, bool)
    needed[rows[:, None], seconds[windows]] = True
    by_second = raw.channels[:, first : first + count * rate].reshape(*needed.shape, rate)
    power = _power_by_hz(by_second[needed])
    second_faults[needed] = np.maximum(second_faults[needed], _spectral_faults(power))
    band_power = np.zeros((*needed.shape, 4))
    band_power[needed] = power[:, 1:41].reshape(-1, 4, 10).sum(axis=2)

    by_window = second_faults[:, seconds]
    is_poor = np.count_nonzero(by_window, axis=2) >= min(_MIN_POOR_SECONDS, seconds.shape[1])
    faults = by_window.max(axis=2) * is_poor
    is_hiss = _is_hiss(band_power[rows[:, None], seconds[windows]].mean(axis=1))
    faults[rows, windows] = np.maximum(faults[rows, windows], is_hiss * SignalFault.HISS)
    return np.asarray(faults)


def _flat_or_saturated_seconds(signals: Samples32, first: int, rate: int, count: int) -> Faults:
    """Return `FLAT`, `SATURATED` or `NONE` for `count` seconds, as (signals, seconds)."""
    by_second = signals[:, first : first + count * rate].reshape(-1, count, rate)
    low, high = by_second.min(axis=2), by_second.max(axis=2)
    at_extremes = np.empty(by_second.shape[:2])
    _count_samples_at_extremes(signals, first, rate, low, high, at_extremes)
    faults = (at_extremes > _SATURATED_SHARE * rate) * np.uint8(SignalFault.SATURATED)
    # A second with a wider range than this must have a standard deviation above `FLAT_UV`.
    may_be_flat = high - low < FLAT_UV * (2 * rate) ** 0.5
    is_flat = by_second[may_be_flat].std(axis=1, dtype=np.float64) < FLAT_UV
    faults[may_be_flat] = np.where(is_flat, SignalFault.FLAT, faults[may_be_flat])
    return np.asarray(faults)


def _windows_needing_spectrum(
    channels: Samples32, first: int, rate: int, seconds: NDArray[np.int64]
) -> Mask:
    """Return a mask of (channels, windows) that is true where the spectrum may show a fault.

    A quick test of the variance and the mean squared first difference passes most windows, so few
    need an FFT. By Parseval's theorem, the latter limits the power above any given frequency.
    """
    variance, squared_steps = np.empty((2, len(channels), seconds.max() + 1))
    _variance_and_squared_steps(channels, first, rate, variance, squared_steps)
    max_above_31_hz, max_above_63_hz = (
        squared_steps / (2 * np.sin(np.pi * min(hz / rate, 0.5))) ** 2 for hz in (31, 64)
    )
    # At low rates `_power_by_hz` includes the bin at the Nyquist frequency, and counts it twice.
    margin = 1.01 if rate > 126 else 2.02
    may_be_loud = margin * variance > _HUM_UV**2
    may_be_flat = 0.99 * variance - max_above_63_hz < FLAT_UV**2
    # Each of the three lower bands of hiss has less than twice the power of the highest band. So
    # the power above 31 Hz is more than a seventh of the total.
    fast_power = margin * max_above_31_hz[:, seconds].mean(axis=2)
    total_power = variance[:, seconds].mean(axis=2)
    may_be_hiss = (fast_power > _HISS_UV**2) & (7 * fast_power > total_power)
    return np.asarray((may_be_loud | may_be_flat)[:, seconds].any(axis=2) | may_be_hiss)


def _power_by_hz(seconds: Samples32) -> Samples32:
    """Return each second's power in µV² at 0 to 63 Hz, as (seconds, 64). The 0 Hz bin is zero."""
    from scipy.fft import rfft

    spectrum = rfft(seconds)[:, 1:64]
    power = np.zeros((len(seconds), 64), np.float32)
    power[:, 1 : 1 + spectrum.shape[1]] = np.abs(spectrum) ** 2 * (2 / seconds.shape[1] ** 2)
    return power


def _spectral_faults(power: Samples32) -> Faults:
    """Return `HUM`, `TOO_LARGE`, `FLAT` or `NONE` for each second's spectrum.

    A derivation can be flat although its signals are not, if its two electrodes are bridged.
    """
    total = power.sum(axis=1)
    hum = np.maximum(power[:, 49:52].sum(axis=1), power[:, 59:62].sum(axis=1))
    is_hum = (hum > _HUM_UV**2) & (hum > total / 2)
    conditions = [is_hum, total > _TOO_LARGE_UV**2, total < FLAT_UV**2]
    faults = [SignalFault.HUM, SignalFault.TOO_LARGE, SignalFault.FLAT]
    return np.select(conditions, faults).astype(np.uint8)


def _is_hiss(band_power: Samples) -> Mask:
    """Return whether each row's power is high, and about equal in four bands of 10 Hz.

    The power of EEG falls with frequency, and that of muscle activity rises.
    """
    is_loud = band_power[:, -1] > _HISS_UV**2
    return np.asarray(is_loud & (band_power.max(axis=1) < 2 * band_power.min(axis=1)))


@kernel
def _count_samples_at_extremes(
    signals: Samples32, first: int, rate: int, low: Samples32, high: Samples32, counts: Samples
) -> None:
    """Fill `counts` with the number of samples near each second's minimum or maximum."""
    for row in range(len(signals)):
        for second in range(counts.shape[1]):
            x, count = signals[row, first + second * rate :], np.float32(0)
            minimum, maximum = low[row, second], high[row, second]
            tolerance = np.float32(0.005) * (maximum - minimum)
            for i in range(rate):
                count += np.float32((x[i] - minimum <= tolerance) | (maximum - x[i] <= tolerance))
            counts[row, second] = count


@kernel
def _variance_and_squared_steps(
    channels: Samples32, first: int, rate: int, variance: Samples, squared_steps: Samples
) -> None:
    """Fill in each second's variance and its mean squared step from one sample to the next.

    The step from the last sample back to the first counts too, because the FFT wraps around.
    """
    for row in range(len(channels)):
        for second in range(variance.shape[1]):
            x = channels[row, first + second * rate :]
            total = squares = step_squares = np.float32(0)
            for i in range(rate):
                total, squares = total + (x[i] - x[0]), squares + (x[i] - x[0]) * (x[i] - x[0])
            for i in range(rate - 1):
                step_squares += (x[i + 1] - x[i]) * (x[i + 1] - x[i])
            variance[row, second] = squares / rate - (total / rate) ** 2
            squared_steps[row, second] = (step_squares + (x[rate - 1] - x[0]) ** 2) / rate

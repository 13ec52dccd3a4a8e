"""Where a channel cannot be judged: flat, saturated, disconnected or drowned in mains hum."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from reviewer.processing.compiled import kernel
from reviewer.processing.reading import RawSignals
from reviewer.recording.signals import Mask, Samples, Samples32

FLAT_UV = 0.3  # An amplifier's own noise. Even suppressed EEG has several times as much.
_STUCK_SHARE = 0.5  # A sine spends a tenth of its time at its extremes.
_HUM_UV = 200.0  # Less is filtered away. This much means that an electrode has lost its contact.
_WILD_UV = 1500.0
_HISS_UV = 20.0  # In 30-40 Hz.
_POOR_SECONDS = 2  # One alone may be the peak of a seizure, clipped by the amplifier.


class SignalFault(IntEnum):
    """Why a channel is poor. Of two faults at once, the higher is named."""

    NONE = 0
    HISS = 1
    FLAT = 2
    TOO_LARGE = 3
    HUM = 4
    SATURATED = 5


Faults = NDArray[np.uint8]
"""An array of `SignalFault` values."""

FAULT_WORDS = {
    SignalFault.HISS: "noise of an open input",
    SignalFault.FLAT: "flat",
    SignalFault.TOO_LARGE: "too large for EEG",
    SignalFault.HUM: "mains hum",
    SignalFault.SATURATED: "saturated",
}


def window_faults(source: RawSignals, starts_s: Samples, window_s: float) -> Faults:
    """Return (channels, windows), for windows that start that long after the segment does.

    It looks at each second as it was recorded, since filters hide both hum and clipping.
    """
    second = max(1, round(source.rate_hz))
    firsts = (starts_s * source.rate_hz / second).astype(int)
    seconds = (firsts - firsts[0])[:, None] + np.arange(max(1, round(window_s)))
    first, count = firsts[0] * second - source.first, seconds.max() + 1

    # One dead electrode spoils its derivations, though the other's EEG still shows through them.
    dead = _dead_seconds(source.signals, first, second, count)
    spoiled = np.zeros((len(source.channels), count), np.uint8)
    for signal in np.flatnonzero(dead.any(axis=1)):
        spoiled = np.maximum(spoiled, (source.weights[:, [signal]] != 0) * dead[signal])

    doubtful = _doubtful(source.channels, first, second, seconds)
    rows, windows = np.nonzero(doubtful)
    needed = np.zeros(spoiled.shape, bool)
    needed[rows[:, None], seconds[windows]] = True
    by_second = source.channels[:, first : first + count * second].reshape(*needed.shape, second)
    power = _power_by_hz(by_second[needed])
    spoiled[needed] = np.maximum(spoiled[needed], _drowned_seconds(power))
    bands = np.zeros((*needed.shape, 4))
    bands[needed] = power[:, 1:41].reshape(-1, 4, 10).sum(axis=2)

    by_window = spoiled[:, seconds]
    is_poor = np.count_nonzero(by_window, axis=2) >= min(_POOR_SECONDS, seconds.shape[1])
    faults = by_window.max(axis=2) * is_poor
    is_hiss = _is_hiss(bands[rows[:, None], seconds[windows]].mean(axis=1))
    faults[rows, windows] = np.maximum(faults[rows, windows], is_hiss * SignalFault.HISS)
    return np.asarray(faults)


def _dead_seconds(signals: Samples32, first: int, second: int, count: int) -> Faults:
    """Flat, or held at the limits of its range."""
    seconds = signals[:, first : first + count * second].reshape(-1, count, second)
    low, high, stuck = seconds.min(axis=2), seconds.max(axis=2), np.empty(seconds.shape[:2])
    _count_stuck(signals, first, second, low, high, stuck)
    dead = (stuck > _STUCK_SHARE * second) * np.uint8(SignalFault.SATURATED)
    faint = high - low < FLAT_UV * (2 * second) ** 0.5  # A wider range makes a larger deviation.
    is_flat = seconds[faint].std(axis=1, dtype=np.float64) < FLAT_UV
    dead[faint] = np.where(is_flat, SignalFault.FLAT, dead[faint])
    return np.asarray(dead)


def _doubtful(channels: Samples32, first: int, second: int, seconds: NDArray[np.int64]) -> Mask:
    """The windows that only a spectrum can clear; most are cleared by two sums.

    By Parseval's theorem, the mean squared step bounds the power above any frequency.
    """
    variance, steps = np.empty((2, len(channels), seconds.max() + 1))
    _spreads(channels, first, second, variance, steps)
    above_31_hz, above_63_hz = (
        steps / (2 * np.sin(np.pi * min(hz / second, 0.5))) ** 2 for hz in (31, 64)
    )
    slack = 1.01 if second > 126 else 2.02  # The bin at half the rate counts twice.
    drowned = (slack * variance > _HUM_UV**2) | (0.99 * variance - above_63_hz < FLAT_UV**2)
    # Hiss has under twice as much in each of three lower bands as in its highest.
    fast, whole = slack * above_31_hz[:, seconds].mean(axis=2), variance[:, seconds].mean(axis=2)
    return np.asarray(drowned[:, seconds].any(axis=2) | ((fast > _HISS_UV**2) & (7 * fast > whole)))


def _power_by_hz(seconds: Samples32) -> Samples32:
    """(seconds, Hz) in µV², up to 63 Hz, and without the offset."""
    from scipy.fft import rfft

    spectrum = rfft(seconds)[:, 1:64]
    power = np.zeros((len(seconds), 64), np.float32)
    power[:, 1 : 1 + spectrum.shape[1]] = np.abs(spectrum) ** 2 * (2 / seconds.shape[1] ** 2)
    return power


def _drowned_seconds(power: Samples32) -> Faults:
    """By mains hum or by swings that no brain gives; or flat, as between bridged electrodes."""
    total = power.sum(axis=1)
    hum = np.maximum(power[:, 49:52].sum(axis=1), power[:, 59:62].sum(axis=1))
    hums = (hum > _HUM_UV**2) & (hum > total / 2)
    causes = [hums, total > _WILD_UV**2, total < FLAT_UV**2]
    return np.select(causes, [SignalFault.HUM, SignalFault.TOO_LARGE, SignalFault.FLAT]).astype(
        np.uint8
    )


def _is_hiss(bands: Samples) -> Mask:
    """Loud and the same in four bands of 10 Hz, as an open input is. EEG falls and muscle rises."""
    return np.asarray((bands[:, -1] > _HISS_UV**2) & (bands.max(axis=1) < 2 * bands.min(axis=1)))


@kernel
def _count_stuck(
    signals: Samples32, first: int, second: int, low: Samples32, high: Samples32, stuck: Samples
) -> None:
    for row in range(len(signals)):
        for number in range(stuck.shape[1]):
            x, count = signals[row, first + number * second :], np.float32(0)
            least, most = low[row, number], high[row, number]
            near = np.float32(0.005) * (most - least)
            for i in range(second):
                count += np.float32((x[i] - least <= near) | (most - x[i] <= near))
            stuck[row, number] = count


@kernel
def _spreads(
    channels: Samples32, first: int, second: int, variance: Samples, steps: Samples
) -> None:
    """Each second's variance and mean squared step, its end joined to its start."""
    for row in range(len(channels)):
        for number in range(variance.shape[1]):
            x = channels[row, first + number * second :]
            total = squares = stepped = np.float32(0)
            for i in range(second):
                total, squares = total + (x[i] - x[0]), squares + (x[i] - x[0]) * (x[i] - x[0])
            for i in range(second - 1):
                stepped += (x[i + 1] - x[i]) * (x[i + 1] - x[i])
            variance[row, number] = squares / second - (total / second) ** 2
            steps[row, number] = (stepped + (x[second - 1] - x[0]) ** 2) / second

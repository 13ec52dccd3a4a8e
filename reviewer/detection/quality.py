"""Where a channel cannot be judged: flat, saturated, disconnected or drowned in mains hum."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.derivations import Derivation, combined, signals_of
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Segment

Mask = NDArray[np.bool_]

FLAT_UV = 0.3  # An amplifier's own noise. Even suppressed EEG has several times as much.
_STUCK_SHARE = 0.5  # A sine spends a tenth of its time at its extremes.
_HUM_UV = 200.0  # Less is filtered away. This much means that an electrode has lost its contact.
_WILD_UV = 1500.0
_HISS_UV = 20.0  # In 30-40 Hz.
_POOR_SECONDS = 2  # One alone may be the peak of a seizure, clipped by the amplifier.


def poor_windows(
    recording: Recording,
    channels: Sequence[Derivation],
    segment: Segment,
    starts_s: Samples,
    window_s: float,
) -> Mask:
    """(windows, channels), for windows that start that long after the segment does.

    It looks at each second as it was recorded, since filters hide both hum and clipping.
    """
    signals = signals_of(channels)
    rate_hz = max(signal.rate_hz for signal in signals)
    second = max(1, round(rate_hz))
    firsts = (starts_s * rate_hz / second).astype(int)
    seconds = (firsts - firsts[0])[:, None] + np.arange(max(1, round(window_s)))
    first, stop = firsts[0] * second, (firsts[0] + seconds.max() + 1) * second
    samples = recording.read(signals, segment, rate_hz, first, stop)

    # One dead electrode spoils its derivations, though the other's EEG still shows through them.
    dead = {
        signal: _is_dead(row.reshape(-1, second))
        for signal, row in zip(signals, samples, strict=True)
    }
    poor = np.empty((len(starts_s), len(channels)), bool)
    for index, (channel, row) in enumerate(zip(channels, combined(channels, samples), strict=True)):
        power = _power_by_hz(row.reshape(-1, second))
        spoiled = _is_drowned(power) | np.any([dead[signal] for signal, _ in channel.terms], axis=0)
        poor[:, index] = spoiled[seconds].sum(axis=1) >= min(_POOR_SECONDS, seconds.shape[1])
        poor[:, index] |= _is_hiss(power[seconds].mean(axis=1))
    return poor


def _is_dead(seconds: Samples) -> Mask:
    """Flat, or held at the limits of its range."""
    low, high = seconds.min(axis=1, keepdims=True), seconds.max(axis=1, keepdims=True)
    near = 0.005 * (high - low)
    stuck = np.count_nonzero((seconds <= low + near) | (seconds >= high - near), axis=1)
    return np.asarray((stuck > _STUCK_SHARE * seconds.shape[1]) | (seconds.std(axis=1) < FLAT_UV))


def _power_by_hz(seconds: Samples) -> Samples:
    """(seconds, Hz) in µV², up to 63 Hz, and without the offset."""
    from scipy.fft import rfft

    spectrum = rfft(seconds.astype(np.float32))[:, :64]
    power = np.zeros((len(seconds), 64))
    power[:, 1 : spectrum.shape[1]] = np.abs(spectrum[:, 1:]) ** 2 * (2 / seconds.shape[1] ** 2)
    return power


def _is_drowned(power: Samples) -> Mask:
    """By mains hum or by swings that no brain gives; or flat, as between bridged electrodes."""
    total = power.sum(axis=1)
    hum = np.maximum(power[:, 49:52].sum(axis=1), power[:, 59:62].sum(axis=1))
    hums = (hum > _HUM_UV**2) & (hum > total / 2)
    return np.asarray(hums | (total > _WILD_UV**2) | (total < FLAT_UV**2))


def _is_hiss(power: Samples) -> Mask:
    """Loud and the same at all frequencies, as an open input is. EEG falls and muscle rises."""
    bands = np.stack([power[:, low : low + 10].sum(axis=1) for low in (1, 11, 21, 31)])
    return np.asarray((bands[-1] > _HISS_UV**2) & (bands.max(axis=0) < 2 * bands.min(axis=0)))

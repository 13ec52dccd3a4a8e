"""Measures the frequencies in a stretch: its spectrogram, mains hum and dominant frequency."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.recording.derivations import Derivation, read_derivations
from reviewer.recording.electrodes import SignalKind
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Stretch

SPECTROGRAM_MAX_HZ = 30.0
"""The upper end of a spectrogram's frequency axis."""

_RATE_HZ = 80
_WINDOW_S = 2
_COLUMNS = 160
_MAINS_HZ = (50.0, 60.0)
_HUM_WINDOW_S = 4
_MIN_HUM_UV = 7.0  # Hum of this amplitude makes a trace 2 mm thick at the usual sensitivity.
_MIN_HUM_PEAK_RATIO = 5  # The peak must be this many times the median of the spectrum around it.


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """The power in a stretch, by time and frequency."""

    stretch: Stretch
    power_db: Samples
    """The power density in dB relative to 1 µV²/Hz, with NaN in a gap.

    The shape is (time columns, frequencies from 0 to `SPECTROGRAM_MAX_HZ`).
    """


def spectrogram(
    recording: Recording, derivations: Sequence[Derivation], stretch: Stretch
) -> Spectrogram:
    """Return the spectrogram of a stretch, averaged over the derivations."""
    length = _WINDOW_S * _RATE_HZ
    taper = np.hanning(length)
    bins = round(SPECTROGRAM_MAX_HZ * _WINDOW_S)
    middles_s = np.linspace(*stretch, 2 * _COLUMNS + 1)[1::2]
    power_db = np.full((_COLUMNS, bins), np.nan)
    for segment in recording.segments_between(*stretch):
        inside = (middles_s >= segment.start_s) & (middles_s < segment.stop_s)
        firsts = np.rint((middles_s[inside] - segment.start_s) * _RATE_HZ).astype(int) - length // 2
        if len(firsts):
            samples = read_derivations(
                recording, derivations, segment, _RATE_HZ, firsts[0], firsts[-1] + length
            )
            windows = sliding_window_view(samples, length, axis=1)[:, firsts - firsts[0]]
            spectra = np.fft.rfft((windows - windows.mean(axis=2, keepdims=True)) * taper)
            density = 2 * np.abs(spectra[..., :bins]) ** 2 / (_RATE_HZ * (taper @ taper))
            power_db[inside] = 10 * np.log10(density.mean(axis=0) + 1e-6)
    return Spectrogram(stretch, power_db)


def hum_hz(
    recording: Recording, derivations: Sequence[Derivation], stretch: Stretch
) -> float | None:
    """Return the mains frequency if its hum visibly thickens an EEG trace, else None.

    Only the first few recorded seconds of the stretch are examined.
    """
    segments = recording.segments_between(*stretch)
    eeg = [d for d in derivations if d.available and d.is_voltage and d.kind is SignalKind.EEG]
    if not (segments and eeg):
        return None
    segment, rate_hz = segments[0], min(derivation.rate_hz for derivation in eeg)
    first = max(0, round((stretch[0] - segment.start_s) * rate_hz))
    length = max(round(_HUM_WINDOW_S * rate_hz), 3)
    samples = read_derivations(recording, eeg, segment, rate_hz, first, first + length)
    taper = np.hanning(length)
    spectra = np.fft.rfft((samples - samples.mean(axis=1, keepdims=True)) * taper)
    amplitudes_uv, hz = 2 * np.abs(spectra) / taper.sum(), np.fft.rfftfreq(length, 1 / rate_hz)
    hums = []
    for mains_hz in (each for each in _MAINS_HZ if each < rate_hz / 2):
        peaks_uv = amplitudes_uv[:, abs(hz - mains_hz) <= 0.5].max(axis=1)
        around_uv = np.median(amplitudes_uv[:, abs(hz - mains_hz) <= 5], axis=1)
        hums.append((peaks_uv[peaks_uv > _MIN_HUM_PEAK_RATIO * around_uv].max(initial=0), mains_hz))
    strongest_uv, mains_hz = max(hums, default=(0.0, 0.0))
    return mains_hz if strongest_uv > _MIN_HUM_UV else None


def dominant_hz(samples: Samples, rate_hz: float) -> float:
    """Return the frequency with the most power in one channel's samples, to 0.05 Hz."""
    length = max(len(samples), round(20 * rate_hz))
    spectrum = np.fft.rfft((samples - samples.mean()) * np.hanning(len(samples)), length)
    return float(np.abs(spectrum).argmax() * rate_hz / length)

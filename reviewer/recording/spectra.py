"""What frequencies a stretch holds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.recording.derivations import Derivation, read_derivations
from reviewer.recording.electrodes import SignalKind
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Stretch

HIGHEST_HZ = 30.0

_RATE_HZ = 80
_WINDOW_S = 2
_COLUMNS = 160
_MAINS_HZ = (50.0, 60.0)
_HUM_S = 4
_HUM_UV = 7.0  # A band of 2 mm at the usual sensitivity.
_HUM_STANDS_OUT = 5


@dataclass(frozen=True, eq=False)
class Spectrogram:
    stretch: Stretch
    power_db: Samples
    """(columns, frequencies from 0 to `HIGHEST_HZ`), over 1 µV²/Hz. NaN in a gap."""


def spectrogram(
    recording: Recording, derivations: Sequence[Derivation], stretch: Stretch
) -> Spectrogram:
    """The mean over the derivations."""
    length = _WINDOW_S * _RATE_HZ
    taper = np.hanning(length)
    bins = round(HIGHEST_HZ * _WINDOW_S)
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
    """The mains frequency, where its hum is strong enough to thicken a trace."""
    segments = recording.segments_between(*stretch)
    eeg = [d for d in derivations if d.available and d.is_voltage and d.kind is SignalKind.EEG]
    if not (segments and eeg):
        return None
    segment, rate_hz = segments[0], min(derivation.rate_hz for derivation in eeg)
    first = max(0, round((stretch[0] - segment.start_s) * rate_hz))
    length = max(round(_HUM_S * rate_hz), 3)
    samples = read_derivations(recording, eeg, segment, rate_hz, first, first + length)
    taper = np.hanning(length)
    spectra = np.fft.rfft((samples - samples.mean(axis=1, keepdims=True)) * taper)
    amplitudes_uv, hz = 2 * np.abs(spectra) / taper.sum(), np.fft.rfftfreq(length, 1 / rate_hz)
    hums = []
    for mains_hz in (each for each in _MAINS_HZ if each < rate_hz / 2):
        peaks_uv = amplitudes_uv[:, abs(hz - mains_hz) <= 0.5].max(axis=1)
        around_uv = np.median(amplitudes_uv[:, abs(hz - mains_hz) <= 5], axis=1)
        hums.append((peaks_uv[peaks_uv > _HUM_STANDS_OUT * around_uv].max(initial=0), mains_hz))
    strongest_uv, mains_hz = max(hums, default=(0.0, 0.0))
    return mains_hz if strongest_uv > _HUM_UV else None


def dominant_hz(samples: Samples, rate_hz: float) -> float:
    """The frequency with the most power, to a twentieth of a hertz."""
    length = max(len(samples), round(20 * rate_hz))
    spectrum = np.fft.rfft((samples - samples.mean()) * np.hanning(len(samples)), length)
    return float(np.abs(spectrum).argmax() * rate_hz / length)

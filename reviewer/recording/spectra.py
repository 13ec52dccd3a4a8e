"""What frequencies a stretch holds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.recording.derivations import Derivation, read_derivations
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Stretch

HIGHEST_HZ = 30.0

_RATE_HZ = 80
_WINDOW_S = 2
_COLUMNS = 160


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


def dominant_hz(samples: Samples, rate_hz: float) -> float:
    """The frequency with the most power, to a twentieth of a hertz."""
    length = max(len(samples), round(20 * rate_hz))
    spectrum = np.fft.rfft((samples - samples.mean()) * np.hanning(len(samples)), length)
    return float(np.abs(spectrum).argmax() * rate_hz / length)

"""A simulated head, to which waves are added where and when they happen."""

from collections.abc import Sequence

import numpy as np

from reviewer.recording.derivations import TEN_TWENTY
from reviewer.recording.electrodes import position
from reviewer.recording.signals import Samples

ELECTRODES = tuple(name for chain in TEN_TWENTY for name in chain)
RATE_HZ = 256


class SimulatedHead:
    def __init__(self, duration_s: int, seed: int, electrodes: Sequence[str] = ELECTRODES) -> None:
        self.electrodes = electrodes
        self.duration_s = duration_s
        self.random = np.random.default_rng(seed)
        self.scalp_uv = np.zeros((len(electrodes), duration_s * RATE_HZ))
        self.ecg_uv = np.zeros(duration_s * RATE_HZ)

    def add(self, onset_s: float, wave: Samples, strengths: Samples) -> None:
        """Add a wave, at each electrode's strength. What runs past the end is dropped."""
        part = self.scalp_uv[:, round(onset_s * RATE_HZ) :][:, : len(wave)]
        part += np.outer(strengths, wave[: part.shape[1]])

    def noise(self, duration_s: float, low_hz: float, high_hz: float, slope: float = 0) -> Samples:
        """Noise in a band, with a standard deviation of 1, whose power falls as 1/f^slope."""
        count = len(times(duration_s))
        length = 1 << count.bit_length()
        hz = np.maximum(np.fft.rfftfreq(length, 1 / RATE_HZ), 1e-3)
        gain = hz ** (-slope / 2) / np.sqrt((1 + (low_hz / hz) ** 12) * (1 + (hz / high_hz) ** 12))
        spectrum = gain * self.random.standard_normal(2 * len(hz)).view(np.complex128)
        wave = np.fft.irfft(spectrum)[:count]
        return np.asarray(wave / wave.std())

    def now_and_then(
        self, start_s: float, stop_s: float, every_s: float, evenness: float = 3
    ) -> Samples:
        """Irregular times, that far apart on average."""
        steps = self.random.gamma(
            evenness, every_s / evenness, int(2 * (stop_s - start_s) / every_s) + 2
        )
        moments = start_s + np.cumsum(steps)
        return moments[moments < stop_s]

    def field(self, centre: str, width: float) -> Samples:
        """A source's strength at each electrode: 1 at its centre, and fading with distance."""
        places = np.array([position(name) for name in self.electrodes])
        distances = np.linalg.norm(places - np.array(position(centre)), axis=1)
        return np.asarray(np.exp(-0.5 * (distances / width) ** 2))


def times(duration_s: float) -> Samples:
    return np.arange(round(duration_s * RATE_HZ)) / RATE_HZ


def envelope(duration_s: float, rise_s: float, fall_s: float) -> Samples:
    """An envelope that rises smoothly from 0 to 1, holds, and falls again."""
    time_s = times(duration_s)
    linear = np.clip(np.minimum(time_s / rise_s, (duration_s - time_s) / fall_s), 0, 1)
    return np.asarray(np.sin(linear * np.pi / 2) ** 2)


def bump(time_s: Samples, at_s: float, width_s: float) -> Samples:
    return np.asarray(np.exp(-0.5 * ((time_s - at_s) / width_s) ** 2))

"""Provides a simulated head, to which waveforms are added at chosen times and places."""

from collections.abc import Sequence

import numpy as np

from reviewer.recording.derivations import TEN_TWENTY
from reviewer.recording.electrodes import position
from reviewer.recording.signals import Samples

ELECTRODES = tuple(name for chain in TEN_TWENTY for name in chain)
"""The names of the 19 scalp electrodes of the 10–20 system."""
RATE_HZ = 256
"""The sampling rate of all simulated signals."""


class SimulatedHead:
    """The scalp voltages and the ECG of a simulated person, which start at zero.

    `scalp_uv` has the shape (electrodes, samples). Every random draw comes from the one generator
    `random`, so the samples depend on both the seed and the order in which activity is added.
    """

    def __init__(self, duration_s: int, seed: int, electrodes: Sequence[str] = ELECTRODES) -> None:
        self.electrodes = electrodes
        self.duration_s = duration_s
        self.random = np.random.default_rng(seed)
        self.scalp_uv = np.zeros((len(electrodes), duration_s * RATE_HZ))
        self.ecg_uv = np.zeros(duration_s * RATE_HZ)

    def add(self, onset_s: float, wave: Samples, strengths: Samples) -> None:
        """Add a wave from `onset_s`, scaled by each electrode's value in `strengths`.

        Any part of the wave that runs past the end of the recording is dropped.
        """
        part = self.scalp_uv[:, round(onset_s * RATE_HZ) :][:, : len(wave)]
        part += np.outer(strengths, wave[: part.shape[1]])

    def noise(self, duration_s: float, low_hz: float, high_hz: float, slope: float = 0) -> Samples:
        """Return band-limited noise with a standard deviation of 1. Power falls as 1/f^slope."""
        count = len(sample_times(duration_s))
        fft_length = 1 << count.bit_length()  # This is the next power of two above `count`.
        hz = np.maximum(np.fft.rfftfreq(fft_length, 1 / RATE_HZ), 1e-3)
        # The band's edges fall off like those of Butterworth filters of order 6.
        gain = hz ** (-slope / 2) / np.sqrt((1 + (low_hz / hz) ** 12) * (1 + (hz / high_hz) ** 12))
        # Each pair of draws becomes the real and the imaginary part at one frequency.
        spectrum = gain * self.random.standard_normal(2 * len(hz)).view(np.complex128)
        wave = np.fft.irfft(spectrum)[:count]
        return np.asarray(wave / wave.std())

    def random_onsets(
        self, start_s: float, stop_s: float, every_s: float, regularity: float = 3
    ) -> Samples:
        """Return random times between `start_s` and `stop_s`, on average `every_s` apart.

        The intervals follow a gamma distribution whose shape is `regularity`. A higher value spaces
        the times more evenly.
        """
        intervals_s = self.random.gamma(
            regularity, every_s / regularity, int(2 * (stop_s - start_s) / every_s) + 2
        )
        onsets_s = start_s + np.cumsum(intervals_s)
        return onsets_s[onsets_s < stop_s]

    def field(self, centre: str, width: float) -> Samples:
        """Return the `field_at` this head's electrodes."""
        return field_at(self.electrodes, centre, width)


def field_at(electrodes: Sequence[str], centre: str, width: float) -> Samples:
    """Return the strength at each electrode of a source under the electrode `centre`.

    The strength is 1 at the centre, and falls with distance as a Gaussian. Its standard deviation
    is `width`, in units of the distance from Cz to T7.
    """
    positions = np.array([position(name) for name in electrodes])
    distances = np.linalg.norm(positions - np.array(position(centre)), axis=1)
    return np.asarray(np.exp(-0.5 * (distances / width) ** 2))


def sample_times(duration_s: float) -> Samples:
    """Return the time of each sample in a signal of this duration, in seconds from 0."""
    return np.arange(round(duration_s * RATE_HZ)) / RATE_HZ


def envelope(duration_s: float, rise_s: float, fall_s: float) -> Samples:
    """Return an envelope that rises smoothly from 0 to 1, stays there, and falls to 0 again."""
    time_s = sample_times(duration_s)
    linear = np.clip(np.minimum(time_s / rise_s, (duration_s - time_s) / fall_s), 0, 1)
    return np.asarray(np.sin(linear * np.pi / 2) ** 2)


def gaussian(time_s: Samples, at_s: float, width_s: float | Samples) -> Samples:
    """Return a Gaussian pulse of height 1 at `at_s`, whose standard deviation is `width_s`."""
    return np.asarray(np.exp(-0.5 * ((time_s - at_s) / width_s) ** 2))

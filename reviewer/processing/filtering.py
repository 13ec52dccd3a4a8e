"""Resampling and band-passing in one Fourier transform.

The response is that of `recording.read` at the new rate, followed by a Butterworth filter run
forward and backward. The two ends wrap around, so they need `SETTLING_S` to spare.
"""

from functools import lru_cache

import numpy as np

from reviewer.recording.resampling import ResamplingPlan, anti_aliasing_taps
from reviewer.recording.signals import Samples, Samples32

SETTLING_S = 10.0  # At 1 Hz and fourth order, what the filter remembers falls by 1e-10 in this.
_NOTCH_QUALITY = 30.0


class FourierFilter:
    def __init__(self, sources: Samples32, plan: ResamplingPlan, rate_hz: float) -> None:
        """`sources` are the plan's, as (channels, samples), and `rate_hz` is the new rate."""
        from scipy.fft import next_fast_len, rfft

        self._plan, self._rate_hz = plan, rate_hz
        self._cycles = next_fast_len(len(plan.sources) // plan.down, real=True)
        old, new = self._cycles * plan.down, self._cycles * plan.up
        padded = np.zeros((len(sources), old), np.float32)
        # An amplifier's offset would use up the precision.
        self._offsets = sources[:, :1].copy()
        np.subtract(sources, self._offsets, out=padded[:, : sources.shape[1]])
        self._spectra = rfft(padded)[:, : new // 2 + 1]
        if new > old:  # What lies above the old half rate is its mirror image.
            bins = np.arange(new // 2 + 1) % old
            images = self._spectra[:, np.minimum(bins, old - bins)]
            self._spectra = np.where(bins > old - bins, images.conj(), images)

    def band_passed(
        self,
        band_hz: tuple[float, float] | None,
        order: int,
        rows: slice | list[int] = slice(None),
        notches_hz: tuple[float, ...] = (),
    ) -> Samples32:
        from scipy.fft import irfft

        plan = self._plan
        band = band_hz and (band_hz[0] / self._rate_hz, band_hz[1] / self._rate_hz)
        notches = tuple(hz / self._rate_hz for hz in notches_hz)
        gains = _gains(plan.up, plan.down, self._cycles, band, order, notches)
        samples = irfft(self._spectra[rows] * gains, self._cycles * plan.up)
        if not band:
            samples += self._offsets[rows]
        first, last = plan.output_indices[[0, -1]]
        is_regular = last - first + 1 == len(plan.output_indices)
        return np.asarray(
            samples[:, first : last + 1] if is_regular else samples[:, plan.output_indices]
        )


@lru_cache(maxsize=16)
def _gains(
    up: int,
    down: int,
    cycles: int,
    band: tuple[float, float] | None,
    order: int,
    notches: tuple[float, ...],
) -> Samples32:
    """`band` and `notches` are in cycles a sample, at the new rate."""
    frequencies = np.arange(cycles * up // 2 + 1.0, dtype=np.float64) / (cycles * up)
    gains = (
        (_butterworth(frequencies, band, order) if band else np.ones(len(frequencies))) * up / down
    )
    for notch in notches:
        gains *= _notch(frequencies, notch)
    if up != down:
        taps = anti_aliasing_taps(up, down)
        count = 1 << (64 * len(taps)).bit_length()
        gains *= np.interp(
            frequencies / down, np.fft.rfftfreq(count), abs(np.fft.rfft(taps, count))
        )
    return np.asarray(np.where(gains > 1e-9, gains, 0), np.float32)


def _notch(frequencies: Samples, notch: float) -> Samples:
    """The squared gain of SciPy's `iirnotch`, whose import would take longer than the work."""
    turns, width = 2 * np.pi * frequencies, np.tan(np.pi * notch / _NOTCH_QUALITY)
    apart = (np.cos(turns) - np.cos(2 * np.pi * notch)) ** 2
    return np.asarray(apart / (apart + (width * np.sin(turns)) ** 2))


def _butterworth(frequencies: Samples, band: tuple[float, float], order: int) -> Samples:
    """The squared gain of the digital band-pass, which the bilinear transform gives."""
    warped, (low, high) = np.tan(np.pi * frequencies), np.tan(np.pi * np.array(band))
    inside, outside = (warped * (high - low)) ** 2, (warped**2 - low * high) ** 2
    return np.asarray(inside**order / (inside**order + outside**order))

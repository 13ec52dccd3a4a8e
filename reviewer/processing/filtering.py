"""Resamples and filters signals in one Fourier transform.

The response equals that of `Recording.read` at the new rate, followed by a Butterworth filter that
runs forward and backward. The transform wraps the two ends of a signal around, so callers read a
margin of `SETTLING_S` at each end and discard it afterwards.
"""

from functools import lru_cache

import numpy as np

from reviewer.recording.resampling import ResamplingPlan, anti_aliasing_taps
from reviewer.recording.signals import Samples, Samples32

SETTLING_S = 10.0
"""The time that a filter needs to settle.

The impulse response of a fourth-order filter at 1 Hz falls by a factor of 1e10 in this time.
"""

_NOTCH_QUALITY_FACTOR = 30.0


class FourierFilter:
    """The spectra of some channels, from which any band can be taken at a new sampling rate."""

    def __init__(self, sources: Samples32, plan: ResamplingPlan, rate_hz: float) -> None:
        """Transform the samples of `plan.sources`, given as (channels, samples).

        `rate_hz` is the rate after resampling.
        """
        from scipy.fft import next_fast_len, rfft

        self._plan, self._rate_hz = plan, rate_hz
        # A cycle is `plan.down` samples at the old rate, and `plan.up` samples at the new rate.
        self._cycles = next_fast_len(len(plan.sources) // plan.down, real=True)
        old_length, new_length = self._cycles * plan.down, self._cycles * plan.up
        padded = np.zeros((len(sources), old_length), np.float32)
        # An amplifier's offset is subtracted, because it would use up the precision of 32 bits.
        self._offsets = sources[:, :1].copy()
        np.subtract(sources, self._offsets, out=padded[:, : sources.shape[1]])
        self._spectra = rfft(padded)[:, : new_length // 2 + 1]
        if new_length > old_length:  # Upsampling mirrors the spectrum at the old Nyquist frequency.
            bins = np.arange(new_length // 2 + 1) % old_length
            images = self._spectra[:, np.minimum(bins, old_length - bins)]
            self._spectra = np.where(bins > old_length - bins, images.conj(), images)

    def band_passed(
        self,
        band_hz: tuple[float, float] | None,
        order: int,
        rows: slice | list[int] = slice(None),
        notches_hz: tuple[float, ...] = (),
    ) -> Samples32:
        """Return the channels in `rows`, resampled and filtered, as (channels, samples).

        If `band_hz` is None, no band-pass is applied and each channel keeps its offset.
        """
        from scipy.fft import irfft

        plan = self._plan
        band = band_hz and (band_hz[0] / self._rate_hz, band_hz[1] / self._rate_hz)
        notches = tuple(hz / self._rate_hz for hz in notches_hz)
        gains = _frequency_response(plan.up, plan.down, self._cycles, band, order, notches)
        samples = irfft(self._spectra[rows] * gains, self._cycles * plan.up)
        if not band:
            samples += self._offsets[rows]
        first, last = plan.output_indices[[0, -1]]
        is_contiguous = last - first + 1 == len(plan.output_indices)
        return np.asarray(
            samples[:, first : last + 1] if is_contiguous else samples[:, plan.output_indices]
        )


@lru_cache(maxsize=16)
def _frequency_response(
    up: int,
    down: int,
    cycles: int,
    band: tuple[float, float] | None,
    order: int,
    notches: tuple[float, ...],
) -> Samples32:
    """Return the combined gain of the band-pass, the notches and the resampler in each bin.

    `band` and `notches` are given as fractions of the new sampling rate.
    """
    frequencies = np.arange(cycles * up // 2 + 1.0, dtype=np.float64) / (cycles * up)
    band_gains = _butterworth_gain(frequencies, band, order) if band else np.ones(len(frequencies))
    gains = band_gains * up / down
    for notch in notches:
        gains *= _notch_gain(frequencies, notch)
    if up != down:
        taps = anti_aliasing_taps(up, down)
        fft_length = 1 << (64 * len(taps)).bit_length()
        gains *= np.interp(
            frequencies / down, np.fft.rfftfreq(fft_length), abs(np.fft.rfft(taps, fft_length))
        )
    return np.asarray(np.where(gains > 1e-9, gains, 0), np.float32)


def _notch_gain(frequencies: Samples, notch: float) -> Samples:
    """Return the gain of SciPy's `iirnotch` when it runs forward and backward.

    The formula is written out, because importing `scipy.signal` takes longer than the filtering.
    """
    angles, width = 2 * np.pi * frequencies, np.tan(np.pi * notch / _NOTCH_QUALITY_FACTOR)
    squared_distance = (np.cos(angles) - np.cos(2 * np.pi * notch)) ** 2
    return np.asarray(squared_distance / (squared_distance + (width * np.sin(angles)) ** 2))


def _butterworth_gain(frequencies: Samples, band: tuple[float, float], order: int) -> Samples:
    """Return the gain of a digital Butterworth band-pass when it runs forward and backward.

    The tangent is the frequency warping of the bilinear transform.
    """
    warped, (low, high) = np.tan(np.pi * frequencies), np.tan(np.pi * np.array(band))
    inside, outside = (warped * (high - low)) ** 2, (warped**2 - low * high) ** 2
    return np.asarray(inside**order / (inside**order + outside**order))

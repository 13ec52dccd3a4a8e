"""Making channels ready for their features: resampled, band-passed and denoised."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reviewer.recording.derivations import Derivation, read_derivations
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Segment

_MAD_TO_SD = 1.4826
_SETTLING_S = 10.0  # At 1 Hz and fourth order, what the filter remembers falls by 1e-10 in this.
_MARGIN_EPOCHS = 2  # One whose coefficients reach into the stretch, and one for settling.


@dataclass(frozen=True)
class Denoising:
    wavelet: str
    levels: int
    epoch_s: float
    """The stretch over which each median absolute deviation is taken. Epochs count from the start
    of their segment, so the result is the same wherever a block begins."""
    outlier_sd: float


@dataclass(frozen=True)
class Preparation:
    rate_hz: float
    band_hz: tuple[float, float]
    filter_order: int
    denoising: Denoising | None = None

    def __post_init__(self) -> None:
        levels = self.denoising.levels if self.denoising else 0
        if self.epoch_samples <= 0 or self.epoch_samples % 2**levels:
            raise ValueError("an epoch must hold a whole number of coefficients at every level")

    @property
    def epoch_samples(self) -> int:
        return round((self.denoising.epoch_s if self.denoising else _SETTLING_S / 2) * self.rate_hz)


def read_prepared(
    recording: Recording,
    channels: Sequence[Derivation],
    segment: Segment,
    samples: slice,
    preparation: Preparation,
) -> tuple[Samples, Samples]:
    """Those samples of the segment as resampled and as prepared, each as (channels, samples)."""
    epoch = preparation.epoch_samples
    first = (samples.start // epoch - _MARGIN_EPOCHS) * epoch
    stop = (-(-samples.stop // epoch) + _MARGIN_EPOCHS) * epoch
    resampled = read_derivations(recording, channels, segment, preparation.rate_hz, first, stop)
    prepared = denoised(band_passed(resampled, preparation), preparation)
    wanted = slice(samples.start - first, samples.stop - first)
    return resampled[:, wanted], prepared[:, wanted]


def band_passed(samples: Samples, preparation: Preparation) -> Samples:
    """A Butterworth filter, run forward and backward so that it shifts nothing."""
    from scipy.signal import butter, sosfiltfilt

    sections = butter(
        preparation.filter_order,
        preparation.band_hz,
        btype="bandpass",
        fs=preparation.rate_hz,
        output="sos",
    )
    return np.asarray(sosfiltfilt(sections, samples), dtype=np.float64)


def denoised(samples: Samples, preparation: Preparation) -> Samples:
    """Whole epochs, with each outlying wavelet coefficient replaced by its band's median."""
    if not (denoising := preparation.denoising):
        return samples

    import pywt

    channels, epochs = len(samples), samples.shape[1] // preparation.epoch_samples
    bands = pywt.wavedec(samples, denoising.wavelet, "periodization", denoising.levels)
    cleaned = []
    for band in bands:
        coefficients = band.reshape(channels, epochs, -1)
        median = np.median(coefficients, axis=2, keepdims=True)
        deviation = np.abs(coefficients - median)
        limit = denoising.outlier_sd * _MAD_TO_SD * np.median(deviation, axis=2, keepdims=True)
        cleaned.append(np.where(deviation > limit, median, coefficients).reshape(channels, -1))
    return np.asarray(pywt.waverec(cleaned, denoising.wavelet, "periodization"))

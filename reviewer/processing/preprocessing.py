"""Preprocesses channels before they are measured: resamples, filters and denoises them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reviewer import limits
from reviewer.processing.compiled import kernel
from reviewer.processing.filtering import SETTLING_S, FourierFilter
from reviewer.recording.signals import Samples32

# This factor turns the median absolute deviation of normal data into its standard deviation.
_MAD_TO_SD = 1.4826
# These limits lie far above what any recipe uses. They catch a damaged model file.
_MAX_FILTER_ORDER = 12
_MAX_LEVELS = 12
_MAX_EPOCH_S = 600.0
# Each margin has one epoch whose wavelet coefficients reach into the wanted samples, and one more
# in which the filter settles.
_MARGIN_EPOCHS = 2


@dataclass(frozen=True)
class Denoising:
    """The settings of wavelet denoising, which removes brief artifacts such as electrode pops.

    Model files store the field names.
    """

    wavelet: Literal["db4"]
    levels: int
    """The number of levels of the wavelet transform."""
    epoch_s: float
    """The length of the epochs in which each band's median and median absolute deviation are taken.

    Epochs are counted from the start of their segment, so the result does not depend on where a
    block begins.
    """
    outlier_sd: float
    """The distance from the median, in robust standard deviations, that makes an outlier."""

    def __post_init__(self) -> None:
        if not 1 <= self.levels <= _MAX_LEVELS:
            raise ValueError(f"denoising must have from 1 to {_MAX_LEVELS} levels")
        if self.epoch_s > _MAX_EPOCH_S:
            raise ValueError(f"an epoch must last at most {_MAX_EPOCH_S:g} s")


@dataclass(frozen=True)
class Preprocessing:
    """The settings for resampling, filtering and denoising. Model files store the field names."""

    rate_hz: float
    """The sampling rate to which every channel is resampled."""
    band_hz: tuple[float, float] | None = None
    """The edges of the band-pass. None means no band-pass, so that even the offset is kept."""
    filter_order: int = 4
    """The order of the Butterworth band-pass, which runs forward and backward."""
    denoising: Denoising | None = None
    """The wavelet denoising that follows the filters, or None to leave it out."""
    notches_hz: tuple[float, ...] = ()
    """The frequencies that notch filters remove, such as that of the mains."""

    def __post_init__(self) -> None:
        if not 0 < self.rate_hz <= limits.RATE_HZ.maximum:
            raise ValueError(f"no EEG has a sampling rate of {self.rate_hz:g} Hz")
        if not all(0 < hz < self.rate_hz / 2 for hz in (*(self.band_hz or ()), *self.notches_hz)):
            raise ValueError("a filter's frequencies must lie between 0 and half the sampling rate")
        if not 1 <= self.filter_order <= _MAX_FILTER_ORDER:
            raise ValueError(f"a filter's order must be from 1 to {_MAX_FILTER_ORDER}")
        levels = self.denoising.levels if self.denoising else 0
        if self.epoch_samples <= 0 or self.epoch_samples % 2**levels:
            raise ValueError("an epoch must hold a whole number of coefficients at every level")

    @property
    def epoch_samples(self) -> int:
        """The number of samples in an epoch, the unit in which signals are preprocessed.

        Without denoising, the length is chosen so that each margin lasts at least `SETTLING_S`.
        """
        return round((self.denoising.epoch_s if self.denoising else SETTLING_S / 2) * self.rate_hz)

    def with_margins(self, samples: slice) -> range:
        """Return the samples needed to preprocess `samples`: whole epochs, with two margins."""
        epoch = self.epoch_samples
        first_epoch, stop_epoch = samples.start // epoch, -(-samples.stop // epoch)
        return range((first_epoch - _MARGIN_EPOCHS) * epoch, (stop_epoch + _MARGIN_EPOCHS) * epoch)


def preprocess(fourier_filter: FourierFilter, preprocessing: Preprocessing) -> Samples32:
    """Return the filter's channels, resampled, filtered and denoised, as (channels, samples)."""
    filtered = fourier_filter.band_passed(
        preprocessing.band_hz, preprocessing.filter_order, notches_hz=preprocessing.notches_hz
    )
    return denoise(filtered, preprocessing)


def denoise(samples: Samples32, preprocessing: Preprocessing) -> Samples32:
    """Return the samples with each outlying wavelet coefficient replaced by its band's median.

    `samples` has the shape (channels, samples), and must hold whole epochs. It is returned
    unchanged if the preprocessing has no denoising.
    """
    if not (denoising := preprocessing.denoising):
        return samples

    import pywt

    epochs = samples.size // preprocessing.epoch_samples
    bands = pywt.wavedec(samples, denoising.wavelet, "periodization", denoising.levels)
    for band in bands:
        coefficients = band.reshape(epochs, -1)
        _replace_outliers(coefficients, np.sort(coefficients), denoising.outlier_sd * _MAD_TO_SD)
    return np.asarray(pywt.waverec(bands, denoising.wavelet, "periodization"))


@kernel
def _replace_outliers(values: Samples32, sorted_values: Samples32, max_deviations: float) -> None:
    """Replace each value that is too many median absolute deviations from its row's median.

    The values nearest to the median lie next to each other in the sorted row. So a binary search
    finds the median absolute deviation, and no second sort is needed.
    """
    count = values.shape[1]
    for row in range(len(values)):
        x, ordered = values[row], sorted_values[row]
        median, deviation = (ordered[(count - 1) // 2] + ordered[count // 2]) / np.float32(2), 0.0
        for rank in ((count - 1) // 2, count // 2):
            # The search finds where the `rank + 1` values that are nearest to the median begin.
            low, high = 0, count - 1 - rank
            while low < high:
                middle = (low + high) // 2
                if median - ordered[middle] > ordered[middle + rank + 1] - median:
                    low = middle + 1
                else:
                    high = middle
            deviation += max(median - ordered[low], ordered[low + rank] - median) / 2
        limit = np.float32(max_deviations * deviation)
        for i in range(count):
            x[i] = median if abs(x[i] - median) > limit else x[i]

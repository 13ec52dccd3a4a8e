"""Making channels ready for their features: resampled, band-passed and denoised."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reviewer import limits
from reviewer.processing.compiled import kernel
from reviewer.processing.filtering import SETTLING_S, FourierFilter
from reviewer.recording.signals import Samples32

_MAD_TO_SD = 1.4826
# Far above any recipe's.
_HIGHEST_ORDER, _MOST_LEVELS, _LONGEST_EPOCH_S = 12, 12, 600.0
_MARGIN_EPOCHS = 2  # One whose coefficients reach into the stretch, and one for settling.


@dataclass(frozen=True)
class Denoising:
    wavelet: Literal["db4"]
    levels: int
    epoch_s: float
    """The stretch over which each median absolute deviation is taken. Epochs count from the start
    of their segment, so the result is the same wherever a block begins."""
    outlier_sd: float

    def __post_init__(self) -> None:
        if not 1 <= self.levels <= _MOST_LEVELS:
            raise ValueError(f"denoising takes from 1 to {_MOST_LEVELS} levels")
        if self.epoch_s > _LONGEST_EPOCH_S:
            raise ValueError(f"an epoch must last at most {_LONGEST_EPOCH_S:g} s")


@dataclass(frozen=True)
class Preprocessing:
    rate_hz: float
    band_hz: tuple[float, float] | None = None
    """Without one, the signal keeps even its offset."""
    filter_order: int = 4
    denoising: Denoising | None = None
    notches_hz: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if not 0 < self.rate_hz <= limits.RATE_HZ.maximum:
            raise ValueError(f"no EEG has a rate of {self.rate_hz:g} Hz")
        if not all(0 < hz < self.rate_hz / 2 for hz in (*(self.band_hz or ()), *self.notches_hz)):
            raise ValueError("a filter's frequencies must lie between 0 and half the rate")
        if not 1 <= self.filter_order <= _HIGHEST_ORDER:
            raise ValueError(f"a filter's order must be from 1 to {_HIGHEST_ORDER}")
        levels = self.denoising.levels if self.denoising else 0
        if self.epoch_samples <= 0 or self.epoch_samples % 2**levels:
            raise ValueError("an epoch must hold a whole number of coefficients at every level")

    @property
    def epoch_samples(self) -> int:
        return round((self.denoising.epoch_s if self.denoising else SETTLING_S / 2) * self.rate_hz)

    def with_margins(self, samples: slice) -> range:
        """What it takes to prepare those samples: whole epochs, and some to either side."""
        epoch = self.epoch_samples
        first, stop = samples.start // epoch, -(-samples.stop // epoch)
        return range((first - _MARGIN_EPOCHS) * epoch, (stop + _MARGIN_EPOCHS) * epoch)


def preprocess(spectra: FourierFilter, preparation: Preprocessing) -> Samples32:
    band_hz, order = preparation.band_hz, preparation.filter_order
    return denoise(
        spectra.band_passed(band_hz, order, notches_hz=preparation.notches_hz), preparation
    )


def denoise(samples: Samples32, preparation: Preprocessing) -> Samples32:
    """Whole epochs, with each outlying wavelet coefficient replaced by its band's median."""
    if not (denoising := preparation.denoising):
        return samples

    import pywt

    epochs = samples.size // preparation.epoch_samples
    bands = pywt.wavedec(samples, denoising.wavelet, "periodization", denoising.levels)
    for band in bands:
        coefficients = band.reshape(epochs, -1)
        _replace_outliers(coefficients, np.sort(coefficients), denoising.outlier_sd * _MAD_TO_SD)
    return np.asarray(pywt.waverec(bands, denoising.wavelet, "periodization"))


@kernel
def _replace_outliers(values: Samples32, ordered: Samples32, most_deviations: float) -> None:
    """The values nearest to the median are a run of the ordered ones, so one sort gives both."""
    count = values.shape[1]
    for row in range(len(values)):
        x, rising = values[row], ordered[row]
        median, deviation = (rising[(count - 1) // 2] + rising[count // 2]) / np.float32(2), 0.0
        for rank in ((count - 1) // 2, count // 2):
            low, high = 0, count - 1 - rank
            while low < high:
                middle = (low + high) // 2
                if median - rising[middle] > rising[middle + rank + 1] - median:
                    low = middle + 1
                else:
                    high = middle
            deviation += max(median - rising[low], rising[low + rank] - median) / 2
        limit = np.float32(most_deviations * deviation)
        for i in range(count):
            x[i] = median if abs(x[i] - median) > limit else x[i]

"""Holds windows of signal, with the statistics and spectra that several features share."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from reviewer.processing.compiled import kernel
from reviewer.recording.signals import Mask, Samples, Samples32

Value = TypeVar("Value")

TINY = 1e-12
"""A value close to zero, which guards divisions and logarithms against a flat signal."""


class SignalWindows:
    """Windows of signal in µV, with their basic statistics and their power spectra.

    Each statistic is an array with one value for each window. A "slope" is a first difference: the
    change from one sample to the next.
    """

    def __init__(
        self, samples: NDArray[np.floating], rate_hz: float, channels: tuple[str, ...] = ("",)
    ) -> None:
        """Take the windows as rows: all those of the first channel, then the second, and so on."""
        from scipy.fft import rfft

        self.samples: Samples32 = np.ascontiguousarray(samples, np.float32)
        """The samples, as (windows, samples)."""
        self.rate_hz, self.channels = rate_hz, channels
        windows, count = samples.shape
        self.is_good: Mask = np.ones((len(channels), windows // len(channels)), bool)
        """A (channels, windows) mask of the rows that other channels may be compared with."""
        self.taper = np.hanning(count + 1)[:-1]
        """The Hann taper that is applied before the FFT."""
        # This scale makes the bins of a spectrum add up to the power of the signal.
        scaled_taper = (self.taper * np.sqrt(2 / count / (self.taper @ self.taper))).astype(
            np.float32
        )
        tapered, stats = np.empty_like(self.samples), np.empty((12, windows))
        _compute_statistics(self.samples, scaled_taper, tapered, stats)
        self.mean: Samples
        # These are the mean and the second, third and fourth central moments.
        self.mean, self.variance, self.third_moment, self.fourth_moment = stats[:4]
        # These are the mean absolute slope, and the slope's second to fourth moments about zero.
        (
            self.mean_absolute_slope,
            self.slope_second_moment,
            self.slope_third_moment,
            self.slope_fourth_moment,
        ) = stats[4:8]
        # These are the variances of the first and the second difference.
        self.slope_variance, self.second_difference_variance = stats[8:10]
        # These are the numbers of local maxima and of changes of sign.
        self.peak_count, self.zero_crossings = stats[10:12]
        spectrum = rfft(tapered)
        self.frequencies_hz = np.arange(spectrum.shape[-1]) * rate_hz / count
        """The frequency of each bin of the spectrum."""
        self.bin_power: Samples32 = np.empty(spectrum.shape, np.float32)
        """The power in µV², as (windows, bins)."""
        _squared_magnitudes(spectrum.reshape(-1), self.bin_power.reshape(-1))
        self._cache: dict[object, Any] = {}

    def cached(self, compute: Callable[["SignalWindows"], Value]) -> Value:
        """Return `compute(self)`, which is computed only once for all the features that use it."""
        if compute not in self._cache:
            self._cache[compute] = compute(self)
        result: Value = self._cache[compute]
        return result

    def bins(self, low_hz: float, high_hz: float) -> slice:
        """Return the bins of the spectrum from `low_hz` up to, but not including, `high_hz`."""
        return slice(*np.searchsorted(self.frequencies_hz, (low_hz, high_hz)))


Feature = Callable[[SignalWindows], NDArray[np.floating]]
"""A function that returns one finite number for each window, even if the signal is flat."""


def ratio(numerator: NDArray[np.floating], denominator: NDArray[np.floating]) -> Samples:
    """Return the quotient, or 0 where the denominator is no greater than `TINY`."""
    return np.asarray(np.where(denominator > TINY, numerator / np.maximum(denominator, TINY), 0))


@kernel
def _compute_statistics(
    samples: Samples32, taper: Samples32, tapered: Samples32, stats: Samples
) -> None:
    """Fill `stats`, of the shape (12, windows), in the order in which `SignalWindows` unpacks it.

    Also fill `tapered` with each window, less its mean and multiplied by the taper.
    """
    count, zero = samples.shape[1], np.float32(0)
    for row in range(len(samples)):
        x, out = samples[row], tapered[row]
        total = squares = cubes = fourths = zero
        for i in range(count):
            total += x[i]
        mean = total / np.float32(count)
        for i in range(count):
            centred = x[i] - mean
            square = centred * centred
            squares, cubes, fourths = (
                squares + square,
                cubes + square * centred,
                fourths + square * square,
            )
            out[i] = centred * taper[i]
        stats[0, row], stats[1, row] = mean, squares / count
        stats[2, row], stats[3, row] = cubes / count, fourths / count

        total = squares = cubes = fourths = crossings = zero
        for i in range(count - 1):
            slope = x[i + 1] - x[i]
            square = slope * slope
            total, squares = total + abs(slope), squares + square
            cubes, fourths = cubes + square * slope, fourths + square * square
            crossings += np.float32((x[i] > zero) != (x[i + 1] > zero))
        slope_count = count - 1
        stats[4, row], stats[5, row] = total / slope_count, squares / slope_count
        stats[6, row], stats[7, row] = cubes / slope_count, fourths / slope_count
        stats[8, row] = max(
            0.0, squares / slope_count - ((x[slope_count] - x[0]) / slope_count) ** 2
        )

        squares = peaks = zero
        for i in range(count - 2):
            before, after = x[i + 1] - x[i], x[i + 2] - x[i + 1]
            squares += (after - before) * (after - before)
            peaks += np.float32((before > zero) & (after <= zero))
        mean_second_difference = (x[slope_count] - x[slope_count - 1] - x[1] + x[0]) / (count - 2)
        stats[9, row] = max(0.0, squares / (count - 2) - mean_second_difference**2)
        stats[10, row], stats[11, row] = peaks, crossings


@kernel
def _squared_magnitudes(values: NDArray[np.complex64], squares: Samples32) -> None:
    for i in range(len(values)):
        squares[i] = values[i].real * values[i].real + values[i].imag * values[i].imag

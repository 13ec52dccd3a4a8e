"""Windows of signal, with what several features need of them."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from reviewer.processing.compiled import kernel
from reviewer.recording.signals import Samples, Samples32

Shared = TypeVar("Shared")

TINY = 1e-12


class SignalWindows:
    """In µV, as (windows, samples). A slope is a step between samples, and a bend one of slopes."""

    def __init__(self, samples: NDArray[np.floating], rate_hz: float) -> None:
        from scipy.fft import rfft

        self.samples: Samples32 = np.ascontiguousarray(samples, np.float32)
        self.rate_hz = rate_hz
        windows, count = samples.shape
        self.taper = np.hanning(count + 1)[:-1]
        scaled = (self.taper * np.sqrt(2 / count / (self.taper @ self.taper))).astype(np.float32)
        tapered, means = np.empty_like(self.samples), np.empty((12, windows))
        _moments(self.samples, scaled, tapered, means)
        self.mean: Samples
        self.mean, self.variance, self.cubes, self.fourths = means[:4]
        """The last three are mean powers of the distance from the mean."""
        self.slope_size, self.slope_squares, self.slope_cubes, self.slope_fourths = means[4:8]
        self.slope_variance, self.bend_variance, self.peaks, self.zero_crossings = means[8:12]
        spectrum = rfft(tapered)
        self.frequencies_hz = np.arange(spectrum.shape[-1]) * rate_hz / count
        self.bin_power: Samples32 = np.empty(spectrum.shape, np.float32)
        _squared_sizes(spectrum.reshape(-1), self.bin_power.reshape(-1))
        self._shared: dict[object, Any] = {}

    def shared(self, compute: Callable[["SignalWindows"], Shared]) -> Shared:
        """What `compute` gives, worked out once for all the features that ask."""
        if compute not in self._shared:
            self._shared[compute] = compute(self)
        result: Shared = self._shared[compute]
        return result

    def bins(self, low_hz: float, high_hz: float) -> slice:
        return slice(*np.searchsorted(self.frequencies_hz, (low_hz, high_hz)))


Feature = Callable[[SignalWindows], NDArray[np.floating]]
"""Gives one finite number a window, even on a flat signal."""


def ratio(numerator: NDArray[np.floating], denominator: NDArray[np.floating]) -> Samples:
    return np.asarray(np.where(denominator > TINY, numerator / np.maximum(denominator, TINY), 0))


@kernel
def _moments(samples: Samples32, taper: Samples32, tapered: Samples32, means: Samples) -> None:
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
        means[0, row], means[1, row] = mean, squares / count
        means[2, row], means[3, row] = cubes / count, fourths / count

        total = squares = cubes = fourths = crossings = zero
        for i in range(count - 1):
            slope = x[i + 1] - x[i]
            square = slope * slope
            total, squares = total + abs(slope), squares + square
            cubes, fourths = cubes + square * slope, fourths + square * square
            crossings += np.float32((x[i] > zero) != (x[i + 1] > zero))
        slopes = count - 1
        means[4, row], means[5, row] = total / slopes, squares / slopes
        means[6, row], means[7, row] = cubes / slopes, fourths / slopes
        means[8, row] = max(0.0, squares / slopes - ((x[slopes] - x[0]) / slopes) ** 2)

        squares = peaks = zero
        for i in range(count - 2):
            before, after = x[i + 1] - x[i], x[i + 2] - x[i + 1]
            squares += (after - before) * (after - before)
            peaks += np.float32((before > zero) & (after <= zero))
        mean_bend = (x[slopes] - x[slopes - 1] - x[1] + x[0]) / (count - 2)
        means[9, row] = max(0.0, squares / (count - 2) - mean_bend**2)
        means[10, row], means[11, row] = peaks, crossings


@kernel
def _squared_sizes(values: NDArray[np.complex64], squares: Samples32) -> None:
    for i in range(len(values)):
        squares[i] = values[i].real * values[i].real + values[i].imag * values[i].imag

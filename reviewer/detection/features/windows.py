"""Windows of signal, with what several features need of them."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from reviewer.recording.signals import Samples

Shared = TypeVar("Shared")

TINY = 1e-12


class Windows:
    """In µV, as (..., samples)."""

    def __init__(self, samples: Samples, rate_hz: float) -> None:
        self.samples = samples
        self.rate_hz = rate_hz
        self.mean: Samples = samples.mean(axis=-1)
        self.centred: Samples = samples - self.mean[..., None]
        self.slope: Samples = np.diff(samples)
        self.variance = mean_square(self.centred)
        self.slope_variance: Samples = self.slope.var(axis=-1)
        count = samples.shape[-1]
        self.taper = np.hanning(count + 1)[:-1]
        spectrum = np.fft.rfft(self.centred * self.taper)
        self.frequencies_hz = np.arange(spectrum.shape[-1]) * rate_hz / count
        self.bin_power: Samples = (spectrum.real**2 + spectrum.imag**2) * (
            2 / count / (self.taper @ self.taper)
        )
        self._shared: dict[object, Any] = {}

    def shared(self, compute: Callable[["Windows"], Shared]) -> Shared:
        """What `compute` gives, worked out once for all the features that ask."""
        if compute not in self._shared:
            self._shared[compute] = compute(self)
        result: Shared = self._shared[compute]
        return result

    def bins(self, low_hz: float, high_hz: float) -> slice:
        return slice(*np.searchsorted(self.frequencies_hz, (low_hz, high_hz)))


Feature = Callable[[Windows], Samples]
"""Gives one finite number a window, even on a flat signal."""


def mean_square(values: Samples) -> Samples:
    return np.asarray(np.einsum("...i,...i->...", values, values) / values.shape[-1])


def ratio(numerator: Samples, denominator: Samples) -> Samples:
    return np.asarray(np.where(denominator > TINY, numerator / np.maximum(denominator, TINY), 0))

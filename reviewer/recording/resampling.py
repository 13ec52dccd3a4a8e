"""Any part of a segment at any rate, with the same values however the parts are cut."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.signals import Samples

Fetch = Callable[[int, int], Samples]
"""Gives stored samples from a first index up to a stop, as (signals, samples)."""
Indices = NDArray[np.int64]

_LARGEST_FACTOR = 1000
_FILTER_LOBES = 10


@dataclass(frozen=True, eq=False)
class ResamplingPlan:
    """From the `sources` of one grid to part of another, with `up` samples for every `down`."""

    up: int
    down: int
    sources: range
    wanted: Indices
    """Among the converted samples, of which the first stands at the first source."""


def plan_resampling(from_hz: float, to_hz: float, first: int, stop: int) -> ResamplingPlan:
    """To samples `first` to `stop` of a grid that starts where the other does.

    Where no small fraction relates the two rates, a sample is repeated or dropped now and then so
    that time never drifts.
    """
    ratio = Fraction(to_hz / from_hz).limit_denominator(_LARGEST_FACTOR)
    up, down = max(ratio, Fraction(1, _LARGEST_FACTOR)).as_integer_ratio()
    wanted = np.rint(np.arange(first, stop) * (from_hz * up / down / to_hz)).astype(np.int64)
    # The two grids coincide once a cycle: every `down` samples of one and `up` of the other.
    reach = 0 if up == down else math.ceil(_FILTER_LOBES / min(up, down))
    first_cycle, stop_cycle = wanted[0] // up - reach, wanted[-1] // up + 1 + reach
    sources = range(first_cycle * down, stop_cycle * down)
    return ResamplingPlan(up, down, sources, wanted - first_cycle * up)


def resample(
    fetch: Fetch, stored: int, from_hz: float, to_hz: float, first: int, stop: int
) -> Samples:
    """Beyond the `stored` samples the signal is mirrored, for filters to settle on."""
    if from_hz == to_hz:
        return _mirrored(fetch, stored, range(first, stop))
    plan = plan_resampling(from_hz, to_hz, first, stop)
    samples = _mirrored(fetch, stored, plan.sources)
    if plan.up != plan.down:
        from scipy.signal import resample_poly

        taps: Any = low_pass(plan.up, plan.down)  # SciPy's stubs know no taps for a window.
        samples = resample_poly(samples, plan.up, plan.down, axis=1, window=taps)
    return np.take(samples, plan.wanted, axis=1)


def _mirrored(fetch: Fetch, stored: int, wanted: range) -> Samples:
    if wanted.start >= 0 and wanted.stop <= stored:
        return fetch(wanted.start, wanted.stop)
    indices, period = np.arange(wanted.start, wanted.stop), max(1, 2 * (stored - 1))
    folded = np.minimum(indices % period, -indices % period)
    first = int(folded.min())
    return np.take(fetch(first, int(folded.max()) + 1), folded - first, axis=1)


@lru_cache(maxsize=16)
def low_pass(up: int, down: int) -> Samples:
    """The windowed sinc that `resample_poly` would design."""
    factor = max(up, down)
    lobes = np.linspace(-_FILTER_LOBES, _FILTER_LOBES, 2 * _FILTER_LOBES * factor + 1)
    taps = np.sinc(lobes) * np.kaiser(len(lobes), 5.0)
    # With equal gain in every phase, an amplifier's offset of millivolts cannot become a ripple.
    for phase in range(up):
        taps[phase::up] /= up * taps[phase::up].sum()
    return np.asarray(taps, dtype=np.float64)

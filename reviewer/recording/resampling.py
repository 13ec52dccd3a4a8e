"""Resamples any part of a segment, with the same values however the segment is cut into parts."""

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
"""A function that returns stored samples from `first` to `stop`, as a (signals, samples) array."""

_MAX_FACTOR = 1000
_FILTER_LOBES = 10


@dataclass(frozen=True, eq=False)
class ResamplingPlan:
    """The steps that give part of a signal at a new rate, with `up` samples for every `down`."""

    up: int
    down: int
    sources: range
    """The indices of the stored samples to read, including a margin for the filter."""
    output_indices: NDArray[np.int64]
    """The indices of the resampled samples to keep. Index 0 lies at the first of `sources`."""


def plan_resampling(from_hz: float, to_hz: float, first: int, stop: int) -> ResamplingPlan:
    """Plan how to compute samples `first` to `stop` at `to_hz` from samples at `from_hz`.

    Sample 0 lies at the same time at both rates. Where no small fraction relates the two rates, a
    sample is repeated or dropped now and then, so that time never drifts.
    """
    ratio = Fraction(to_hz / from_hz).limit_denominator(_MAX_FACTOR)
    up, down = max(ratio, Fraction(1, _MAX_FACTOR)).as_integer_ratio()
    wanted = np.rint(np.arange(first, stop) * (from_hz * up / down / to_hz)).astype(np.int64)
    # The two grids coincide once a cycle: every `down` samples of one and `up` of the other.
    margin_cycles = 0 if up == down else math.ceil(_FILTER_LOBES / min(up, down))
    first_cycle, stop_cycle = wanted[0] // up - margin_cycles, wanted[-1] // up + 1 + margin_cycles
    sources = range(first_cycle * down, stop_cycle * down)
    return ResamplingPlan(up, down, sources, wanted - first_cycle * up)


def resample(
    fetch: Fetch, stored_count: int, from_hz: float, to_hz: float, first: int, stop: int
) -> Samples:
    """Return samples `first` to `stop` at `to_hz`, as a (signals, samples) array.

    `fetch` can give `stored_count` samples at `from_hz`. Beyond those the signal is mirrored, so
    that filters can settle.
    """
    if from_hz == to_hz:
        return _fetch_mirrored(fetch, stored_count, range(first, stop))
    plan = plan_resampling(from_hz, to_hz, first, stop)
    samples = _fetch_mirrored(fetch, stored_count, plan.sources)
    if plan.up != plan.down:
        from scipy.signal import resample_poly

        taps: Any = anti_aliasing_taps(
            plan.up, plan.down
        )  # SciPy's type stubs do not allow taps here.
        samples = resample_poly(samples, plan.up, plan.down, axis=1, window=taps)
    return np.take(samples, plan.output_indices, axis=1)


def _fetch_mirrored(fetch: Fetch, stored_count: int, wanted: range) -> Samples:
    """Fetch the wanted samples, mirroring the signal at both ends of the stored ones."""
    if wanted.start >= 0 and wanted.stop <= stored_count:
        return fetch(wanted.start, wanted.stop)
    indices, period = np.arange(wanted.start, wanted.stop), max(1, 2 * (stored_count - 1))
    folded = np.minimum(indices % period, -indices % period)
    first = int(folded.min())
    return np.take(fetch(first, int(folded.max()) + 1), folded - first, axis=1)


@lru_cache(maxsize=16)
def anti_aliasing_taps(up: int, down: int) -> Samples:
    """Return the taps of the anti-aliasing filter: a windowed sinc, like `resample_poly`'s own."""
    factor = max(up, down)
    lobes = np.linspace(-_FILTER_LOBES, _FILTER_LOBES, 2 * _FILTER_LOBES * factor + 1)
    taps = np.sinc(lobes) * np.kaiser(len(lobes), 5.0)
    # With equal gain in every phase, an amplifier's offset of millivolts cannot become a ripple.
    for phase in range(up):
        taps[phase::up] /= up * taps[phase::up].sum()
    return np.asarray(taps, dtype=np.float64)

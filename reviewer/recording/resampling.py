"""Any part of a segment at any rate, with the same values however the parts are cut."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.signals import Samples

Fetch = Callable[[int, int], Samples]
"""Gives stored samples from a first index up to a stop, as (signals, samples)."""

_LARGEST_FACTOR = 1000
_FILTER_LOBES = 10


def resampled(
    fetch: Fetch, stored: int, from_hz: float, to_hz: float, first: int, stop: int
) -> Samples:
    """Samples `first` to `stop` of the grid at `to_hz` that starts with the first stored sample.

    Beyond the `stored` samples the signal is mirrored, which gives filters something to settle on.
    Where no small fraction relates the two rates, a sample is repeated or dropped now and then so
    that time never drifts.
    """
    ratio = Fraction(to_hz / from_hz).limit_denominator(_LARGEST_FACTOR)
    up, down = max(ratio, Fraction(1, _LARGEST_FACTOR)).as_integer_ratio()
    wanted = np.rint(np.arange(first, stop) * (from_hz * up / down / to_hz)).astype(np.int64)
    if up == down:
        return _mirrored(fetch, stored, wanted)

    from scipy.signal import resample_poly

    # The two grids coincide once a cycle: every `down` samples of one and `up` of the other.
    reach = math.ceil(_FILTER_LOBES / min(up, down))
    first_cycle, stop_cycle = wanted[0] // up - reach, wanted[-1] // up + 1 + reach
    samples = _mirrored(fetch, stored, np.arange(first_cycle * down, stop_cycle * down))
    taps: Any = _low_pass(
        up, down
    )  # SciPy takes taps for a window, though its stubs do not say so.
    converted: Samples = resample_poly(samples, up, down, axis=1, window=taps)
    return np.asarray(np.take(converted, wanted - first_cycle * up, axis=1))


def _mirrored(fetch: Fetch, stored: int, indices: NDArray[np.int64]) -> Samples:
    period = max(1, 2 * (stored - 1))
    folded = np.minimum(indices % period, -indices % period)
    first = int(folded.min())
    return np.take(fetch(first, int(folded.max()) + 1), folded - first, axis=1)


@lru_cache(maxsize=16)
def _low_pass(up: int, down: int) -> Samples:
    from scipy.signal import firwin

    factor = max(up, down)
    taps = firwin(2 * _FILTER_LOBES * factor + 1, 1 / factor, window=("kaiser", 5.0))
    # With equal gain in every phase, an amplifier's offset of millivolts cannot become a ripple.
    for phase in range(up):
        taps[phase::up] /= up * taps[phase::up].sum()
    return np.asarray(taps, dtype=np.float64)

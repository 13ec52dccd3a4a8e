"""Defines stretches, segments and marks on a recording's timeline, and operations on stretches.

Times are seconds from the first sample, gaps included.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Stretch = tuple[float, float]
"""A start and a stop, in seconds."""

DECIMALS = 7
"""The number of decimals to which times are rounded. That is 100 ns, as in EDFlib."""

DAY_S = 86400
"""The number of seconds in 24 hours."""


@dataclass(frozen=True)
class Segment:
    """A stretch that was recorded without a gap."""

    start_s: float
    stop_s: float
    pace: float = 1.0
    """The true sampling rate divided by the stated one. It is 1 unless the time stamps drift."""

    @property
    def duration_s(self) -> float:
        """The length of the segment in seconds."""
        return self.stop_s - self.start_s


@dataclass(frozen=True, order=True)
class Mark:
    """A timed note on a recording. A mark at an instant has a duration of 0."""

    onset_s: float
    duration_s: float
    text: str

    @property
    def end_s(self) -> float:
        """The time at which the mark ends."""
        return self.onset_s + self.duration_s

    def shifted(self, by_s: float) -> "Mark":
        """Return a copy of the mark that is `by_s` seconds later."""
        return Mark(round(self.onset_s + by_s, DECIMALS), self.duration_s, self.text)


def merge_stretches(stretches: Iterable[Stretch]) -> list[Stretch]:
    """Return the stretches in order of time, merging those that touch or overlap."""
    result: list[Stretch] = []
    for start_s, stop_s in sorted(stretches):
        if result and start_s <= result[-1][1]:
            result[-1] = (result[-1][0], max(stop_s, result[-1][1]))
        else:
            result.append((start_s, stop_s))
    return result


def subtract_stretches(whole: Stretch, parts: Iterable[Stretch]) -> list[Stretch]:
    """Return the stretches of `whole` that none of `parts` covers, in order of time."""
    position_s, end_s = whole
    remaining = []
    for start_s, stop_s in merge_stretches(parts):
        remaining.append((position_s, min(start_s, end_s)))
        position_s = max(position_s, stop_s)
    remaining.append((position_s, end_s))
    return [(start_s, stop_s) for start_s, stop_s in remaining if stop_s > start_s]


def clip_stretches(whole: Stretch, parts: Iterable[Stretch]) -> list[Stretch]:
    """Return the stretches of `whole` that `parts` cover, merged and in order of time."""
    return subtract_stretches(whole, subtract_stretches(whole, parts))


def total_s(stretches: Iterable[Stretch]) -> float:
    """Return the sum of the stretches' lengths. Overlapping time counts more than once."""
    return sum(stop_s - start_s for start_s, stop_s in stretches)


def overlapping(
    starts_s: NDArray[np.float64], stops_s: NDArray[np.float64], others: ArrayLike
) -> NDArray[np.bool_]:
    """Return a mask of the stretches that overlap any of `others`, given as (start, stop) rows."""
    other_starts_s, other_stops_s = np.sort(np.reshape(others, (-1, 2)), axis=0).T
    started = np.searchsorted(other_starts_s, stops_s, side="left")
    ended = np.searchsorted(other_stops_s, starts_s, side="right")
    return np.asarray(started > ended)

"""The one clock, in seconds from the first sample with gaps included, and what stands on it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Stretch = tuple[float, float]
"""A start and a stop, in seconds."""

DECIMALS = 7
"""Times are kept to 100 ns, as EDFlib keeps them."""

DAY_S = 86400


@dataclass(frozen=True)
class Segment:
    """A stretch that was recorded without a gap."""

    start_s: float
    stop_s: float
    pace: float = 1.0
    """True sampling rate over stated rate: not 1 where the file's time stamps drift."""

    @property
    def duration_s(self) -> float:
        return self.stop_s - self.start_s


@dataclass(frozen=True, order=True)
class Mark:
    """A timed note on a recording. One at an instant has a duration of 0."""

    onset_s: float
    duration_s: float
    text: str

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s

    def shifted(self, by_s: float) -> "Mark":
        return Mark(round(self.onset_s + by_s, DECIMALS), self.duration_s, self.text)


def merge_stretches(stretches: Iterable[Stretch]) -> list[Stretch]:
    """The same time, in order, with stretches that touch or overlap made one."""
    result: list[Stretch] = []
    for start_s, stop_s in sorted(stretches):
        if result and start_s <= result[-1][1]:
            result[-1] = (result[-1][0], max(stop_s, result[-1][1]))
        else:
            result.append((start_s, stop_s))
    return result


def subtract_stretches(whole: Stretch, parts: Iterable[Stretch]) -> list[Stretch]:
    """What is left of `whole` once `parts` are taken out."""
    position_s, end_s = whole
    left = []
    for start_s, stop_s in merge_stretches(parts):
        left.append((position_s, min(start_s, end_s)))
        position_s = max(position_s, stop_s)
    left.append((position_s, end_s))
    return [(start_s, stop_s) for start_s, stop_s in left if stop_s > start_s]


def clip_stretches(whole: Stretch, parts: Iterable[Stretch]) -> list[Stretch]:
    """What of `parts` lies in `whole`."""
    return subtract_stretches(whole, subtract_stretches(whole, parts))


def total_s(stretches: Iterable[Stretch]) -> float:
    return sum(stop_s - start_s for start_s, stop_s in stretches)


def overlapping(
    starts_s: NDArray[np.float64], stops_s: NDArray[np.float64], others: ArrayLike
) -> NDArray[np.bool_]:
    """Which of the stretches share some time with one of `others`, given as (start, stop) rows."""
    other_starts_s, other_stops_s = np.sort(np.reshape(others, (-1, 2)), axis=0).T
    begun = np.searchsorted(other_starts_s, stops_s, side="left")
    over = np.searchsorted(other_stops_s, starts_s, side="right")
    return np.asarray(begun > over)

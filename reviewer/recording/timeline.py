"""The one clock, in seconds from the first sample with gaps included, and what stands on it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike, NDArray

Stretch = tuple[float, float]
"""A start and a stop, in seconds."""

DECIMALS = 7
"""Times are kept to 100 ns, as EDFlib keeps them."""

DAY_S = 86400

_NIGHT_S = (22 * 3600, 30 * 3600)
_TICK_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10800, 21600, 43200, DAY_S)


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


def joined(stretches: Iterable[Stretch]) -> list[Stretch]:
    """The same time, in order, with stretches that touch or overlap made one."""
    result: list[Stretch] = []
    for start_s, stop_s in sorted(stretches):
        if result and start_s <= result[-1][1]:
            result[-1] = (result[-1][0], max(stop_s, result[-1][1]))
        else:
            result.append((start_s, stop_s))
    return result


def outside(whole: Stretch, parts: Iterable[Stretch]) -> list[Stretch]:
    """What is left of `whole` once `parts` are taken out."""
    position_s, end_s = whole
    left = []
    for start_s, stop_s in joined(parts):
        left.append((position_s, min(start_s, end_s)))
        position_s = max(position_s, stop_s)
    left.append((position_s, end_s))
    return [(start_s, stop_s) for start_s, stop_s in left if stop_s > start_s]


def within(whole: Stretch, parts: Iterable[Stretch]) -> list[Stretch]:
    """What of `parts` lies in `whole`."""
    return outside(whole, outside(whole, parts))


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


@dataclass(frozen=True)
class Clock:
    """Shows seconds as the time of day, or as time elapsed where the start is unknown."""

    start: datetime | None

    @property
    def offset_s(self) -> float:
        """What to add to a time to count it from the midnight that began day 1."""
        if self.start is None:
            return 0.0
        midnight = self.start.replace(hour=0, minute=0, second=0, microsecond=0)
        return (self.start - midnight).total_seconds()

    def moment(self, time_s: float) -> datetime | None:
        try:
            return self.start + timedelta(seconds=time_s) if self.start else None
        except OverflowError:
            return None

    def day(self, time_s: float) -> int:
        return self._whole_seconds(time_s) // DAY_S + 1

    def time_of_day(self, time_s: float) -> str:
        seconds = self._whole_seconds(time_s) % DAY_S
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"

    def day_and_time(self, time_s: float) -> str:
        return f"Day {self.day(time_s)} {self.time_of_day(time_s)}"

    def days(self, duration_s: float) -> list[Stretch]:
        """From midnight to midnight, each day that a recording of that length reaches into."""
        count = max(1, math.ceil(round(duration_s + self.offset_s, 4) / DAY_S))
        return [(n * DAY_S - self.offset_s, (n + 1) * DAY_S - self.offset_s) for n in range(count)]

    def nights(self, duration_s: float) -> list[Stretch]:
        """From 22:00 to 06:00. There are none where the start is unknown."""
        midnights_s = [-DAY_S - self.offset_s, *(start_s for start_s, _ in self.days(duration_s))]
        return [(at_s + _NIGHT_S[0], at_s + _NIGHT_S[1]) for at_s in midnights_s if self.start]

    def ticks_s(self, stretch: Stretch, least_s: float) -> list[float]:
        """Round times of day, at least that far apart."""
        fitting = (step_s for step_s in _TICK_STEPS_S if step_s >= least_s)
        step_s = next(fitting, DAY_S * math.ceil(least_s / DAY_S))
        first, last = ((time_s + self.offset_s) / step_s for time_s in stretch)
        return [n * step_s - self.offset_s for n in range(math.ceil(first), math.floor(last) + 1)]

    def _whole_seconds(self, time_s: float) -> int:
        return int(round(time_s + self.offset_s, 4) // 1)

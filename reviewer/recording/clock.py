"""Converts between a recording's seconds and the time of day that the clocks showed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from reviewer.recording.timeline import DAY_S, DECIMALS, Stretch

_NIGHT_S = (22 * 3600, 30 * 3600)  # A night lasts from 22:00 to 06:00 on the next day.
_TICK_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10800, 21600, 43200, DAY_S)


@dataclass(frozen=True)
class ClockChange:
    """A moment at which the clocks were set forward (`by_s` is positive) or back."""

    at_s: float
    by_s: float


@dataclass(frozen=True)
class Clock:
    """Shows seconds as the time of day, or as time elapsed where the start is unknown.

    A *clock time* in seconds, `clock_s`, is what the clocks showed, counted from 00:00 on day 1.
    Where the clocks change, an hour of clock times is skipped or occurs twice.
    """

    start: datetime | None
    changes: tuple[ClockChange, ...] = ()

    @property
    def offset_s(self) -> float:
        """The clock time of the first sample, or 0 where the start is unknown."""
        if self.start is None:
            return 0.0
        midnight = self.start.replace(hour=0, minute=0, second=0, microsecond=0)
        return (self.start - midnight).total_seconds()

    def clock_s(self, time_s: float) -> float:
        """Return the clock time at a time of the recording."""
        return time_s + self.offset_s + self._shift_s(time_s)

    def times_s(self, clock_s: float) -> list[float]:
        """Return each time of the recording at which the clocks showed `clock_s`.

        There is usually one. There are two in a repeated hour, and none in a skipped hour.
        """
        return [
            time_s
            for (start_s, stop_s), midnight_s in self._periods()
            if start_s <= (time_s := round(midnight_s + clock_s, DECIMALS)) < stop_s
        ]

    def time_s(self, clock_s: float, not_before_s: float = -math.inf) -> float:
        """Return the first time at which the clocks showed `clock_s`, from `not_before_s` on.

        If all such times are earlier than that, the last is returned. A clock time that was skipped
        is read as if the clocks had not been changed yet.
        """
        if times_s := self.times_s(clock_s):
            return next((each for each in times_s if each >= not_before_s), times_s[-1])
        return min(
            midnight_s + clock_s
            for (start_s, _), midnight_s in self._periods()
            if midnight_s + clock_s >= start_s
        )

    def times_of(self, moment: datetime) -> list[float]:
        """Return the one or two times at which the clocks showed a local date and time.

        The recording's start must be known.
        """
        assert self.start is not None
        clock_s = (moment - self.start).total_seconds() + self.offset_s
        return self.times_s(clock_s) or [self.time_s(clock_s)]

    def moment(self, time_s: float) -> datetime | None:
        """Return the local date and time at `time_s`, or None if it is unknown or out of range."""
        try:
            return self.start and self.start + timedelta(seconds=time_s + self._shift_s(time_s))
        except OverflowError:
            return None

    def from_time(self, time_s: float) -> "Clock":
        """Return the clock of a file that starts at `time_s` of this one."""
        later = (each for each in self.changes if each.at_s > time_s)
        changes = tuple(ClockChange(each.at_s - time_s, each.by_s) for each in later)
        return Clock(self.moment(time_s), changes)

    def day(self, time_s: float) -> int:
        """Return the number of the calendar day at `time_s`. The recording starts on day 1."""
        return self._whole_seconds(time_s) // DAY_S + 1

    def time_of_day(self, time_s: float) -> str:
        """Return the time of day at `time_s` as text, such as `21:04:30`."""
        seconds = self._whole_seconds(time_s) % DAY_S
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"

    def day_and_time(self, time_s: float) -> str:
        """Return the day and time of day at `time_s` as text, such as `Day 2 21:04:30`."""
        return f"Day {self.day(time_s)} {self.time_of_day(time_s)}"

    def days(self, duration_s: float) -> list[Stretch]:
        """Return each day, from midnight to midnight, that a recording of this length touches."""
        count = max(1, math.ceil(round(self.clock_s(duration_s), 4) / DAY_S))
        return [(self.time_s(n * DAY_S), self.time_s((n + 1) * DAY_S)) for n in range(count)]

    def nights(self, duration_s: float) -> list[Stretch]:
        """Return the nights, from 22:00 to 06:00, before and after each of the recording's days.

        The list is empty where the start is unknown.
        """
        return [
            (self.time_s(n * DAY_S + _NIGHT_S[0]), self.time_s(n * DAY_S + _NIGHT_S[1]))
            for n in range(-1, len(self.days(duration_s)))
            if self.start
        ]

    def ticks_s(self, stretch: Stretch, min_step_s: float) -> list[float]:
        """Return the times of an axis's ticks: round times of day, at least `min_step_s` apart."""
        fitting = (step_s for step_s in _TICK_STEPS_S if step_s >= min_step_s)
        step_s = next(fitting, DAY_S * math.ceil(min_step_s / DAY_S))
        ticks_s: list[float] = []
        for (start_s, stop_s), midnight_s in self._periods():
            earliest_s = ticks_s[-1] + min_step_s if ticks_s else stretch[0]
            first = math.ceil((max(start_s, earliest_s) - midnight_s) / step_s)
            last = math.floor((min(stop_s - 1e-3, stretch[1]) - midnight_s) / step_s)
            ticks_s += [n * step_s + midnight_s for n in range(first, last + 1)]
        return ticks_s

    def change_warnings(self) -> Iterator[str]:
        """Yield a sentence for each change of the clocks."""
        for change in self.changes:
            before = Clock(self.start, tuple(c for c in self.changes if c.at_s < change.at_s))
            old, new = (clock.time_of_day(change.at_s)[:5] for clock in (before, self))
            yield (
                f"The clocks changed during this study: on day {self.day(change.at_s)} they went "
                f"{'forward' if change.by_s > 0 else 'back'} from {old} to {new}. Times of day "
                "follow that change, and durations are real elapsed time."
            )

    def _periods(self) -> Iterator[tuple[Stretch, float]]:
        """Yield each period between changes, with the time at which its clock time is 0."""
        start_s, midnight_s = -math.inf, -self.offset_s
        for change in self.changes:
            yield (start_s, change.at_s), midnight_s
            start_s, midnight_s = change.at_s, midnight_s - change.by_s
        yield (start_s, math.inf), midnight_s

    def _shift_s(self, time_s: float) -> float:
        """Return how far the clocks have been set forward, in total, by `time_s`."""
        return sum(change.by_s for change in self.changes if change.at_s <= time_s + 1e-6)

    def _whole_seconds(self, time_s: float) -> int:
        return int(round(self.clock_s(time_s), 4) // 1)

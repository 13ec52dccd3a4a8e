"""Finds when a time zone's clocks change, and puts local times in order across a change.

Recorders write local time without its zone. Some follow a change of the clocks and many do not,
and their files do not say which. A zone of None stands for the computer's own.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo, available_timezones

from reviewer.errors import ReviewerError
from reviewer.recording.clock import ClockChange
from reviewer.recording.timeline import DAY_S, DECIMALS

ROUNDING_S = 2.0
"""The largest gap or overlap between files that is put down to imprecise start times.

Most headers give a start in whole seconds, by a clock that drifts against the sampling.
"""

_BATTERY_CHANGE_S = 900.0  # Files with a gap up to this length still count as consecutive.
_MAX_SEARCH_S = 40 * DAY_S


def zone_named(name: str) -> ZoneInfo | None:
    """Return the zone with an IANA name such as `Europe/Berlin`, or None for an empty name."""
    if not name:
        return None
    known = {each.casefold(): each for each in available_timezones()}
    if name.casefold() not in known:
        raise ReviewerError(
            f"There is no time zone {name}; write a name such as Europe/Berlin or "
            "America/New_York, or UTC to ignore daylight saving time."
        )
    return ZoneInfo(known[name.casefold()])


def clock_changes(
    start: datetime | None, duration_s: float, zone: ZoneInfo | None
) -> tuple[ClockChange, ...]:
    """Return the changes of the clocks in the `duration_s` after a local time."""
    try:
        return tuple(_find_changes(start, duration_s, zone)) if start else ()
    except (OverflowError, OSError, ValueError):  # The system knows no rules for such a year.
        return ()


@dataclass(frozen=True)
class TimePlacement:
    """The positions in real elapsed time of some files, or of the blocks of one file."""

    start: datetime
    """The earliest file's local start. Its `fold` is 1 in the second of two repeated hours."""
    offsets_s: Sequence[float]
    """The start of each file, in seconds from the earliest."""


def place_in_time(
    starts: Sequence[datetime], durations_s: Sequence[float], zone: ZoneInfo | None
) -> TimePlacement:
    """Place files in elapsed time by their local starts, given in the order of the files' names.

    Near a change of the clocks there are several ways to read the starts. The result is the one in
    which the files follow one another best.
    """
    earliest = min(starts)
    as_written = TimePlacement(earliest, [(each - earliest).total_seconds() for each in starts])
    span_s = max(a + b for a, b in zip(as_written.offsets_s, durations_s, strict=True))
    if not clock_changes(earliest, span_s + 2 * 3600, zone):
        return as_written

    def cost(placement: TimePlacement) -> tuple[float, ...]:
        """Return a cost to minimise, with its most important term first.

        The terms are the seconds of overlap, the number of gaps, the files out of name order, the
        number of long gaps, whether the clock change is ignored, and the total of the gaps.
        """
        order = sorted(range(len(starts)), key=placement.offsets_s.__getitem__)
        at_s = placement.offsets_s
        gaps_s = [at_s[b] - at_s[a] - durations_s[a] for a, b in pairwise(order)]
        return (
            round(sum(-gap_s for gap_s in gaps_s if gap_s < -ROUNDING_S)),
            sum(gap_s > ROUNDING_S for gap_s in gaps_s),
            sum(a > b for a, b in pairwise(order)),
            sum(gap_s > _BATTERY_CHANGE_S for gap_s in gaps_s),
            placement is as_written,
            sum(gaps_s),
        )

    in_zone = (
        _place_in_zone(starts, late, zone)
        for late in _second_hour_candidates(starts, durations_s, zone)
    )
    best = min(as_written, *in_zone, key=cost)
    # Somebody may have set the recorder's clock days after the change. That is assumed only where
    # it removes an overlap, or closes a gap exactly.
    zoned_offsets_s = _place_in_zone(starts, set(), zone).offsets_s
    for set_at in _starts_after_jumps(starts, durations_s):
        mixed = zip(starts, as_written.offsets_s, zoned_offsets_s, strict=True)
        offsets_s = [
            written_s if start < set_at else zoned_s for start, written_s, zoned_s in mixed
        ]
        late = TimePlacement(earliest, offsets_s)
        best = min(best, late, key=lambda placement: cost(placement)[:2])
    return best


def _starts_after_jumps(
    starts: Sequence[datetime], durations_s: Sequence[float]
) -> Iterator[datetime]:
    """Yield the starts before which the recorder's clock may have been set.

    Such a start lies between 15 minutes and about an hour from the end of the previous file.
    """
    for (before, duration_s), (start, _) in pairwise(sorted(zip(starts, durations_s, strict=True))):
        if _BATTERY_CHANGE_S < abs((start - before).total_seconds() - duration_s) < 3700:
            yield start


def occurs_twice(moment: datetime, zone: ZoneInfo | None) -> bool:
    """Return whether a local time lies in the hour that repeats when the clocks go back."""
    return _timestamp(moment.replace(fold=1), zone) > _timestamp(moment.replace(fold=0), zone)


def _find_changes(
    start: datetime, duration_s: float, zone: ZoneInfo | None
) -> Iterator[ClockChange]:
    """Yield the clock changes, by checking each day and bisecting a day that has one."""
    whole = start.replace(microsecond=0)
    origin = _timestamp(whole, zone)

    def shift_s(second: int) -> float:
        shown = datetime.fromtimestamp(origin + second, zone).replace(tzinfo=None)
        return (shown - whole - timedelta(seconds=second)).total_seconds()

    last, before_s = math.ceil(min(duration_s, _MAX_SEARCH_S)), 0.0
    for first in range(0, last, DAY_S):
        seconds = range(first, min(first + DAY_S, last))
        if (after_s := shift_s(seconds[-1])) != before_s:
            second = seconds[bisect_left(seconds, True, key=lambda s: shift_s(s) == after_s)]
            yield ClockChange(max(0.0, second - start.microsecond / 1e6), after_s - before_s)
            before_s = after_s


def _second_hour_candidates(
    starts: Sequence[datetime], durations_s: Sequence[float], zone: ZoneInfo | None
) -> Iterator[set[int]]:
    """Yield each likely set of indices of the files that start in the second repeated hour."""
    by_name = [index for index, start in enumerate(starts) if occurs_twice(start, zone)]
    by_start = sorted(by_name, key=starts.__getitem__)
    for count in range(len(by_name) + 1):
        yield set(by_name[len(by_name) - count :])
        yield set(by_start[:count])
    # Whatever their names, files that would overlap an earlier one belong to the second hour.
    overlapping, end_s = set(), -math.inf
    for index in sorted(range(len(starts)), key=starts.__getitem__):
        start_s = _timestamp(starts[index], zone)
        if start_s < end_s - ROUNDING_S and index in by_name:
            overlapping.add(index)
        else:
            end_s = start_s + durations_s[index]
    yield overlapping


def _place_in_zone(
    starts: Sequence[datetime], second_hour: set[int], zone: ZoneInfo | None
) -> TimePlacement:
    """Place files by the zone's rules. Those in `second_hour` start in the second repeated hour."""
    folded = [start.replace(fold=int(index in second_hour)) for index, start in enumerate(starts)]
    stamps = [_timestamp(start, zone) for start in folded]
    origin = min(stamps)
    offsets_s = [round(stamp - origin, DECIMALS - 1) for stamp in stamps]
    return TimePlacement(folded[stamps.index(origin)], offsets_s)


def _timestamp(moment: datetime, zone: ZoneInfo | None) -> float:
    return moment.replace(tzinfo=zone).timestamp()

"""Moves a stored review onto a timeline that has changed, and words the warnings about that.

The warnings stay with the review and are printed in its report, so they name no file.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

from reviewer.recording.clock import Clock
from reviewer.recording.timeline import DECIMALS, Stretch, joined, within
from reviewer.review.additions import Additions
from reviewer.review.file import Contents
from reviewer.review.findings import Finding
from reviewer.review.trail import Change

MISREAD = (
    "This review was begun with an earlier version of the program, which read the recording "
    "wrongly. Its verdicts are kept, but their times may have moved: check each against the EEG."
)
REORDERED = (
    "This review was begun when the study's files were placed at other times. Each verdict has "
    "moved with its file; check those at the files' ends, and any marks from a diary."
)
CLOCKS_DIFFER = (
    "This review was begun in another time zone, or before the program followed changes of the "
    "clocks. Its verdicts lie on the same EEG, but their times of day may have moved, and marks "
    "from a diary may be misplaced."
)


def shifted(contents: Contents, shifts_s: Sequence[tuple[float, float]]) -> Contents:
    """Return a review with each time moved as far as the file that it lies in.

    `shifts_s` has, in order, where each file started and how far it has moved.
    """
    starts_s = [start_s for start_s, _ in shifts_s]

    def shift_s(time_s: float) -> float:
        return shifts_s[max(0, bisect_right(starts_s, time_s) - 1)][1]

    def moved(stretch: Stretch, by_s: float) -> Stretch:
        return round(stretch[0] + by_s, DECIMALS), round(stretch[1] + by_s, DECIMALS)

    def finding(each: Finding) -> Finding:
        by_s = shift_s(each.onset_s)
        onset_s, end_s = moved((each.onset_s, each.end_s), by_s)
        covers = each.covers and moved(each.covers, by_s)
        return replace(each, onset_s=onset_s, end_s=end_s, covers=covers)

    def additions(each: Additions) -> Additions:
        return replace(each, marks=tuple(m.shifted(shift_s(m.onset_s)) for m in each.marks))

    def change(each: Change) -> Change:
        before, after = tuple(map(finding, each.before)), tuple(map(finding, each.after))
        removed, added = additions(each.removed), additions(each.added)
        return replace(each, before=before, after=after, removed=removed, added=added)

    place, files = contents.place, zip(starts_s, [*starts_s[1:], float("inf")], strict=True)
    seen = joined(moved(s, shift_s(file[0])) for file in files for s in within(file, place.seen))
    place = replace(
        place, position_s=place.position_s + shift_s(place.position_s), seen=tuple(seen)
    )
    return replace(contents, place=place, trail=tuple(map(change, contents.trail)))


def clocks_differ(contents: Contents, clock: Clock) -> bool:
    """Return whether a review has work at a time of day that the clock now gives otherwise."""
    former = Clock(clock.start, contents.clock_changes)
    return former != clock and any(
        former.clock_s(time_s) != clock.clock_s(time_s)
        for change in contents.trail
        for time_s in [f.onset_s for f in change.after] + [m.onset_s for m in change.added.marks]
    )

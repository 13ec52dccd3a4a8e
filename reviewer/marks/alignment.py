"""Finds where a list's own recording began within a study, from a local time that it states."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark


def list_start_s(
    name: str, marks: Sequence[Mark], recording: Recording, moment: datetime, at_s: float = 0.0
) -> tuple[float, list[str]]:
    """Return the study's time at a list's second 0, and a warning if that is ambiguous.

    The list says that the clocks showed `moment` at its own second `at_s`.
    """
    starts_s = recording.file_starts_s(moment - timedelta(seconds=at_s))
    if not starts_s:
        starts_s = [time_s - at_s for time_s in recording.clock.times_of(moment)]
        starts_s = [each for each in starts_s if -1 < each < recording.duration_s] or starts_s[:1]
    if len(starts_s) == 1 or any(abs(each) < 1 for each in starts_s):
        return min(starts_s, key=abs), []
    known = {(round(mark.onset_s), mark.text) for mark in recording.marks}
    matches = [sum((round(m.onset_s + s), m.text) in known for m in marks) for s in starts_s]
    if max(matches) > min(matches):
        return starts_s[matches.index(max(matches))], []
    return starts_s[0], [
        f"The start of {name} is ambiguous: the clocks went back, and showed that time twice. It "
        "is taken as the first, so its marks may be an hour early."
    ]

"""A list of marks as it was understood, and what may have to be asked about it.

Finds where a list's own recording began within a study, from a local time that it states.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark

NOT_ANALYSED = "not analysed"
"""The text with which outputs span time that the detector did not judge."""
LIST_WORDS = r"(?:events?|annotations?|annot|marks?|markers|seizures?|labels?|notes|comments)"
"""What a file's name calls a list."""


class TimeFormat(StrEnum):
    """What `01:30:00` or `0130` means."""

    CLOCK = "clock"
    ELAPSED = "elapsed"


@dataclass(frozen=True)
class ListOptions:
    """What a list may leave open. None lets the list speak for itself."""

    day: int | None = None
    """Of its first clock time, counted as the window counts days. The others follow in order."""
    times: TimeFormat | None = None
    encoding: str | None = None


AUTOMATIC = ListOptions()


class AmbiguousListError(ReviewerError):
    """The list can be read in several ways."""

    def __init__(self, sentence: str, answer: str) -> None:
        super().__init__(sentence)
        self.answer = answer
        """The field of `ListOptions` that settles it."""


class NotAListError(ReviewerError):
    """The file is no list of marks at all, as against one with a fault."""


@dataclass(frozen=True)
class MarkList:
    path: Path
    marks: Sequence[Mark]
    """On the recording's clock."""
    understood: str
    """How it was read, in a sentence or two."""
    warnings: Sequence[str] = ()
    assumed: Sequence[str] = ()
    """The fields of `ListOptions` that could change it."""
    is_export: bool = False
    """Whether this program wrote it, so that its texts may be verdicts."""
    has_confidences: bool = False
    """Whether it may be some detector's output, and nobody's marks."""
    details: Mapping[int, Mapping[str, str]] | None = None
    """In this program's own tables, the cells of each row with a verdict, by its mark's index."""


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

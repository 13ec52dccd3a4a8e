"""The options, result and errors of reading a list of marks, and the list's start in a study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark

NOT_ANALYSED = "not analysed"
"""The text with which this program's outputs mark time that the detector did not analyse."""
LIST_WORDS = r"(?:events?|annotations?|annot|marks?|markers|seizures?|labels?|notes|comments)"
"""A pattern for the words in a file's name that show it to be a list of marks."""


class TimeFormat(StrEnum):
    """The meaning of a time such as `01:30:00`: the time of day, or the time since the start."""

    CLOCK = "clock"
    ELAPSED = "elapsed"


@dataclass(frozen=True)
class ListOptions:
    """The user's answers to what a list may leave ambiguous. None lets the list decide."""

    day: int | None = None
    """The day of the list's first clock time, where the recording begins on day 1.

    The other rows are taken to follow in order.
    """
    times: TimeFormat | None = None
    encoding: str | None = None
    """The code page of the list's text, such as `cp1251`."""


AUTOMATIC = ListOptions()
"""The options that leave every decision to the list's own contents."""


class AmbiguousListError(ReviewerError):
    """A list that can be read in several ways, between which the user must choose."""

    def __init__(self, sentence: str, option_name: str) -> None:
        super().__init__(sentence)
        self.option_name = option_name
        """The name of the field of `ListOptions` that resolves the ambiguity."""


class NotAListError(ReviewerError):
    """A file that is not a list of marks at all, as opposed to a list with a fault."""


@dataclass(frozen=True)
class MarkList:
    """The marks that were read from a list, with a description of how they were read."""

    path: Path
    marks: Sequence[Mark]
    """The marks, with onsets in seconds from the start of the recording."""
    description: str
    """A sentence or two that tell the user how the list was read."""
    warnings: Sequence[str] = ()
    assumed_options: Sequence[str] = ()
    """The names of the fields of `ListOptions` that were guessed, and that the user may set."""
    is_export: bool = False
    """True if this program wrote the list, so that its texts may be verdicts."""
    has_confidences: bool = False
    """True if the rows have confidences, so that the list may be a detector's output."""
    verdict_rows: Mapping[int, Mapping[str, str]] | None = None
    """The cells, by column name, of each row that has a verdict, keyed by its mark's index.

    This is None unless the list is one of this program's own tables.
    """


def list_start_s(
    name: str, marks: Sequence[Mark], recording: Recording, moment: datetime, at_s: float = 0.0
) -> tuple[float, list[str]]:
    """Return the study's time at a list's second 0, and a warning if that is ambiguous.

    The list says that the clocks showed `moment` at its own second `at_s`. `name` is the list's
    name in the warning.
    """
    starts_s = recording.file_starts_s(moment - timedelta(seconds=at_s))
    if not starts_s:
        starts_s = [time_s - at_s for time_s in recording.clock.times_of(moment)]
        starts_s = [each for each in starts_s if -1 < each < recording.duration_s] or starts_s[:1]
    if len(starts_s) == 1 or any(abs(each) < 1 for each in starts_s):
        return min(starts_s, key=abs), []
    # The clocks showed the start twice. The right start makes more marks match the study's own.
    known = {(round(mark.onset_s), mark.text) for mark in recording.marks}
    matches = [sum((round(m.onset_s + s), m.text) in known for m in marks) for s in starts_s]
    if max(matches) > min(matches):
        return starts_s[matches.index(max(matches))], []
    return starts_s[0], [
        f"The start time of {name} is ambiguous: the clocks went back, so that time occurred "
        "twice. The earlier time is used, so the marks may be an hour early."
    ]

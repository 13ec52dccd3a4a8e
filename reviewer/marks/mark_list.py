"""A list of marks as it was understood, and what may have to be asked about it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.recording.timeline import Mark

NOT_ANALYSED = "not analysed"
"""The text with which outputs span time that the detector did not judge."""
LIST_WORDS = r"(?:events?|annotations?|annot|marks?|markers|seizures?|labels?|notes|comments)"
"""What a file's name calls a list."""


class Times(StrEnum):
    """What `01:30:00` or `0130` means."""

    CLOCK = "clock"
    ELAPSED = "elapsed"


@dataclass(frozen=True)
class Answers:
    """What a list may leave open. None lets the list speak for itself."""

    day: int | None = None
    """Of its first clock time, counted as the window counts days. The others follow in order."""
    times: Times | None = None
    encoding: str | None = None


NO_ANSWERS = Answers()


class QuestionError(ReviewerError):
    """The list can be read in several ways."""

    def __init__(self, sentence: str, answer: str) -> None:
        super().__init__(sentence)
        self.answer = answer
        """The field of `Answers` that settles it."""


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
    """The fields of `Answers` that could change it."""
    is_export: bool = False
    """Whether this program wrote it, so that its texts may be verdicts."""
    has_confidences: bool = False
    """Whether it may be some detector's output, and nobody's marks."""
    details: Mapping[int, Mapping[str, str]] | None = None
    """In this program's own tables, the cells of each row with a verdict, by its mark's index."""

"""What a reviewer adds to the clinicians' marks: those of a list, and which are seizures.

A study's marks as the window needs them.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from reviewer.marks.classification import MarkOverrides
from reviewer.marks.seizures import marks_to_check, seizure_stretches, stretches_to_check
from reviewer.recording.timeline import Mark
from reviewer.review.order import MarkColumns


@dataclass(frozen=True)
class MarkOverride:
    text: str
    is_seizure: bool


@dataclass(frozen=True)
class MarkChanges:
    marks: tuple[Mark, ...] = ()
    meanings: tuple[MarkOverride, ...] = ()
    source: str = ""
    """The name of the list."""

    def __bool__(self) -> bool:
        return bool(self.marks or self.meanings)


NO_MARK_CHANGES = MarkChanges()


def merge_marks(marks: Iterable[Mark], others: Iterable[Mark]) -> list[Mark]:
    """In order of time, without those of `others` that are there already."""
    marks = list(marks)
    return sorted([*marks, *new_marks(marks, others)], key=lambda mark: mark.onset_s)


def new_marks(marks: Iterable[Mark], others: Iterable[Mark]) -> list[Mark]:
    """Those of `others` that are new. Lists round their times."""

    def roughly(mark: Mark) -> tuple[float, float, str]:
        return round(mark.onset_s, 2), round(mark.duration_s, 2), mark.text

    others = list(others)
    known = set(map(roughly, marks)) if others else set()
    return [mark for mark in others if roughly(mark) not in known]


class StudyMarks:
    """The recording's own, with what its review adds. Many take a while, so they are made once."""

    def __init__(
        self, own: Sequence[Mark], added: Sequence[Mark], meanings: MarkOverrides, duration_s: float
    ) -> None:
        self._own, self._added, self._meanings, self._duration_s = own, added, meanings, duration_s
        self.columns = MarkColumns(merge_marks(own, added))
        self.seizures = seizure_stretches(self.columns.all, duration_s, meanings)
        self.to_check = marks_to_check(self.columns.all, meanings)
        self.stretches_to_check = stretches_to_check(self.columns.all, duration_s, meanings)

    def with_additions(self, added: Sequence[Mark], meanings: MarkOverrides) -> "StudyMarks":
        if added is self._added and meanings is self._meanings:
            return self
        return StudyMarks(self._own, added, meanings, self._duration_s)

    def with_own(self, more: Sequence[Mark], duration_s: float) -> "StudyMarks":
        """For a recording that has grown."""
        return StudyMarks(merge_marks(self._own, more), self._added, self._meanings, duration_s)

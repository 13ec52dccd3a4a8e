"""Holds a study's own and imported marks, and tells which of them mean a seizure."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reviewer.marks.classification import MarkOverrides, is_button_press
from reviewer.marks.seizures import marks_to_check, seizure_stretches, stretches_to_check
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Mark, Stretch
from reviewer.review.findings import Finding

_INSTANT_TOLERANCE_S = 30.0  # An event this near a seizure that is marked at an instant matches it.


@dataclass(frozen=True)
class MarkOverride:
    """A reviewer's decision on whether the marks with one text mean a seizure."""

    text: str
    is_seizure: bool


@dataclass(frozen=True)
class MarkChanges:
    """The marks and the overrides that one edit adds to a review, or removes from it."""

    marks: tuple[Mark, ...] = ()
    meanings: tuple[MarkOverride, ...] = ()
    source: str = ""
    """The name of the list that the marks were imported from."""

    def __bool__(self) -> bool:
        return bool(self.marks or self.meanings)


NO_MARK_CHANGES = MarkChanges()
"""The mark changes of an edit that concerns only findings."""


def merge_marks(marks: Iterable[Mark], others: Iterable[Mark]) -> list[Mark]:
    """Return `marks` and those of `others` that are new, in order of time."""
    marks = list(marks)
    return sorted([*marks, *new_marks(marks, others)], key=lambda mark: mark.onset_s)


def new_marks(marks: Iterable[Mark], others: Iterable[Mark]) -> list[Mark]:
    """Return those of `others` that are not among `marks`. Times are compared to 0.01 s."""

    def rounded(mark: Mark) -> tuple[float, float, str]:
        return round(mark.onset_s, 2), round(mark.duration_s, 2), mark.text

    others = list(others)
    known = set(map(rounded, marks)) if others else set()
    return [mark for mark in others if rounded(mark) not in known]


def matching_stretches(seizures: Sequence[Stretch]) -> Samples:
    """Return the time that an event must overlap to match each marked seizure, as (seizures, 2)."""
    stretches = np.array(seizures, dtype=np.float64).reshape(-1, 2)
    stretches[stretches[:, 0] == stretches[:, 1]] += (-_INSTANT_TOLERANCE_S, _INSTANT_TOLERANCE_S)
    return stretches


class MarkColumns:
    """Marks as arrays, for sorting and drawing tens of thousands of them."""

    def __init__(self, marks: Sequence[Mark] = ()) -> None:
        self.all = marks
        self.onsets_s = np.array([mark.onset_s for mark in marks], np.float64)
        self.ends_s = np.array([mark.end_s for mark in marks], np.float64)
        self.is_button = np.array([is_button_press(mark.text) for mark in marks], bool)
        ranks = {text: rank for rank, text in enumerate(sorted({mark.text for mark in marks}))}
        self.text_ranks = np.array([ranks[mark.text] for mark in marks], np.float64)

    def between(self, start_s: float, stop_s: float) -> list[Mark]:
        """Return the marks that overlap or touch a stretch."""
        indices = np.flatnonzero((self.onsets_s <= stop_s) & (self.ends_s >= start_s))
        return [self.all[index] for index in indices.tolist()]


class StudyMarks:
    """A recording's `own` marks and the `added` ones of its review, with the seizures among them.

    Classifying many marks is slow, so an object never changes and is reused where possible.
    """

    def __init__(
        self, own: Sequence[Mark], added: Sequence[Mark], meanings: MarkOverrides, duration_s: float
    ) -> None:
        self._own, self._added, self._meanings, self._duration_s = own, added, meanings, duration_s
        self.all = merge_marks(own, added)
        self.seizures = seizure_stretches(self.all, duration_s, meanings)
        self.to_check = marks_to_check(self.all, meanings)
        self.stretches_to_check = stretches_to_check(self.all, duration_s, meanings)

    @cached_property
    def columns(self) -> MarkColumns:
        """All the marks as arrays."""
        return MarkColumns(self.all)

    def seizure_at(self, finding: Finding) -> Stretch | None:
        """Return the first marked seizure that a finding matches, or None."""
        starts_s, stops_s = matching_stretches(self.seizures).T
        matches = np.flatnonzero((starts_s < finding.end_s) & (finding.onset_s < stops_s))
        return self.seizures[matches[0]] if len(matches) else None

    def to_check_at(self, finding: Finding) -> list[Mark]:
        """Return the marks to check that lie in a finding."""
        return [
            m for m in self.to_check if m.onset_s <= finding.end_s and m.end_s >= finding.onset_s
        ]

    def with_additions(self, added: Sequence[Mark], meanings: MarkOverrides) -> "StudyMarks":
        """Return the marks with a review's present additions, or this object if it has them."""
        if added is self._added and meanings is self._meanings:
            return self
        return StudyMarks(self._own, added, meanings, self._duration_s)

    def with_own(self, more: Sequence[Mark], duration_s: float) -> "StudyMarks":
        """Return the marks of a recording that has grown, and has gained `more` of its own."""
        return StudyMarks(merge_marks(self._own, more), self._added, self._meanings, duration_s)

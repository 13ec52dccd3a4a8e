"""What a reviewer adds to the clinicians' marks: those of a list, and which are seizures."""

from collections.abc import Iterable
from dataclasses import dataclass

from reviewer.recording.timeline import Mark


@dataclass(frozen=True)
class Meaning:
    text: str
    is_seizure: bool


@dataclass(frozen=True)
class Additions:
    marks: tuple[Mark, ...] = ()
    meanings: tuple[Meaning, ...] = ()
    source: str = ""
    """The name of the list."""

    def __bool__(self) -> bool:
        return bool(self.marks or self.meanings)


NOTHING = Additions()


def together(marks: Iterable[Mark], others: Iterable[Mark]) -> list[Mark]:
    """In order of time, without those of `others` that are there already."""
    marks = list(marks)
    return sorted([*marks, *beyond(marks, others)], key=lambda mark: mark.onset_s)


def beyond(marks: Iterable[Mark], others: Iterable[Mark]) -> list[Mark]:
    """Those of `others` that are new. Lists round their times."""

    def roughly(mark: Mark) -> tuple[float, float, str]:
        return round(mark.onset_s, 2), round(mark.duration_s, 2), mark.text

    others = list(others)
    known = set(map(roughly, marks)) if others else set()
    return [mark for mark in others if roughly(mark) not in known]

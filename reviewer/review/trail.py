"""The audit trail. It only ever grows, and the state of a review is what replaying it gives."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from reviewer.detection.events import Thresholds
from reviewer.review.edits import Edit
from reviewer.review.findings import Finding

UNDO = "undo"
REDO = "redo"


@dataclass(frozen=True)
class Change:
    """Who did what, when, and with which model and thresholds on show."""

    at: datetime
    by: str
    action: str
    before: tuple[Finding, ...]
    after: tuple[Finding, ...]
    model: str | None
    thresholds: Thresholds | None


class Trail:
    def __init__(self, changes: Iterable[Change] = ()) -> None:
        self.changes: list[Change] = []
        self._kept: set[Finding] = set()
        self._done: list[Change] = []
        self._undone: list[Change] = []
        for change in changes:
            self.append(change)

    @property
    def kept(self) -> list[Finding]:
        """The findings that a person has touched, in order of time."""
        return sorted(self._kept, key=lambda finding: finding.onset_s)

    def append(self, change: Change) -> None:
        self.changes.append(change)
        self._kept.difference_update(change.before)
        self._kept.update(finding for finding in change.after if finding.covers)
        if change.action in (UNDO, REDO):
            stacks = (self._done, self._undone)
            source, target = stacks if change.action == UNDO else reversed(stacks)
            if source:
                target.append(source.pop())
        else:
            self._done.append(change)
            self._undone.clear()

    def undoing(self) -> Edit | None:
        """The edit that takes back the last one."""
        return Edit(UNDO, self._done[-1].after, self._done[-1].before) if self._done else None

    def redoing(self) -> Edit | None:
        return Edit(REDO, self._undone[-1].before, self._undone[-1].after) if self._undone else None

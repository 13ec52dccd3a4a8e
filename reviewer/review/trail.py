"""The audit trail. It only ever grows, and the state of a review is what replaying it gives."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from reviewer.detection.events import Thresholds
from reviewer.recording.timeline import Mark
from reviewer.review.edits import Edit
from reviewer.review.finding_columns import FindingColumns
from reviewer.review.findings import Finding
from reviewer.review.study_marks import NO_MARK_CHANGES, MarkChanges

UNDO = "undo"
REDO = "redo"
ALARM = "alarm"
ACKNOWLEDGE = "acknowledge"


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
    removed: MarkChanges = NO_MARK_CHANGES
    added: MarkChanges = NO_MARK_CHANGES

    @property
    def key(self) -> tuple[datetime, str]:
        """The same in every copy of a review."""
        return self.at, self.by

    @property
    def is_decision(self) -> bool:
        """An alarm, and that somebody noticed it, are facts: Undo passes them over."""
        return self.action not in (ALARM, ACKNOWLEDGE)


class AuditTrail:
    def __init__(self, changes: Iterable[Change] = ()) -> None:
        self.changes: list[Change] = []
        self.marks: tuple[Mark, ...] = ()
        """Those that were added from lists."""
        self.meanings: dict[str, bool] = {}
        self._keys: set[tuple[datetime, str]] = set()
        self._saved: dict[Finding, None] = {}
        self._columns: FindingColumns | None = None
        self._done: list[Change] = []
        self._undone: list[Change] = []
        for change in changes:
            self.append(change)

    @property
    def saved_findings(self) -> FindingColumns:
        """The findings of every kind that a person has judged or edited, in order of time."""
        if self._columns is None:
            self._columns = FindingColumns.of(self._saved)
        return self._columns

    def has_change(self, key: tuple[datetime, str]) -> bool:
        """Return whether the trail has a change with this `Change.key`."""
        return key in self._keys

    def append(self, change: Change) -> None:
        """Add a change to the trail, and bring the state of the review up to date."""
        self.changes.append(change)
        self._keys.add(change.key)
        for finding in change.before:
            self._saved.pop(finding, None)
        added = dict.fromkeys(f for f in change.after if f.covers and f not in self._saved)
        self._saved |= added
        if self._columns is not None:
            self._columns = self._columns.changed(change.before, added)
        if change.removed or change.added:
            self._amend(change.removed, change.added)
        if change.action in (UNDO, REDO):
            stacks = (self._done, self._undone)
            source, target = stacks if change.action == UNDO else reversed(stacks)
            if source:
                target.append(source.pop())
        elif change.is_decision:
            self._done.append(change)
            self._undone.clear()
        elif change.before:  # What could be redone may be about the finding that this replaces.
            self._undone.clear()

    def undo_edit(self) -> Edit | None:
        """The edit that takes back the last one."""
        if not self._done:
            return None
        last = self._done[-1]
        return Edit(UNDO, last.after, last.before, last.added, last.removed)

    def redo_edit(self) -> Edit | None:
        if not self._undone:
            return None
        last = self._undone[-1]
        return Edit(REDO, last.before, last.after, last.removed, last.added)

    def _amend(self, removed: MarkChanges, added: MarkChanges) -> None:
        """With new objects, so that whoever holds the old ones can tell."""
        gone, unsaid = set(removed.marks), {meaning.text for meaning in removed.meanings}
        self.marks = (*(mark for mark in self.marks if mark not in gone), *added.marks)
        self.meanings = {text: is_so for text, is_so in self.meanings.items() if text not in unsaid}
        self.meanings |= {meaning.text: meaning.is_seizure for meaning in added.meanings}

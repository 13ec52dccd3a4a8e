"""Keeps a review's audit trail. It only grows, and replaying it gives the review's state."""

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
"""The action of a change that takes back the last decision."""
REDO = "redo"
"""The action of a change that repeats the decision that was last undone."""
ALARM = "alarm"
"""The action of a change in which a monitor raises an alarm, or extends one."""
ACKNOWLEDGE = "acknowledge"
"""The action of a change which notes that somebody has noticed an alarm."""


@dataclass(frozen=True)
class Change:
    """One entry of the audit trail: an `Edit`, with its time, author, model and thresholds."""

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
        """The time and the author, which identify the change in every copy of a review."""
        return self.at, self.by

    @property
    def is_decision(self) -> bool:
        """False for an alarm and its acknowledgement, which are facts that Undo skips."""
        return self.action not in (ALARM, ACKNOWLEDGE)


class AuditTrail:
    """The changes of a review in order, with the findings and marks that result from them."""

    def __init__(self, changes: Iterable[Change] = ()) -> None:
        self.changes: list[Change] = []
        self.marks: tuple[Mark, ...] = ()
        """The marks that the reviewer imported from lists."""
        self.meanings: dict[str, bool] = {}
        """The reviewer's decisions on whether a mark means a seizure, by the mark's text."""
        self._keys: set[tuple[datetime, str]] = set()
        self._saved: dict[Finding, None] = {}
        self._columns: FindingColumns | None = None
        self._undo_stack: list[Change] = []
        self._redo_stack: list[Change] = []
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
            self._change_marks(change.removed, change.added)
        if change.action in (UNDO, REDO):
            stacks = (self._undo_stack, self._redo_stack)
            source, target = stacks if change.action == UNDO else reversed(stacks)
            if source:
                target.append(source.pop())
        elif change.is_decision:
            self._undo_stack.append(change)
            self._redo_stack.clear()
        elif change.before:  # A redo might concern the finding that this alarm replaces.
            self._redo_stack.clear()

    def undo_edit(self) -> Edit | None:
        """Return the edit that takes back the last decision, or None if there is none."""
        if not self._undo_stack:
            return None
        last = self._undo_stack[-1]
        return Edit(UNDO, last.after, last.before, last.added, last.removed)

    def redo_edit(self) -> Edit | None:
        """Return the edit that repeats the last undone decision, or None if there is none."""
        if not self._redo_stack:
            return None
        last = self._redo_stack[-1]
        return Edit(REDO, last.before, last.after, last.removed, last.added)

    def _change_marks(self, removed: MarkChanges, added: MarkChanges) -> None:
        """Replace `marks` and `meanings` with new objects, so that `is` shows the change."""
        removed_marks, removed_texts = (
            set(removed.marks),
            {meaning.text for meaning in removed.meanings},
        )
        self.marks = (*(mark for mark in self.marks if mark not in removed_marks), *added.marks)
        self.meanings = {
            text: value for text, value in self.meanings.items() if text not in removed_texts
        }
        self.meanings |= {meaning.text: meaning.is_seizure for meaning in added.meanings}

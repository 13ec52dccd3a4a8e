"""Who did what, and when."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from reviewer.recording.clock import Clock
from reviewer.review.additions import Additions
from reviewer.review.findings import Finding
from reviewer.review.trail import Change
from reviewer.ui.dialogs.table_dialog import TableDialog
from reviewer.ui.text import status_words
from reviewer.wording import counted, listed, one_line, spoken_duration


def audit_trail(parent: QWidget, changes: Sequence[Change], clock: Clock) -> TableDialog:
    def described(findings: Sequence[Finding], more: Additions) -> str:
        events = (
            f"{clock.day_and_time(each.onset_s)} ({spoken_duration(each.duration_s)}) "
            f"{status_words(each)} {one_line(each.note)}".strip()
            for each in findings
        )
        meanings = (
            f"'{one_line(each.text)}' is {'a' if each.is_seizure else 'no'} seizure"
            for each in more.meanings
        )
        marks = [f"{counted(len(more.marks), 'mark')} from {more.source}"] if more.source else []
        return listed([*marks, *meanings, *events])

    def detector(change: Change) -> str:
        if not change.model or not change.thresholds:
            return ""
        thresholds = change.thresholds
        return f"{change.model} at {thresholds.confidence:.2f}, {thresholds.min_channels} ch"

    rows = (
        (
            f"{change.at:%Y-%m-%d %H:%M:%S}",
            change.by,
            change.action.capitalize(),
            described(change.before, change.removed),
            described(change.after, change.added),
            detector(change),
        )
        for change in reversed(changes)
    )
    return TableDialog(
        parent, "Audit trail", ("When", "Who", "What", "From", "To", "Detector"), rows
    )

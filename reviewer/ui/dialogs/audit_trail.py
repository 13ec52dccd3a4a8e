"""Who did what, and when."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from reviewer.recording.clock import Clock
from reviewer.review.findings import Finding
from reviewer.review.study_marks import MarkChanges
from reviewer.review.trail import Change
from reviewer.ui.dialogs.standard import TableDialog
from reviewer.ui.widgets import status_text
from reviewer.wording import format_count, format_duration, format_list, one_line


def audit_trail(parent: QWidget, changes: Sequence[Change], clock: Clock) -> TableDialog:
    def described(findings: Sequence[Finding], more: MarkChanges) -> str:
        events = (
            f"{clock.day_and_time(each.onset_s)} ({format_duration(each.duration_s)}) "
            f"{status_text(each)} {one_line(each.note)}".strip()
            for each in findings
        )
        meanings = (
            f"'{one_line(each.text)}' is {'a' if each.is_seizure else 'no'} seizure"
            for each in more.meanings
        )
        marks = (
            [f"{format_count(len(more.marks), 'mark')} from {more.source}"] if more.source else []
        )
        return format_list([*marks, *meanings, *events])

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

"""The dialog that lists every change to a review, with who made it and when."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from reviewer.recording.clock import Clock
from reviewer.review.findings import Finding
from reviewer.review.study_marks import MarkChanges
from reviewer.review.trail import Change
from reviewer.ui.dialogs.standard import TableDialog
from reviewer.ui.widgets import status_text
from reviewer.wording import format_count, format_duration, format_list, one_line

_HEADINGS = ("Time", "Reviewer", "Action", "Before", "After", "Detector settings")


def audit_trail_dialog(parent: QWidget, changes: Sequence[Change], clock: Clock) -> TableDialog:
    """Return a dialog with a row for each change, the newest first."""
    rows = (
        (
            f"{change.at:%Y-%m-%d %H:%M:%S}",
            change.by,
            change.action.capitalize(),
            _describe_state(change.before, change.removed, clock),
            _describe_state(change.after, change.added, clock),
            _describe_detector(change),
        )
        for change in reversed(changes)
    )
    return TableDialog(parent, "Audit trail", _HEADINGS, rows)


def _describe_state(findings: Sequence[Finding], marks: MarkChanges, clock: Clock) -> str:
    """Describe one side of a change: imported marks, the meanings of texts, and findings."""
    imported = f"{format_count(len(marks.marks), 'mark')} from {marks.source}"
    parts = [imported] if marks.source else []
    for meaning in marks.meanings:
        verb = "is" if meaning.is_seizure else "is not"
        parts.append(f"'{one_line(meaning.text)}' {verb} a seizure")
    for finding in findings:
        when = f"{clock.day_and_time(finding.onset_s)} ({format_duration(finding.duration_s)})"
        parts.append(f"{when} {status_text(finding)} {one_line(finding.note)}".strip())
    return format_list(parts)


def _describe_detector(change: Change) -> str:
    """Return the model and thresholds at the time of a change, or "" if there were none."""
    if not change.model or not change.thresholds:
        return ""
    channels = format_count(change.thresholds.min_channels, "channel")
    return f"{change.model}, confidence {change.thresholds.confidence:.2f}, {channels}"

"""Text in the window. What users wrote stays text: Qt would take `<b>` for markup.

A drop-down list for choices that must not be made by accident.
"""

import html
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QLabel, QWidget

from reviewer.review.findings import REASONS, SEIZURE_TYPES, Finding, FindingSource, Verdict
from reviewer.wording import format_count

Widget = TypeVar("Widget", bound=QWidget)

SEIZURE_TYPE_LABELS = {code: each.name for code, each in SEIZURE_TYPES.items()}
REASON_LABELS = {reason: reason.capitalize() for reason in REASONS}

_SIGNS = {Verdict.ACCEPTED: "✓", Verdict.REJECTED: "✗", Verdict.UNSURE: "?"}
_UNREVIEWED = {
    FindingSource.DETECTOR: "Detected",
    FindingSource.CLINICIAN: "Marked only",
    FindingSource.REVIEWER: "Drawn",
}


def plain_label(text: str = "", *, wrap: bool = False) -> QLabel:
    label = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    label.setText(text)
    return label


def with_accessible_name(widget: Widget, name: str) -> Widget:
    """Give a control the name that a screen reader speaks."""
    widget.setAccessibleName(name)
    return widget


def plain_tooltip(text: str) -> str:
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>"


def plain_menu_text(text: str) -> str:
    return text.replace("&", "&&")


def study_name(paths: Sequence[Path]) -> str:
    return str(paths[0]) + (f" + {format_count(len(paths) - 1, 'file')}" if len(paths) > 1 else "")


def small_font(widget: QWidget) -> QFont:
    font = QFont(widget.font())
    font.setPointSizeF(font.pointSizeF() * 0.88)
    return font


def status_text(finding: Finding) -> str:
    """Its verdict, or else who proposed it."""
    if not finding.verdict:
        return _UNREVIEWED[finding.source]
    seizure_type = SEIZURE_TYPES.get(finding.seizure_type)
    detail = seizure_type.short if seizure_type else finding.reason
    verdict = f"{_SIGNS[finding.verdict]} {finding.verdict.capitalize()}"
    return f"{verdict}: {detail}" if detail else verdict


_OPENING = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_F4)


class DropDown(QComboBox):
    """It changes only through its open list, never by a stray key or a turn of the wheel."""

    def __init__(self, name: str) -> None:
        super().__init__(minimumContentsLength=10, maxVisibleItems=20)
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        with_alt = event.modifiers() & Qt.KeyboardModifier.AltModifier
        if event.key() in _OPENING or (with_alt and event.key() == Qt.Key.Key_Down):
            self.showPopup()
        else:
            event.ignore()

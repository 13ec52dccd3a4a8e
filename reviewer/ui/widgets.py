"""Small widgets and label texts that the whole window shares.

Qt takes text such as `<b>` for markup, and `&` for a menu's shortcut. The `plain_` functions
prevent that, so that whatever users wrote is shown as they wrote it.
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
"""The label of each seizure type, by its stored code."""
REASON_LABELS = {reason: reason.capitalize() for reason in REASONS}
"""The label of each reason for a rejection, by its stored word."""

_VERDICT_SYMBOLS = {Verdict.ACCEPTED: "✓", Verdict.REJECTED: "✗", Verdict.UNSURE: "?"}
_SOURCE_LABELS = {
    FindingSource.DETECTOR: "Detected",
    FindingSource.CLINICIAN: "Marked by a clinician",
    FindingSource.REVIEWER: "Drawn",
}
_KEYS_THAT_OPEN = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_F4)


def plain_label(text: str = "", *, wrap: bool = False) -> QLabel:
    """Return a label that never reads its text as markup."""
    label = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    label.setText(text)
    return label


def with_accessible_name(widget: Widget, name: str) -> Widget:
    """Give a control the name that a screen reader speaks."""
    widget.setAccessibleName(name)
    return widget


def plain_tooltip(text: str) -> str:
    """Return a tooltip that shows the text literally, with its line breaks."""
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>"


def plain_menu_text(text: str) -> str:
    """Return the text with `&` escaped, for a menu item or a button."""
    return text.replace("&", "&&")


def study_name(paths: Sequence[Path]) -> str:
    """Return the path of a study's first file, followed by the number of further files."""
    return str(paths[0]) + (f" + {format_count(len(paths) - 1, 'file')}" if len(paths) > 1 else "")


def small_font(widget: QWidget) -> QFont:
    """Return a slightly smaller version of the widget's font."""
    font = QFont(widget.font())
    font.setPointSizeF(font.pointSizeF() * 0.88)
    return font


def status_text(finding: Finding) -> str:
    """Return a finding's verdict with its seizure type or reason, or else its source."""
    if not finding.verdict:
        return _SOURCE_LABELS[finding.source]
    seizure_type = SEIZURE_TYPES.get(finding.seizure_type)
    detail = seizure_type.short if seizure_type else finding.reason
    verdict = f"{_VERDICT_SYMBOLS[finding.verdict]} {finding.verdict.capitalize()}"
    return f"{verdict}: {detail}" if detail else verdict


class DropDown(QComboBox):
    """A drop-down list that changes only while it is open.

    A stray key or a turn of the wheel therefore cannot change the choice by accident.
    """

    def __init__(self, name: str) -> None:
        """Create an empty list. A screen reader speaks the `name`."""
        super().__init__(minimumContentsLength=10, maxVisibleItems=20)
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Leave the wheel to the parent widget."""
        event.ignore()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Open the list on Enter, F4 or Alt+Down, and leave other keys to the parent widget."""
        with_alt = event.modifiers() & Qt.KeyboardModifier.AltModifier
        if event.key() in _KEYS_THAT_OPEN or (with_alt and event.key() == Qt.Key.Key_Down):
            self.showPopup()
        else:
            event.ignore()

"""Text in the window. What users wrote stays text: Qt would take `<b>` for markup."""

import html
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QLabel, QWidget

from reviewer.review.findings import REASONS, SEIZURE_TYPES, Finding, Source, Verdict
from reviewer.wording import counted

Widget = TypeVar("Widget", bound=QWidget)

TYPE_WORDS = {code: each.name for code, each in SEIZURE_TYPES.items()}
REASON_WORDS = {reason: reason.capitalize() for reason in REASONS}

_SIGNS = {Verdict.ACCEPTED: "✓", Verdict.REJECTED: "✗", Verdict.UNSURE: "?"}
_UNREVIEWED = {
    Source.DETECTOR: "Detected",
    Source.CLINICIAN: "Marked only",
    Source.REVIEWER: "Drawn",
}


def plain_label(text: str = "", *, wrap: bool = False) -> QLabel:
    label = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    label.setText(text)
    return label


def named(widget: Widget, name: str) -> Widget:
    """Give a control the name that a screen reader speaks."""
    widget.setAccessibleName(name)
    return widget


def plain_tooltip(text: str) -> str:
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>"


def plain_menu_text(text: str) -> str:
    return text.replace("&", "&&")


def study_name(paths: Sequence[Path]) -> str:
    return str(paths[0]) + (f" + {counted(len(paths) - 1, 'file')}" if len(paths) > 1 else "")


def small_font(widget: QWidget) -> QFont:
    font = QFont(widget.font())
    font.setPointSizeF(font.pointSizeF() * 0.88)
    return font


def status_words(finding: Finding) -> str:
    """Its verdict, or else who proposed it."""
    if not finding.verdict:
        return _UNREVIEWED[finding.source]
    seizure_type = SEIZURE_TYPES.get(finding.seizure_type)
    detail = seizure_type.short if seizure_type else finding.reason
    verdict = f"{_SIGNS[finding.verdict]} {finding.verdict.capitalize()}"
    return f"{verdict}: {detail}" if detail else verdict

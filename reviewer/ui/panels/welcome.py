"""The page that the window shows when no study is open."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from reviewer.ui.widgets import plain_label, plain_menu_text, plain_tooltip, study_name
from reviewer.version import PRODUCT

_MAX_RECENT = 5
_WIDTH_PX = 660


class WelcomePage(QWidget):
    """A page with a button for each of `actions`, and for each of the most recent studies."""

    chosen = Signal(list)
    """The signal that a recent study was clicked. Its argument is the list of the study's paths."""

    def __init__(self, actions: Sequence[QAction], recent: Sequence[Sequence[Path]]) -> None:
        super().__init__()
        title = plain_label(PRODUCT)
        font = title.font()
        font.setPointSizeF(2.4 * font.pointSizeF())
        title.setFont(font)
        introduction = plain_label(
            "Open a recording, or drop its file or folder here. The program searches for "
            "seizures while you read the EEG. It never changes the recording, and no data leave "
            "this computer.",
            wrap=True,
        )
        buttons = QHBoxLayout()
        for action in actions:
            button = QPushButton(action.text())
            button.setMinimumHeight(36)
            button.clicked.connect(action.trigger)
            buttons.addWidget(button)

        card = QWidget()
        card.setFixedWidth(_WIDTH_PX)
        column = QVBoxLayout(card)
        column.setSpacing(10)
        column.addStretch(2)
        column.addWidget(title)
        column.addWidget(introduction)
        column.addLayout(buttons)
        if recent:
            column.addSpacing(16)
            column.addWidget(plain_label("Recent studies"))
        for paths in recent[:_MAX_RECENT]:
            short_name = self.fontMetrics().elidedText(
                study_name(paths), Qt.TextElideMode.ElideLeft, _WIDTH_PX - 50
            )
            button = QPushButton(plain_menu_text(short_name))
            button.setToolTip(plain_tooltip(study_name(paths)))
            button.clicked.connect(partial(self.chosen.emit, paths))
            column.addWidget(button)
        column.addStretch(3)
        QHBoxLayout(self).addWidget(card)
        self.setFocusProxy(card.findChildren(QPushButton)[0])

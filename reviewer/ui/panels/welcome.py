"""The window with no study in it."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from reviewer.ui.widgets import plain_label, plain_menu_text, plain_tooltip, study_name
from reviewer.version import PRODUCT

_MOST_RECENT = 5
_WIDTH = 660


class WelcomePage(QWidget):
    chosen = Signal(list)

    def __init__(self, actions: Sequence[QAction], recent: Sequence[Sequence[Path]]) -> None:
        super().__init__()
        title = plain_label(PRODUCT)
        font = title.font()
        font.setPointSizeF(2.4 * font.pointSizeF())
        title.setFont(font)
        invitation = plain_label(
            "Open a recording, or drop its file or folder here. Seizures are looked for while you "
            "read. The recording is never changed, and nothing leaves this computer.",
            wrap=True,
        )
        buttons = QHBoxLayout()
        for action in actions:
            button = QPushButton(action.text())
            button.setMinimumHeight(36)
            button.clicked.connect(action.trigger)
            buttons.addWidget(button)

        card = QWidget()
        card.setFixedWidth(_WIDTH)
        column = QVBoxLayout(card)
        column.setSpacing(10)
        column.addStretch(2)
        column.addWidget(title)
        column.addWidget(invitation)
        column.addLayout(buttons)
        if recent:
            column.addSpacing(16)
            column.addWidget(plain_label("Recent"))
        for paths in recent[:_MOST_RECENT]:
            shown = self.fontMetrics().elidedText(
                study_name(paths), Qt.TextElideMode.ElideLeft, _WIDTH - 50
            )
            link = QPushButton(plain_menu_text(shown))
            link.setToolTip(plain_tooltip(study_name(paths)))
            link.clicked.connect(partial(self.chosen.emit, paths))
            column.addWidget(link)
        column.addStretch(3)
        QHBoxLayout(self).addWidget(card)
        self.setFocusProxy(card.findChildren(QPushButton)[0])

"""Warnings, in a bar that asks for nothing."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QToolButton, QWidget

from reviewer.ui.drawing import painting
from reviewer.ui.text import plain_label
from reviewer.ui.theme import theme_of

_MOST_SENTENCES = 6


class NoticeBar(QWidget):
    def __init__(self) -> None:
        super().__init__(visible=False)
        self._sentences: list[str] = []
        self.label = plain_label(wrap=True)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        dismiss = QToolButton(autoRaise=True)
        dismiss.setText("Dismiss")
        dismiss.clicked.connect(self.clear)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 1, 4, 1)
        row.addWidget(self.label, 1)
        row.addWidget(dismiss)

    def add(self, sentence: str) -> None:
        """The newest comes first."""
        self._sentences = list(dict.fromkeys([sentence, *self._sentences]))[:_MOST_SENTENCES]
        self.label.setText("   ·   ".join(self._sentences))
        self.show()

    def clear(self) -> None:
        self._sentences = []
        self.label.clear()
        self.hide()

    def paintEvent(self, event: QPaintEvent) -> None:
        with painting(self) as painter:
            painter.fillRect(self.rect(), theme_of(self).notice)

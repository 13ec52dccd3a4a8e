"""Warnings, in a bar that asks for nothing."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QToolButton, QWidget

from reviewer.ui.drawing import painting
from reviewer.ui.text import plain_label, plain_menu_text
from reviewer.ui.theme import theme_of

_MOST_SENTENCES = 6
_MOST_OFFERS = 2
_BANNER_COLOUR = "#b3261e"  # White text is legible on it in every theme.


class NoticeBar(QWidget):
    def __init__(self) -> None:
        super().__init__(visible=False)
        self.sentences: list[str] = []
        self.label = plain_label(wrap=True)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        dismiss = QToolButton(autoRaise=True)
        dismiss.setText("Dismiss (Ctrl+D)")
        dismiss.clicked.connect(self.clear)
        self.offers: list[QToolButton] = []
        self._row = row = QHBoxLayout(self)
        row.setContentsMargins(8, 1, 4, 1)
        row.addWidget(self.label, 1)
        row.addWidget(dismiss)

    def add(self, sentence: str) -> None:
        """The newest comes first."""
        self._show(list(dict.fromkeys([sentence, *self.sentences]))[:_MOST_SENTENCES])

    def offer(self, sentence: str, words: str, act: Callable[[], object]) -> None:
        """With a button, which goes with its sentence once it is used."""
        self.add(sentence)
        if len(self.offers) >= _MOST_OFFERS:
            return
        button = QToolButton()
        button.setText(plain_menu_text(words))
        button.clicked.connect(lambda: self._withdraw(button, sentence))
        button.clicked.connect(lambda: act())
        self._row.insertWidget(self._row.count() - 1, button)
        self.offers.append(button)

    def _withdraw(self, button: QToolButton, sentence: str) -> None:
        self.offers.remove(button)
        button.deleteLater()
        self._show([each for each in self.sentences if each != sentence])

    def _show(self, sentences: list[str]) -> None:
        self.sentences = sentences
        self.label.setText("   ·   ".join(sentences))
        self.setVisible(bool(sentences or self.offers))

    def clear(self) -> None:
        while self.offers:
            self.offers.pop().deleteLater()
        self._show([])

    def paintEvent(self, event: QPaintEvent) -> None:
        with painting(self) as painter:
            painter.fillRect(self.rect(), theme_of(self).notice)


class Banner(QWidget):
    """A warning that cannot be dismissed, beside a button for the action that mends its cause."""

    def __init__(self, sentence: str, action: QAction) -> None:
        super().__init__()
        self.label = plain_label(sentence, wrap=True)
        self.label.setStyleSheet("font-weight: bold; color: white")
        button = QToolButton()
        button.setDefaultAction(action)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 3, 4, 3)
        row.addWidget(self.label, 1)
        row.addWidget(button)

    def paintEvent(self, event: QPaintEvent) -> None:
        with painting(self) as painter:
            painter.fillRect(self.rect(), _BANNER_COLOUR)

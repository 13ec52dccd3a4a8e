"""Warnings, in a bar that asks for nothing.

How far detection is, with the button that stops or starts it.
"""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QToolButton, QWidget

from reviewer.ui.drawing import painting, theme_of
from reviewer.ui.state.analyses import Stage
from reviewer.ui.state.study import Study
from reviewer.ui.widgets import plain_label, plain_menu_text, with_accessible_name
from reviewer.wording import format_duration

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


_WORDS = {
    Stage.WAITING: "Detecting",
    Stage.RUNNING: "Detecting",
    Stage.CANCELLED: "Not analysed: detection was cancelled",
    Stage.FAILED: "Not analysed: detection could not run",
}


class DetectionStatus(QWidget):
    def __init__(self, study: Study) -> None:
        super().__init__()
        self._study, self._detection = study, study.analyses
        self.label, self.button = plain_label(), QToolButton()
        self.bar = with_accessible_name(QProgressBar(), "Detection")
        self.bar.setFixedSize(160, self.fontMetrics().height())
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 8, 0)
        for widget in (self.label, self.bar, self.button):
            row.addWidget(widget)
        self.button.clicked.connect(self._toggle)
        self.setFixedHeight(self.button.sizeHint().height())
        study.analyses.progressed.connect(self._show_progress)
        study.list_changed.connect(self._show)
        self._show()

    def _toggle(self) -> None:
        if self._detection.stage is Stage.RUNNING:
            self._detection.cancel()
        else:
            self._detection.start()

    def _show_progress(self) -> None:
        self.bar.setValue(int(100 * self._detection.share_done))

    def _show(self) -> None:
        stage, study = self._detection.stage, self._study
        analysed = f"Analysed {format_duration(study.analysed_s)}"
        if study.not_analysed or study.recording.gaps:
            analysed += f" of {format_duration(study.recording.duration_s)}"
        is_partial = study.is_partial and stage is not Stage.RUNNING
        self.label.setText(analysed if is_partial else _WORDS.get(stage, analysed))
        self.bar.setVisible(stage is Stage.RUNNING)
        self.button.setVisible(stage not in (Stage.WAITING, Stage.DONE))
        self.button.setText("Cancel" if stage is Stage.RUNNING else "Detect")

"""The bars that tell the reviewer something without interrupting: notices, banners and progress."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QToolButton, QWidget

from reviewer.ui.drawing import painting, theme_of
from reviewer.ui.state.analyses import Stage
from reviewer.ui.state.study import Study
from reviewer.ui.widgets import plain_label, plain_menu_text, with_accessible_name
from reviewer.wording import format_duration

_MAX_SENTENCES = 6
_MAX_OFFERS = 2
_BANNER_COLOUR = "#b3261e"  # White text is legible on it in every theme.
_STAGE_TEXTS = {
    Stage.WAITING: "Detecting seizures",
    Stage.RUNNING: "Detecting seizures",
    Stage.CANCELLED: "Not analysed: detection was cancelled",
    Stage.FAILED: "Not analysed: detection failed",
}


class NoticeBar(QWidget):
    """A bar that shows the latest warnings until they are dismissed. It hides while it is empty."""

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
        """Show a sentence in front of the earlier ones. A repeated sentence is shown only once."""
        self._set_sentences(list(dict.fromkeys([sentence, *self.sentences]))[:_MAX_SENTENCES])

    def offer(self, sentence: str, button_text: str, on_click: Callable[[], object]) -> None:
        """Show a sentence with a button. A click removes both, and calls `on_click`.

        If the bar already has `_MAX_OFFERS` buttons, the sentence is shown without one.
        """
        self.add(sentence)
        if len(self.offers) >= _MAX_OFFERS:
            return
        button = QToolButton()
        button.setText(plain_menu_text(button_text))
        button.clicked.connect(lambda: self._remove_offer(button, sentence))
        button.clicked.connect(lambda: on_click())
        self._row.insertWidget(self._row.count() - 1, button)
        self.offers.append(button)

    def _remove_offer(self, button: QToolButton, sentence: str) -> None:
        self.offers.remove(button)
        button.deleteLater()
        self._set_sentences([each for each in self.sentences if each != sentence])

    def _set_sentences(self, sentences: list[str]) -> None:
        self.sentences = sentences
        self.label.setText("   ·   ".join(sentences))
        self.setVisible(bool(sentences or self.offers))

    def clear(self) -> None:
        """Remove every sentence and its button, and hide the bar."""
        while self.offers:
            self.offers.pop().deleteLater()
        self._set_sentences([])

    def paintEvent(self, event: QPaintEvent) -> None:
        """Fill the background with the theme's colour for notices."""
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
        """Fill the background with red."""
        with painting(self) as painter:
            painter.fillRect(self.rect(), _BANNER_COLOUR)


class DetectionStatus(QWidget):
    """The part of the status bar that shows how far seizure detection is.

    Its button cancels detection while it runs, and starts it again after it was cancelled or
    has failed.
    """

    def __init__(self, study: Study) -> None:
        super().__init__()
        self._study, self._analyses = study, study.analyses
        self.label, self.button = plain_label(), QToolButton()
        self.bar = with_accessible_name(QProgressBar(), "Detection")
        self.bar.setFixedSize(160, self.fontMetrics().height())
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 8, 0)
        for widget in (self.label, self.bar, self.button):
            row.addWidget(widget)
        self.button.clicked.connect(self._cancel_or_start)
        self.setFixedHeight(self.button.sizeHint().height())
        study.analyses.progressed.connect(self._show_progress)
        study.list_changed.connect(self._refresh)
        self._refresh()

    def _cancel_or_start(self) -> None:
        if self._analyses.stage is Stage.RUNNING:
            self._analyses.cancel()
        else:
            self._analyses.start()

    def _show_progress(self) -> None:
        self.bar.setValue(int(100 * self._analyses.share_done))

    def _refresh(self) -> None:
        stage, study = self._analyses.stage, self._study
        analysed = f"Analysed {format_duration(study.analysed_s)}"
        if study.not_analysed or study.recording.gaps:
            analysed += f" of {format_duration(study.recording.duration_s)}"
        stopped_early = study.is_partial and stage is not Stage.RUNNING
        self.label.setText(analysed if stopped_early else _STAGE_TEXTS.get(stage, analysed))
        self.bar.setVisible(stage is Stage.RUNNING)
        self.button.setVisible(stage not in (Stage.WAITING, Stage.DONE))
        self.button.setText("Cancel" if stage is Stage.RUNNING else "Detect seizures")

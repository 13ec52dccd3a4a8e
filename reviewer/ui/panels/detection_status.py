"""How far detection is, with the button that stops or starts it."""

from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QToolButton, QWidget

from reviewer.ui.state.detection import Stage
from reviewer.ui.state.study import Study
from reviewer.ui.text import named, plain_label
from reviewer.wording import spoken_duration

_WORDS = {
    Stage.WAITING: "Detecting",
    Stage.RUNNING: "Detecting",
    Stage.CANCELLED: "Not analysed: detection was cancelled",
    Stage.FAILED: "Not analysed: detection could not run",
}


class DetectionStatus(QWidget):
    def __init__(self, study: Study) -> None:
        super().__init__()
        self._study, self._detection = study, study.detection
        self.label, self.button = plain_label(), QToolButton()
        self.bar = named(QProgressBar(), "Detection")
        self.bar.setFixedSize(160, self.fontMetrics().height())
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 8, 0)
        for widget in (self.label, self.bar, self.button):
            row.addWidget(widget)
        self.button.clicked.connect(self._toggle)
        self.setFixedHeight(self.button.sizeHint().height())
        study.detection.progressed.connect(self._show_progress)
        study.relisted.connect(self._show)
        self._show()

    def _toggle(self) -> None:
        if self._detection.stage is Stage.RUNNING:
            self._detection.cancel()
        else:
            self._detection.start()

    def _show_progress(self) -> None:
        self.bar.setValue(int(100 * self._detection.share))

    def _show(self) -> None:
        stage, study = self._detection.stage, self._study
        analysed = f"Analysed {spoken_duration(study.analysed_s)}"
        if study.not_analysed or study.recording.gaps:
            analysed += f" of {spoken_duration(study.recording.duration_s)}"
        is_partial = study.is_partial and stage is not Stage.RUNNING
        self.label.setText(analysed if is_partial else _WORDS.get(stage, analysed))
        self.bar.setVisible(stage is Stage.RUNNING)
        self.button.setVisible(stage not in (Stage.WAITING, Stage.DONE))
        self.button.setText("Cancel" if stage is Stage.RUNNING else "Detect")

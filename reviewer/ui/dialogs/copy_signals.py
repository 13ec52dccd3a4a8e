"""Saving signals with their annotations: a clip around an event, or the whole recording."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QProgressBar,
    QSpinBox,
    QWidget,
)

from reviewer.errors import ReviewerError
from reviewer.recording.timeline import Stretch
from reviewer.review.copies import WrittenCopy, copy_suffix, write_with_signals
from reviewer.settings import read_settings
from reviewer.ui.state.study import Study
from reviewer.ui.state.task import BackgroundTask
from reviewer.ui.widgets import plain_label
from reviewer.wording import format_duration

_BUTTON = QDialogButtonBox.StandardButton
_AROUND_S = 60


class CopyDialog(QDialog):
    saved = Signal(str)

    def __init__(self, parent: QWidget, study: Study, around: Stretch | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Save a clip" if around else "Save an annotated copy")
        self._study, self._around = study, around
        self.before, self.after = (QSpinBox(maximum=7200, singleStep=10, suffix=" s") for _ in "ab")
        self.anonymous = QCheckBox("&Remove the patient's identity and the dates")
        self.extent, self.failure = plain_label(wrap=True), plain_label(wrap=True)
        self.bar = QProgressBar()
        buttons = QDialogButtonBox(_BUTTON.Save | _BUTTON.Cancel)
        self._save = buttons.button(_BUTTON.Save)
        self._save.setText("Save…")
        form = QFormLayout(self)
        for label, box in (("&Before", self.before), ("&After", self.after)) if around else ():
            box.setValue(_AROUND_S)
            box.valueChanged.connect(self._show_extent)
            form.addRow(label, box)
        for widget in (self.extent, self.anonymous, self.failure, self.bar, buttons):
            form.addRow(widget)
        self._set_busy(False)
        self.setMinimumWidth(440)

        self._writing = BackgroundTask(self)
        self._writing.progressed.connect(lambda share: self.bar.setValue(int(100 * share)))
        self._writing.finished.connect(self._finish)
        self._writing.failed.connect(self._fail)
        buttons.accepted.connect(self._start)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self._writing.cancel)
        self._show_extent()

    def _clip(self) -> Stretch | None:
        if not self._around:
            return None
        start_s, stop_s = (
            self._around[0] - self.before.value(),
            self._around[1] + self.after.value(),
        )
        return max(0.0, start_s), min(stop_s, self._study.recording.duration_s)

    def _show_extent(self) -> None:
        recording = self._study.recording
        start_s, stop_s = self._clip() or (0.0, recording.duration_s)
        self.extent.setText(
            f"{recording.clock.day_and_time(start_s)} to {recording.clock.day_and_time(stop_s)} "
            f"({format_duration(stop_s - start_s)}), with every signal, mark and event."
        )

    def _start(self) -> None:
        recording, clip, anonymous = self._study.recording, self._clip(), self.anonymous.isChecked()
        suffix, kind = copy_suffix(recording), f"clip-{clip[0]:.0f}s" if clip else "annotated"
        stem = "anonymous" if anonymous else recording.stem  # A file's name may be the patient's.
        suggestion = str(recording.path.with_name(f"{stem}.{kind}{suffix}"))
        name, _ = QFileDialog.getSaveFileName(
            self, self.windowTitle(), suggestion, f"EDF+ (*{suffix})"
        )
        if not name:
            return
        path = Path(name if name.lower().endswith((".edf", ".bdf")) else name + suffix)
        try:
            annotations = self._study.annotations(rejected=read_settings().save_rejected)
        except ReviewerError as error:
            self._fail(str(error))
            return
        self._set_busy(True)
        self._writing.start(
            partial(
                write_with_signals, path, recording, annotations, clip=clip, anonymous=anonymous
            )
        )

    def _finish(self, written: WrittenCopy) -> None:
        for sentence in written.remarks:
            self._study.warned.emit(f"{written.path.name}: {sentence}")
        self.saved.emit(f"Saved {written.summary} to {written.path.name}.")
        self.accept()

    def _fail(self, sentence: str) -> None:
        self._set_busy(False)
        self.failure.setText(sentence)
        self.failure.show()

    def _set_busy(self, is_busy: bool) -> None:
        self.bar.setVisible(is_busy)
        self.failure.hide()
        for widget in (self.before, self.after, self.anonymous, self._save):
            widget.setEnabled(not is_busy)

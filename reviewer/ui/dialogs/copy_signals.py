"""The dialog that saves the signals with their annotations, as a clip or as a whole copy."""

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
_DEFAULT_MARGIN_S = 60
_MAX_MARGIN_S = 7200


class CopyDialog(QDialog):
    """A dialog that writes an EDF+ or BDF+ copy of a study in the background.

    With `around`, the copy is a clip of that stretch and of a margin on either side. Without it,
    the whole recording is copied. Closing the dialog cancels the writing.
    """

    saved = Signal(str)
    """The signal that the file is written. Its argument is a sentence for the status bar."""

    def __init__(self, parent: QWidget, study: Study, around: Stretch | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Save a clip" if around else "Save an annotated copy")
        self._study, self._around = study, around
        self.before = QSpinBox(maximum=_MAX_MARGIN_S, singleStep=10, suffix=" s")
        self.after = QSpinBox(maximum=_MAX_MARGIN_S, singleStep=10, suffix=" s")
        self.anonymous = QCheckBox("&Remove the patient's identity and the dates")
        self.extent_label, self.error_label = plain_label(wrap=True), plain_label(wrap=True)
        self.progress_bar = QProgressBar()
        buttons = QDialogButtonBox(_BUTTON.Save | _BUTTON.Cancel)
        self._save_button = buttons.button(_BUTTON.Save)
        self._save_button.setText("Save…")
        form = QFormLayout(self)
        if around:
            for label, box in (
                ("Extra time &before", self.before),
                ("Extra time &after", self.after),
            ):
                box.setValue(_DEFAULT_MARGIN_S)
                box.valueChanged.connect(self._show_extent)
                form.addRow(label, box)
        for widget in (
            self.extent_label,
            self.anonymous,
            self.error_label,
            self.progress_bar,
            buttons,
        ):
            form.addRow(widget)
        self._set_busy(False)
        self.setMinimumWidth(440)

        self._task = BackgroundTask(self)
        self._task.progressed.connect(lambda share: self.progress_bar.setValue(int(100 * share)))
        self._task.finished.connect(self._finish)
        self._task.failed.connect(self._fail)
        buttons.accepted.connect(self._ask_and_write)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self._task.cancel)
        self._show_extent()

    def _clip(self) -> Stretch | None:
        """Return the clip with its margins, within the recording, or None for a whole copy."""
        if not self._around:
            return None
        start_s = self._around[0] - self.before.value()
        stop_s = self._around[1] + self.after.value()
        return max(0.0, start_s), min(stop_s, self._study.recording.duration_s)

    def _show_extent(self) -> None:
        recording = self._study.recording
        start_s, stop_s = self._clip() or (0.0, recording.duration_s)
        start, stop = map(recording.clock.day_and_time, (start_s, stop_s))
        self.extent_label.setText(
            f"The new file will cover {start} to {stop}.\n"
            f"It will last {format_duration(stop_s - start_s)}, with all signals, marks and events."
        )

    def _ask_and_write(self) -> None:
        recording, clip, anonymous = self._study.recording, self._clip(), self.anonymous.isChecked()
        suffix = copy_suffix(recording)
        kind = f"clip-{clip[0]:.0f}s" if clip else "annotated"
        stem = "anonymous" if anonymous else recording.stem  # The stem may name the patient.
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
        self._task.start(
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
        self.error_label.setText(sentence)
        self.error_label.show()

    def _set_busy(self, is_busy: bool) -> None:
        self.progress_bar.setVisible(is_busy)
        self.error_label.hide()
        for widget in (self.before, self.after, self.anonymous, self._save_button):
            widget.setEnabled(not is_busy)

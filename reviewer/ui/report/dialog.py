"""A report's details beside its preview. What is typed is stored as it is typed."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QProgressBar,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from reviewer.errors import ReviewerError
from reviewer.progress import Progress, partial_progress
from reviewer.report.compose import SECTIONS, compose
from reviewer.report.data import ReportData
from reviewer.report.formats import pdf
from reviewer.report.letterhead import Letterhead, read_letterhead, store_letterhead
from reviewer.report.writing import report_warnings, write_report
from reviewer.ui.dialogs.standard import ask_where_to_save
from reviewer.ui.report.forms import DetailsForm, LetterheadForm
from reviewer.ui.report.preview import Preview
from reviewer.ui.state.study import Study
from reviewer.ui.state.task import BackgroundTask
from reviewer.ui.widgets import plain_label

_BUTTON = QDialogButtonBox.StandardButton
_KINDS = {".pdf": "PDF", ".docx": "Word, to edit", ".html": "Web page"}
_SETTLING_MS = 500


class ReportDialog(QDialog):
    saved = Signal(str)

    def __init__(self, parent: QWidget, study: Study) -> None:
        super().__init__(parent)
        self.setWindowTitle("Report")
        self._study, self._is_unstored = study, False
        self.remark, self.failure = plain_label(wrap=True), plain_label(wrap=True)
        try:
            letterhead = read_letterhead()
        except ReviewerError as error:
            letterhead = Letterhead()
            self.failure.setText(str(error))
        reviewers = ", ".join(study.snapshot().reviewers)
        self.study_form = DetailsForm(study.recording, study.review.details, reviewers)
        self.clinic_form = LetterheadForm(letterhead)
        self._details, self._letterhead = self.study_form.details(), self.clinic_form.letterhead()
        self.anonymous = QCheckBox("Leave &out the patient's identity and the dates")
        self.as_shown = QCheckBox("EEG with the &window's montage, gain and filters")
        self.preview, self.bar = Preview(), QProgressBar()
        self.buttons = QDialogButtonBox(_BUTTON.Save | _BUTTON.Close)
        self._arrange()
        self.resize(parent.window().size() * 0.92)

        self._previewing, self._writing = BackgroundTask(self), BackgroundTask(self)
        self._settling = QTimer(self, singleShot=True, interval=_SETTLING_MS)
        self._connect()
        self._refresh()

    def reject(self) -> None:
        """While a report is being written, this stops only that."""
        if self._writing.running:
            self._writing.cancel()
            self._set_busy(False)
            self._refresh()
        else:
            self.accept()

    def done(self, result: int) -> None:
        """What cannot be stored is not dropped without a word: closing then takes a second try."""
        was_told = self._is_unstored
        if self._store() or was_told:
            self._settling.stop()
            self._previewing.cancel()
            self._writing.cancel()
            self._study.list_changed.disconnect(self._settling.start)
            super().done(result)

    def _arrange(self) -> None:
        self.tabs = QTabWidget()
        self.tabs.addTab(self.study_form, "This st&udy")
        self.tabs.addTab(self.clinic_form, "Clinic and s&ections")
        self.buttons.button(_BUTTON.Save).setText("&Save…")
        side = QWidget()
        side.setFixedWidth(56 * self.fontMetrics().horizontalAdvance("0"))
        column, row = QVBoxLayout(side), QHBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.tabs, 1)
        for widget in (self.anonymous, self.as_shown, self.remark, self.failure, self.bar):
            column.addWidget(widget)
        column.addWidget(self.buttons)
        row.addWidget(side)
        row.addWidget(self.preview, 1)
        self.bar.hide()
        self.study_form.impression.setFocus()

    def _connect(self) -> None:
        for signal in (self.study_form.edited, self.clinic_form.edited, self._study.list_changed):
            signal.connect(self._settling.start)
        for box in (self.anonymous, self.as_shown):
            box.toggled.connect(self._refresh)
        self._settling.timeout.connect(self._refresh)
        self.clinic_form.refused.connect(self.failure.setText)
        self._previewing.finished.connect(self._show_preview)
        self._previewing.failed.connect(self.failure.setText)
        self._writing.progressed.connect(lambda share: self.bar.setValue(int(100 * share)))
        self._writing.finished.connect(self._finish)
        self._writing.failed.connect(self._fail)
        self.buttons.accepted.connect(self._save)
        self.buttons.rejected.connect(self.reject)

    def _report_data(self) -> ReportData:
        page = self._study.page
        return ReportData(
            self._study.snapshot(),
            self.study_form.details(),
            self.clinic_form.letterhead(),
            self.anonymous.isChecked(),
            (page.settings, page.chains()) if self.as_shown.isChecked() else None,
        )

    def _store(self) -> bool:
        details, letterhead = self.study_form.details(), self.clinic_form.letterhead()
        try:
            if details != self._details:
                self._study.save_details(details)
                self._details = details
                self.failure.clear()
            if letterhead != self._letterhead:
                store_letterhead(letterhead)
                self._letterhead = letterhead
                self.failure.clear()
        except ReviewerError as error:
            self.failure.setText(f"What you typed is not stored. {error}")
        self._is_unstored = (details, letterhead) != (self._details, self._letterhead)
        return not self._is_unstored

    def _refresh(self) -> None:
        """The first page comes at once where it is in sight, and the whole report after it."""
        self._settling.stop()
        self._store()
        if not self._writing.running:
            is_at_top = self.preview.verticalScrollBar().value() < self.preview.height() / 2
            self._previewing.start(partial(_preview, self._report_data(), not is_at_top))

    def _show_preview(self, result: tuple[bytes, list[str], bool]) -> None:
        content, sentences, is_whole = result
        self.preview.show_pdf(content)
        if is_whole:
            self.remark.setText(" ".join(sentences))
        else:
            self._previewing.start(partial(_preview, self._report_data(), True))

    def _save(self) -> None:
        self._store()
        recording = self._study.recording
        stem = "anonymous" if self.anonymous.isChecked() else recording.stem
        path = ask_where_to_save(
            self, "Save the report", recording.path.with_name(f"{stem}.report.pdf"), _KINDS
        )
        if path:
            self._previewing.cancel()
            self._set_busy(True)
            self._writing.start(
                partial(_write, path, self._report_data(), len(self._study.review.trail.changes))
            )

    def _finish(self, result: tuple[Path, ReportData, int, list[str]]) -> None:
        path, report_data, changes, sentences = result
        if report_data.is_final:
            self._study.review.note_reported(changes)
        for sentence in sentences:
            self._study.warned.emit(f"{path.name}: {sentence}")
        self.saved.emit(f"Saved {report_data.summary} to {path.name}.")
        self.accept()

    def _fail(self, sentence: str) -> None:
        self._set_busy(False)
        self._refresh()
        self.failure.setText(sentence)

    def _set_busy(self, is_busy: bool) -> None:
        self.bar.reset()
        self.bar.setVisible(is_busy)
        self.failure.clear()
        self.buttons.button(_BUTTON.Close).setText("Cancel" if is_busy else "Close")
        for widget in (self.tabs, self.anonymous, self.as_shown, self.buttons.button(_BUTTON.Save)):
            widget.setEnabled(not is_busy)
        self.buttons.button(_BUTTON.Close if is_busy else _BUTTON.Save).setFocus()


def _preview(
    report_data: ReportData, is_whole: bool, progress: Progress
) -> tuple[bytes, list[str], bool]:
    if not is_whole:
        report_data = replace(
            report_data, letterhead=replace(report_data.letterhead, left_out=tuple(SECTIONS))
        )
    document = compose(report_data, partial_progress(progress, 0, 0.2))
    content = pdf.render(document, partial_progress(progress, 0.2, 1))
    return content, list(report_warnings(report_data, document, ".pdf")), is_whole


def _write(
    path: Path, report_data: ReportData, changes: int, progress: Progress
) -> tuple[Path, ReportData, int, list[str]]:
    return path, report_data, changes, write_report(path, report_data, progress)

"""The report dialog, which shows the forms for a report beside its preview."""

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
from reviewer.ui.report.forms import LetterheadForm, ReportDetailsForm
from reviewer.ui.report.preview import PdfPreview
from reviewer.ui.state.study import Study
from reviewer.ui.state.task import BackgroundTask
from reviewer.ui.widgets import plain_label

_BUTTON = QDialogButtonBox.StandardButton
_FILE_TYPES = {".pdf": "PDF", ".docx": "Word document", ".html": "Web page"}
_REFRESH_DELAY_MS = 500
"""The pause in typing after which the edits are stored and the preview is redrawn."""


class ReportDialog(QDialog):
    """A dialog to fill in, preview and save a study's report. Edits are stored as they are made."""

    saved = Signal(str)
    """The signal that a report has been written, with a message for the status bar."""

    def __init__(self, parent: QWidget, study: Study) -> None:
        super().__init__(parent)
        self.setWindowTitle("Report")
        self._study, self._has_unstored_edits = study, False
        self.warning_label, self.error_label = plain_label(wrap=True), plain_label(wrap=True)
        try:
            letterhead = read_letterhead()
        except ReviewerError as error:
            letterhead = Letterhead()
            self.error_label.setText(str(error))
        reviewers = ", ".join(study.snapshot().reviewers)
        self.study_form = ReportDetailsForm(study.recording, study.review.details, reviewers)
        self.clinic_form = LetterheadForm(letterhead)
        self._stored_details, self._stored_letterhead = (
            self.study_form.details(),
            self.clinic_form.letterhead(),
        )
        self.anonymous = QCheckBox("Leave &out the patient's identity and the dates")
        self.use_window_settings = QCheckBox("Use the &window's montage, gain and filters")
        self.preview, self.progress_bar = PdfPreview(), QProgressBar()
        self.buttons = QDialogButtonBox(_BUTTON.Save | _BUTTON.Close)
        self._lay_out()
        self.resize(parent.window().size() * 0.92)

        self._preview_task, self._write_task = BackgroundTask(self), BackgroundTask(self)
        self._refresh_timer = QTimer(self, singleShot=True, interval=_REFRESH_DELAY_MS)
        self._connect_signals()
        self._refresh()

    def reject(self) -> None:
        """Cancel the writing of a report if that is under way, and otherwise close the dialog."""
        if self._write_task.running:
            self._write_task.cancel()
            self._set_busy(False)
            self._refresh()
        else:
            self.accept()

    def done(self, result: int) -> None:
        """Store the edits and close the dialog.

        If the edits cannot be stored, the dialog first stays open and says so. Once the user has
        been warned, it closes without them.
        """
        was_warned = self._has_unstored_edits
        if self._store_edits() or was_warned:
            self._refresh_timer.stop()
            self._preview_task.cancel()
            self._write_task.cancel()
            self._study.list_changed.disconnect(self._refresh_timer.start)
            super().done(result)

    def _lay_out(self) -> None:
        self.tabs = QTabWidget()
        self.tabs.addTab(self.study_form, "This st&udy")
        self.tabs.addTab(self.clinic_form, "Clinic and s&ections")
        self.buttons.button(_BUTTON.Save).setText("&Save…")
        side = QWidget()
        side.setFixedWidth(56 * self.fontMetrics().horizontalAdvance("0"))
        column, row = QVBoxLayout(side), QHBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.tabs, 1)
        for widget in (
            self.anonymous,
            self.use_window_settings,
            self.warning_label,
            self.error_label,
            self.progress_bar,
        ):
            column.addWidget(widget)
        column.addWidget(self.buttons)
        row.addWidget(side)
        row.addWidget(self.preview, 1)
        self.progress_bar.hide()
        self.study_form.impression.setFocus()

    def _connect_signals(self) -> None:
        for signal in (self.study_form.edited, self.clinic_form.edited, self._study.list_changed):
            signal.connect(self._refresh_timer.start)
        for box in (self.anonymous, self.use_window_settings):
            box.toggled.connect(self._refresh)
        self._refresh_timer.timeout.connect(self._refresh)
        self.clinic_form.logo_refused.connect(self.error_label.setText)
        self._preview_task.finished.connect(self._show_preview)
        self._preview_task.failed.connect(self.error_label.setText)
        self._write_task.progressed.connect(
            lambda fraction: self.progress_bar.setValue(int(100 * fraction))
        )
        self._write_task.finished.connect(self._on_written)
        self._write_task.failed.connect(self._on_write_failed)
        self.buttons.accepted.connect(self._save)
        self.buttons.rejected.connect(self.reject)

    def _report_data(self) -> ReportData:
        page = self._study.page
        return ReportData(
            self._study.snapshot(),
            self.study_form.details(),
            self.clinic_form.letterhead(),
            self.anonymous.isChecked(),
            (page.settings, page.chains()) if self.use_window_settings.isChecked() else None,
        )

    def _store_edits(self) -> bool:
        """Store any changed details and letterhead, and return whether all edits are stored."""
        details, letterhead = self.study_form.details(), self.clinic_form.letterhead()
        try:
            if details != self._stored_details:
                self._study.save_details(details)
                self._stored_details = details
                self.error_label.clear()
            if letterhead != self._stored_letterhead:
                store_letterhead(letterhead)
                self._stored_letterhead = letterhead
                self.error_label.clear()
        except ReviewerError as error:
            self.error_label.setText(f"The text that you typed could not be saved. {error}")
        self._has_unstored_edits = (details, letterhead) != (
            self._stored_details,
            self._stored_letterhead,
        )
        return not self._has_unstored_edits

    def _refresh(self) -> None:
        """Store the edits and redraw the preview.

        If the first page is in view, it is rendered alone first, because that is quick. The whole
        report follows.
        """
        self._refresh_timer.stop()
        self._store_edits()
        if not self._write_task.running:
            is_at_top = self.preview.verticalScrollBar().value() < self.preview.height() / 2
            self._preview_task.start(partial(_render_preview, self._report_data(), not is_at_top))

    def _show_preview(self, result: tuple[bytes, list[str], bool]) -> None:
        content, warnings, all_pages = result
        self.preview.show_pdf(content)
        if all_pages:
            self.warning_label.setText(" ".join(warnings))
        else:
            self._preview_task.start(partial(_render_preview, self._report_data(), True))

    def _save(self) -> None:
        self._store_edits()
        recording = self._study.recording
        stem = "anonymous" if self.anonymous.isChecked() else recording.stem
        path = ask_where_to_save(
            self, "Save the report", recording.path.with_name(f"{stem}.report.pdf"), _FILE_TYPES
        )
        if path:
            self._preview_task.cancel()
            self._set_busy(True)
            report_data = self._report_data()
            change_count = len(self._study.review.trail.changes)
            self._write_task.start(partial(_write_report_file, path, report_data, change_count))

    def _on_written(self, result: tuple[Path, ReportData, int, list[str]]) -> None:
        path, report_data, change_count, warnings = result
        if report_data.is_final:
            self._study.review.note_reported(change_count)
        for message in warnings:
            self._study.warned.emit(f"{path.name}: {message}")
        self.saved.emit(f"Saved {report_data.summary} to {path.name}.")
        self.accept()

    def _on_write_failed(self, message: str) -> None:
        self._set_busy(False)
        self._refresh()
        self.error_label.setText(message)

    def _set_busy(self, is_busy: bool) -> None:
        self.progress_bar.reset()
        self.progress_bar.setVisible(is_busy)
        self.error_label.clear()
        self.buttons.button(_BUTTON.Close).setText("Cancel" if is_busy else "Close")
        for widget in (
            self.tabs,
            self.anonymous,
            self.use_window_settings,
            self.buttons.button(_BUTTON.Save),
        ):
            widget.setEnabled(not is_busy)
        self.buttons.button(_BUTTON.Close if is_busy else _BUTTON.Save).setFocus()


def _render_preview(
    report_data: ReportData, all_pages: bool, progress: Progress
) -> tuple[bytes, list[str], bool]:
    """Return the PDF of the whole report or only its first page, its warnings, and `all_pages`."""
    if not all_pages:
        report_data = replace(
            report_data, letterhead=replace(report_data.letterhead, left_out=tuple(SECTIONS))
        )
    document = compose(report_data, partial_progress(progress, 0, 0.2))
    content = pdf.render(document, partial_progress(progress, 0.2, 1))
    return content, list(report_warnings(report_data, document, ".pdf")), all_pages


def _write_report_file(
    path: Path, report_data: ReportData, change_count: int, progress: Progress
) -> tuple[Path, ReportData, int, list[str]]:
    """Write a report, and return its warnings after the arguments that `_on_written` needs.

    `change_count` is the length of the review's audit trail when the report's data was taken.
    """
    return path, report_data, change_count, write_report(path, report_data, progress)

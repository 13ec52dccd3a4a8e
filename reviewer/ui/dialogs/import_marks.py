"""The dialog that previews a list of marks, so that the reviewer can check it before adding it."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QVBoxLayout,
    QWidget,
)

from reviewer.errors import ReviewerError
from reviewer.marks.classification import MarkClass, classify
from reviewer.marks.lists import read_list
from reviewer.marks.mark_list import AmbiguousListError, ListOptions, TimeFormat
from reviewer.progress import Progress
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import DAY_S, Mark
from reviewer.review.findings import Finding
from reviewer.review.imports import ImportPlan, plan_import
from reviewer.ui.dialogs.standard import fill_table, new_table
from reviewer.ui.state.study import Study
from reviewer.ui.state.task import BackgroundTask
from reviewer.ui.widgets import plain_label, status_text
from reviewer.wording import format_duration, one_line

_BUTTON = QDialogButtonBox.StandardButton
_CLASS_LABELS = {
    MarkClass.SEIZURE: "Seizure",
    MarkClass.TO_CHECK: "Mark to check",
    MarkClass.NO_SEIZURE: "Mark",
}
_MAX_ROWS = 2000
_ENCODINGS = {
    "Western": "cp1252",
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Hebrew": "cp1255",
    "Arabic": "cp1256",
    "Baltic": "cp1257",
    "Thai": "cp874",
    "Japanese": "cp932",
    "Simplified Chinese": "gbk",
    "Korean": "cp949",
    "Traditional Chinese": "cp950",
}


class ImportDialog(QDialog):
    """A dialog that shows how a list of marks was read, and adds it when the reviewer agrees.

    The list is read in the background, and read again whenever an option changes.
    """

    added = Signal(str)
    """The signal that the list was added. Its argument is a sentence for the status bar."""

    def __init__(self, parent: QWidget, study: Study, path: Path) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import marks from {path.name}")
        self._study, self._path = study, path
        self._plan: ImportPlan | None = None
        self.summary, self.warnings = plain_label(wrap=True), plain_label(wrap=True)
        font = self.warnings.font()
        font.setBold(True)
        self.warnings.setFont(font)
        self.table = new_table(("Clock time", "Time from start", "Length", "Type", "Text"))
        buttons = QDialogButtonBox(_BUTTON.Ok | _BUTTON.Cancel)
        self.add_button = buttons.button(_BUTTON.Ok)
        column = QVBoxLayout(self)
        for widget in (self.summary, self.warnings, self.table):
            column.addWidget(widget, stretch=int(widget is self.table))
        column.addLayout(self._make_option_form())
        column.addWidget(buttons)
        self.resize(min(820, parent.width()), min(600, parent.height()))

        self._task = BackgroundTask(self)
        self._task.finished.connect(self._show_plan)
        self._task.failed.connect(lambda sentence: self._show_plan(ReviewerError(sentence)))
        buttons.accepted.connect(self._add_to_review)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self._task.cancel)
        self._start_reading()

    def _make_option_form(self) -> QFormLayout:
        """Return a form with a drop-down list for each field of `ListOptions`.

        A row stays hidden until the list turns out to leave that option in doubt.
        """
        recording = self._study.recording
        days = range(1, recording.clock.day(recording.duration_s) + 1)
        choices: dict[str, tuple[str, Mapping[str, object]]] = {
            "day": ("&Day of the first mark", {_day_name(recording, day): day for day in days}),
            "times": (
                "&Times in the list",
                {
                    "Clock time": TimeFormat.CLOCK,
                    "Time from the start of the recording": TimeFormat.ELAPSED,
                },
            ),
            "encoding": ("Character &set (code page)", _ENCODINGS),
        }
        self.option_boxes: dict[str, QComboBox] = {}
        self._form = QFormLayout()
        for name, (label, values) in choices.items():
            box = self.option_boxes[name] = QComboBox()
            for text, value in {"Automatic": None, **values}.items():
                box.addItem(text, value)
            box.currentIndexChanged.connect(self._start_reading)
            self._form.addRow(label, box)
            self._form.setRowVisible(box, False)
        return self._form

    def _start_reading(self) -> None:
        day, times, encoding = (box.currentData() for box in self.option_boxes.values())
        options, study = ListOptions(day, times and TimeFormat(times), encoding), self._study
        self._clear("Reading the list…")
        marks = study.marks.all if study.has_marks else None
        saved_findings = study.review.trail.saved_findings
        self._task.start(
            partial(_read_plan, self._path, study.recording, options, marks, saved_findings)
        )

    def _clear(self, summary: str) -> None:
        self._plan = None
        self.summary.setText(summary)
        self.warnings.hide()
        self.table.clear()
        self.add_button.setText("Add")
        self.add_button.setEnabled(False)

    def _show_plan(self, plan: ImportPlan | ReviewerError) -> None:
        if isinstance(plan, ReviewerError):
            self._clear("No marks can be added.")
            self._show_warnings([str(plan)])
            if isinstance(plan, AmbiguousListError):
                self._form.setRowVisible(self.option_boxes[plan.option_name], True)
                self.option_boxes[plan.option_name].setFocus()
            return
        self._plan = plan
        sentences = [plan.source.description]
        if plan.left_out:
            sentences.append(f"These will not be added: {'; '.join(plan.left_out)}.")
        if len(plan.marks) + len(plan.findings) > _MAX_ROWS:
            sentences.append(f"The table shows only the first {_MAX_ROWS:,} rows.")
        self.summary.setText(" ".join(sentences))
        self._show_warnings(plan.source.warnings)
        for name in plan.source.assumed_options:
            self._form.setRowVisible(self.option_boxes[name], True)
        fill_table(self.table, self._rows(plan))
        # The last column stretches to fill the rest of the width, so long texts need no scroll bar.
        self.table.setColumnWidth(self.table.columnCount() - 1, 0)
        self.add_button.setText(f"Add {plan.summary}")
        self.add_button.setEnabled(bool(plan))
        self.add_button.setDefault(True)

    def _show_warnings(self, sentences: Sequence[str]) -> None:
        self.warnings.setText("\n".join(sentences))
        self.warnings.setVisible(bool(sentences))

    def _rows(self, plan: ImportPlan) -> Iterator[tuple[str, ...]]:
        recording, meanings = self._study.recording, self._study.review.trail.meanings
        entries: list[Mark | Finding] = [*plan.marks, *plan.findings]
        for each in sorted(entries, key=lambda each: each.onset_s)[:_MAX_ROWS]:
            if not -1 <= each.onset_s <= recording.duration_s:
                kind = "Outside the recording"
            elif isinstance(each, Finding):
                kind = status_text(each)
            else:
                kind = _CLASS_LABELS[classify(each.text, meanings)]
            yield (
                recording.clock.day_and_time(each.onset_s),
                f"{round(each.onset_s, 3):,.10g} s",
                format_duration(each.duration_s) if each.duration_s else "",
                kind,
                one_line(each.note if isinstance(each, Finding) else each.text),
            )

    def _add_to_review(self) -> None:
        if self._plan and self._study.apply(self._plan.edit):
            self.added.emit(f"Added {self._plan.summary}. Press Ctrl+Z to undo this.")
        self.accept()


def _read_plan(
    path: Path,
    recording: Recording,
    options: ListOptions,
    marks: Sequence[Mark] | None,
    saved_findings: Sequence[Finding],
    progress: Progress,
) -> ImportPlan | ReviewerError:
    """Read a list, and return what it would add. Without `marks`, the recording's are read.

    An error is returned and not raised, because a failed task passes on only the message, and
    the dialog needs the option that an `AmbiguousListError` names.
    """
    try:
        mark_list = read_list(path, recording, options)
        if marks is None:
            marks = recording.read_marks(progress)
        return plan_import(mark_list, marks, saved_findings)
    except ReviewerError as error:
        return error


def _day_name(recording: Recording, day: int) -> str:
    """Return a day's number, with its date if the recording has one."""
    noon = recording.clock.moment(recording.clock.time_s((day - 0.5) * DAY_S))
    return f"Day {day}, {noon:%Y-%m-%d}" if noon else f"Day {day}"

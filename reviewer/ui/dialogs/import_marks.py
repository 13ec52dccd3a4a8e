"""What a list of marks was understood to say, before any of it is added."""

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
_KINDS = {
    MarkClass.SEIZURE: "Seizure",
    MarkClass.TO_CHECK: "Mark to check",
    MarkClass.NO_SEIZURE: "Mark",
}
_MOST_ROWS = 2000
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
    added = Signal(str)

    def __init__(self, parent: QWidget, study: Study, path: Path) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import marks from {path.name}")
        self._study, self._path = study, path
        self._plan: ImportPlan | None = None
        self.account, self.doubts = plain_label(wrap=True), plain_label(wrap=True)
        font = self.doubts.font()
        font.setBold(True)
        self.doubts.setFont(font)
        self.table = new_table(("When", "From the start", "Length", "Counts as", "Text"))
        buttons = QDialogButtonBox(_BUTTON.Ok | _BUTTON.Cancel)
        self.add = buttons.button(_BUTTON.Ok)
        column = QVBoxLayout(self)
        for widget in (self.account, self.doubts, self.table):
            column.addWidget(widget, stretch=int(widget is self.table))
        column.addLayout(self._questions())
        column.addWidget(buttons)
        self.resize(min(820, parent.width()), min(600, parent.height()))

        self._reading = BackgroundTask(self)
        self._reading.finished.connect(self._show)
        self._reading.failed.connect(lambda sentence: self._show(ReviewerError(sentence)))
        buttons.accepted.connect(self._add)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self._reading.cancel)
        self._read()

    def _questions(self) -> QFormLayout:
        recording = self._study.recording
        days = range(1, recording.clock.day(recording.duration_s) + 1)
        choices: dict[str, tuple[str, Mapping[str, object]]] = {
            "day": ("First mark's &day", {_day_name(recording, day): day for day in days}),
            "times": (
                "Its &times are",
                {"The time of day": TimeFormat.CLOCK, "Time from the start": TimeFormat.ELAPSED},
            ),
            "encoding": ("&Script", _ENCODINGS),
        }
        self.answers: dict[str, QComboBox] = {}
        self._form = QFormLayout()
        for name, (label, values) in choices.items():
            box = self.answers[name] = QComboBox()
            for text, value in {"Automatic": None, **values}.items():
                box.addItem(text, value)
            box.currentIndexChanged.connect(self._read)
            self._form.addRow(label, box)
            self._form.setRowVisible(box, False)
        return self._form

    def _read(self) -> None:
        day, times, encoding = (box.currentData() for box in self.answers.values())
        answers, study = ListOptions(day, times and TimeFormat(times), encoding), self._study
        self._clear("Reading…")
        marks, kept = (
            study.marks.all if study.has_marks else None,
            study.review.trail.saved_findings,
        )
        self._reading.start(partial(_plan, self._path, study.recording, answers, marks, kept))

    def _clear(self, account: str) -> None:
        self._plan = None
        self.account.setText(account)
        self.doubts.hide()
        self.table.clear()
        self.add.setText("Add")
        self.add.setEnabled(False)

    def _show(self, plan: ImportPlan | ReviewerError) -> None:
        if isinstance(plan, ReviewerError):
            self._clear("Nothing is added.")
            self._doubt([str(plan)])
            if isinstance(plan, AmbiguousListError):
                self._form.setRowVisible(self.answers[plan.option_name], True)
                self.answers[plan.option_name].setFocus()
            return
        self._plan, account = plan, [plan.source.description]
        if plan.left_out:
            account.append(f"Left out: {'; '.join(plan.left_out)}.")
        if len(plan.marks) + len(plan.findings) > _MOST_ROWS:
            account.append(f"The first {_MOST_ROWS:,} are shown.")
        self.account.setText(" ".join(account))
        self._doubt(plan.source.warnings)
        for name in plan.source.assumed_options:
            self._form.setRowVisible(self.answers[name], True)
        fill_table(self.table, self._rows(plan))
        self.table.setColumnWidth(self.table.columnCount() - 1, 0)  # It takes what is left.
        self.add.setText(f"Add {plan.summary}")
        self.add.setEnabled(bool(plan))
        self.add.setDefault(True)

    def _doubt(self, sentences: Sequence[str]) -> None:
        self.doubts.setText("\n".join(sentences))
        self.doubts.setVisible(bool(sentences))

    def _rows(self, plan: ImportPlan) -> Iterator[tuple[str, ...]]:
        recording, meanings = self._study.recording, self._study.review.trail.meanings
        entries: list[Mark | Finding] = [*plan.marks, *plan.findings]
        for each in sorted(entries, key=lambda each: each.onset_s)[:_MOST_ROWS]:
            if not -1 <= each.onset_s <= recording.duration_s:
                kind = "Outside the recording"
            elif isinstance(each, Finding):
                kind = status_text(each)
            else:
                kind = _KINDS[classify(each.text, meanings)]
            yield (
                recording.clock.day_and_time(each.onset_s),
                f"{round(each.onset_s, 3):,.10g} s",
                format_duration(each.duration_s) if each.duration_s else "",
                kind,
                one_line(each.note if isinstance(each, Finding) else each.text),
            )

    def _add(self) -> None:
        if self._plan and self._study.apply(self._plan.edit):
            self.added.emit(f"Added {self._plan.summary}. Ctrl+Z takes that back.")
        self.accept()


def _plan(
    path: Path,
    recording: Recording,
    answers: ListOptions,
    marks: Sequence[Mark] | None,
    kept: Sequence[Finding],
    progress: Progress,
) -> ImportPlan | ReviewerError:
    try:
        found = read_list(path, recording, answers)
        return plan_import(found, recording.read_marks(progress) if marks is None else marks, kept)
    except ReviewerError as error:
        return error


def _day_name(recording: Recording, day: int) -> str:
    noon = recording.clock.moment(recording.clock.time_s((day - 0.5) * DAY_S))
    return f"Day {day}, {noon:%Y-%m-%d}" if noon else f"Day {day}"

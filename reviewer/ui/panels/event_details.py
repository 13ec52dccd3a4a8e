"""The selected event: what it is, the evidence, and what the reviewer says of it."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from reviewer.recording.timeline import Stretch
from reviewer.review import edits
from reviewer.review.findings import Finding, FindingSource, Verdict
from reviewer.ui.panels.event_evidence import EventEvidence
from reviewer.ui.state.review_controller import ReviewController
from reviewer.ui.state.selection import Selection
from reviewer.ui.state.study import Study
from reviewer.ui.widgets import (
    REASON_LABELS,
    SEIZURE_TYPE_LABELS,
    DropDown,
    plain_label,
    with_accessible_name,
)
from reviewer.wording import format_count, format_duration, shorten

_SAME_TIME_S = 5.0  # The detector places an edge no better than to a window.


class EventDetails(QWidget):
    done_typing = Signal()

    def __init__(self, study: Study, selection: Selection, controller: ReviewController) -> None:
        super().__init__()
        self._study, self._selection, self._controller = study, selection, controller
        self.title = plain_label()
        self.title.setMinimumWidth(1)
        self.title.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.title.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.evidence = EventEvidence(study, selection)
        self.seizure_type = _choice("Seizure type", SEIZURE_TYPE_LABELS)
        self.reason = _choice("Reject as", REASON_LABELS)
        self.note = with_accessible_name(QLineEdit(placeholderText="Note"), "Note")

        grid = QGridLayout(self)
        grid.setContentsMargins(6, 4, 6, 6)
        grid.setSpacing(4)
        grid.addWidget(self.title, 0, 0, 1, 2)
        grid.addWidget(self.evidence, 1, 0, 1, 2)
        grid.addWidget(self.seizure_type, 2, 0)
        grid.addWidget(self.reason, 2, 1)
        grid.addWidget(self.note, 3, 0, 1, 2)
        grid.setRowStretch(1, 1)

        self.seizure_type.activated.connect(self._store_type)
        self.reason.activated.connect(self._store_reason)
        self.note.editingFinished.connect(self._store_note)
        self.note.returnPressed.connect(self.done_typing)
        selection.about_to_change.connect(self._store_note)
        selection.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        findings = self._selection.findings
        self.title.setText(self._description())
        self.reason.setEnabled(bool(findings))
        self.seizure_type.setEnabled(any(each.verdict is not Verdict.REJECTED for each in findings))
        for box, values in (
            (self.seizure_type, {each.seizure_type for each in findings}),
            (self.reason, {each.reason for each in findings}),
        ):
            box.setCurrentIndex(max(0, box.findData(values.pop())) if len(values) == 1 else 0)
        if not self.note.isModified():  # Detection may finish while a note is being typed.
            notes = {each.note for each in findings}
            self.note.setText(notes.pop() if len(notes) == 1 else "")

    def _description(self) -> str:
        finding, finding_list = self._selection.only, self._study.finding_list
        if not finding:
            if count := len(self._selection.indices):
                return f"{format_count(count, 'event')} selected.\nA, R and U give them all one verdict."
            return "No event is selected.\nN goes to the next one."
        (index,) = self._selection.indices
        when = self._study.recording.clock.day_and_time(finding.onset_s)
        if finding_list.to_check[index] and (marks := self._study.study_marks.to_check_at(finding)):
            quoted = shorten(marks[0].text, 60)
            return f"{when}, marked '{quoted}'\nPress A if it is a seizure, and R if it is not."
        if finding.source is FindingSource.REVIEWER:
            found = "Drawn in review"
        elif finding_list.detected[index]:
            found = "Detected"
        elif (scores := self._study.analyses.scores) and finding.end_s <= scores.until_s:
            found = "Not detected at these thresholds"
        else:
            found = "Not analysed"
        marked = _as_marked(finding, self._study.study_marks.seizure_at(finding))
        return f"{when}, {format_duration(finding.duration_s)}, {finding.status}\n{found}; {marked}"

    def _store_type(self) -> None:
        self._controller.change(
            partial(edits.set_seizure_type, seizure_type=self.seizure_type.currentData())
        )

    def _store_reason(self) -> None:
        self._controller.set_reason(self.reason.currentData())
        self._show()

    def _store_note(self) -> None:
        if self.note.isModified():
            self.note.setModified(False)
            self._controller.change(partial(edits.set_note, note=self.note.text().strip()))


def _as_marked(finding: Finding, seizure: Stretch | None) -> str:
    if seizure is None:
        return "not marked"
    if (early_s := finding.onset_s - seizure[0]) > _SAME_TIME_S:
        return f"marked {format_duration(round(early_s))} earlier (E takes that)"
    if (late_s := seizure[1] - finding.end_s) > _SAME_TIME_S:
        return f"marked {format_duration(round(late_s))} longer (E takes that)"
    return "marked by a clinician"


def _choice(name: str, options: Mapping[str, str]) -> DropDown:
    box = DropDown(name)
    box.addItem(f"{name}…", "")
    for value, text in options.items():
        box.addItem(text, value)
    box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
    return box

"""The side panel's tab that describes the selected event and takes its type, reason and note."""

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
    plain_tooltip,
    with_accessible_name,
)
from reviewer.wording import format_duration, shorten

_EDGE_TOLERANCE_S = 5.0  # The detector's onsets and ends are only as precise as its 5 s windows.
_TITLE_LINES = 3
_MAX_QUOTE_LENGTH = 60


class EventDetails(QWidget):
    """A panel with the selected event's time, origin and evidence.

    Its fields set the seizure type, the reason for rejection and the note of all selected events.
    """

    done_typing = Signal()
    """The signal that the reviewer pressed Enter in the note."""

    def __init__(self, study: Study, selection: Selection, controller: ReviewController) -> None:
        super().__init__()
        self._study, self._selection, self._controller = study, selection, controller
        self.title = plain_label(wrap=True)
        self.title.setMinimumWidth(1)
        # A fixed height keeps the plots in place from one event to the next.
        self.title.setFixedHeight(_TITLE_LINES * self.fontMetrics().lineSpacing() + 2)
        self.title.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.evidence = EventEvidence(study, selection)
        self.seizure_type = _drop_down("Seizure type", SEIZURE_TYPE_LABELS)
        self.reason = _drop_down("Reject as", REASON_LABELS)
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
        selection.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        findings = self._selection.findings
        self.title.setText(self._description())
        self.title.setToolTip(plain_tooltip(self.title.text()))  # A narrow panel cuts the text.
        self.reason.setEnabled(bool(findings))
        self.seizure_type.setEnabled(any(each.verdict is not Verdict.REJECTED for each in findings))
        # A field shows a value only if all the selected events share it.
        for box, values in (
            (self.seizure_type, {each.seizure_type for each in findings}),
            (self.reason, {each.reason for each in findings}),
        ):
            box.setCurrentIndex(max(0, box.findData(values.pop())) if len(values) == 1 else 0)
        if not self.note.isModified():  # Detection may finish while a note is being typed.
            notes = {each.note for each in findings}
            self.note.setText(notes.pop() if len(notes) == 1 else "")

    def _description(self) -> str:
        """Return the text at the top of the tab, which has room for `_TITLE_LINES` lines."""
        finding, count = self._selection.only, len(self._selection.indices)
        if not count:
            return "No event is selected.\nPress N to go to the next event."
        if not finding:
            return (
                f"{count:,} events are selected.\n"
                "Press A, R or U to give all of them the same verdict."
            )
        (index,) = self._selection.indices
        finding_list, marks = self._study.finding_list, self._study.study_marks
        when = self._study.recording.clock.day_and_time(finding.onset_s)
        if finding_list.to_check[index] and (to_check := marks.to_check_at(finding)):
            return (
                f"{when}. A clinician marked '{shorten(to_check[0].text, _MAX_QUOTE_LENGTH)}'.\n"
                "Press A if it is a seizure, or R if it is not."
            )
        if finding.source is FindingSource.REVIEWER:
            origin = "Drawn by a reviewer."
        elif finding_list.detected[index]:
            origin = "Detected automatically."
        elif (scores := self._study.analyses.scores) and finding.end_s <= scores.until_s:
            origin = "Not detected at these thresholds."
        else:
            origin = "Not analysed by the detector."
        return (
            f"{when}, {format_duration(finding.duration_s)}, {finding.status}\n"
            f"{origin} {_compare_with_mark(finding, marks.seizure_at(finding))}"
        )

    def _store_type(self) -> None:
        self._controller.change(
            partial(edits.set_seizure_type, seizure_type=self.seizure_type.currentData())
        )

    def _store_reason(self) -> None:
        self._controller.set_reason(self.reason.currentData())
        self._refresh()

    def _store_note(self) -> None:
        if self.note.isModified():
            self.note.setModified(False)
            self._controller.change(partial(edits.set_note, note=self.note.text().strip()))


def _compare_with_mark(finding: Finding, marked_seizure: Stretch | None) -> str:
    """Say whether a clinician marked this seizure, and whether the mark reaches beyond it."""
    if marked_seizure is None:
        return "No clinician marked a seizure here."
    marked_onset_s, marked_end_s = marked_seizure
    if (earlier_s := finding.onset_s - marked_onset_s) > _EDGE_TOLERANCE_S:
        difference = f"the onset {format_duration(round(earlier_s))} earlier"
    elif (later_s := marked_end_s - finding.end_s) > _EDGE_TOLERANCE_S:
        difference = f"the end {format_duration(round(later_s))} later"
    else:
        return "A clinician marked a seizure here."
    return f"A clinician marked {difference}. Press E to use that time."


def _drop_down(name: str, options: Mapping[str, str]) -> DropDown:
    """Return a list of `options` (texts by value), whose first entry, its name, means no value."""
    box = DropDown(name)
    box.addItem(f"{name}…", "")
    for value, text in options.items():
        box.addItem(text, value)
    box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
    return box

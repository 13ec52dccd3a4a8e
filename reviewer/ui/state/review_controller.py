"""Turns the reviewer's keys and clicks into edits of the selected events.

The rules of each edit are in `reviewer/review/edits.py`. This module only chooses the events, moves
the selection, and says what was done.
"""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, Signal

from reviewer.errors import ReviewerError
from reviewer.review import edits
from reviewer.review.edits import Edit
from reviewer.review.findings import Finding, Verdict
from reviewer.ui.state.selection import Selection
from reviewer.ui.state.study import Study
from reviewer.ui.widgets import status_text
from reviewer.wording import format_count, format_duration, format_list

_NOTHING_SELECTED = "No event is selected. Press N for the next event, or D to draw one."


class ReviewController(QObject):
    """Has one method for each thing that a reviewer can do to events in the window."""

    message_ready = Signal(str)
    """The status bar should show a sentence on what was done, or on why nothing was."""

    def __init__(self, study: Study, selection: Selection) -> None:
        super().__init__(study)
        self._study = study
        self._selection = selection

    def select_neighbour(self, step: int) -> None:
        """Select and show the next event in the list, or the previous one if `step` is -1."""
        if finding := self._selection.neighbour(step):
            self._selection.select([finding], show=True)
        else:
            self._show_message(
                f"There is no {'next' if step > 0 else 'previous'} event in the list."
            )

    def judge(self, verdict: Verdict, detail: str = "") -> None:
        """Give the verdict, and go on to the next event that has none.

        `detail` is the type of an accepted seizure, or the reason for a rejection.
        """
        if not (selected := self._selected(must_be_on_page=True)):
            return
        try:
            judged, edit = edits.open_to_verdict(selected), edits.judge(selected, verdict, detail)
        except ReviewerError as error:
            self._show_message(str(error))
            return
        following = self._selection.next_unreviewed()
        if not self._study.apply(edit):
            return
        if self._selection.ranking:  # The verdict has changed the order.
            following = self._selection.next_unreviewed()
        sentences = [f"{verdict.capitalize()}: {self._name(judged)}."]
        if unchanged := len(selected) - len(judged):
            sentences.append(f"{format_count(unchanged, 'earlier verdict')} kept.")
        if verdict is Verdict.ACCEPTED and self._touches_another_seizure(judged[0]):
            sentences.append("It touches another seizure. Select both and press M to merge.")
        if following or len(selected) > 1:
            self._selection.select([following] if following else [], show=True)
        if not following:
            every = "Every event so far" if self._study.is_partial else "Every event in the list"
            sentences.append(f"{every} has a verdict.")
        self._show_message(" ".join(sentences))

    def set_reason(self, reason: str) -> None:
        """Reject the selected events for a reason, and stay on them."""
        self.change(lambda findings: edits.set_reason(findings, reason))

    def toggle_ranking(self) -> None:
        """Switch between the list's usual order and the ranking by the reviewer's verdicts."""
        self._selection.set_order(ranked=not self._selection.order.ranked)
        if not self._selection.order.ranked:
            self._show_message("The list is in its usual order again.")
            return
        self._selection.select([])  # N then begins at the top.
        with_verdict = self._study.finding_list.with_verdict
        if (with_verdict(Verdict.ACCEPTED) | with_verdict(Verdict.REJECTED)).any():
            self._show_message(
                "Events similar to those you accepted are now listed first. No event is hidden."
            )
        else:
            self._show_message("Events are in order of confidence until you accept or reject one.")

    def change(self, make_edit: Callable[[Sequence[Finding]], Edit]) -> None:
        """Apply the edit that a function makes for the selected events."""
        if findings := self._selected():
            self._apply(lambda: make_edit(findings))

    def move(self, finding: Finding, onset_s: float, end_s: float) -> None:
        """Give an event another onset and end."""
        self._apply(lambda: edits.move(self._study.recording, finding, onset_s, end_s))

    def set_onset(self) -> None:
        """Move the onset of the first selected event to the cursor."""
        for finding in self._selected()[:1]:
            self.move(finding, self._study.page.cursor_or_centre_s, finding.end_s)

    def set_end(self) -> None:
        """Move the end of the last selected event to the cursor."""
        for finding in self._selected()[-1:]:
            self.move(finding, finding.onset_s, self._study.page.cursor_or_centre_s)

    def use_marked_times(self) -> None:
        """Give the first selected event the onset and end that a clinician marked."""
        study = self._study
        self.change(lambda found: edits.move_to_mark(study.recording, found[0], study.study_marks))

    def draw(self, onset_s: float, end_s: float) -> None:
        """Add a seizure that the detector missed."""
        self._apply(lambda: edits.draw(self._study.recording, onset_s, end_s))

    def split(self) -> None:
        """Split the first selected event at the cursor."""
        self.change(lambda findings: edits.split(findings[0], self._study.page.cursor_or_centre_s))

    def merge(self) -> None:
        """Merge the selected events and all between them, or one event with the next."""
        if self._selected():
            indices = self._selection.indices
            findings = self._study.finding_list.to_merge(indices[0], indices[-1])
            self._apply(lambda: edits.merge(self._study.recording, findings))

    def undo(self) -> None:
        """Undo the last edit, and show the event that it changed."""
        self._undo_or_redo(self._study.review.trail.undo_edit, "undo", "undone")

    def redo(self) -> None:
        """Repeat the edit that was undone last, and show the event that it changes."""
        self._undo_or_redo(self._study.review.trail.redo_edit, "redo", "redone")

    def _undo_or_redo(
        self, make_edit: Callable[[], Edit | None], verb: str, participle: str
    ) -> None:
        self._selection.about_to_change.emit()
        edit = make_edit()
        if edit is None:
            self._show_message(f"There is nothing to {verb}.")
        elif self._study.apply(edit):
            affected = edit.after or edit.before
            if affected:  # Only one stays selected, so that the next key cannot change them all.
                self._selection.select(affected[:1], show=not self._is_on_page(affected[0]))
            what = self._name(affected) if affected else "the clinicians' marks"
            self._show_message(f"The change to {what} was {participle}.")

    def _selected(self, *, must_be_on_page: bool = False) -> list[Finding]:
        """Return the selected events. With none selected, select the only event on the page.

        `must_be_on_page` refuses a selected event while the page shows only other events.
        """
        self._selection.about_to_change.emit()
        finding_list = self._study.finding_list
        on_page = finding_list.between(*self._study.page.stretch)
        if not self._selection.indices and len(on_page) == 1:
            self._selection.select([finding_list[on_page[0]]])
        only = self._selection.only
        if not self._selection.indices:
            self._show_message(_NOTHING_SELECTED)
        elif must_be_on_page and only and on_page and not self._is_on_page(only):
            self._show_message(
                f"Nothing was changed, because {self._name([only])} is selected and the page "
                "shows another event."
            )
            return []
        return self._selection.findings

    def _apply(self, make_edit: Callable[[], Edit]) -> None:
        """Make and apply an edit, select its result, and describe it or say why it was refused."""
        try:
            edit = make_edit()
        except ReviewerError as error:
            self._show_message(str(error))
            return
        if (edit.before or edit.after) and self._study.apply(edit):
            result = edit.after[:1] if edit.action == "split" else edit.after or edit.before
            self._selection.select(result)
            summary = format_list([self._describe(each) for each in edit.after], 2)
            self._show_message(f"Result: {summary}." if summary else "Your changes were cleared.")

    def _touches_another_seizure(self, finding: Finding) -> bool:
        finding_list = self._study.finding_list
        near = finding_list.between(finding.onset_s, finding.end_s)
        return bool(finding_list.with_verdict(Verdict.ACCEPTED)[near].sum() > 1)

    def _is_on_page(self, finding: Finding) -> bool:
        start_s, stop_s = self._study.page.stretch
        return finding.onset_s <= stop_s and finding.end_s >= start_s

    def _describe(self, finding: Finding) -> str:
        onset = self._study.recording.clock.time_of_day(finding.onset_s)
        note = ", with a note" if finding.note else ""
        duration = format_duration(finding.duration_s)
        return f"onset {onset}, duration {duration} ({status_text(finding)}{note})"

    def _name(self, findings: Sequence[Finding]) -> str:
        if len(findings) > 1:
            return format_count(len(findings), "event")
        return f"the event at {self._study.recording.clock.time_of_day(findings[0].onset_s)}"

    def _show_message(self, sentence: str) -> None:
        self.message_ready.emit(sentence)

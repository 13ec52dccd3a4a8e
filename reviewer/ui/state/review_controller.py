"""What the reviewer's keys and clicks do to the selected events."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, Signal

from reviewer.errors import ReviewerError
from reviewer.recording.timeline import Stretch
from reviewer.review import edits
from reviewer.review.edits import Edit
from reviewer.review.findings import Finding, Verdict
from reviewer.ui.state.selection import Selection
from reviewer.ui.state.study import Study
from reviewer.ui.widgets import status_text
from reviewer.wording import format_count, format_duration, format_list

_NOTHING_SELECTED = "No event is selected; N goes to the next one, and D draws one."
_FARTHEST_MERGE_S = 300.0


class ReviewController(QObject):
    message_ready = Signal(str)
    """What was done, or why nothing was."""

    def __init__(self, study: Study, selection: Selection) -> None:
        super().__init__(study)
        self._study = study
        self._selection = selection

    def go(self, step: int) -> None:
        if finding := self._selection.neighbour(step):
            self._selection.select([finding], show=True)
        else:
            self.message_ready.emit(
                f"There is no {'next' if step > 0 else 'previous'} event in the list."
            )

    def judge(self, verdict: Verdict, detail: str = "") -> None:
        """Give the verdict, and go on to the next event that has none.

        `detail` is the type of an accepted seizure, or the reason for a rejection.
        """
        chosen = self._chosen()
        if not (findings := self._open_to_verdict(chosen)):
            return
        following = self._selection.next_unreviewed()
        if not self._study.apply(edits.judge(findings, verdict, detail)):
            return
        if self._selection.ranking:  # The verdict has changed it.
            following = self._selection.next_unreviewed()
        done = [f"{verdict.capitalize()}: {self._named(findings)}."]
        if spared := len(chosen) - len(findings):
            done.append(f"{format_count(spared, 'earlier verdict')} kept.")
        if verdict is Verdict.ACCEPTED and self._touches_a_seizure(findings[0]):
            done.append("It touches another seizure; if they are one, M merges them.")
        if following or len(chosen) > 1:
            self._selection.select([following] if following else [], show=True)
        if not following:
            every = "Every event so far" if self._study.is_partial else "Every event in the list"
            done.append(f"{every} has a verdict.")
        self.message_ready.emit(" ".join(done))

    def set_reason(self, reason: str) -> None:
        """It rejects, but stays on the event."""
        if findings := self._open_to_verdict(self._chosen(anywhere=True)):
            self._carry_out(lambda: edits.set_reason(findings, reason))

    def toggle_ranking(self) -> None:
        self._selection.arrange(ranked=not self._selection.order.ranked)
        finding_list = self._study.finding_list
        if not self._selection.order.ranked:
            self.message_ready.emit("The list is in its own order again.")
            return
        self._selection.select([])  # So that N begins at the top.
        if (
            finding_list.with_verdict(Verdict.ACCEPTED)
            | finding_list.with_verdict(Verdict.REJECTED)
        ).any():
            self.message_ready.emit("Events like those you accepted come first. None is hidden.")
        else:
            self.message_ready.emit(
                "Events are in order of confidence until you accept or reject one."
            )

    def change(self, edit: Callable[[Sequence[Finding]], Edit]) -> None:
        if findings := self._chosen(anywhere=True):
            self._carry_out(lambda: edit(findings))

    def move(self, finding: Finding, onset_s: float, end_s: float) -> None:
        self._carry_out(lambda: edits.move(finding, *self._recorded(onset_s, end_s)))

    def set_onset(self) -> None:
        for finding in self._chosen(anywhere=True)[:1]:
            self.move(finding, self._study.page.cursor_or_centre_s, finding.end_s)

    def set_end(self) -> None:
        for finding in self._chosen(anywhere=True)[-1:]:
            self.move(finding, finding.onset_s, self._study.page.cursor_or_centre_s)

    def take_marked_times(self) -> None:
        for finding in self._chosen(anywhere=True)[:1]:
            if marked := self._study.seizure_marked_at(finding):
                self.move(finding, marked[0], marked[1] if marked[1] > marked[0] else finding.end_s)
            else:
                self.message_ready.emit("No clinician marked a seizure there.")

    def draw(self, onset_s: float, end_s: float) -> None:
        self._carry_out(lambda: edits.draw(*self._recorded(onset_s, end_s)))

    def split(self) -> None:
        self.change(
            lambda findings: edits.split(findings[0], round(self._study.page.cursor_or_centre_s, 3))
        )

    def merge(self) -> None:
        """The selected events with all between them, or one event with the next."""
        self.change(lambda findings: edits.merge(self._to_merge(findings)))

    def undo(self) -> None:
        self._retrace(self._study.review.trail.undo_edit, "undo")

    def redo(self) -> None:
        self._retrace(self._study.review.trail.redo_edit, "redo")

    def _retrace(self, step: Callable[[], Edit | None], verb: str) -> None:
        self._selection.about_to_change.emit()
        edit = step()
        if edit is None:
            self.message_ready.emit(f"There is nothing to {verb}.")
        elif self._study.apply(edit):
            affected = edit.after or edit.before
            if affected:  # Several are not left selected, for the next key to fall on them all.
                self._selection.select(affected[:1], show=not self._is_on_page(affected[0]))
            what = self._named(affected) if affected else "the clinicians' marks"
            self.message_ready.emit(f"{verb.capitalize()}ne: the change to {what}.")

    def _chosen(self, *, anywhere: bool = False) -> list[Finding]:
        """The selected events, or else the one that is alone on the page.

        Unless it may be `anywhere`, a selected event is not taken while only others are on show.
        """
        self._selection.about_to_change.emit()
        finding_list = self._study.finding_list
        on_page = finding_list.between(*self._study.page.stretch)
        if not self._selection.indices and len(on_page) == 1:
            self._selection.select([finding_list[on_page[0]]])
        if not self._selection.indices:
            self.message_ready.emit(_NOTHING_SELECTED)
        elif (
            (only := self._selection.only)
            and on_page
            and not self._is_on_page(only)
            and not anywhere
        ):
            self.message_ready.emit(
                f"Nothing done: {self._named([only])} is selected, but another is on show."
            )
            return []
        return self._selection.findings

    def _open_to_verdict(self, findings: list[Finding]) -> list[Finding]:
        """Of events that differ, those without a verdict: rejecting the rest spares a seizure."""
        if len({finding.verdict for finding in findings}) < 2:
            return findings
        if not (unreviewed := [finding for finding in findings if not finding.verdict]):
            self.message_ready.emit(
                "Nothing done: these have different verdicts. Select those to change."
            )
        return unreviewed

    def _touches_a_seizure(self, finding: Finding) -> bool:
        finding_list = self._study.finding_list
        near = finding_list.between(finding.onset_s, finding.end_s)
        return bool(finding_list.with_verdict(Verdict.ACCEPTED)[near].sum() > 1)

    def _carry_out(self, describe: Callable[[], Edit]) -> None:
        try:
            edit = describe()
        except ReviewerError as error:
            self.message_ready.emit(str(error))
            return
        if (edit.before or edit.after) and self._study.apply(edit):
            self._selection.select(
                edit.after[:1] if edit.action == "split" else edit.after or edit.before
            )
            now = format_list([self._described(each) for each in edit.after], 2)
            self.message_ready.emit(f"Now: {now}." if now else "Cleared.")

    def _described(self, finding: Finding) -> str:
        onset = self._study.recording.clock.time_of_day(finding.onset_s)
        note = ", with a note" if finding.note else ""
        return f"{status_text(finding)} at {onset}, for {format_duration(finding.duration_s)}{note}"

    def _to_merge(self, findings: Sequence[Finding]) -> list[Finding]:
        finding_list, first, last = (
            self._study.finding_list,
            self._selection.indices[0],
            self._selection.indices[-1],
        )
        if first == last and last + 1 < len(finding_list):
            last += int(finding_list.onsets_s[last + 1] - findings[0].end_s <= _FARTHEST_MERGE_S)
        if (
            len(
                self._study.recording.segments_between(
                    findings[0].onset_s, finding_list.ends_s[last]
                )
            )
            > 1
        ):
            raise ReviewerError("Events cannot be merged across a gap in the recording.")
        return [finding_list[index] for index in range(first, last + 1)]

    def _is_on_page(self, finding: Finding) -> bool:
        start_s, stop_s = self._study.page.stretch
        return finding.onset_s <= stop_s and finding.end_s >= start_s

    def _recorded(self, onset_s: float, end_s: float) -> Stretch:
        """With an edge that lies in a gap drawn in to where there is signal."""
        onset_s, end_s = round(onset_s, 3), round(end_s, 3)
        segments = self._study.recording.segments_between(onset_s, end_s)
        if not segments and onset_s < end_s:
            raise ReviewerError("Nothing was recorded there.")
        if segments:
            return max(onset_s, segments[0].start_s), min(end_s, segments[-1].stop_s)
        return onset_s, end_s

    def _named(self, findings: Sequence[Finding]) -> str:
        if len(findings) > 1:
            return format_count(len(findings), "event")
        return f"the event at {self._study.recording.clock.time_of_day(findings[0].onset_s)}"

"""Entering alarms in the review. A seizure's is a finding of the detector's, with no verdict."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from reviewer.detection.events import Thresholds
from reviewer.errors import ReviewerError
from reviewer.live.alarms import Alarm, AlarmKind
from reviewer.recording.timeline import subtract_stretches
from reviewer.review.edits import SHORTEST_S, Edit
from reviewer.review.findings import Finding, FindingSource
from reviewer.review.review import Review
from reviewer.review.trail import ACKNOWLEDGE, ALARM

_DETECTOR = "detector"


class AlarmLog:
    """An alarm is stored at once. That it grows is stored at its end, to keep the trail short."""

    def __init__(self, review: Review, model: str, *, is_replay: bool = False) -> None:
        """A replay's alarms go into the trail alone: a trial is not to reshape the events."""
        self._review, self._model, self._is_replay = review, model, is_replay
        self._alarm: Alarm | None = None
        self._stored: Finding | None = None
        self._thresholds: Thresholds | None = None
        self._warnings: list[str] = []

    def enter(self, alarm: Alarm, thresholds: Thresholds | None) -> None:
        if alarm.kind is not AlarmKind.SEIZURE:
            return
        is_new = not self._alarm or self._alarm.key != alarm.key
        self._alarm, self._thresholds = alarm, thresholds
        if is_new and self._is_replay:
            self._note(Edit(ALARM, (), (_finding(alarm),)), _DETECTOR)
        elif is_new:
            self._stored = None
            self._catch_up()
            self._stored = self._free(alarm, beside=self._review.trail.saved_findings)
            self._note(Edit(ALARM, (), (self._stored,) if self._stored else ()), _DETECTOR)
        if alarm.is_over:
            self.flush()
            self._alarm = self._stored = None

    def acknowledge(self, alarm: Alarm) -> None:
        """That somebody noticed it, which is no verdict."""
        if alarm.kind is AlarmKind.SEIZURE:
            self._note(Edit(ACKNOWLEDGE, (), (_finding(alarm),)), self._review.reviewer)

    def saved_findings(self) -> Sequence[Finding]:
        """The review's kept findings, with the present alarm as long as it is by now."""
        if not (grown := self._grown()):
            return self._review.trail.saved_findings
        return [grown if f == self._stored else f for f in self._review.trail.saved_findings]

    def flush(self) -> None:
        if self._grown():
            self._catch_up()
        if self._stored and (grown := self._grown()):
            edit, self._stored = Edit(ALARM, (self._stored,), (grown,)), grown
            self._note(edit, _DETECTOR)

    def new_warnings(self) -> list[str]:
        warnings, self._warnings = self._warnings, []
        return [*warnings, *self._review.new_warnings()]

    def _grown(self) -> Finding | None:
        """None once a person has touched it: what they decided is never stretched."""
        kept, stored = self._review.trail.saved_findings, self._stored
        if not self._alarm or not stored or stored not in kept:
            return None
        alarm = replace(self._alarm, onset_s=stored.onset_s)
        grown = self._free(alarm, beside=[each for each in kept if each != stored])
        return grown if grown != stored else None

    def _free(self, alarm: Alarm, beside: Sequence[Finding]) -> Finding | None:
        """Its first part that no finding has yet, as one may after a restart."""
        whole = (alarm.onset_s, alarm.end_s)
        for stretch in subtract_stretches(whole, (each.covered_stretch for each in beside)):
            if stretch[1] - stretch[0] >= SHORTEST_S:
                onset_s, end_s = stretch
                return replace(_finding(alarm), onset_s=onset_s, end_s=end_s, covers=stretch)
        return None

    def _catch_up(self) -> None:
        with suppress(ReviewerError):  # Noting something meets the same fault, and names it.
            self._review.reload()

    def _note(self, edit: Edit, by: str) -> None:
        try:
            if edit:
                self._review.record(edit, by, self._model, self._thresholds)
        except ReviewerError as error:
            self._warnings.append(f"The alarm is not saved in the review. {error}")


def _finding(alarm: Alarm) -> Finding:
    return Finding(
        alarm.onset_s, alarm.end_s, FindingSource.DETECTOR, alarm.confidence, alarm.channels
    )

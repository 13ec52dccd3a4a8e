"""Stores seizure alarms in the review, each as a finding of the detector that has no verdict."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from reviewer.detection.events import Thresholds
from reviewer.errors import ReviewerError
from reviewer.live.alarms import Alarm, AlarmKind
from reviewer.recording.timeline import subtract_stretches
from reviewer.review.edits import MIN_FINDING_S, Edit
from reviewer.review.findings import Finding, FindingSource
from reviewer.review.review import Review
from reviewer.review.trail import ACKNOWLEDGE, ALARM

_DETECTOR_AUTHOR = "detector"


class AlarmLog:
    """The writer of a monitor's seizure alarms to a review. Other kinds of alarm are not stored.

    An alarm is stored as soon as it is raised, and again with its full length when it is over.
    The steps between are not stored, which keeps the audit trail short. A replay's alarms go into
    the audit trail alone, because trying out thresholds must not change the review's findings.
    """

    def __init__(self, review: Review, model_name: str, *, is_replay: bool = False) -> None:
        self._review, self._model_name, self._is_replay = review, model_name, is_replay
        self._alarm: Alarm | None = None
        self._stored: Finding | None = None
        """The finding that was last stored for the current alarm."""
        self._thresholds: Thresholds | None = None
        self._warnings: list[str] = []

    def record(self, alarm: Alarm, thresholds: Thresholds | None) -> None:
        """Take note of a new or changed alarm, and store it if it is new or over."""
        if alarm.kind is not AlarmKind.SEIZURE:
            return
        is_new = not self._alarm or self._alarm.key != alarm.key
        self._alarm, self._thresholds = alarm, thresholds
        if is_new and self._is_replay:
            self._store(Edit(ALARM, (), (_as_finding(alarm),)), _DETECTOR_AUTHOR)
        elif is_new:
            self._stored = None
            self._reload_review()
            self._stored = _first_uncovered_part(alarm, self._review.trail.saved_findings)
            self._store(Edit(ALARM, (), (self._stored,) if self._stored else ()), _DETECTOR_AUTHOR)
        if alarm.is_over:
            self.flush()
            self._alarm = self._stored = None

    def acknowledge(self, alarm: Alarm) -> None:
        """Record in the audit trail that the reviewer noticed the alarm. This is not a verdict."""
        if alarm.kind is AlarmKind.SEIZURE:
            self._store(Edit(ACKNOWLEDGE, (), (_as_finding(alarm),)), self._review.reviewer)

    def saved_findings(self) -> Sequence[Finding]:
        """Return the review's saved findings, with the current alarm at its latest length."""
        saved = self._review.trail.saved_findings
        if not (updated := self._updated_finding()):
            return saved
        return [updated if finding == self._stored else finding for finding in saved]

    def flush(self) -> None:
        """Store the current alarm's latest length, if that has changed."""
        if self._updated_finding():
            self._reload_review()  # Another window may have given the finding a verdict.
        if self._stored and (updated := self._updated_finding()):
            edit = Edit(ALARM, (self._stored,), (updated,))
            self._stored = updated
            self._store(edit, _DETECTOR_AUTHOR)

    def new_warnings(self) -> list[str]:
        """Return the warnings of this log and of its review that have not been returned before."""
        warnings, self._warnings = self._warnings, []
        return [*warnings, *self._review.new_warnings()]

    def _updated_finding(self) -> Finding | None:
        """Return the current alarm's finding as it is now, or None if there is no change to store.

        A finding that a person has edited or judged is left as it is, so that a verdict never
        comes to cover time that the person did not judge.
        """
        saved, stored = self._review.trail.saved_findings, self._stored
        if not self._alarm or not stored or stored not in saved:
            return None
        alarm = replace(self._alarm, onset_s=stored.onset_s)
        updated = _first_uncovered_part(alarm, [each for each in saved if each != stored])
        return updated if updated != stored else None

    def _reload_review(self) -> None:
        with suppress(ReviewerError):  # `_store` meets the same error, and warns of it.
            self._review.reload()

    def _store(self, edit: Edit, author: str) -> None:
        try:
            if edit:
                self._review.record(edit, author, self._model_name, self._thresholds)
        except ReviewerError as error:
            self._warnings.append(f"The alarm is not saved in the review. {error}")


def _first_uncovered_part(alarm: Alarm, findings: Sequence[Finding]) -> Finding | None:
    """Return the first part of the alarm that none of the findings covers, or None.

    A finding may already cover the alarm if the monitor was restarted during the seizure.
    """
    covered = (finding.covered_stretch for finding in findings)
    for stretch in subtract_stretches((alarm.onset_s, alarm.end_s), covered):
        onset_s, end_s = stretch
        if end_s - onset_s >= MIN_FINDING_S:
            return replace(_as_finding(alarm), onset_s=onset_s, end_s=end_s, covers=stretch)
    return None


def _as_finding(alarm: Alarm) -> Finding:
    return Finding(
        alarm.onset_s, alarm.end_s, FindingSource.DETECTOR, alarm.confidence, alarm.channels
    )

"""Captures a study at one moment, so that another thread can read it while the review goes on."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from reviewer.marks.classification import MarkOverrides
from reviewer.marks.mark_list import MarkList
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark, Stretch
from reviewer.review.annotations import Annotations, findings_to_export
from reviewer.review.finding_list import Detection, FindingList, study_findings
from reviewer.review.findings import Finding
from reviewer.review.imports import plan_import
from reviewer.review.review import Review
from reviewer.review.study_marks import StudyMarks, merge_marks


@dataclass(frozen=True, eq=False)
class StudySnapshot:
    """A study's recording, marks, review and detection at one moment. It never changes."""

    recording: Recording
    marks: Sequence[Mark] = ()
    meanings: MarkOverrides = field(default_factory=dict)
    saved_findings: Sequence[Finding] = ()
    reviewers: Sequence[str] = ()
    """The names of the people who judged or edited findings."""
    seen: Sequence[Stretch] = ()
    """The time that the reviewer has viewed."""
    cautions: Sequence[str] = ()
    """Warnings that the review's times may have moved."""
    detection: Detection | None = None
    failure: str = ""
    """The reason why the detector cannot analyse the recording.

    If this is empty and there is no complete `detection`, the detector has not finished.
    """

    @classmethod
    def of(
        cls, recording: Recording, marks: Sequence[Mark], review: Review, seen: Sequence[Stretch]
    ) -> "StudySnapshot":
        """Return a snapshot of a review, with no detection. `marks` includes the imported ones."""
        trail = review.trail
        names = tuple(dict.fromkeys(c.by for c in trail.changes if c.after and c.is_decision))
        return cls(
            recording,
            marks,
            trail.meanings,
            trail.saved_findings,
            names,
            tuple(seen),
            review.cautions,
        )

    def with_list(self, mark_list: MarkList) -> "StudySnapshot":
        """Return the snapshot with a list's marks and verdicts added. The review is not changed."""
        plan = plan_import(mark_list, self.marks, self.saved_findings)
        return replace(
            self,
            marks=merge_marks(self.marks, plan.marks),
            saved_findings=[*self.saved_findings, *plan.findings],
        )

    @property
    def is_analysed(self) -> bool:
        """True if the detector has reached the end of the recording."""
        return self.detection is not None and self.detection.scores.is_complete

    @property
    def seizures(self) -> list[Stretch]:
        """The seizures that the clinicians marked."""
        return self._study_marks.seizures

    @cached_property
    def finding_list(self) -> FindingList:
        """The study's seizure findings."""
        return study_findings(self.saved_findings, self._study_marks, self.detection)

    @property
    def undecided_marks(self) -> list[Mark]:
        """The marks to check on which no verdict has been given."""
        return self.finding_list.undecided(self._study_marks.to_check)

    @property
    def not_analysed(self) -> list[Stretch]:
        """The recorded time in which the detector could not have found an event."""
        if self.detection:
            return self.detection.not_analysed
        return [(segment.start_s, segment.stop_s) for segment in self.recording.segments]

    def annotations(self, *, rejected: bool) -> Annotations:
        """Return the marks and findings to export, with the `rejected` ones if that is true."""
        findings = findings_to_export(self.finding_list, rejected=rejected)
        return Annotations(self.marks, findings, self.not_analysed, self.meanings)

    @cached_property
    def _study_marks(self) -> StudyMarks:
        return StudyMarks(self.marks, (), self.meanings, self.recording.duration_s)

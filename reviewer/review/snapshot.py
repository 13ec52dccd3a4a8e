"""A review as it stands at one moment, which another thread can read while the review goes on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from reviewer.detection.events import Thresholds
from reviewer.detection.model import Model
from reviewer.detection.scores import Scores
from reviewer.marks.classification import MarkOverrides
from reviewer.marks.mark_list import MarkList
from reviewer.marks.seizures import marks_to_check, seizure_stretches, stretches_to_check
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark, Stretch
from reviewer.review.finding_list import FindingList
from reviewer.review.findings import Finding
from reviewer.review.imports import plan_import
from reviewer.review.review import Review
from reviewer.review.study_marks import merge_marks


@dataclass(frozen=True)
class Detection:
    model: Model
    scores: Scores
    thresholds: Thresholds


@dataclass(frozen=True, eq=False)
class StudySnapshot:
    recording: Recording
    marks: Sequence[Mark] = ()
    meanings: MarkOverrides = field(default_factory=dict)
    saved_findings: Sequence[Finding] = ()
    reviewers: Sequence[str] = ()
    seen: Sequence[Stretch] = ()
    cautions: Sequence[str] = ()
    """Sentences on why the review's times may have moved."""
    analysis: Detection | None = None
    failure: str = ""
    """Why the detector cannot analyse it. With neither this nor an analysis, it has not ended."""

    @classmethod
    def of(
        cls, recording: Recording, marks: Sequence[Mark], review: Review, seen: Sequence[Stretch]
    ) -> "StudySnapshot":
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
        more = plan_import(mark_list, self.marks, self.saved_findings)
        return replace(
            self,
            marks=merge_marks(self.marks, more.marks),
            saved_findings=[*self.saved_findings, *more.findings],
        )

    @property
    def is_analysed(self) -> bool:
        """To its end."""
        return self.analysis is not None and self.analysis.scores.until_s == math.inf

    @cached_property
    def seizures(self) -> list[Stretch]:
        """Those that the clinicians marked."""
        return seizure_stretches(self.marks, self.recording.duration_s, self.meanings)

    @cached_property
    def finding_list(self) -> FindingList:
        analysis = self.analysis
        events = analysis.scores.events_at(analysis.thresholds) if analysis else None
        to_check = stretches_to_check(self.marks, self.recording.duration_s, self.meanings)
        return FindingList(self.saved_findings, events, self.seizures, to_check=to_check)

    @property
    def undecided_marks(self) -> list[Mark]:
        """The marks to check on which no verdict has been given."""
        return self.finding_list.undecided(marks_to_check(self.marks, self.meanings))

    @cached_property
    def not_analysed(self) -> list[Stretch]:
        """Recorded time that the detector has not judged."""
        if self.analysis:
            return self.analysis.scores.not_analysed(self.analysis.thresholds)
        return [(segment.start_s, segment.stop_s) for segment in self.recording.segments]

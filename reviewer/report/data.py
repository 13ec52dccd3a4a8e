"""The facts of a review that the sections of its report draw on."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np

from reviewer.detection.explanation import FirstChannels, first_channels_to_vote
from reviewer.marks.classification import is_button_press
from reviewer.recording.montages import Chains
from reviewer.recording.page_settings import PageSettings
from reviewer.recording.recording import Patient, Recording
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import (
    Mark,
    Stretch,
    clip_stretches,
    merge_stretches,
    overlapping,
    subtract_stretches,
    total_s,
)
from reviewer.report.document import MARGIN_MM
from reviewer.report.letterhead import PAPERS_MM, Letterhead
from reviewer.review.contents import ReportDetails
from reviewer.review.finding_list import matching_stretches
from reviewer.review.findings import Finding, FindingSource, Verdict
from reviewer.review.snapshot import StudySnapshot
from reviewer.wording import format_count, format_duration

_UNKNOWN_DATE = date(1985, 1, 1)  # What EDF+ writes in place of one.
_MOST_UNREVIEWED = 250
_PREFIXES = {Verdict.ACCEPTED: "", Verdict.UNSURE: "U", None: "N"}


@dataclass(frozen=True)
class ReportEntry:
    """A finding that the report lists, under a label that is the same in every section."""

    label: str
    finding: Finding
    is_detected: bool
    marked_from_s: float | None
    first: FirstChannels | None
    recorded_s: float

    @property
    def duration(self) -> str:
        """Time in a gap is no seizure time."""
        spans_gap = self.finding.duration_s - self.recorded_s > 0.05
        length = format_duration(self.recorded_s) if self.finding.duration_s else ""
        return f"{length} recorded, across a gap" if spans_gap else length

    @property
    def title(self) -> str:
        verdict = self.finding.verdict
        noun = "Seizure" if verdict is Verdict.ACCEPTED else f"{self.finding.status} event"
        return f"{noun.capitalize()} {self.label}"

    @property
    def found_by(self) -> str:
        if self.marked_from_s is not None or self.finding.source is FindingSource.CLINICIAN:
            return "Both" if self.is_detected else "Clinician"
        return "Detector" if self.is_detected else "Reviewer"


@dataclass(frozen=True, eq=False)
class ReportData:
    snapshot: StudySnapshot
    details: ReportDetails = field(default_factory=ReportDetails)
    letterhead: Letterhead = field(default_factory=Letterhead)
    is_anonymous: bool = False
    page: tuple[PageSettings, Chains] | None = None
    """How to show the EEG; None for the reading conventions."""
    today: date = field(default_factory=date.today)

    @property
    def recording(self) -> Recording:
        return self.snapshot.recording

    @property
    def patient(self) -> Patient:
        return self.details.patient or self.recording.patient

    @property
    def study_code(self) -> str:
        code = self.details.study_code
        return self.recording.study_code if code is None else code

    @property
    def is_draft(self) -> bool:
        snapshot = self.snapshot
        has_ended = snapshot.is_analysed or snapshot.failure
        return not has_ended or snapshot.finding_list.reviewed < len(snapshot.finding_list)

    @property
    def is_final(self) -> bool:
        """Whether it is one for the patient's record."""
        return bool(self.reviewed) and not (self.is_draft or self.is_anonymous)

    @property
    def summary(self) -> str:
        finding_list = self.snapshot.finding_list
        accepted = format_count(
            int(finding_list.with_verdict(Verdict.ACCEPTED).sum()), "accepted seizure"
        )
        if not self.is_draft:
            return f"a report with {accepted}"
        reviewed = (
            f"{finding_list.reviewed:,} of {len(finding_list):,}"
            if finding_list.reviewed
            else "nothing"
        )
        return f"a draft report with {reviewed} reviewed"

    @property
    def room_mm(self) -> tuple[float, float]:
        """The width for text on an upright page, and on one that is turned."""
        width_mm, height_mm = PAPERS_MM[self.letterhead.paper]
        return width_mm - 2 * MARGIN_MM, height_mm - 2 * MARGIN_MM

    def date_at(self, time_s: float) -> str:
        start = self.recording.start
        is_known = start and start.date() != _UNKNOWN_DATE and not self.is_anonymous
        moment = self.recording.clock.moment(time_s) if is_known else None
        return moment.date().isoformat() if moment else ""

    def recorded_without(self, stretches: Sequence[Stretch]) -> list[Stretch]:
        return subtract_stretches(
            (0.0, self.recording.duration_s), [*self.recording.gaps, *stretches]
        )

    @cached_property
    def recorded(self) -> list[Stretch]:
        return self.recorded_without([])

    @cached_property
    def analysed(self) -> list[Stretch]:
        return self.recorded_without(self.snapshot.not_analysed)

    @cached_property
    def seen(self) -> list[Stretch]:
        """Recorded time that a reviewer had on the page. Many verdicts can be given unseen."""
        return self.recorded_without(self.recorded_without(self.snapshot.seen))

    @cached_property
    def reviewed(self) -> list[Stretch]:
        """Recorded time that was seen, or that a verdict covers."""
        judged = [(f.onset_s, f.end_s) for f in self.snapshot.saved_findings if f.verdict]
        return self.recorded_without(self.recorded_without([*self.seen, *judged]))

    @cached_property
    def examined(self) -> list[Stretch]:
        return merge_stretches([*self.analysed, *self.reviewed])

    @cached_property
    def presses(self) -> list[Mark]:
        presses = (mark for mark in self.snapshot.marks if is_button_press(mark.text))
        return sorted(mark for mark in presses if 0 <= mark.onset_s <= self.recording.duration_s)

    @cached_property
    def entries(self) -> dict[int, ReportEntry]:
        """By their place in the listing. Of very many unreviewed events, the most confident."""
        finding_list, entries = self.snapshot.finding_list, {}
        for verdict, prefix in _PREFIXES.items():
            places = np.flatnonzero(finding_list.with_verdict(verdict))
            if verdict is None:
                places = np.sort(self.likeliest(places.tolist())[:_MOST_UNREVIEWED])
            for number, place in enumerate(places.tolist(), 1):
                entries[place] = self._entry(f"{prefix}{number}", place)
        return entries

    def with_verdict(self, verdict: Verdict | None) -> list[ReportEntry]:
        return [entry for entry in self.entries.values() if entry.finding.verdict is verdict]

    def likeliest(self, places: Sequence[int]) -> list[int]:
        """What a clinician marked comes first, then by confidence."""
        finding_list = self.snapshot.finding_list
        ranks = 2 * finding_list.marked + np.nan_to_num(finding_list.confidences, nan=1)
        return sorted(places, key=lambda place: -ranks[place])

    def _entry(self, label: str, place: int) -> ReportEntry:
        finding_list, analysis = self.snapshot.finding_list, self.snapshot.analysis
        finding = finding_list[place]
        stretch = (finding.onset_s, finding.end_s)
        marks = np.flatnonzero(overlapping(self._targets[:, 0], self._targets[:, 1], [stretch]))
        return ReportEntry(
            label,
            finding,
            recorded_s=total_s(clip_stretches(stretch, self.recorded)),
            is_detected=bool(finding_list.detected[place])
            or finding.source is FindingSource.DETECTOR,
            marked_from_s=self.snapshot.seizures[marks[0]][0] if len(marks) else None,
            first=first_channels_to_vote(analysis.scores, stretch, analysis.thresholds)
            if analysis
            else None,
        )

    @cached_property
    def _targets(self) -> Samples:
        return matching_stretches(self.snapshot.seizures)

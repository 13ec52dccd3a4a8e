"""The facts about a review from which the sections of its report are written."""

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
from reviewer.review.findings import Finding, FindingSource, Verdict
from reviewer.review.snapshot import StudySnapshot
from reviewer.review.study_marks import matching_stretches
from reviewer.wording import format_count, format_duration

_UNKNOWN_DATE = date(1985, 1, 1)  # EDF+ writes this date when the real one is unknown.
_MAX_UNREVIEWED_ENTRIES = 250
_LABEL_PREFIXES = {Verdict.ACCEPTED: "", Verdict.UNSURE: "U", None: "N"}


@dataclass(frozen=True)
class ReportEntry:
    """A finding that the report lists, under a label that is the same in every section."""

    label: str
    """The entry's number: `1` if it is accepted, `U1` if unsure, and `N1` if not yet reviewed."""
    finding: Finding
    is_detected: bool
    """True if the detector proposed the finding, or detects it at the present thresholds."""
    marked_from_s: float | None
    """The onset of the first seizure that a clinician marked here, or None if none is marked."""
    first_channels: FirstChannels | None
    """The channels whose scores first reached the threshold, or None if none can be named."""
    recorded_s: float
    """The finding's duration without any time that lies in a gap."""

    @property
    def duration(self) -> str:
        """The duration in words, or empty for an instant. Time in a gap is not counted."""
        spans_gap = self.finding.duration_s - self.recorded_s > 0.05
        length = format_duration(self.recorded_s) if self.finding.duration_s else ""
        return f"{length} recorded, across a gap" if spans_gap else length

    @property
    def title(self) -> str:
        """The entry's name in headings and figures, such as `Seizure 2` or `Unsure event U1`."""
        verdict = self.finding.verdict
        noun = "Seizure" if verdict is Verdict.ACCEPTED else f"{self.finding.status} event"
        return f"{noun.capitalize()} {self.label}"

    @property
    def found_by(self) -> str:
        """The finder: `Detector`, `Clinician`, `Both` of those, or else `Reviewer`."""
        if self.marked_from_s is not None or self.finding.source is FindingSource.CLINICIAN:
            return "Both" if self.is_detected else "Clinician"
        return "Detector" if self.is_detected else "Reviewer"


@dataclass(frozen=True, eq=False)
class ReportData:
    """Everything from which a report is made: a review, the typed details and the options."""

    snapshot: StudySnapshot
    details: ReportDetails = field(default_factory=ReportDetails)
    letterhead: Letterhead = field(default_factory=Letterhead)
    is_anonymous: bool = False
    """True to leave out the patient's identity and the dates."""
    page: tuple[PageSettings, Chains] | None = None
    """The settings and montage of the EEG pages. None follows the reading conventions."""
    today: date = field(default_factory=date.today)
    """The date that is printed beside the signature."""

    @property
    def recording(self) -> Recording:
        """The recording that the report is about."""
        return self.snapshot.recording

    @property
    def patient(self) -> Patient:
        """The patient as typed for the report, or else as the recording's header states."""
        return self.details.patient or self.recording.patient

    @property
    def study_code(self) -> str:
        """The study's code as typed for the report, or else as the recording's header states."""
        code = self.details.study_code
        return self.recording.study_code if code is None else code

    @property
    def is_draft(self) -> bool:
        """True if the detector has neither finished nor failed, or a finding has no verdict."""
        snapshot = self.snapshot
        has_ended = snapshot.is_analysed or snapshot.failure
        return not has_ended or snapshot.finding_list.reviewed < len(snapshot.finding_list)

    @property
    def is_final(self) -> bool:
        """True if the report is fit for the patient's record.

        Some of the recording must have been reviewed, and the report must be neither a draft nor
        anonymous.
        """
        return bool(self.reviewed) and not (self.is_draft or self.is_anonymous)

    @property
    def summary(self) -> str:
        """A phrase for messages, such as `a report with 2 accepted seizures`."""
        finding_list = self.snapshot.finding_list
        if not self.is_draft:
            accepted = int(finding_list.with_verdict(Verdict.ACCEPTED).sum())
            return f"a report with {format_count(accepted, 'accepted seizure')}"
        if not finding_list.reviewed:
            return "a draft report with nothing reviewed"
        return f"a draft report with {finding_list.reviewed:,} of {len(finding_list):,} reviewed"

    @property
    def text_widths_mm(self) -> tuple[float, float]:
        """The width between the margins of a portrait page, and that of a landscape page."""
        width_mm, height_mm = PAPERS_MM[self.letterhead.paper]
        return width_mm - 2 * MARGIN_MM, height_mm - 2 * MARGIN_MM

    def date_at(self, time_s: float) -> str:
        """Return the ISO date at a time, or "" if it is unknown or the report is anonymous."""
        start = self.recording.start
        is_known = start and start.date() != _UNKNOWN_DATE and not self.is_anonymous
        moment = self.recording.clock.moment(time_s) if is_known else None
        return moment.date().isoformat() if moment else ""

    def recorded_except(self, stretches: Sequence[Stretch]) -> list[Stretch]:
        """Return the recorded time that lies outside the given stretches."""
        return subtract_stretches(
            (0.0, self.recording.duration_s), [*self.recording.gaps, *stretches]
        )

    @cached_property
    def recorded(self) -> list[Stretch]:
        """The stretches that hold signal, which is all of the recording but its gaps."""
        return self.recorded_except([])

    @cached_property
    def analysed(self) -> list[Stretch]:
        """The recorded time that the detector has analysed."""
        return self.recorded_except(self.snapshot.not_analysed)

    @cached_property
    def seen(self) -> list[Stretch]:
        """The recorded time that a reviewer had on screen.

        An event with a verdict need not have been seen, since many can be judged at once.
        """
        return self._recorded_within(self.snapshot.seen)

    @cached_property
    def reviewed(self) -> list[Stretch]:
        """The recorded time that was seen, or that lies in a finding with a verdict."""
        judged = [(f.onset_s, f.end_s) for f in self.snapshot.saved_findings if f.verdict]
        return self._recorded_within([*self.seen, *judged])

    @cached_property
    def examined(self) -> list[Stretch]:
        """The recorded time that was analysed, reviewed or both."""
        return merge_stretches([*self.analysed, *self.reviewed])

    @cached_property
    def button_presses(self) -> list[Mark]:
        """The marks of button presses between the recording's start and end, in order of time."""
        presses = (mark for mark in self.snapshot.marks if is_button_press(mark.text))
        return sorted(mark for mark in presses if 0 <= mark.onset_s <= self.recording.duration_s)

    @cached_property
    def entries(self) -> dict[int, ReportEntry]:
        """The report's entries, keyed by their index in the finding list.

        Rejected findings have no entry. If very many findings are not yet reviewed, only the
        likeliest of them have one.
        """
        finding_list, entries = self.snapshot.finding_list, {}
        for verdict, prefix in _LABEL_PREFIXES.items():
            indices = np.flatnonzero(finding_list.with_verdict(verdict))
            if verdict is None:
                indices = np.sort(
                    self.sort_by_likelihood(indices.tolist())[:_MAX_UNREVIEWED_ENTRIES]
                )
            for number, index in enumerate(indices.tolist(), 1):
                entries[index] = self._make_entry(f"{prefix}{number}", index)
        return entries

    def entries_with(self, verdict: Verdict | None) -> list[ReportEntry]:
        """Return the entries with a verdict, in order of time. None selects the unreviewed ones."""
        return [entry for entry in self.entries.values() if entry.finding.verdict is verdict]

    def sort_by_likelihood(self, indices: Sequence[int]) -> list[int]:
        """Return indices into the finding list with the likeliest seizure first.

        Findings that a clinician marked come first. After that, higher confidence comes first.
        """
        finding_list = self.snapshot.finding_list
        likelihoods = 2 * finding_list.marked + np.nan_to_num(finding_list.confidences, nan=1)
        return sorted(indices, key=lambda index: -likelihoods[index])

    def _recorded_within(self, stretches: Sequence[Stretch]) -> list[Stretch]:
        outside = self.recorded_except(stretches)
        return self.recorded_except(outside)

    def _make_entry(self, label: str, index: int) -> ReportEntry:
        finding_list, detection = self.snapshot.finding_list, self.snapshot.detection
        finding = finding_list[index]
        stretch = (finding.onset_s, finding.end_s)
        marked = self._marked_stretches
        matches = np.flatnonzero(overlapping(marked[:, 0], marked[:, 1], [stretch]))
        is_from_detector = finding.source is FindingSource.DETECTOR
        first_channels = None
        if detection:
            first_channels = first_channels_to_vote(detection.scores, stretch, detection.thresholds)
        return ReportEntry(
            label,
            finding,
            is_detected=bool(finding_list.detected[index]) or is_from_detector,
            marked_from_s=self.snapshot.seizures[matches[0]][0] if len(matches) else None,
            first_channels=first_channels,
            recorded_s=total_s(clip_stretches(stretch, self.recorded)),
        )

    @cached_property
    def _marked_stretches(self) -> Samples:
        """The stretches that a finding must overlap to match each marked seizure, shape (n, 2)."""
        return matching_stretches(self.snapshot.seizures)

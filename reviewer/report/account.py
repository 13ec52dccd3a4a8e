"""The facts of a review that the sections of its report draw on."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np

from reviewer.detection.explanation import Involvement, first_involved
from reviewer.marks.classification import is_button_press
from reviewer.recording.montages import Chains
from reviewer.recording.page_settings import PageSettings
from reviewer.recording.patient import Patient
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Mark, Stretch, joined, outside, overlapping, total_s, within
from reviewer.report.document import MARGIN_MM
from reviewer.report.letterhead import PAPERS_MM, Letterhead
from reviewer.review.details import Details
from reviewer.review.findings import Finding, Source, Verdict
from reviewer.review.listing import as_targets
from reviewer.review.snapshot import Snapshot
from reviewer.wording import counted, spoken_duration

_UNKNOWN_DATE = date(1985, 1, 1)  # What EDF+ writes in place of one.
_MOST_UNREVIEWED = 250
_PREFIXES = {Verdict.ACCEPTED: "", Verdict.UNSURE: "U", None: "N"}


@dataclass(frozen=True)
class Entry:
    """A finding that the report lists, under a label that is the same in every section."""

    label: str
    finding: Finding
    is_detected: bool
    marked_from_s: float | None
    first: Involvement | None
    recorded_s: float

    @property
    def duration(self) -> str:
        """Time in a gap is no seizure time."""
        spans_gap = self.finding.duration_s - self.recorded_s > 0.05
        length = spoken_duration(self.recorded_s) if self.finding.duration_s else ""
        return f"{length} recorded, across a gap" if spans_gap else length

    @property
    def title(self) -> str:
        verdict = self.finding.verdict
        noun = "Seizure" if verdict is Verdict.ACCEPTED else f"{self.finding.status} event"
        return f"{noun.capitalize()} {self.label}"

    @property
    def found_by(self) -> str:
        if self.marked_from_s is not None or self.finding.source is Source.CLINICIAN:
            return "Both" if self.is_detected else "Clinician"
        return "Detector" if self.is_detected else "Reviewer"


@dataclass(frozen=True, eq=False)
class Account:
    snapshot: Snapshot
    details: Details = field(default_factory=Details)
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
        return not has_ended or snapshot.listing.reviewed < len(snapshot.listing)

    @property
    def is_final(self) -> bool:
        """Whether it is one for the patient's record."""
        return bool(self.reviewed) and not (self.is_draft or self.is_anonymous)

    @property
    def summary(self) -> str:
        listing = self.snapshot.listing
        accepted = counted(int(listing.having(Verdict.ACCEPTED).sum()), "accepted seizure")
        if not self.is_draft:
            return f"a report with {accepted}"
        reviewed = f"{listing.reviewed:,} of {len(listing):,}" if listing.reviewed else "nothing"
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
        return outside((0.0, self.recording.duration_s), [*self.recording.gaps, *stretches])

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
        judged = [(f.onset_s, f.end_s) for f in self.snapshot.kept if f.verdict]
        return self.recorded_without(self.recorded_without([*self.seen, *judged]))

    @cached_property
    def examined(self) -> list[Stretch]:
        return joined([*self.analysed, *self.reviewed])

    @cached_property
    def presses(self) -> list[Mark]:
        presses = (mark for mark in self.snapshot.marks if is_button_press(mark.text))
        return sorted(mark for mark in presses if 0 <= mark.onset_s <= self.recording.duration_s)

    @cached_property
    def entries(self) -> dict[int, Entry]:
        """By their place in the listing. Of very many unreviewed events, the most confident."""
        listing, entries = self.snapshot.listing, {}
        for verdict, prefix in _PREFIXES.items():
            places = np.flatnonzero(listing.having(verdict))
            if verdict is None:
                places = np.sort(self.likeliest(places.tolist())[:_MOST_UNREVIEWED])
            for number, place in enumerate(places.tolist(), 1):
                entries[place] = self._entry(f"{prefix}{number}", place)
        return entries

    def having(self, verdict: Verdict | None) -> list[Entry]:
        return [entry for entry in self.entries.values() if entry.finding.verdict is verdict]

    def likeliest(self, places: Sequence[int]) -> list[int]:
        """What a clinician marked comes first, then by confidence."""
        listing = self.snapshot.listing
        ranks = 2 * listing.marked + np.nan_to_num(listing.confidences, nan=1)
        return sorted(places, key=lambda place: -ranks[place])

    def _entry(self, label: str, place: int) -> Entry:
        listing, analysis = self.snapshot.listing, self.snapshot.analysis
        finding = listing[place]
        stretch = (finding.onset_s, finding.end_s)
        marks = np.flatnonzero(overlapping(self._targets[:, 0], self._targets[:, 1], [stretch]))
        return Entry(
            label,
            finding,
            recorded_s=total_s(within(stretch, self.recorded)),
            is_detected=bool(listing.detected[place]) or finding.source is Source.DETECTOR,
            marked_from_s=self.snapshot.seizures[marks[0]][0] if len(marks) else None,
            first=first_involved(analysis.scores, stretch, analysis.thresholds)
            if analysis
            else None,
        )

    @cached_property
    def _targets(self) -> Samples:
        return as_targets(self.snapshot.seizures)

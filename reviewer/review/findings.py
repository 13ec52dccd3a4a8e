"""Defines a finding: a stretch of time, who proposed it, and what the reviewer decided."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import compress

import numpy as np

from reviewer.detection.events import Event
from reviewer.recording.timeline import Stretch, overlapping


class Verdict(StrEnum):
    """A reviewer's decision on a finding. Reviews and exports store the values."""

    ACCEPTED = "accepted"
    REJECTED = "rejected"
    UNSURE = "unsure"


class FindingSource(StrEnum):
    """The origin of a finding: the detector, a clinician's mark, or the reviewer's drawing."""

    DETECTOR = "detector"
    CLINICIAN = "clinician"
    REVIEWER = "reviewer"


@dataclass(frozen=True)
class OverlapRule:
    """The rule for overlap within one kind of finding. Different kinds never affect each other."""

    may_overlap: bool
    """If this is false, no time can have two verdicts."""
    leeway_s: float = 0.0
    """The time that a proposal may reach beyond a saved finding without a second verdict."""
    accepted_leeway_s: float = 0.0
    """The same leeway beside an accepted finding."""


@dataclass(frozen=True)
class FindingKind:
    """One kind of finding, with the verdicts that it can have and its rule for overlap."""

    noun: str
    verdicts: tuple[Verdict, ...]
    overlap: OverlapRule


SEIZURE = "seizure"
"""The key of the seizure kind. A stored finding that names no kind is of this one."""

FINDING_KINDS = {
    # A lower threshold widens an event by a window or two, which needs no second verdict. A longer
    # addition may be something else, which the earlier verdict must not hide.
    SEIZURE: FindingKind(
        noun="seizure",
        verdicts=(Verdict.ACCEPTED, Verdict.REJECTED, Verdict.UNSURE),
        overlap=OverlapRule(may_overlap=False, leeway_s=5.0, accepted_leeway_s=10.0),
    ),
}
"""The kinds of finding, by the key that a review stores. A new kind needs a new review format."""


@dataclass(frozen=True)
class SeizureType:
    """A type of seizure, with its names in the window, in annotations and in SzCORE's tables."""

    name: str
    short: str
    """The name in an annotation, where at most 13 bytes are left for it."""
    szcore: str
    """The type's code in SzCORE's tables."""


SEIZURE_TYPES = {
    "sz_foc": SeizureType("Focal", "focal", "sz_foc"),
    "sz_foc_a": SeizureType("Focal aware", "focal aware", "sz_foc_a"),
    "sz_foc_ia": SeizureType("Focal impaired awareness", "FIAS", "sz_foc_ia"),
    "sz_foc_f2b": SeizureType("Focal to bilateral tonic-clonic", "FBTC", "sz_foc_f2b"),
    "sz_gen": SeizureType("Generalised", "generalised", "sz_gen"),
    "sz_gen_m_tonicClonic": SeizureType("Generalised tonic-clonic", "GTC", "sz_gen_m_tonicClonic"),
    "sz_gen_m_tonic": SeizureType("Tonic", "tonic", "sz_gen_m_tonic"),
    "sz_gen_nm_myoclonic": SeizureType("Myoclonic", "myoclonic", "sz_gen_m"),
    "sz_gen_nm": SeizureType("Absence", "absence", "sz_gen_nm"),
    "sz_uo": SeizureType("Unknown onset", "unknown onset", "sz_uo"),
}
"""The seizure types of the ILAE's 2017 scheme, by the key that a review stores.

SzCORE has no code for a myoclonic seizure, and would read that type's key as a myoclonic absence.
So it is exported as a generalised motor seizure.
"""

REASONS = ("chewing", "movement", "electrode", "sleep pattern", "muscle", "blinking", "other")
"""The reasons that a reviewer can give for rejecting an event."""

_MAX_TEXT_BYTES = 40  # Common EDF readers cut an annotation here.


@dataclass(frozen=True)
class Finding:
    """A stretch of time that can get a verdict. Its field names are keys of the review file."""

    onset_s: float
    end_s: float
    source: FindingSource
    confidence: float | None = None
    """The detector's confidence from 0 to 1, or None if the detector did not propose it."""
    channels: tuple[str, ...] = ()
    verdict: Verdict | None = None
    seizure_type: str = ""
    """A key of `SEIZURE_TYPES`, or "" if no type was given."""
    reason: str = ""
    """The reason for a rejection, or "" if none was given."""
    note: str = ""
    covers: Stretch | None = None
    """The stretch that the finding had when it was first saved, or None if it is not saved."""
    kind: str = SEIZURE
    """The finding's key in `FINDING_KINDS`."""

    def __post_init__(self) -> None:
        if self.kind not in FINDING_KINDS:
            raise ValueError(f"there is no kind of finding called {self.kind!r}")

    @classmethod
    def of(cls, event: Event) -> "Finding":
        """Return one of the detector's events as a finding with no verdict."""
        return cls(
            event.onset_s, event.end_s, FindingSource.DETECTOR, event.confidence, event.channels
        )

    @property
    def duration_s(self) -> float:
        """The time from the onset to the end."""
        return round(self.end_s - self.onset_s, 7)

    @property
    def covered_stretch(self) -> Stretch:
        """The stretch in which the finding hides the detector's events.

        It includes any time that the reviewer trimmed off, so that this is not proposed again.
        """
        start_s, stop_s = self.covers or (self.onset_s, self.end_s)
        return min(start_s, self.onset_s), max(stop_s, self.end_s)

    @property
    def status(self) -> str:
        """The verdict, or "unreviewed" if there is none."""
        return self.verdict or "unreviewed"

    @property
    def text(self) -> str:
        """The finding's annotation, such as "accepted seizure 0.93 14ch focal".

        It begins with the verdict, and has the word "seizure" only if the finding is accepted.
        """
        nouns = {FindingSource.DETECTOR: "detection", FindingSource.CLINICIAN: "mark"}
        noun = nouns.get(self.source, "event")
        if self.verdict is Verdict.ACCEPTED:
            noun = FINDING_KINDS[self.kind].noun
        elif self.verdict is Verdict.REJECTED and self.reason in REASONS:
            noun = self.reason
        start = f"{self.status} {noun}"
        channels = seizure_type = ""
        if self.confidence is not None:
            start += f" {self.confidence:.2f}"
            channels = f" {len(self.channels)}ch" if self.channels else ""
        if self.verdict is Verdict.ACCEPTED and self.seizure_type in SEIZURE_TYPES:
            seizure_type = f" {SEIZURE_TYPES[self.seizure_type].short}"
        # A text that a reader cuts cannot be imported again, so the channels give way.
        fits = len(start + channels + seizure_type) <= _MAX_TEXT_BYTES
        return start + channels + seizure_type if fits else start + seizure_type


def clashing(findings: Sequence[Finding], others: Sequence[Finding]) -> list[Finding]:
    """Return those of the findings that overlap one of `others` where their kind forbids it."""
    clashes: set[Finding] = set()
    for kind in {each.kind for each in others}:
        if not FINDING_KINDS[kind].overlap.may_overlap:
            own, theirs = ([f for f in each if f.kind == kind] for each in (findings, others))
            clashes.update(_sharing_time(own, theirs))
    return [each for each in findings if each in clashes]


def _sharing_time(findings: Sequence[Finding], others: Sequence[Finding]) -> list[Finding]:
    """Return the findings that share some time with one of `others`, or are the same instant."""
    stretches = [(each.onset_s, each.end_s) for each in findings]
    theirs = [(each.onset_s, each.end_s) for each in others]
    onsets_s, ends_s = np.reshape(stretches, (-1, 2)).T
    instants_s = [onset_s for onset_s, end_s in theirs if onset_s == end_s]
    is_same_instant = (onsets_s == ends_s) & np.isin(onsets_s, instants_s)
    return list(compress(findings, overlapping(onsets_s, ends_s, theirs) | is_same_instant))

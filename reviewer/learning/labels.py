"""What is known of a recording: from its own marks, the lists beside it, and its review."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from reviewer.detection.arrays import Mask
from reviewer.detection.detector import Detector
from reviewer.detection.model import load_model
from reviewer.errors import ReviewerError
from reviewer.marks.beside import lists_beside
from reviewer.marks.seizures import INSTANT_S, marked_seizures
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Mark, Stretch, joined, outside, overlapping
from reviewer.review.findings import Finding, Verdict
from reviewer.review.listing import Listing
from reviewer.review.review import Review

Warn = Callable[[str], None]

_UNKNOWN_LENGTH_S = 300.0
_LATEST_END_S = 60.0  # After the end of the recording. Any later is a typing error.


@dataclass(frozen=True)
class Labels:
    seizures: Sequence[Stretch] = ()
    rejected: Sequence[Mark] = ()
    """What looks like a seizure and is none. A simulated artifact's text is its kind."""
    unknown: Sequence[Stretch] = ()
    """Time that may or may not be seizure."""

    @property
    def rejected_stretches(self) -> list[Stretch]:
        return [(mark.onset_s, mark.end_s) for mark in self.rejected]

    def seizure_windows(self, onsets_s: Samples, window_s: float) -> Mask:
        return mostly_within(onsets_s, window_s, self.seizures)

    def background_windows(self, onsets_s: Samples, window_s: float) -> Mask:
        """Those with no seizure in them. One at a seizure's edge is of neither kind."""
        return ~overlapping(onsets_s, onsets_s + window_s, [*self.seizures, *self.unknown])


def mostly_within(onsets_s: Samples, window_s: float, stretches: Sequence[Stretch]) -> Mask:
    """The windows of which at least half lies in one of the stretches."""
    within = np.zeros(len(onsets_s), bool)
    for start_s, stop_s in stretches:
        overlap_s = np.minimum(onsets_s + window_s, stop_s) - np.maximum(onsets_s, start_s)
        within |= overlap_s >= window_s / 2
    return within


def labels_of(recording: Recording, warn: Warn) -> Labels:
    """A reviewer's verdict outranks a clinician's mark. On a part, it leaves the rest in doubt."""
    review = Review(recording)
    review.load()
    findings = _findings(recording, review)
    judged = [finding.reach for finding in findings if finding.verdict]
    seizures = [(f.onset_s, f.end_s) for f in findings if f.verdict is Verdict.ACCEPTED]
    marked, unknown = _marked(recording, review, warn)
    starts_s, stops_s = np.reshape(marked, (-1, 2)).T
    is_judged = overlapping(starts_s, stops_s, judged)
    seizures += compress(marked, ~is_judged)
    unknown += [part for each in compress(marked, is_judged) for part in outside(each, judged)]
    unknown += [f.reach for f in findings if f.verdict in (Verdict.UNSURE, None)]
    return Labels(
        seizures=joined(seizures),
        rejected=[
            Mark(finding.onset_s, finding.duration_s, "rejected")
            for finding in findings
            if finding.verdict is Verdict.REJECTED
        ],
        unknown=[part for each in joined(unknown) for part in outside(each, seizures)],
    )


def _marked(
    recording: Recording, review: Review, warn: Warn
) -> tuple[list[Stretch], list[Stretch]]:
    """The marked seizures, and the time after those whose end is not known."""
    marks = [*recording.marks, *review.trail.marks]
    for found in lists_beside(recording).values():
        if isinstance(found, ReviewerError):
            raise found
        marks += found.marks if not (found.is_export and review.trail.changes) else ()
    seizures, unknown = [], []
    for mark in marked_seizures(marks, review.trail.meanings):
        if mark.onset_s >= recording.duration_s or mark.end_s < 0:
            warn(f"{recording.name}: a seizure is marked outside it, at {mark.onset_s:g} s.")
            continue
        start_s, stop_s = max(0.0, mark.onset_s), min(mark.end_s, recording.duration_s)
        if overruns := mark.end_s > recording.duration_s + _LATEST_END_S:
            warn(
                f"{recording.name}: the seizure at {start_s:g} s ends long after the "
                "recording, so only its onset is used."
            )
        if overruns or mark.duration_s <= INSTANT_S:
            stop_s = min(start_s + INSTANT_S, recording.duration_s)
            unknown.append((start_s, start_s + _UNKNOWN_LENGTH_S))
        seizures.append((start_s, stop_s))
    return seizures, unknown


def _findings(recording: Recording, review: Review) -> list[Finding]:
    """With the detections that still wait for a verdict, which must not pass for background."""
    if not review.trail.kept:
        return []
    scores = Detector(recording, load_model(review.place.model)).score()
    events = scores.events_at(review.place.thresholds or scores.defaults)
    return list(Listing(review.trail.kept, events, []))

"""What is known of a recording: from its own marks, the lists beside it, and its review."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.marks.seizures import INSTANT_S, marked_seizures
from reviewer.marks.sidecars import read_sidecars
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Mask, Samples
from reviewer.recording.timeline import (
    Mark,
    Stretch,
    merge_stretches,
    overlapping,
    subtract_stretches,
)
from reviewer.review.finding_list import study_findings
from reviewer.review.findings import Verdict
from reviewer.review.review import Review
from reviewer.review.study_marks import StudyMarks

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


def read_labels(recording: Recording, warn: Warn) -> Labels:
    """Return what the marks and the verdicts say. No model and no threshold plays a part.

    A verdict outranks a clinician's mark. A verdict on part of a mark leaves the rest in doubt.
    """
    review = Review(recording)
    review.load()
    meanings = review.trail.meanings
    marks = StudyMarks(_all_marks(recording, review), (), meanings, recording.duration_s)
    # A mark that nobody has judged is read from the marks below, which also say how sure it is.
    findings = [each for each in study_findings(review.trail.saved_findings, marks) if each.covers]
    judged = [_with_length(finding.covered_stretch) for finding in findings if finding.verdict]
    accepted = [
        Mark(f.onset_s, f.duration_s, "") for f in findings if f.verdict is Verdict.ACCEPTED
    ]
    seizures = [_with_length((mark.onset_s, mark.end_s)) for mark in accepted]
    unknown = [_after(mark) for mark in accepted if not mark.duration_s]
    for stretch, doubt in _marked(marked_seizures(marks.all, meanings), recording, warn):
        if not _meets(stretch, judged):
            seizures.append(stretch)
        else:
            unknown += subtract_stretches(stretch, judged)
        unknown += [doubt] if doubt else []
    for mark in marks.to_check:
        if not _meets(_with_length((mark.onset_s, mark.end_s)), judged):
            # A nurse writes a note before or after what it is about.
            unknown.append((max(0.0, mark.onset_s - _UNKNOWN_LENGTH_S), _after(mark)[1]))
        elif mark.duration_s > INSTANT_S:
            unknown += subtract_stretches((mark.onset_s, mark.end_s), judged)
    unknown += [
        _with_length(f.covered_stretch) for f in findings if f.verdict in (Verdict.UNSURE, None)
    ]
    return Labels(
        seizures=merge_stretches(seizures),
        rejected=[
            Mark(finding.onset_s, finding.duration_s, "rejected")
            for finding in findings
            if finding.verdict is Verdict.REJECTED
        ],
        unknown=[
            part for each in merge_stretches(unknown) for part in subtract_stretches(each, seizures)
        ],
    )


def _all_marks(recording: Recording, review: Review) -> list[Mark]:
    marks = [*recording.marks, *review.trail.marks]
    for found in read_sidecars(recording).values():
        if isinstance(found, ReviewerError):
            raise found
        marks += found.marks if not (found.is_export and review.trail.changes) else ()
    return marks


def _marked(
    seizures: Sequence[Mark], recording: Recording, warn: Warn
) -> Iterator[tuple[Stretch, Stretch | None]]:
    """Yield each marked seizure, and the time after it if its end is not known."""
    for mark in seizures:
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
            yield (start_s, stop_s), (start_s, start_s + _UNKNOWN_LENGTH_S)
        else:
            yield (start_s, stop_s), None


def _with_length(stretch: Stretch) -> Stretch:
    """Return a stretch as it is, and an instant as its first moments."""
    return stretch if stretch[1] > stretch[0] else (stretch[0], stretch[0] + INSTANT_S)


def _after(mark: Mark) -> Stretch:
    return mark.onset_s, mark.end_s + _UNKNOWN_LENGTH_S


def _meets(stretch: Stretch, others: Sequence[Stretch]) -> bool:
    return any(start_s < stretch[1] and stretch[0] < stop_s for start_s, stop_s in others)

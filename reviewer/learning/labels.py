"""Reads a recording's labels from its own marks, the lists of marks beside it, and its review."""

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
"""A function that shows a warning to the user."""

# A seizure whose mark does not give its extent may reach this far from the mark.
_UNCERTAINTY_S = 300.0
# A seizure's end that lies further than this beyond the recording's end is a typing error.
_MAX_OVERRUN_S = 60.0


@dataclass(frozen=True)
class Labels:
    """The ground truth of one recording. Time that is not seizure or unknown is background."""

    seizures: Sequence[Stretch] = ()
    rejected: Sequence[Mark] = ()
    """The hard negatives: rejected events, and simulated artifacts with their kind as the text."""
    unknown: Sequence[Stretch] = ()
    """The time that may or may not be seizure."""

    @property
    def rejected_stretches(self) -> list[Stretch]:
        """The start and stop of each hard negative."""
        return [(mark.onset_s, mark.end_s) for mark in self.rejected]

    def seizure_windows(self, onsets_s: Samples, window_s: float) -> Mask:
        """Return a mask of the windows that lie at least half within a seizure."""
        return mostly_within(onsets_s, window_s, self.seizures)

    def background_windows(self, onsets_s: Samples, window_s: float) -> Mask:
        """Return a mask of the windows that overlap no seizure and no unknown time.

        A window that overlaps a seizure by less than half is neither seizure nor background.
        """
        return ~overlapping(onsets_s, onsets_s + window_s, [*self.seizures, *self.unknown])


def mostly_within(onsets_s: Samples, window_s: float, stretches: Sequence[Stretch]) -> Mask:
    """Return a mask of the windows that lie at least half within one of the stretches."""
    within = np.zeros(len(onsets_s), bool)
    for start_s, stop_s in stretches:
        overlap_s = np.minimum(onsets_s + window_s, stop_s) - np.maximum(onsets_s, start_s)
        within |= overlap_s >= window_s / 2
    return within


def read_labels(recording: Recording, warn: Warn) -> Labels:
    """Return the labels that the marks and verdicts give. No model or threshold affects them.

    A verdict overrides a clinician's mark. A verdict on part of a mark leaves the rest unknown.
    Raise `ReviewerError` if a list of marks beside the recording cannot be read.
    """
    review = Review(recording)
    review.load()
    meanings = review.trail.meanings
    marks = StudyMarks(_all_marks(recording, review), (), meanings, recording.duration_s)
    # Only the findings that a person has touched have `covers`. The other marks are handled below,
    # where a certain seizure is told apart from a mark to check.
    findings = [each for each in study_findings(review.trail.saved_findings, marks) if each.covers]
    judged = [_widen_instant(finding.covered_stretch) for finding in findings if finding.verdict]
    accepted = [
        Mark(finding.onset_s, finding.duration_s, "")
        for finding in findings
        if finding.verdict is Verdict.ACCEPTED
    ]
    seizures = [_widen_instant((mark.onset_s, mark.end_s)) for mark in accepted]
    unknown = [_with_uncertain_end(mark) for mark in accepted if not mark.duration_s]
    for stretch, uncertain in _clip_seizures(marked_seizures(marks.all, meanings), recording, warn):
        if not _overlaps_any(stretch, judged):
            seizures.append(stretch)
        else:
            unknown += subtract_stretches(stretch, judged)
        unknown += [uncertain] if uncertain else []
    for mark in marks.to_check:
        if not _overlaps_any(_widen_instant((mark.onset_s, mark.end_s)), judged):
            # A nurse may write a note before or after the event that it describes.
            unknown.append((max(0.0, mark.onset_s - _UNCERTAINTY_S), _with_uncertain_end(mark)[1]))
        elif mark.duration_s > INSTANT_S:
            unknown += subtract_stretches((mark.onset_s, mark.end_s), judged)
    unknown += [
        _widen_instant(finding.covered_stretch)
        for finding in findings
        if finding.verdict in (Verdict.UNSURE, None)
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
    for sidecar in read_sidecars(recording).values():
        if isinstance(sidecar, ReviewerError):
            raise sidecar
        # A review with changes takes the place of any list that this program exported.
        if not (sidecar.is_export and review.trail.changes):
            marks += sidecar.marks
    return marks


def _clip_seizures(
    seizures: Sequence[Mark], recording: Recording, warn: Warn
) -> Iterator[tuple[Stretch, Stretch | None]]:
    """Yield each seizure's stretch, with the time that it may also fill if its end is unknown."""
    for mark in seizures:
        if mark.onset_s >= recording.duration_s or mark.end_s < 0:
            warn(
                f"{recording.name}: the seizure at {mark.onset_s:g} s is outside the recording, "
                "so it is not used."
            )
            continue
        start_s, stop_s = max(0.0, mark.onset_s), min(mark.end_s, recording.duration_s)
        if overruns := mark.end_s > recording.duration_s + _MAX_OVERRUN_S:
            warn(
                f"{recording.name}: the seizure at {start_s:g} s ends long after the "
                "recording, so only its onset is used."
            )
        if overruns or mark.duration_s <= INSTANT_S:
            stop_s = min(start_s + INSTANT_S, recording.duration_s)
            yield (start_s, stop_s), (start_s, start_s + _UNCERTAINTY_S)
        else:
            yield (start_s, stop_s), None


def _widen_instant(stretch: Stretch) -> Stretch:
    """Return the stretch, lengthened to `INSTANT_S` if it has no duration."""
    return stretch if stretch[1] > stretch[0] else (stretch[0], stretch[0] + INSTANT_S)


def _with_uncertain_end(mark: Mark) -> Stretch:
    return mark.onset_s, mark.end_s + _UNCERTAINTY_S


def _overlaps_any(stretch: Stretch, others: Sequence[Stretch]) -> bool:
    return any(start_s < stretch[1] and stretch[0] < stop_s for start_s, stop_s in others)

"""Counting what a detector got right and wrong in one case. Counts add up; shares do not."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.events import EventArrays, Thresholds
from reviewer.detection.scores import Scores
from reviewer.learning.augmentation import Augmentation
from reviewer.learning.labelled_recordings import LabelledRecording
from reviewer.recording.timeline import (
    Stretch,
    clip_stretches,
    merge_stretches,
    overlapping,
    total_s,
)

# Scores crowd toward 0 and 1, so the bins of their histograms are even in log-odds.
LEVEL_EDGES = 1 / (1 + np.exp(-np.linspace(-12, 12, 961)))

_MASK_HZ = 10  # timescoring's own precision.
_ONSET_HIT_S = 30.0  # Araujo et al.
_WORST_ONSET_S = 60.0


@dataclass(frozen=True, eq=False)
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    """Durations are in whole seconds."""
    levels: NDArray[np.int64] = field(
        default_factory=lambda: np.zeros((2, len(LEVEL_EDGES) + 1), np.int64)
    )
    """Histograms of the windows' scores: for background, and for seizure."""

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.counts + other.counts, self.levels + other.levels)


def tally_recording(case: LabelledRecording, scores: Scores, thresholds: Thresholds) -> Tally:
    """Count one case. A seizure in time that was not analysed counts as missed.

    Time that may or may not be seizure counts for nothing: an event in it is no false alarm.
    """
    events = scores.events_at(thresholds)
    stretches = list(zip(events.onsets_s.tolist(), events.ends_s.tolist(), strict=True))
    if case.form is Augmentation.ARTIFACTS:
        return Tally(_artifact_counts(case, stretches))
    level, grid = scores.level(thresholds), (scores.onsets_s, scores.window_s)
    analysed, seizures = np.isfinite(level), case.labels.seizures
    is_seizure = case.labels.seizure_windows(*grid) & analysed
    is_other = case.labels.background_windows(*grid) & analysed
    flagged, (onsets_s, ends_s) = _inside(scores, events), np.reshape(seizures, (-1, 2)).T
    analysed_time, unknown = scores.analysed(thresholds), case.labels.unknown
    counts = Counter(
        recorded_s=round(sum(segment.duration_s for segment in scores.segments)),
        analysed_s=round(total_s(analysed_time)),
        unknown_s=round(sum(total_s(clip_stretches(each, analysed_time)) for each in unknown)),
        true_positive=int((flagged & is_seizure).sum()),
        false_negative=int((~flagged & is_seizure).sum()),
        false_positive=int((flagged & is_other).sum()),
        true_negative=int((~flagged & is_other).sum()),
        overlapped=int(overlapping(onsets_s, ends_s, stretches).sum()),
    )
    counts += szcore_counts(seizures, stretches, scores.segments[-1].stop_s)
    if unknown:
        possible = merge_stretches([*seizures, *unknown])
        counts["false"] = szcore_counts(possible, stretches, scores.segments[-1].stop_s)["false"]
    is_doubtful = overlapping(events.onsets_s, events.ends_s, unknown)
    is_doubtful &= ~overlapping(events.onsets_s, events.ends_s, seizures)
    counts += onset_counts(seizures, events.onsets_s[~is_doubtful].tolist())
    bins = np.searchsorted(LEVEL_EDGES, level)
    levels = [
        np.bincount(bins[each], minlength=len(LEVEL_EDGES) + 1) for each in (is_other, is_seizure)
    ]
    return Tally(counts, np.array(levels))


def szcore_counts(
    seizures: Sequence[Stretch], events: Sequence[Stretch], duration_s: float
) -> Counter[str]:
    """As SzCORE has it: grace around a seizure, near events merged, and long ones split."""
    from timescoring.annotations import Annotation
    from timescoring.scoring import EventScoring

    samples = round(duration_s * _MASK_HZ)
    scored = EventScoring(
        *(Annotation(list(each), _MASK_HZ, samples) for each in (seizures, events))
    )
    return Counter(seizures=int(scored.refTrue), found=int(scored.tp), false=int(scored.fp))


def onset_counts(seizures: Sequence[Stretch], onsets_s: Sequence[float]) -> Counter[str]:
    """As Araujo et al. score recordings of one seizure each: the first event is the onset.

    A recording with several is cut halfway between them.
    """
    if not seizures:
        return Counter(onsets_false=int(bool(onsets_s)))
    cuts_s = [-np.inf, *((a[1] + b[0]) / 2 for a, b in pairwise(seizures)), np.inf]
    errors_s = [
        min(_WORST_ONSET_S, abs(next((t for t in onsets_s if low <= t < high), np.inf) - onset_s))
        for (onset_s, _), (low, high) in zip(seizures, pairwise(cuts_s), strict=True)
    ]
    return Counter(
        onsets=len(errors_s),
        onsets_hit=sum(error_s < _ONSET_HIT_S for error_s in errors_s),
        onset_error_s=round(sum(errors_s)),
    )


def _inside(scores: Scores, events: EventArrays) -> NDArray[np.bool_]:
    """By their middles, so that the flagged windows add up to the events' whole length."""
    middles_s = scores.onsets_s + scores.window_s / 2
    begun = np.searchsorted(events.onsets_s, middles_s, side="right")
    return np.asarray(begun > np.searchsorted(events.ends_s, middles_s, side="right"))


def _artifact_counts(case: LabelledRecording, events: Sequence[Stretch]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for episode in case.labels.rejected:
        counts[f"{episode.text} episodes"] += 1
        counts[f"{episode.text} alarms"] += any(
            start_s < episode.end_s and stop_s > episode.onset_s for start_s, stop_s in events
        )
    return counts

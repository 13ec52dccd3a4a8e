"""Counts what a detector got right and wrong in one recording.

A tally holds counts rather than rates, because counts can be summed over recordings and people.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise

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

# Scores crowd towards 0 and 1, so the bins of their histograms are evenly spaced in log-odds.
_SCORE_BIN_EDGES = 1 / (1 + np.exp(-np.linspace(-12, 12, 961)))

_MASK_HZ = 10  # The timescoring library works at this resolution.
# These two limits on the error of an onset are those of Araujo et al.
_MAX_HIT_ERROR_S = 30.0
_MAX_ONSET_ERROR_S = 60.0
_CLOSE_ONSET_S = 5.0


@dataclass(frozen=True, eq=False)
class Tally:
    """The counts from which all metrics are computed, for one recording or a sum of several.

    `counts` has these keys:

    - `recorded_s`, `analysed_s`, `unknown_s`: the time that was recorded, the part of it that was
      analysed, and the part of that whose label is unknown, in whole seconds.
    - `true_positive`, `false_negative`, `false_positive`, `true_negative`: the confusion matrix of
      the analysed windows. A window is positive if it lies in an event.
    - `seizures`, `found`, `false`: see `szcore_counts`.
    - `overlapped`: the seizures that an event overlaps, without SzCORE's tolerance.
    - `onsets_close`: those of them whose first such event begins within 5 s of the seizure.
    - `onsets`, `onsets_hit`, `onsets_false`, `onset_error_s`: see `onset_counts`.
    - `<kind> episodes`, `<kind> alarms`: the simulated artifacts of one kind, and those of them
      that an event overlaps.
    """

    counts: Counter[str] = field(default_factory=Counter)
    score_histograms: NDArray[np.int64] = field(
        default_factory=lambda: np.zeros((2, len(_SCORE_BIN_EDGES) + 1), np.int64)
    )
    """The histograms of the windows' scores: row 0 for background, and row 1 for seizure."""

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.counts + other.counts, self.score_histograms + other.score_histograms)


def tally_recording(labelled: LabelledRecording, scores: Scores, thresholds: Thresholds) -> Tally:
    """Compare the events at `thresholds` with the labels of one recording.

    A seizure in time that was not analysed counts as missed. An event in time whose label is
    unknown is not a false alarm. A recording of simulated artifacts gives only the artifact counts.
    """
    events = scores.events_at(thresholds)
    stretches = list(zip(events.onsets_s.tolist(), events.ends_s.tolist(), strict=True))
    if labelled.augmentation is Augmentation.ARTIFACTS:
        return Tally(_artifact_counts(labelled, stretches))
    seizures, unknown = labelled.labels.seizures, labelled.labels.unknown
    window_scores, grid = scores.window_confidences(thresholds), (scores.onsets_s, scores.window_s)
    is_analysed = np.isfinite(window_scores)
    is_seizure = labelled.labels.seizure_windows(*grid) & is_analysed
    is_background = labelled.labels.background_windows(*grid) & is_analysed
    flagged = _flagged_windows(scores, events)
    seizure_onsets_s, seizure_ends_s = np.reshape(seizures, (-1, 2)).T
    analysed_time = scores.analysed(thresholds)
    counts = Counter(
        recorded_s=round(sum(segment.duration_s for segment in scores.segments)),
        analysed_s=round(total_s(analysed_time)),
        unknown_s=round(sum(total_s(clip_stretches(each, analysed_time)) for each in unknown)),
        true_positive=int((flagged & is_seizure).sum()),
        false_negative=int((~flagged & is_seizure).sum()),
        false_positive=int((flagged & is_background).sum()),
        true_negative=int((~flagged & is_background).sum()),
        overlapped=int(overlapping(seizure_onsets_s, seizure_ends_s, stretches).sum()),
        onsets_close=sum(
            abs(each) <= _CLOSE_ONSET_S for each in onset_errors_s(seizures, stretches)
        ),
    )
    counts += szcore_counts(seizures, stretches, scores.segments[-1].stop_s)
    if unknown:
        possible = merge_stretches([*seizures, *unknown])
        counts["false"] = szcore_counts(possible, stretches, scores.segments[-1].stop_s)["false"]
    is_uncertain = overlapping(events.onsets_s, events.ends_s, unknown)
    is_uncertain &= ~overlapping(events.onsets_s, events.ends_s, seizures)
    counts += onset_counts(seizures, events.onsets_s[~is_uncertain].tolist())
    bins = np.searchsorted(_SCORE_BIN_EDGES, window_scores)
    histograms = [
        np.bincount(bins[each], minlength=len(_SCORE_BIN_EDGES) + 1)
        for each in (is_background, is_seizure)
    ]
    return Tally(counts, np.array(histograms))


def szcore_counts(
    seizures: Sequence[Stretch], events: Sequence[Stretch], duration_s: float
) -> Counter[str]:
    """Count the `seizures`, those that were `found`, and the `false` alarms, by SzCORE's rules.

    SzCORE allows a tolerance around each seizure, merges events that are close, and splits long
    ones.
    """
    from timescoring.annotations import Annotation
    from timescoring.scoring import EventScoring

    samples = round(duration_s * _MASK_HZ)
    scored = EventScoring(
        *(Annotation(list(each), _MASK_HZ, samples) for each in (seizures, events))
    )
    return Counter(seizures=int(scored.refTrue), found=int(scored.tp), false=int(scored.fp))


def onset_errors_s(seizures: Sequence[Stretch], events: Sequence[Stretch]) -> list[float]:
    """Return how late the first overlapping event begins, for each seizure that has one."""
    errors_s = []
    for onset_s, end_s in seizures:
        starts_s = (start_s for start_s, stop_s in events if start_s < end_s and stop_s > onset_s)
        errors_s += [start_s - onset_s for start_s in islice(starts_s, 1)]
    return errors_s


def onset_counts(seizures: Sequence[Stretch], onsets_s: Sequence[float]) -> Counter[str]:
    """Compare the onsets of the events with those of the seizures, as Araujo et al. do.

    Their recordings have one seizure each, and the first event is its detected onset. A recording
    with several seizures is therefore cut halfway between them.

    `onsets` counts the seizures, `onsets_hit` those detected close to their onset, and
    `onset_error_s` sums the capped errors. `onsets_false` is 1 if there are events but no seizures.
    """
    if not seizures:
        return Counter(onsets_false=int(bool(onsets_s)))
    midpoints_s = [(earlier[1] + later[0]) / 2 for earlier, later in pairwise(seizures)]
    parts = pairwise([-np.inf, *midpoints_s, np.inf])
    errors_s = []
    for (onset_s, _), (start_s, stop_s) in zip(seizures, parts, strict=True):
        detected_s = next((each for each in onsets_s if start_s <= each < stop_s), np.inf)
        errors_s.append(min(_MAX_ONSET_ERROR_S, abs(detected_s - onset_s)))
    return Counter(
        onsets=len(errors_s),
        onsets_hit=sum(error_s < _MAX_HIT_ERROR_S for error_s in errors_s),
        onset_error_s=round(sum(errors_s)),
    )


def _flagged_windows(scores: Scores, events: EventArrays) -> NDArray[np.bool_]:
    """Return a mask of the windows whose middle lies in an event.

    Going by the middle makes the flagged windows add up to the whole duration of the events.
    """
    middles_s = scores.onsets_s + scores.window_s / 2
    begun_count = np.searchsorted(events.onsets_s, middles_s, side="right")
    return np.asarray(begun_count > np.searchsorted(events.ends_s, middles_s, side="right"))


def _artifact_counts(labelled: LabelledRecording, events: Sequence[Stretch]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for episode in labelled.labels.rejected:
        counts[f"{episode.text} episodes"] += 1
        counts[f"{episode.text} alarms"] += any(
            start_s < episode.end_s and stop_s > episode.onset_s for start_s, stop_s in events
        )
    return counts

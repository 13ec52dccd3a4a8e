"""Lists a study's findings for the window, the commands, the report and training."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.events import NO_EVENTS, EventArrays, Thresholds
from reviewer.detection.model import Model
from reviewer.detection.scores import Scores
from reviewer.recording.signals import Indices, Mask, Samples
from reviewer.recording.timeline import Mark, Stretch, overlapping, subtract_stretches
from reviewer.review.finding_columns import FindingColumns
from reviewer.review.findings import FINDING_KINDS, SEIZURE, Finding, FindingSource, Verdict
from reviewer.review.study_marks import StudyMarks, matching_stretches

_TOUCHING_S = 0.001  # A mark to check is widened by this, so that touching counts as overlap.
_MAX_MERGE_DISTANCE_S = 300.0


@dataclass(frozen=True, eq=False)
class Detection:
    """A model's scores of a recording, and the thresholds at which they are read."""

    model: Model
    scores: Scores
    thresholds: Thresholds

    @cached_property
    def events(self) -> EventArrays:
        """The detector's events at these thresholds."""
        return self.scores.events_at(self.thresholds)

    @cached_property
    def not_analysed(self) -> list[Stretch]:
        """The recorded time in which no event could have been found."""
        return self.scores.not_analysed(self.thresholds)


def study_findings(
    saved: Iterable[Finding] = (),
    marks: StudyMarks | None = None,
    detection: Detection | None = None,
    kind: str = SEIZURE,
) -> "FindingList":
    """Return a study's findings of one kind: the saved ones, and those that await a verdict.

    `saved` are the review's findings, of any kind. Findings of another kind hide nothing.
    """
    own = FindingColumns.of(saved).of_kind(kind)
    if kind != SEIZURE:  # The detector and the clinicians' marks propose only seizures.
        return FindingList(own, None, (), kind=kind)
    events, until_s = (detection.events, detection.scores.until_s) if detection else (None, 0.0)
    seizures, to_check = (marks.seizures, marks.stretches_to_check) if marks else ((), ())
    return FindingList(own, events, seizures, until_s, to_check)


class FindingList:
    """The findings of one kind in order of time, as columns. Indexing gives a `Finding`.

    A verdict belongs to a stretch of time. So the `saved` findings are listed whatever the detector
    now says, and the detector's `events` only where they lie outside those. A marked seizure or a
    mark `to_check` is listed only where nothing else is. `events` is None if there are no scores,
    and the scores reach only to `until_s`.
    """

    def __init__(
        self,
        saved: Iterable[Finding],
        events: EventArrays | None,
        seizures: Sequence[Stretch],
        until_s: float = math.inf,
        to_check: Sequence[Stretch] = (),
        kind: str = SEIZURE,
    ) -> None:
        saved = FindingColumns.of(saved)
        self._events = detected = NO_EVENTS if events is None else events
        event_times = np.stack([detected.onsets_s, detected.ends_s], axis=1)
        covered = _merge_stretch_rows(saved.covered_s)
        is_covered = overlapping(detected.onsets_s, detected.ends_s, covered)
        self._new_events = new = np.flatnonzero(~is_covered)

        marked_times = matching_stretches(seizures)
        is_found = overlapping(marked_times[:, 0], marked_times[:, 1], event_times)
        is_listed = is_found | overlapping(marked_times[:, 0], marked_times[:, 1], covered)
        check_times = np.reshape(to_check, (-1, 2)) + np.array([-_TOUCHING_S, _TOUCHING_S])
        listed_times = np.vstack([event_times, covered, np.reshape(seizures, (-1, 2))])
        only_marked = [
            *compress(seizures, ~is_listed),
            *compress(to_check, ~overlapping(check_times[:, 0], check_times[:, 1], listed_times)),
        ]
        extra = [
            *_uncovered_parts(detected, covered, saved, kind),
            *(Finding(start_s, stop_s, FindingSource.CLINICIAN) for start_s, stop_s in only_marked),
        ]
        # There can be thousands of new events, so each becomes a `Finding` only on demand. All the
        # other findings are objects already.
        self._others = others = saved.changed((), extra) if extra else saved

        onsets_s = np.append(others.onsets_s, detected.onsets_s[new])
        self._order = order = np.argsort(onsets_s, kind="stable")
        self.onsets_s: Samples = onsets_s[order]
        self.ends_s: Samples = np.append(others.ends_s, detected.ends_s[new])[order]
        confidences = detected.confidences[new].astype(np.float64)
        self.confidences: Samples = np.append(others.confidences, confidences)[order]
        votes: Indices = detected.votes[new].sum(axis=1)
        self.channel_counts: Indices = np.append(others.channel_counts, votes)[order]
        self.verdicts = self._text_column(others.verdicts, "")
        self.sources = self._text_column(others.sources, FindingSource.DETECTOR)

        self.marked: Mask = overlapping(self.onsets_s, self.ends_s, marked_times)
        """True for each finding that a clinician marked as a seizure."""
        self.to_check: Mask = overlapping(self.onsets_s, self.ends_s, check_times)
        """True for each finding that holds a mark to check, and has no verdict."""
        self.to_check &= self.with_verdict(None)
        self.detected: Mask = overlapping(self.onsets_s, self.ends_s, event_times)
        """True for each finding that the detector finds at the present thresholds."""
        self.missed: Mask = ~self.detected & (events is not None) & (self.ends_s <= until_s)
        """True for each marked or drawn finding that the detector has analysed and not found."""
        self.missed &= self.marked | (self.sources == FindingSource.REVIEWER)
        self.events_detected = len(detected)
        self.seizures_marked = len(seizures)
        self.seizures_found = int(is_found.sum())

    def __len__(self) -> int:
        return len(self._order)

    def __getitem__(self, index: int) -> Finding:
        row = int(self._order[index])
        if row < len(self._others):
            return self._others[row]
        return Finding.of(self._events[int(self._new_events[row - len(self._others)])])

    def __iter__(self) -> Iterator[Finding]:
        return (self[index] for index in range(len(self)))

    @property
    def reviewed(self) -> int:
        """The number of findings that have a verdict."""
        return int((self.verdicts != "").sum())

    def with_verdict(self, verdict: Verdict | None) -> Mask:
        """Return which findings have the verdict. None asks for those that have no verdict."""
        return np.asarray(self.verdicts == (verdict or ""))

    def between(self, start_s: float, stop_s: float) -> list[int]:
        """Return the indices of the findings that overlap or touch a stretch."""
        return np.flatnonzero((self.onsets_s <= stop_s) & (self.ends_s >= start_s)).tolist()

    def undecided(self, to_check: Sequence[Mark]) -> list[Mark]:
        """Return those of the marks to check that still wait for a verdict."""
        waiting = np.stack([self.onsets_s, self.ends_s], axis=1)[self.to_check]
        onsets_s, ends_s = np.reshape([(m.onset_s, m.end_s) for m in to_check], (-1, 2)).T
        is_waiting = overlapping(onsets_s - _TOUCHING_S, ends_s + _TOUCHING_S, waiting)
        return list(compress(to_check, is_waiting))

    def closest_to(self, stretch: Stretch) -> int | None:
        """Return the index of the overlapping finding whose edges are nearest to a stretch's."""
        start_s, stop_s = stretch
        inset_s = min(1e-3, (stop_s - start_s) / 2)  # A neighbour that only touches does not count.
        return min(
            self.between(start_s + inset_s, stop_s - inset_s),
            key=lambda i: abs(self.onsets_s[i] - start_s) + abs(self.ends_s[i] - stop_s),
            default=None,
        )

    def to_merge(self, first: int, last: int) -> list[Finding]:
        """Return the findings to merge when those from index `first` to `last` are selected.

        If only one is selected, the next finding is added, provided that it is near.
        """
        if first == last and last + 1 < len(self):
            last += int(self.onsets_s[last + 1] - self.ends_s[last] <= _MAX_MERGE_DISTANCE_S)
        return [self[index] for index in range(first, last + 1)]

    def _text_column(self, of_others: NDArray[np.str_], of_new_events: str) -> NDArray[np.str_]:
        """Return a column of texts in list order, in which all new events have the same text."""
        return np.append(of_others, np.full(len(self._new_events), of_new_events))[self._order]


def _merge_stretch_rows(stretches: Samples) -> Samples:
    """Return an array of (stretches, 2) in order, with touching or overlapping ones joined."""
    if not len(stretches):
        return stretches
    starts_s, stops_s = stretches[np.argsort(stretches[:, 0], kind="stable")].T
    stops_s = np.maximum.accumulate(stops_s)
    is_first = np.append(True, starts_s[1:] > stops_s[:-1])
    return np.stack([starts_s[is_first], stops_s[np.roll(is_first, -1)]], axis=1)


def _uncovered_parts(
    events: EventArrays, covered: Samples, saved: FindingColumns, kind: str
) -> Iterator[Finding]:
    """Yield the parts of events that reach well beyond the time that saved findings cover."""
    firsts = np.searchsorted(covered[:, 1], events.onsets_s, side="right")
    stops = np.searchsorted(covered[:, 0], events.ends_s)
    touched = np.flatnonzero(stops > firsts)
    rule = FINDING_KINDS[kind].overlap
    # Most events lie within one covered stretch, or nearly so, and need no closer look.
    before_s = covered[firsts[touched], 0] - events.onsets_s[touched]
    after_s = events.ends_s[touched] - covered[firsts[touched], 1]
    touched = touched[np.maximum(before_s, after_s) > min(rule.leeway_s, rule.accepted_leeway_s)]
    if not len(touched):
        return
    accepted_edges_s = set(saved.covered_s[saved.verdicts == Verdict.ACCEPTED].ravel().tolist())
    for index in touched.tolist():
        whole = (float(events.onsets_s[index]), float(events.ends_s[index]))
        within = map(tuple, covered[firsts[index] : stops[index]].tolist())
        for start_s, stop_s in subtract_stretches(whole, within):
            is_beside_accepted = {start_s, stop_s} & accepted_edges_s
            if stop_s - start_s > (rule.accepted_leeway_s if is_beside_accepted else rule.leeway_s):
                yield replace(Finding.of(events[index]), onset_s=start_s, end_s=stop_s)

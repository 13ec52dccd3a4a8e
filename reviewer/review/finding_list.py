"""All there is to review: kept findings, the detector's events, and seizures that it missed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.events import NO_EVENTS, EventArrays
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import (
    Mark,
    Stretch,
    merge_stretches,
    overlapping,
    subtract_stretches,
)
from reviewer.review.findings import Finding, FindingSource, Verdict

Mask = NDArray[np.bool_]

# A lower threshold widens an event by a window or two, which asks for no second verdict. More than
# this may be something else, which the earlier verdict must not hide.
_LEEWAY_S = 5.0
_SEIZURE_LEEWAY_S = 10.0
_TOUCHING_S = 0.001
_INSTANT_REACH_S = 30.0  # A seizure that is marked at an instant is met by an event this near.


class FindingList:
    """Findings in order of time, as columns; indexing gives one as a `Finding`.

    A verdict belongs to a stretch of time. So the `kept` findings, which a person has touched, are
    listed whatever the detector now says, and an event is listed only where it lies beyond them.
    `events` is None until the detector has given any, and reaches only `until_s`. A mark
    `to_check` is a finding of its own, unless it lies in another, whose verdict then decides it.
    """

    def __init__(
        self,
        kept: Sequence[Finding],
        events: EventArrays | None,
        seizures: Sequence[Stretch],
        until_s: float = np.inf,
        to_check: Sequence[Stretch] = (),
    ) -> None:
        self._events = detected = NO_EVENTS if events is None else events
        event_times = np.stack([detected.onsets_s, detected.ends_s], axis=1)
        covered = merge_stretches(finding.covered_stretch for finding in kept)
        dealt_with = overlapping(detected.onsets_s, detected.ends_s, covered)
        self._fresh = fresh = np.flatnonzero(~dealt_with)

        targets = matching_stretches(seizures)
        found = overlapping(targets[:, 0], targets[:, 1], event_times)
        answered = found | overlapping(targets[:, 0], targets[:, 1], covered)
        doubts = np.reshape(to_check, (-1, 2)) + np.array([-_TOUCHING_S, _TOUCHING_S])
        elsewhere = np.vstack([event_times, np.reshape([*covered, *seizures], (-1, 2))])
        only_marked = [
            *compress(seizures, ~answered),
            *compress(to_check, ~overlapping(doubts[:, 0], doubts[:, 1], elsewhere)),
        ]
        self._others = others = [
            *kept,
            *_remainders(detected, covered, kept),
            *(Finding(start_s, stop_s, FindingSource.CLINICIAN) for start_s, stop_s in only_marked),
        ]

        onsets_s = np.append([f.onset_s for f in others], detected.onsets_s[fresh])
        self._order = order = np.argsort(onsets_s, kind="stable")
        self.onsets_s: Samples = onsets_s[order]
        self.ends_s: Samples = np.append([f.end_s for f in others], detected.ends_s[fresh])[order]
        confidences = [np.nan if f.confidence is None else f.confidence for f in others]
        self.confidences: Samples = np.append(confidences, detected.confidences[fresh])[order]
        votes = detected.votes[fresh].sum(axis=1)
        self.channel_counts: Samples = np.append([len(f.channels) for f in others], votes)[order]
        self.verdicts = self._column([f.verdict or "" for f in others], "")
        self.sources = self._column([f.source for f in others], FindingSource.DETECTOR)
        self.marked: Mask = overlapping(self.onsets_s, self.ends_s, targets)
        """Which of them a clinician marked as a seizure."""
        self.to_check: Mask = overlapping(self.onsets_s, self.ends_s, doubts) & self.with_verdict(
            None
        )
        """Which of them hold a mark to check, and have no verdict."""
        self.detected: Mask = overlapping(self.onsets_s, self.ends_s, event_times)
        """Which of them the detector finds at the present thresholds."""
        self.missed: Mask = ~self.detected & (events is not None) & (self.ends_s <= until_s)
        self.missed &= self.marked | (self.sources == FindingSource.REVIEWER)
        self.events_detected = len(detected)
        self.seizures_marked = len(seizures)
        self.seizures_found = int(found.sum())

    def __len__(self) -> int:
        return len(self._order)

    def __getitem__(self, index: int) -> Finding:
        place = int(self._order[index])
        if place < len(self._others):
            return self._others[place]
        return Finding.of(self._events[int(self._fresh[place - len(self._others)])])

    def __iter__(self) -> Iterator[Finding]:
        return (self[index] for index in range(len(self)))

    @property
    def reviewed(self) -> int:
        return int((self.verdicts != "").sum())

    def with_verdict(self, verdict: Verdict | None) -> Mask:
        return np.asarray(self.verdicts == (verdict or ""))

    def between(self, start_s: float, stop_s: float) -> list[int]:
        """Those that overlap or touch the stretch."""
        return np.flatnonzero((self.onsets_s <= stop_s) & (self.ends_s >= start_s)).tolist()

    def undecided(self, to_check: Sequence[Mark]) -> list[Mark]:
        """Return those of the marks to check that still wait for a verdict."""
        waiting = np.stack([self.onsets_s, self.ends_s], axis=1)[self.to_check]
        onsets_s, ends_s = np.reshape([(m.onset_s, m.end_s) for m in to_check], (-1, 2)).T
        is_waiting = overlapping(onsets_s - _TOUCHING_S, ends_s + _TOUCHING_S, waiting)
        return list(compress(to_check, is_waiting))

    def closest_to(self, stretch: Stretch) -> int | None:
        """The finding that is most nearly this stretch, among those that overlap it."""
        start_s, stop_s = stretch
        inset_s = min(1e-3, (stop_s - start_s) / 2)  # A neighbour that only touches it is not it.
        return min(
            self.between(start_s + inset_s, stop_s - inset_s),
            key=lambda i: abs(self.onsets_s[i] - start_s) + abs(self.ends_s[i] - stop_s),
            default=None,
        )

    def _column(self, of_others: list[str], of_fresh: str) -> NDArray[np.str_]:
        column = np.append(np.array(of_others, dtype=np.str_), np.full(len(self._fresh), of_fresh))
        return column[self._order]


def _remainders(
    events: EventArrays, covered: list[Stretch], kept: Sequence[Finding]
) -> Iterator[Finding]:
    """The parts of events that reach well beyond the time that is dealt with."""
    seizure_edges_s = {
        t for each in kept if each.verdict is Verdict.ACCEPTED for t in each.covered_stretch
    }
    starts_s, stops_s = np.reshape(covered, (-1, 2)).T
    firsts = np.searchsorted(stops_s, events.onsets_s, side="right")
    stops = np.searchsorted(starts_s, events.ends_s)
    for index in np.flatnonzero(stops > firsts).tolist():
        whole = (float(events.onsets_s[index]), float(events.ends_s[index]))
        for start_s, stop_s in subtract_stretches(whole, covered[firsts[index] : stops[index]]):
            beside_seizure = {start_s, stop_s} & seizure_edges_s
            if stop_s - start_s > (_SEIZURE_LEEWAY_S if beside_seizure else _LEEWAY_S):
                yield replace(Finding.of(events[index]), onset_s=start_s, end_s=stop_s)


def matching_stretches(seizures: Sequence[Stretch]) -> Samples:
    """(seizures, 2): the time that an event must overlap to be the same seizure."""
    stretches = np.array(seizures, dtype=np.float64).reshape(-1, 2)
    stretches[stretches[:, 0] == stretches[:, 1]] += (-_INSTANT_REACH_S, _INSTANT_REACH_S)
    return stretches

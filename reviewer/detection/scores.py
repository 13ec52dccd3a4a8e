"""Holds the detector's scores, smooths them over time, and derives events at any thresholds."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from reviewer.detection.baseline import Baseline
from reviewer.detection.events import Event, EventArrays, ThresholdOverrides, Thresholds
from reviewer.detection.settings import ALL_CHANNELS
from reviewer.errors import ReviewerError
from reviewer.recording.signals import Indices, Mask, Samples
from reviewer.recording.timeline import Segment, Stretch, subtract_stretches

ScoreArray = NDArray[np.float32]
"""An array of scores from 0 to 1, usually of the shape (windows, channels). NaN means no score."""
Signatures = NDArray[np.float16]
"""A summary of what each window looks like, as (windows, features), for comparing findings.

Each value is the asinh of a feature's z-score, averaged over channels with their scores as weights.
"""


@dataclass(frozen=True, eq=False, repr=False)
class Scores:
    """The scores that say how much each channel looks like a seizure in each window.

    docs/python.md lists the members that stay the same in every release.
    """

    values: ScoreArray
    """The scores from 0 to 1, as (windows, channels). NaN means that the signal was too poor."""
    channels: tuple[str, ...]
    """The channels' names. A joint model has the single name `all channels`."""
    onsets_s: Samples
    """The start of each window."""
    window_s: float
    """The length of a window."""
    segments: tuple[Segment, ...]
    voter_count: int
    """The number of channels that are mostly good, or of all channels if none is."""
    defaults: Thresholds
    """The model's own thresholds, scaled to the number of channels that are mostly good."""
    baseline: Baseline
    signatures: Signatures
    warnings: tuple[str, ...] = ()
    """Sentences for the user about what limits the detector on this recording."""
    until_s: float = math.inf
    """The time that an unfinished analysis has reached, or infinity if it has finished."""
    _sorted_cache: dict[tuple[str, ...], ScoreArray] = field(default_factory=dict, init=False)
    """The voting channels' scores as (rank, windows), for the latest `Thresholds.left_out`."""

    @property
    def is_complete(self) -> bool:
        """True if the analysis has reached the end of the recording."""
        return self.until_s == math.inf

    @property
    def is_joint(self) -> bool:
        """True if there is one score for all channels, so that no channel threshold applies."""
        return self.channels == (ALL_CHANNELS,)

    def events(
        self,
        *,
        confidence: float | None = None,
        min_channels: int | None = None,
        min_duration_s: float | None = None,
    ) -> list[Event]:
        """Return the events in order of time. A threshold that is None is the model's own.

        Raise `ReviewerError` if a threshold is invalid, or asks for more channels than were scored.
        """
        overrides = ThresholdOverrides(confidence, min_channels, min_duration_s)
        return list(self.events_at(self.thresholds(overrides)))

    def thresholds(
        self, overrides: ThresholdOverrides, base: Thresholds | None = None
    ) -> Thresholds:
        """Return `base`, or else the defaults, with a user's overrides applied.

        Raise `ReviewerError` if an override is invalid, or asks for more channels than were scored.
        """
        min_channels = None if self.is_joint else overrides.min_channels
        usable = int(np.isfinite(self.values).sum(axis=1).max())
        if min_channels is not None and min_channels > usable:
            raise ReviewerError(
                f"No event can have {min_channels} channels, since the model can score only "
                f"{usable} in this recording."
            )
        return (base or self.defaults).with_overrides(replace(overrides, min_channels=min_channels))

    def events_at(self, thresholds: Thresholds) -> EventArrays:
        """Return the events that the given thresholds produce, in order of time."""
        window_confidences = self.window_confidences(thresholds)
        flagged = np.flatnonzero(window_confidences >= np.float32(thresholds.confidence))
        run_starts, onsets_s, ends_s = self._join_into_runs(flagged, thresholds.merge_gap_s)
        votes = self.values[flagged] >= np.float32(thresholds.confidence)
        votes &= self._may_vote(thresholds.left_out)
        # This key orders windows by their number of votes, and the earlier of two equals is higher.
        # So one maximum for each run finds its first window with the most votes.
        key = votes.sum(axis=1) * len(flagged) + np.arange(len(flagged))[::-1]
        most_voted = len(flagged) - 1 - np.maximum.reduceat(key, run_starts) % max(1, len(flagged))
        confidences = np.maximum.reduceat(window_confidences[flagged], run_starts)
        kept = _is_long_enough(onsets_s, ends_s, thresholds)
        names = () if self.is_joint else self.channels
        event_votes = votes[most_voted[kept], : len(names)]
        return EventArrays(onsets_s[kept], ends_s[kept], confidences[kept], event_votes, names)

    def event_counts(self, thresholds: Thresholds, confidences: Iterable[float]) -> list[int]:
        """Return the number of events at each confidence, with the other thresholds unchanged."""
        window_confidences, counts = self.window_confidences(thresholds), []
        for confidence in confidences:
            flagged = np.flatnonzero(window_confidences >= np.float32(confidence))
            _, onsets_s, ends_s = self._join_into_runs(flagged, thresholds.merge_gap_s)
            counts.append(int(_is_long_enough(onsets_s, ends_s, thresholds).sum()))
        return counts

    def window_confidences(self, thresholds: Thresholds) -> ScoreArray:
        """Return each window's confidence: the highest score that `min_channels` channels reach.

        The value is NaN where too few channels have a score. The sorted scores are cached, so
        later calls are quick until other channels are left out of the vote.
        """
        if self.is_joint:
            return self.values[:, 0]
        if (by_rank := self._sorted_cache.get(thresholds.left_out)) is None:
            descending = -np.sort(-self.values[:, self._may_vote(thresholds.left_out)], axis=1)
            self._sorted_cache.clear()
            self._sorted_cache[thresholds.left_out] = by_rank = np.ascontiguousarray(descending.T)
        if thresholds.min_channels > len(by_rank):
            return np.full(len(self.values), np.nan, np.float32)
        return np.asarray(by_rank[thresholds.min_channels - 1])

    def analysed(self, thresholds: Thresholds) -> list[Stretch]:
        """Return the stretches in which enough channels have a score for an event to be found."""
        windows = np.flatnonzero(np.isfinite(self.window_confidences(thresholds)))
        _, onsets_s, ends_s = self._join_into_runs(windows, 0)
        return list(zip(onsets_s.tolist(), ends_s.tolist(), strict=True))

    def not_analysed(self, thresholds: Thresholds | None = None) -> list[Stretch]:
        """Return the `(start_s, stop_s)` of recorded time in which no event could be found.

        Such time has too few good channels, or lies in a segment that is shorter than a window.
        A remainder of less than half a window, such as after a segment's last window, is left out.
        """
        recorded = {(segment.start_s, segment.stop_s) for segment in self.segments}
        whole = (0.0, self.segments[-1].stop_s)
        gaps = subtract_stretches(whole, recorded)
        analysed = self.analysed(thresholds or self.defaults)
        return [
            (start_s, stop_s)
            for start_s, stop_s in subtract_stretches(whole, analysed + gaps)
            if stop_s - start_s >= self.window_s / 2 or (start_s, stop_s) in recorded
        ]

    def _may_vote(self, left_out: tuple[str, ...]) -> Mask:
        return np.array([channel not in left_out for channel in self.channels])

    def _join_into_runs(
        self, windows: Indices, merge_gap_s: float
    ) -> tuple[Indices, Samples, Samples]:
        """Join the windows that lie at most `merge_gap_s` apart within one segment into runs.

        Return where each run starts in `windows`, and each run's onset and end.
        """
        onsets_s = self.onsets_s[windows]
        breaks = np.ones(len(windows) + 1, bool)
        breaks[1:-1] = np.diff(onsets_s) > self.window_s + merge_gap_s + 1e-6
        breaks[np.searchsorted(onsets_s, [segment.start_s for segment in self.segments])] = True
        firsts, lasts = np.flatnonzero(breaks[:-1]), np.flatnonzero(breaks[1:])
        return firsts, onsets_s[firsts], onsets_s[lasts] + self.window_s

    def __repr__(self) -> str:
        return f"<Scores: {len(self.values)} windows of {len(self.channels)} channels>"


def _is_long_enough(onsets_s: Samples, ends_s: Samples, thresholds: Thresholds) -> Mask:
    return ends_s - onsets_s >= thresholds.min_duration_s - 1e-6


def _neighbourhoods(values: ScoreArray, radius: int) -> ScoreArray:
    """Return each score with its neighbours in time, as (windows, channels, 2 * radius + 1).

    A score that is NaN, or that would lie beyond either end, counts as 0.
    """
    padded = np.pad(np.nan_to_num(values), ((radius, radius), (0, 0)))
    return sliding_window_view(padded, 2 * radius + 1, axis=0)


def _no_lone_of_five(values: ScoreArray) -> ScoreArray:
    """Apply the rule of Araujo et al., which removes isolated positive windows.

    A positive window is removed if it is the only one in five consecutive windows, and is neither
    the first nor the last of those five.
    """
    six_neighbours = np.delete(_neighbourhoods(values, 3), 3, axis=2)
    best_of_other_four = sliding_window_view(six_neighbours, 4, axis=2).max(axis=3)
    return np.asarray(np.minimum(values, best_of_other_four.min(axis=2)))


def _majority_of_nine(values: ScoreArray) -> ScoreArray:
    """Make a window positive if at least five of the nine windows centred on it are positive."""
    return np.where(np.isnan(values), np.nan, np.median(_neighbourhoods(values, 4), axis=2))


SMOOTHINGS: dict[str, Callable[[ScoreArray], ScoreArray]] = {
    "no_lone_of_five": _no_lone_of_five,
    "majority_of_nine": _majority_of_nine,
}
"""The rules by which a window's neighbours correct its score, by the names that models store.

The rules are stated for positive and negative windows. Each function only takes minima, maxima or
medians of scores, so it has the effect of its rule at every confidence threshold.
"""


def smooth_scores(
    values: ScoreArray, name: str | None, onsets_s: Samples, segments: Sequence[Segment]
) -> ScoreArray:
    """Apply the named smoothing to each segment's scores. If `name` is None, change nothing."""
    if name is None:
        return values
    parts = np.split(values, np.searchsorted(onsets_s, [each.start_s for each in segments]))
    return np.concatenate([SMOOTHINGS[name](part) for part in parts if len(part)])

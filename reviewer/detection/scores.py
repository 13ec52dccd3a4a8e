"""The detector's scores, from which events are derived at any thresholds.

The table of ways in which a window's neighbours correct its score.

Each only picks among scores, so it does at every confidence what its rule does to yes and no.
"""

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
Signatures = NDArray[np.float16]


@dataclass(frozen=True, eq=False, repr=False)
class Scores:
    """How much each channel looks like a seizure in each window of a recording."""

    values: ScoreArray
    """(windows, channels), from 0 to 1. NaN where a channel could not be judged."""
    channels: tuple[str, ...]
    onsets_s: Samples
    window_s: float
    segments: tuple[Segment, ...]
    voters: int
    """How many of the channels are mostly good."""
    defaults: Thresholds
    """The model's own thresholds, scaled to those."""
    baseline: Baseline
    signatures: Signatures
    """(windows, features): the z-scores of the channels that score highest, on an asinh scale."""
    warnings: tuple[str, ...] = ()
    until_s: float = math.inf
    """How far the analysis had come, where it has not ended."""
    _ranked: dict[tuple[str, ...], ScoreArray] = field(default_factory=dict, init=False)

    @property
    def is_complete(self) -> bool:
        """True if the analysis has reached the end of the recording."""
        return self.until_s == math.inf

    @property
    def is_joint(self) -> bool:
        """Whether one score stands for all channels. The channel threshold then does not apply."""
        return self.channels == (ALL_CHANNELS,)

    def events(
        self,
        *,
        confidence: float | None = None,
        min_channels: int | None = None,
        min_duration_s: float | None = None,
    ) -> list[Event]:
        """The events, in order of time. A threshold that is not given is the model's own."""
        overrides = ThresholdOverrides(confidence, min_channels, min_duration_s)
        return list(self.events_at(self.thresholds(overrides)))

    def thresholds(
        self, overrides: ThresholdOverrides, base: Thresholds | None = None
    ) -> Thresholds:
        """Return `base`, or else the defaults, with a user's overrides. Raises `ReviewerError`."""
        min_channels = None if self.is_joint else overrides.min_channels
        usable = int(np.isfinite(self.values).sum(axis=1).max())
        if min_channels is not None and min_channels > usable:
            raise ReviewerError(
                f"No event can have {min_channels} channels, since the model can score only "
                f"{usable} in this recording."
            )
        return (base or self.defaults).with_overrides(replace(overrides, min_channels=min_channels))

    def events_at(self, thresholds: Thresholds) -> EventArrays:
        level = self.level(thresholds)
        flagged = np.flatnonzero(level >= np.float32(thresholds.confidence))
        firsts, onsets_s, ends_s = self._runs(flagged, thresholds.merge_gap_s)
        votes = self.values[flagged] >= np.float32(thresholds.confidence)
        votes &= self._may_vote(thresholds.left_out)
        # Counts lead and earliness breaks ties, so one maximum finds each run's fullest window.
        rank = votes.sum(axis=1) * len(flagged) + np.arange(len(flagged))[::-1]
        fullest = len(flagged) - 1 - np.maximum.reduceat(rank, firsts) % max(1, len(flagged))
        confidences = np.maximum.reduceat(level[flagged], firsts)
        kept = _lasts(onsets_s, ends_s, thresholds)
        names = () if self.is_joint else self.channels
        voted = votes[fullest[kept], : len(names)]
        return EventArrays(onsets_s[kept], ends_s[kept], confidences[kept], voted, names)

    def event_counts(self, thresholds: Thresholds, confidences: Iterable[float]) -> list[int]:
        """How many events each confidence gives, the other thresholds staying as they are."""
        level = self.level(thresholds)
        flagged = (np.flatnonzero(level >= np.float32(confidence)) for confidence in confidences)
        runs = (self._runs(each, thresholds.merge_gap_s) for each in flagged)
        return [int(_lasts(onsets_s, ends_s, thresholds).sum()) for _, onsets_s, ends_s in runs]

    def level(self, thresholds: Thresholds) -> ScoreArray:
        """For each window, the highest confidence that enough channels reach; NaN if none can."""
        if self.is_joint:
            return self.values[:, 0]
        if (ranked := self._ranked.get(thresholds.left_out)) is None:
            descending = -np.sort(-self.values[:, self._may_vote(thresholds.left_out)], axis=1)
            self._ranked.clear()
            self._ranked[thresholds.left_out] = ranked = np.ascontiguousarray(descending.T)
        if thresholds.min_channels > len(ranked):
            return np.full(len(self.values), np.nan, np.float32)
        return np.asarray(ranked[thresholds.min_channels - 1])

    def analysed(self, thresholds: Thresholds) -> list[Stretch]:
        """The time in which an event could have been found."""
        _, onsets_s, ends_s = self._runs(np.flatnonzero(np.isfinite(self.level(thresholds))), 0)
        return list(zip(onsets_s.tolist(), ends_s.tolist(), strict=True))

    def not_analysed(self, thresholds: Thresholds | None = None) -> list[Stretch]:
        """Recorded time with too few usable channels, or in a segment shorter than a window.

        The sliver that is left after a segment's last window does not count.
        """
        recorded = {(segment.start_s, segment.stop_s) for segment in self.segments}
        whole = (0.0, self.segments[-1].stop_s)
        analysed = self.analysed(thresholds or self.defaults)
        return [
            (start_s, stop_s)
            for start_s, stop_s in subtract_stretches(
                whole, analysed + subtract_stretches(whole, recorded)
            )
            if stop_s - start_s >= self.window_s / 2 or (start_s, stop_s) in recorded
        ]

    def _may_vote(self, left_out: tuple[str, ...]) -> Mask:
        return np.array([channel not in left_out for channel in self.channels])

    def _runs(self, windows: Indices, merge_gap_s: float) -> tuple[Indices, Samples, Samples]:
        """Join windows into runs. Gives each run's first place in `windows`, onset and end."""
        onsets_s = self.onsets_s[windows]
        breaks = np.ones(len(windows) + 1, bool)
        breaks[1:-1] = np.diff(onsets_s) > self.window_s + merge_gap_s + 1e-6
        breaks[np.searchsorted(onsets_s, [segment.start_s for segment in self.segments])] = True
        firsts, lasts = np.flatnonzero(breaks[:-1]), np.flatnonzero(breaks[1:])
        return firsts, onsets_s[firsts], onsets_s[lasts] + self.window_s

    def __repr__(self) -> str:
        return f"<Scores: {len(self.values)} windows of {len(self.channels)} channels>"


def _lasts(onsets_s: Samples, ends_s: Samples, thresholds: Thresholds) -> Mask:
    return ends_s - onsets_s >= thresholds.min_duration_s - 1e-6


def _around(values: ScoreArray, reach: int) -> ScoreArray:
    """(windows, channels, neighbours). What lies beyond the ends, or was not judged, says no."""
    padded = np.pad(np.nan_to_num(values), ((reach, reach), (0, 0)))
    return sliding_window_view(padded, 2 * reach + 1, axis=0)


def _no_lone_of_five(values: ScoreArray) -> ScoreArray:
    """Araujo et al.: a yes goes if it is alone in a run of five, and at neither end of it."""
    others = np.delete(_around(values, 3), 3, axis=2)
    return np.asarray(np.minimum(values, sliding_window_view(others, 4, axis=2).max(3).min(2)))


def _majority_of_nine(values: ScoreArray) -> ScoreArray:
    return np.where(np.isnan(values), np.nan, np.median(_around(values, 4), axis=2))


SMOOTHINGS: dict[str, Callable[[ScoreArray], ScoreArray]] = {
    "no_lone_of_five": _no_lone_of_five,
    "majority_of_nine": _majority_of_nine,
}


def smooth_scores(
    values: ScoreArray, name: str | None, onsets_s: Samples, segments: Sequence[Segment]
) -> ScoreArray:
    if name is None:
        return values
    parts = np.split(values, np.searchsorted(onsets_s, [each.start_s for each in segments]))
    return np.concatenate([SMOOTHINGS[name](part) for part in parts if len(part)])

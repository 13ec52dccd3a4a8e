"""Defines the detector's events, and the thresholds that turn scores into events."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.errors import ReviewerError
from reviewer.recording.signals import Samples


@dataclass(frozen=True)
class Thresholds:
    """The thresholds that turn scores into events. Models and reviews store the field names."""

    confidence: float
    """The score, from 0 to 1, at or above which a channel votes for a seizure in a window."""
    min_channels: int
    """The number of channels that must vote for a window to be part of an event."""
    min_duration_s: float = 0.0
    """The duration below which an event is dropped, after events have been merged."""
    merge_gap_s: float = 0.0
    """The longest pause across which two events are merged into one.

    Events that touch are always merged, and no event spans a gap in the recording.
    """
    left_out: tuple[str, ...] = ()
    """The names of the channels that may not vote."""

    def __post_init__(self) -> None:
        if not 0 <= self.confidence <= 1:
            raise ValueError(f"the confidence must be from 0 to 1, not {self.confidence:g}")
        if self.min_channels < 1:
            raise ValueError(f"at least 1 channel must vote, not {self.min_channels}")
        if not (self.min_duration_s >= 0 and self.merge_gap_s >= 0):
            raise ValueError("a duration must be 0 s or more")

    def with_overrides(self, overrides: "ThresholdOverrides") -> "Thresholds":
        """Return a copy with a user's overrides. Raise `ReviewerError` if one is invalid."""
        given: dict[str, Any] = {
            name: value for name, value in vars(overrides).items() if value is not None
        }
        try:
            if overrides.min_channels is not None:
                if overrides.min_channels % 1:
                    raise ValueError(
                        f"the channel count must be a whole number, not {overrides.min_channels:g}"
                    )
                given["min_channels"] = int(overrides.min_channels)
            return replace(self, **given)
        except ValueError as error:
            raise ReviewerError(f"{str(error).capitalize()}.") from error

    def scaled(self, from_channels: int, to_channels: int) -> "Thresholds":
        """Return a copy that needs the same share of votes from another number of channels.

        The number of votes is rounded up.
        """
        share = self.min_channels / from_channels
        return replace(self, min_channels=max(1, math.ceil(share * to_channels - 1e-9)))


@dataclass(frozen=True)
class ThresholdOverrides:
    """The thresholds that a user gave. None keeps the value that the model or the review has."""

    confidence: float | None = None
    min_channels: int | None = None
    min_duration_s: float | None = None


def threshold_presets(balanced: Thresholds) -> dict[str, Thresholds]:
    """Return the presets by name: a model's own thresholds, more sensitive and stricter ones."""
    return {
        "Sensitive": replace(
            balanced,
            confidence=round(max(balanced.confidence - 0.1, balanced.confidence / 2), 2),
            min_channels=max(1, balanced.min_channels // 2),
        ),
        "Balanced": balanced,
        "Strict": replace(
            balanced,
            confidence=round((1 + balanced.confidence) / 2, 2),
            min_duration_s=max(balanced.min_duration_s, 10.0),
        ),
    }


@dataclass(frozen=True)
class Event:
    """A stretch that the detector proposes as a seizure."""

    onset_s: float
    duration_s: float
    confidence: float
    """The highest confidence threshold that one of its windows meets, to four decimals."""
    channels: tuple[str, ...]
    """The channels that voted in its window with the most votes. A joint model names none."""

    @property
    def end_s(self) -> float:
        """The time at which the event ends."""
        return self.onset_s + self.duration_s


@dataclass(frozen=True, eq=False)
class EventArrays:
    """Events in order of time, held as arrays. Indexing or iterating gives `Event` objects.

    Arrays let a slider respond at once, even when there are thousands of events.
    """

    onsets_s: Samples
    ends_s: Samples
    confidences: NDArray[np.float32]
    votes: NDArray[np.bool_]
    """The votes in each event's window with the most votes, as (events, channels)."""
    channels: Sequence[str]

    def __len__(self) -> int:
        return len(self.onsets_s)

    def __getitem__(self, index: int) -> Event:
        return Event(
            onset_s=float(self.onsets_s[index]),
            duration_s=round(float(self.ends_s[index] - self.onsets_s[index]), 7),
            confidence=_round_down(self.confidences[index]),
            channels=tuple(compress(self.channels, self.votes[index])),
        )

    def __iter__(self) -> Iterator[Event]:
        return (self[index] for index in range(len(self)))


def _round_down(confidence: np.float32) -> float:
    """Round a confidence down to four decimals, so that as a threshold it still finds its event.

    The comparison is made in 32 bits, as it is for thresholds.
    """
    nearest = round(float(confidence), 4)
    return nearest if np.float32(nearest) <= confidence else round(nearest - 1e-4, 4)


NO_EVENTS = EventArrays(
    np.empty(0), np.empty(0), np.empty(0, np.float32), np.empty((0, 0), bool), ()
)
"""An empty set of events."""

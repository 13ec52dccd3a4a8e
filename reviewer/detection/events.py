"""Events, and the thresholds that make them from scores."""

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
    confidence: float
    """The score at which a channel votes for a window."""
    min_channels: int
    """The votes that make a window a seizure."""
    min_duration_s: float = 0.0
    merge_gap_s: float = 0.0
    """Events this close become one. Those that touch always do, and none spans a gap."""
    left_out: tuple[str, ...] = ()
    """Channels that have no vote."""

    def __post_init__(self) -> None:
        if not 0 <= self.confidence <= 1:
            raise ValueError(f"the confidence must lie between 0 and 1, not at {self.confidence:g}")
        if self.min_channels < 1:
            raise ValueError(f"at least 1 channel must vote, not {self.min_channels}")
        if not (self.min_duration_s >= 0 and self.merge_gap_s >= 0):
            raise ValueError("a duration must be 0 s or more")

    def with_overrides(self, overrides: "ThresholdOverrides") -> "Thresholds":
        """Return these thresholds with a user's in their place. Raises `ReviewerError` if invalid."""
        given: dict[str, Any] = {k: v for k, v in vars(overrides).items() if v is not None}
        try:
            if overrides.min_channels is not None:
                if overrides.min_channels % 1:
                    raise ValueError(
                        f"channels vote in whole numbers, not {overrides.min_channels:g}"
                    )
                given["min_channels"] = int(overrides.min_channels)
            return replace(self, **given)
        except ValueError as error:
            raise ReviewerError(f"{str(error).capitalize()}.") from error

    def scaled(self, from_channels: int, to_channels: int) -> "Thresholds":
        """The same share of the votes, among another number of channels, rounded up."""
        share = self.min_channels / from_channels
        return replace(self, min_channels=max(1, math.ceil(share * to_channels - 1e-9)))


@dataclass(frozen=True)
class ThresholdOverrides:
    """The thresholds that a user gave. None leaves a threshold as the model or the review has it."""

    confidence: float | None = None
    min_channels: int | None = None
    min_duration_s: float | None = None


def threshold_presets(balanced: Thresholds) -> dict[str, Thresholds]:
    """A model's own thresholds, and a step to either side of them."""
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
    """A stretch that the detector takes for a seizure."""

    onset_s: float
    duration_s: float
    confidence: float
    """The highest confidence threshold that some window of it meets, to four decimals."""
    channels: tuple[str, ...]
    """Those that voted in the window with the most votes. Empty, from a joint model."""

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s


@dataclass(frozen=True, eq=False)
class EventArrays:
    """Events in order of time, as columns, so that a slider need not wait for thousands of them."""

    onsets_s: Samples
    ends_s: Samples
    confidences: NDArray[np.float32]
    votes: NDArray[np.bool_]
    """(events, channels)."""
    channels: Sequence[str]

    def __len__(self) -> int:
        return len(self.onsets_s)

    def __getitem__(self, index: int) -> Event:
        return Event(
            onset_s=float(self.onsets_s[index]),
            duration_s=round(float(self.ends_s[index] - self.onsets_s[index]), 7),
            confidence=_rounded_down(self.confidences[index]),
            channels=tuple(compress(self.channels, self.votes[index])),
        )

    def __iter__(self) -> Iterator[Event]:
        return (self[index] for index in range(len(self)))


def _rounded_down(confidence: np.float32) -> float:
    """As a threshold, it must still find its event. Thresholds are compared in 32 bits."""
    nearest = round(float(confidence), 4)
    return nearest if np.float32(nearest) <= confidence else round(nearest - 1e-4, 4)


NO_EVENTS = EventArrays(
    np.empty(0), np.empty(0), np.empty(0, np.float32), np.empty((0, 0), bool), ()
)

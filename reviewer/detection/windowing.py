"""How a model cuts a recording into windows, and what it measures in each."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.detection.features import FEATURES
from reviewer.detection.preparation import Preparation
from reviewer.recording.derivations import Derivation
from reviewer.recording.montages import MONTAGES
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Segment


@dataclass(frozen=True)
class Block:
    """Consecutive windows of one segment, counted from its start."""

    segment: Segment
    windows: range


@dataclass(frozen=True)
class FeatureSettings:
    montage: str
    preparation: Preparation
    window_s: float
    step_s: float
    features: tuple[str, ...]

    def __post_init__(self) -> None:
        if self.montage not in MONTAGES or not set(self.features) <= set(FEATURES):
            raise ValueError("unknown montage or feature")
        if not 0 < self.step_s <= self.window_s:
            raise ValueError("windows must advance, and leave nothing out")

    @property
    def montage_size(self) -> int:
        return sum(map(len, MONTAGES[self.montage](())))

    def channels(self, recording: Recording) -> list[Derivation]:
        """The derivations of the montage that the recording can give."""
        chains = MONTAGES[self.montage](recording.signals)
        return [derivation for chain in chains for derivation in chain if derivation.available]

    def blocks(self, recording: Recording, most_windows: int) -> list[Block]:
        return [
            Block(segment, self._windows(segment)[first : first + most_windows])
            for segment in recording.segments
            for first in self._windows(segment)[::most_windows]
        ]

    def block_within(self, segment: Segment, start_s: float, stop_s: float) -> Block:
        """The windows whose middles lie in the stretch."""
        middles_s = self._onsets_s(segment) + self.window_s / 2
        return Block(segment, range(*np.searchsorted(middles_s, (start_s, stop_s))))

    def onsets_s(self, recording: Recording) -> Samples:
        """When each window starts. None spans a gap."""
        return np.concatenate([self._onsets_s(segment) for segment in recording.segments])

    def samples_of(self, block: Block) -> slice:
        length, step = self._samples(self.window_s), self._samples(self.step_s)
        return slice(block.windows[0] * step, block.windows[-1] * step + length)

    def cut(self, samples: Samples) -> Samples:
        """One channel of a block, as (windows, samples)."""
        windows = sliding_window_view(samples, self._samples(self.window_s))
        return windows[:: self._samples(self.step_s)]

    def _samples(self, duration_s: float) -> int:
        return round(duration_s * self.preparation.rate_hz)

    def _windows(self, segment: Segment) -> range:
        spare = self._samples(segment.duration_s) - self._samples(self.window_s)
        return range(spare // self._samples(self.step_s) + 1)

    def _onsets_s(self, segment: Segment) -> Samples:
        return segment.start_s + np.arange(len(self._windows(segment))) * self.step_s

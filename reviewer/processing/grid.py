"""Defines an analysis's time grid: where its windows lie, and how they are grouped in blocks."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples, Samples32
from reviewer.recording.timeline import Segment

_ROUNDING_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Block:
    """Consecutive windows of one segment, which are read and measured together."""

    segment: Segment
    windows: range
    """The windows' indices, counted from the start of the segment."""


@dataclass(frozen=True)
class WindowGrid:
    """Windows of one length at regular steps, rounded to whole samples at `rate_hz`.

    The grid starts again with each segment, so no window spans a gap.
    """

    window_s: float
    step_s: float
    rate_hz: float

    @property
    def window_samples(self) -> int:
        """The number of samples in one window."""
        return round(self.window_s * self.rate_hz)

    @property
    def step_samples(self) -> int:
        """The number of samples from the start of one window to the start of the next."""
        return round(self.step_s * self.rate_hz)

    def window_count(self, segment: Segment) -> int:
        """Return the number of whole windows that fit into a segment."""
        remaining = round(segment.duration_s * self.rate_hz) - self.window_samples
        return max(0, remaining // self.step_samples + 1)

    def onsets_s(self, recording: Recording) -> Samples:
        """Return the start of every window of a recording. A very short recording has none."""
        blocks = (Block(each, range(self.window_count(each))) for each in recording.segments)
        return np.concatenate([self.block_onsets_s(block) for block in blocks])

    def block_onsets_s(self, block: Block) -> Samples:
        """Return the start of each window of a block."""
        return block.segment.start_s + np.array(block.windows, np.float64) * self.step_s

    def blocks(self, recording: Recording, max_windows: int) -> list[Block]:
        """Return all windows of a recording in order, in blocks of at most `max_windows`."""
        return [
            Block(segment, range(first, min(first + max_windows, self.window_count(segment))))
            for segment in recording.segments
            for first in range(0, self.window_count(segment), max_windows)
        ]

    def block_starting_in(self, segment: Segment, from_s: float, to_s: float) -> Block:
        """Return the windows that start between two times, counted from the segment's start."""
        first, stop = (
            math.ceil(each / self.step_s - _ROUNDING_TOLERANCE) for each in (from_s, to_s)
        )
        return Block(segment, range(max(0, first), min(stop, self.window_count(segment))))

    def block_centred_in(self, segment: Segment, start_s: float, stop_s: float) -> Block:
        """Return the windows whose centres lie between two times of the recording."""
        whole = Block(segment, range(self.window_count(segment)))
        centres_s = self.block_onsets_s(whole) + self.window_s / 2
        return Block(segment, range(*np.searchsorted(centres_s, (start_s, stop_s))))

    def sample_range(self, block: Block) -> slice:
        """Return the samples that a block covers, counted from the start of its segment."""
        step = self.step_samples
        return slice(block.windows[0] * step, block.windows[-1] * step + self.window_samples)

    def cut(self, samples: Samples32) -> Samples32:
        """Cut a block's (channels, samples) into (channels, windows, samples), without copying."""
        return sliding_window_view(samples, self.window_samples, axis=1)[:, :: self.step_samples]

"""Turns a block of a recording into the filtered windows that an analysis measures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reviewer.processing.filtering import FourierFilter
from reviewer.processing.grid import Block, WindowGrid
from reviewer.processing.preprocessing import Preprocessing, preprocess
from reviewer.processing.reading import SampleReader, native_rate_hz, read_raw_signals
from reviewer.processing.signal_faults import FLAT_UV, Faults, SignalFault, window_faults
from reviewer.processing.windows import SignalWindows
from reviewer.recording.derivations import Derivation
from reviewer.recording.resampling import ResamplingPlan, plan_resampling
from reviewer.recording.signals import Samples32

BLOCK_WINDOWS = 116
"""The usual number of windows in a block.

At steps of 2.5 s, such a block and its margins last 320 s. The FFT is quick at that length.
"""

_MAX_BLOCK_SAMPLES = 3_000_000
_MIN_BLOCK_WINDOWS = 12


@dataclass(frozen=True)
class SignalSpec:
    """The signals that an analysis needs: its channels, their preprocessing and its windows.

    Analyses with equal specs that run together are given the same `PreparedBlock`.
    """

    channels: tuple[Derivation, ...]
    preprocessing: Preprocessing
    window_s: float
    step_s: float

    @property
    def grid(self) -> WindowGrid:
        """The time grid, at the rate that preprocessing gives."""
        return WindowGrid(self.window_s, self.step_s, self.preprocessing.rate_hz)

    @property
    def channel_names(self) -> tuple[str, ...]:
        """The channels' names, such as `Fp1-F7`."""
        return tuple(channel.name for channel in self.channels)

    def block_windows(self, wanted: int = BLOCK_WINDOWS) -> int:
        """Return the number of windows for a block: `wanted`, or fewer to limit memory use."""
        samples_per_step = native_rate_hz(self.channels) * self.step_s * len(self.channels)
        return min(wanted, max(_MIN_BLOCK_WINDOWS, int(_MAX_BLOCK_SAMPLES / samples_per_step)))

    def resampling_plan(self, block: Block) -> ResamplingPlan:
        """Return the plan that says which samples to read and resample for a block with margins."""
        padded = self.preprocessing.with_margins(self.grid.sample_range(block))
        from_hz, to_hz = native_rate_hz(self.channels), self.preprocessing.rate_hz
        return plan_resampling(from_hz, to_hz, padded.start, padded.stop)


class PreparedBlock:
    """A block's windows, read, preprocessed and checked for poor signal.

    Several analyses may be given the same object, so none may change its arrays.
    """

    def __init__(self, reader: SampleReader, spec: SignalSpec, block: Block) -> None:
        self.block = block
        self._grid = grid = spec.grid
        samples, plan = grid.sample_range(block), spec.resampling_plan(block)
        padded_start = spec.preprocessing.with_margins(samples).start
        self._without_margins = slice(samples.start - padded_start, samples.stop - padded_start)

        raw = read_raw_signals(reader, spec.channels, block.segment, plan.sources)
        faults = window_faults(raw, np.array(block.windows) * grid.step_s, grid.window_s)
        self._filter = FourierFilter(raw.channels, plan, grid.rate_hz)
        del raw  # The next steps then reuse its memory, which is still in the processor's cache.

        cut = grid.cut(preprocess(self._filter, spec.preprocessing)[:, self._without_margins])
        self.windows = SignalWindows(cut.reshape(faults.size, -1), grid.rate_hz, spec.channel_names)
        is_flat = self.windows.variance.reshape(faults.shape) < FLAT_UV**2
        faults[is_flat & (faults == SignalFault.NONE)] = SignalFault.FLAT
        self.windows.is_good = faults == SignalFault.NONE
        self.faults: Faults = faults
        """The `SignalFault` of each window, as (channels, windows)."""

    @property
    def samples(self) -> Samples32:
        """The preprocessed samples in µV, as (channels, windows, samples)."""
        return self.windows.samples.reshape(*self.faults.shape, -1)

    def band_passed(
        self, band_hz: tuple[float, float], order: int, channels: Sequence[int]
    ) -> Samples32:
        """Return some channels filtered to another band, as (channels, windows, samples)."""
        filtered = self._filter.band_passed(band_hz, order, list(channels))
        return self._grid.cut(filtered[:, self._without_margins])

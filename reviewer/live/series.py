"""Keeps signal quality, trends and other series up to date while a recording grows."""

import math

import numpy as np

from reviewer.analyses.table import series_analyses
from reviewer.errors import ReviewerError
from reviewer.live.history import HISTORY_S, RollingBuffer
from reviewer.processing.analysis import SeriesAnalysis, TimeSeries
from reviewer.processing.blocks import PreparedBlock
from reviewer.processing.filtering import SETTLING_S
from reviewer.processing.grid import Block
from reviewer.recording.recording import Recording


class LiveSeries:
    """The newest rows of every `SeriesAnalysis` in the table, in a fixed amount of memory."""

    def __init__(self) -> None:
        self._not_started = series_analyses()
        self._rows: list[_LiveRows] = []

    def update(self, recording: Recording, from_s: float) -> dict[str, TimeSeries]:
        """Measure what is new after `from_s`, and return a copy of each series by its name."""
        for make_analysis in list(self._not_started):
            try:
                self._rows.append(_LiveRows(make_analysis(recording)))
            except ReviewerError:
                continue  # The analysis does not apply, or the recording is still too short.
            self._not_started.remove(make_analysis)
        series = {each.analysis.name: each.update(recording, from_s) for each in self._rows}
        return {name: each for name, each in series.items() if len(each.onsets_s)}


class _LiveRows:
    """The newest rows of one analysis."""

    def __init__(self, analysis: SeriesAnalysis) -> None:
        self.analysis = analysis
        windows = math.ceil(HISTORY_S / analysis.spec.step_s)
        self._onsets_s, self._values = RollingBuffer(windows), RollingBuffer(windows)

    def update(self, recording: Recording, from_s: float) -> TimeSeries:
        """Measure the new windows, and measure again those whose filters had not yet settled."""
        spec = self.analysis.spec
        if len(self._onsets_s.rows):
            from_s = max(from_s, self._onsets_s.rows[-1] - SETTLING_S)
        for segment in recording.segments_between(from_s, math.inf):
            due = spec.grid.block_starting_in(segment, from_s - segment.start_s, segment.duration_s)
            size = spec.block_windows()
            for first in range(0, len(due.windows), size):
                self._measure(recording, Block(segment, due.windows[first : first + size]))
        return self.analysis.series(self._onsets_s.rows.copy(), self._values.rows.copy())

    def _measure(self, recording: Recording, block: Block) -> None:
        spec, known_s = self.analysis.spec, self._onsets_s.rows
        values = self.analysis.measure(PreparedBlock(recording, spec, block))
        onsets_s = spec.grid.block_onsets_s(block)
        replaced = len(known_s) - int(np.searchsorted(known_s, onsets_s[0] - spec.step_s / 2))
        self._onsets_s.append(onsets_s, replaced)
        self._values.append(values, replaced)

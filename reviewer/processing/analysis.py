"""Defines the base classes of the analyses that `reviewer/analyses/table.py` lists.

An analysis names the signals that it needs, and measures one block of them at a time. `runner.py`
handles the reading, the threads and the cache. Most analyses subclass `SeriesAnalysis`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from reviewer.errors import ReviewerError
from reviewer.processing import cache
from reviewer.processing.blocks import PreparedBlock, SignalSpec
from reviewer.processing.reading import MIN_RATE_HZ, native_rate_hz
from reviewer.processing.workers import WorkerPool
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples

Result = TypeVar("Result")
Result_co = TypeVar("Result_co", covariant=True)


class Collector(Protocol[Result_co]):
    """An object that gathers one analysis's measurements, block by block and in order of time."""

    @property
    def share_done(self) -> float:
        """The share of the work that is done, from 0 to 1."""

    def add(self, rows: NDArray[Any]) -> None:
        """Take the rows that `Analysis.measure` gave for the next block."""

    def finish(self) -> Iterator[None]:
        """Do the work that is left after the last block, and yield after each step of it."""

    def partial_result(self) -> Result_co | None:
        """Return the result for the time that is done so far, or None if there is none yet."""

    def arrays(self) -> cache.Arrays:
        """Return the arrays that are cached, and from which `Analysis.result` is made."""


class Analysis(ABC, Generic[Result]):
    """One analysis of one recording. The constructor raises `ReviewerError` if it cannot apply."""

    name: ClassVar[str]
    """The analysis's name in plain words, for its cache entry and for messages."""
    version: ClassVar[int]
    """A number to increase whenever the results change, so that older cache entries go unused."""
    array_names: ClassVar[tuple[str, ...]]
    """The names of the arrays in its cache entry."""

    def __init__(self, recording: Recording, spec: SignalSpec, cache_key: str = "") -> None:
        """Set up the analysis. `cache_key` identifies any other input, such as a model."""
        self.recording = recording
        self.spec = spec
        self.onsets_s = spec.grid.onsets_s(recording)
        """The start of each window of its time grid."""
        if not spec.channels:
            raise ReviewerError(f"{recording.name} has no signal for the {self.name}.")
        if native_rate_hz(spec.channels) < MIN_RATE_HZ:
            raise ReviewerError(
                f"{recording.name} is sampled too slowly for the {self.name}: "
                f"at least {MIN_RATE_HZ:g} Hz is needed."
            )
        if not len(self.onsets_s):
            raise ReviewerError(
                f"{recording.name} is too short for the {self.name}: "
                f"at least {spec.window_s:g} s without a gap are needed."
            )
        # The entry is named before the work begins, in case the file is replaced meanwhile.
        self.cache_entry = cache.entry_path(
            recording, self.name, self.version, f"{spec} {cache_key}"
        )

    @abstractmethod
    def measure(self, block: PreparedBlock) -> NDArray[Any]:
        """Return one row for each window of a block. Several threads call this at once."""

    @abstractmethod
    def collector(self, workers: WorkerPool) -> AbstractContextManager[Collector[Result]]:
        """Return a context with a new collector. It may queue further work on the `workers`."""

    @abstractmethod
    def result(self, arrays: cache.Arrays) -> Result:
        """Return the result for the whole recording. Raise `ReviewerError` if it is of no use."""

    def note_damaged_cache(self, result: Result) -> Result:
        """Return the result with a warning, if it can hold one, that its cache was damaged."""
        return result


@dataclass(frozen=True, eq=False)
class TimeSeries:
    """The result of a `SeriesAnalysis`: one row of values for each window that was measured."""

    onsets_s: Samples
    """The start of each window."""
    window_s: float
    channels: tuple[str, ...]
    """The names of the channels that were measured."""
    values: NDArray[Any]
    """The rows, whose shape and type each analysis defines."""


class SeriesAnalysis(Analysis[TimeSeries]):
    """An analysis whose result is simply the rows that it measures.

    A subclass sets `name` and `version`, passes on its `SignalSpec`, and defines `measure`.
    """

    array_names = ("values",)

    def collector(self, workers: WorkerPool) -> AbstractContextManager[Collector[TimeSeries]]:
        """Return a context with a collector that keeps every row."""
        return nullcontext(_RowCollector(self))

    def result(self, arrays: cache.Arrays) -> TimeSeries:
        """Return the rows with their times."""
        values = arrays["values"]
        return self.series(self.onsets_s[: len(values)], values)

    def series(self, onsets_s: Samples, values: NDArray[Any]) -> TimeSeries:
        """Return a series of the windows that start at `onsets_s`."""
        return TimeSeries(onsets_s, self.spec.window_s, self.spec.channel_names, values)


class _RowCollector:
    """The `Collector` of a `SeriesAnalysis`, which copies each block's rows into one array."""

    def __init__(self, analysis: SeriesAnalysis) -> None:
        self._analysis = analysis
        self._values: NDArray[Any] = np.empty(0)
        self._filled = 0

    @property
    def share_done(self) -> float:
        """The share of the windows that have been added."""
        return self._filled / len(self._analysis.onsets_s)

    def add(self, rows: NDArray[Any]) -> None:
        """Append the rows. The first ones decide the array's type and shape."""
        if not self._filled:
            self._values = np.empty((len(self._analysis.onsets_s), *rows.shape[1:]), rows.dtype)
        self._values[self._filled : self._filled + len(rows)] = rows
        self._filled += len(rows)

    def finish(self) -> Iterator[None]:
        """Yield nothing, since no work is left after the last block."""
        return iter(())

    def partial_result(self) -> TimeSeries | None:
        """Return a view of the rows so far. They never change, so any thread may read them."""
        return self._analysis.result(self.arrays()) if self._filled else None

    def arrays(self) -> cache.Arrays:
        """Return the rows so far."""
        return {"values": self._values[: self._filled]}

"""Reads samples that lie in a file as a plain array of numbers, as most vendors store them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.recording.open_file import OpenFile
from reviewer.recording.signals import Samples
from reviewer.recording.vendors.stream import StreamRecording, fingerprint_of

_CHUNK_BYTES = 4 << 20


class ByteSource(Protocol):
    """Anything that gives the bytes at a position, from any thread."""

    def read_exactly(self, position: int, count: int) -> bytes: ...


@dataclass(frozen=True)
class SampleBlock:
    """A run of `count` samples of every column, which begins at the byte `position`."""

    position: int
    count: int


@dataclass(frozen=True)
class SampleLayout:
    """Says where a file's samples lie, and how they turn into physical values."""

    dtype: np.dtype[Any]
    columns: int
    """How many numbers there are for each instant. The signals are the first of them."""
    blocks: tuple[SampleBlock, ...]
    gains: tuple[float, ...]
    """For each signal, the size of one step: in microvolts where its unit is a voltage."""
    offsets: tuple[float, ...] | None = None
    """For each signal, the physical value of the number 0."""
    is_vectorised: bool = False
    """Whether each signal lies in one piece, rather than each instant."""

    @property
    def count(self) -> int:
        """The number of samples of each signal."""
        return sum(block.count for block in self.blocks)

    def read(self, source: ByteSource, rows: Sequence[int], first: int, stop: int) -> Samples:
        """Return physical values as (rows, samples), counting samples through all the blocks."""
        samples, origin = np.empty((len(rows), stop - first)), 0
        step = max(1, _CHUNK_BYTES // (self.columns * self.dtype.itemsize))
        for block in self.blocks:
            end = min(stop, origin + block.count)
            for low in range(max(first, origin), end, step):
                count = min(step, end - low)
                numbers = self._numbers(source, block, rows, low - origin, count)
                with np.errstate(invalid="ignore"):  # Floats may hold a signalling NaN.
                    samples[:, low - first : low - first + count] = numbers
            origin += block.count
        with np.errstate(over="ignore", invalid="ignore"):
            samples *= [[self.gains[row]] for row in rows]
        if self.offsets:
            samples += [[self.offsets[row]] for row in rows]
        return samples

    def _numbers(
        self, source: ByteSource, block: SampleBlock, rows: Sequence[int], first: int, count: int
    ) -> np.ndarray[Any, Any]:
        def numbers(skipped: int, wanted: int) -> np.ndarray[Any, Any]:
            size = self.dtype.itemsize
            raw = source.read_exactly(block.position + skipped * size, wanted * size)
            return np.frombuffer(raw, self.dtype)

        if self.is_vectorised:
            return np.array([numbers(row * block.count + first, count) for row in rows])
        return numbers(first * self.columns, count * self.columns).reshape(count, -1)[:, rows].T


class BinaryRecording(StreamRecording):
    """A recording whose samples a `SampleLayout` describes. A subclass sets these attributes."""

    _file: OpenFile
    _layout: SampleLayout

    @property
    def files(self) -> Sequence[Path]:
        return list(dict.fromkeys([self.path, self._file.path]))

    @cached_property
    def former_fingerprint(self) -> str | None:
        with suppress(ReviewerError):  # Then that release could not open the file either.
            if (layout := self._former_layout()) and layout != self._layout and layout.count:
                read = partial(layout.read, self._source, range(len(layout.gains)))
                former = fingerprint_of(layout.count, read)
                return former if former != self.fingerprint else None
        return None

    def let_go(self) -> None:
        self._file.let_go()

    @property
    def _source(self) -> ByteSource:
        return self._file

    def _former_layout(self) -> SampleLayout | None:
        """Return how release 0.1.0 read the samples, which reviews may be tied to."""
        return None

    def _stream(self, rows: Sequence[int], first: int, stop: int) -> Samples:
        return self._layout.read(self._source, rows, first, stop)

"""Reads samples that lie in a file as a plain array of numbers, as most vendors store them.

Converts samples that are written as text, so that any stretch of them can be read at once.
"""

import tempfile
import threading
import weakref
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from reviewer.errors import DamagedFileError, ReviewerError, explain_os_errors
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

    def close_files(self) -> None:
        self._file.close_files()

    @property
    def _source(self) -> ByteSource:
        return self._file

    def _former_layout(self) -> SampleLayout | None:
        """Return how release 0.1.0 read the samples, which reviews may be tied to."""
        return None

    def _stream(self, rows: Sequence[int], first: int, stop: int) -> Samples:
        return self._layout.read(self._source, rows, first, stop)


_TEXT_CHUNK_BYTES = 1 << 20
_LONGEST_WORD = 4096


class TextSamples:
    """The numbers of a text file as doubles, in a temporary file that has no name.

    The text has a line for each instant, or if it `is_vectorised` a line for each signal.
    """

    def __init__(
        self,
        file: OpenFile,
        signals: int,
        *,
        is_vectorised: bool,
        skipped_lines: int,
        skipped_columns: int,
        has_decimal_comma: bool,
    ) -> None:
        self._name, self._lock = file.path.name, threading.Lock()
        commas = bytes.maketrans(b",;", b". " if has_decimal_comma else b"  ")
        with explain_os_errors("write to", Path(tempfile.gettempdir())):
            self._doubles = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as this
            weakref.finalize(self, self._doubles.close)
            lines, width = 0, 0 if is_vectorised else signals
            for number, length in self._convert(file, commas, skipped_lines, skipped_columns):
                lines, width = lines + 1, width or length
                if length != width:
                    raise DamagedFileError(
                        f"Line {number} of {self._name} has {length:,} samples, not {width:,}."
                    )
        if is_vectorised and lines != signals:
            raise DamagedFileError(f"{self._name} has {lines} lines for its {signals} channels.")
        self.count = width if is_vectorised else lines
        """The number of samples of each signal."""

    def read_exactly(self, position: int, count: int) -> bytes:
        with self._lock:
            self._doubles.seek(position)
            return self._doubles.read(count)

    def _convert(
        self, file: OpenFile, commas: bytes, skipped_lines: int, skipped_columns: int
    ) -> Iterator[tuple[int, int]]:
        """Write the numbers, and yield the number and the length of each line that has any."""
        number, columns = 1, 0
        for chunk in _chunks(file, commas):
            for piece in chunk.splitlines(keepends=True):
                if number > skipped_lines:
                    words = piece.split()
                    self._write(words[max(0, skipped_columns - columns) :], number)
                    columns += len(words)
                if piece.endswith(b"\n"):
                    if columns:
                        yield number, max(0, columns - skipped_columns)
                    number, columns = number + 1, 0

    def _write(self, words: list[bytes], line: int) -> None:
        try:
            self._doubles.write(np.array(list(map(float, words))).tobytes())
        except ValueError as error:
            raise DamagedFileError(
                f"Line {line} of {self._name} holds something other than numbers."
            ) from error


def _chunks(file: OpenFile, commas: bytes) -> Iterator[bytes]:
    """Yield the text in pieces that cut no word, since one line can hold a whole day."""
    rest = b""
    for position in range(0, file.size, _TEXT_CHUNK_BYTES):
        text = rest + file.read(position, _TEXT_CHUNK_BYTES).translate(commas)
        cut = max(len(text) - _LONGEST_WORD, *(text.rfind(space) + 1 for space in b" \t\n"))
        yield text[:cut]
        rest = text[cut:]
    yield rest + b"\n"

"""Reads samples that a file stores as a plain array of numbers, as most vendors' formats do.

Samples that are stored as text are first converted to such an array in a temporary file, so that
any stretch of them can be read at once.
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
from reviewer.recording.vendors.stream import StreamRecording, stream_fingerprint

_CHUNK_BYTES = 4 << 20
_TEXT_CHUNK_BYTES = 1 << 20
_MAX_WORD_BYTES = 4096


class ByteSource(Protocol):
    """A source of bytes that can be read at any position, from any thread."""

    def read_exactly(self, position: int, count: int) -> bytes:
        """Return `count` bytes, starting at the byte `position`."""


@dataclass(frozen=True)
class SampleBlock:
    """A run of `count` samples of every column, which begins at the byte `position`."""

    position: int
    count: int


@dataclass(frozen=True)
class SampleLayout:
    """A description of where a file's samples lie, and how they become physical values."""

    dtype: np.dtype[Any]
    columns: int
    """The number of values stored for each instant. The signals come first among them."""
    blocks: tuple[SampleBlock, ...]
    gains: tuple[float, ...]
    """The size of one digital step of each signal, in microvolts if its unit is a voltage."""
    offsets: tuple[float, ...] | None = None
    """The physical value of a digital 0 in each signal. None means that all offsets are 0."""
    is_vectorised: bool = False
    """True if samples are stored signal by signal, and False if instant by instant."""

    @property
    def count(self) -> int:
        """The number of samples of each signal."""
        return sum(block.count for block in self.blocks)

    def read(self, source: ByteSource, rows: Sequence[int], first: int, stop: int) -> Samples:
        """Return physical values with shape (rows, samples), for the signals with indices `rows`.

        `first` and `stop` count samples through all the blocks, as if they were joined end to end.
        """
        samples, block_first = np.empty((len(rows), stop - first)), 0
        chunk_samples = max(1, _CHUNK_BYTES // (self.columns * self.dtype.itemsize))
        for block in self.blocks:
            block_stop = min(stop, block_first + block.count)
            for chunk_first in range(max(first, block_first), block_stop, chunk_samples):
                count = min(chunk_samples, block_stop - chunk_first)
                numbers = self._read_stored(source, block, rows, chunk_first - block_first, count)
                with np.errstate(invalid="ignore"):  # Floats may hold a signalling NaN.
                    samples[:, chunk_first - first : chunk_first - first + count] = numbers
            block_first += block.count
        with np.errstate(over="ignore", invalid="ignore"):
            samples *= [[self.gains[row]] for row in rows]
        if self.offsets:
            samples += [[self.offsets[row]] for row in rows]
        return samples

    def _read_stored(
        self, source: ByteSource, block: SampleBlock, rows: Sequence[int], first: int, count: int
    ) -> np.ndarray[Any, Any]:
        """Return the unscaled numbers of one block, with shape (rows, count)."""

        def read_numbers(skipped: int, wanted: int) -> np.ndarray[Any, Any]:
            size = self.dtype.itemsize
            raw = source.read_exactly(block.position + skipped * size, wanted * size)
            return np.frombuffer(raw, self.dtype)

        if self.is_vectorised:
            return np.array([read_numbers(row * block.count + first, count) for row in rows])
        return (
            read_numbers(first * self.columns, count * self.columns).reshape(count, -1)[:, rows].T
        )


class BinaryRecording(StreamRecording):
    """A recording whose samples a `SampleLayout` describes.

    A subclass sets `_file` and `_layout`, besides what `StreamRecording` needs.
    """

    _file: OpenFile
    _layout: SampleLayout

    @property
    def files(self) -> Sequence[Path]:
        """The file by which the recording is opened, and its sample file if that is another."""
        return list(dict.fromkeys([self.path, self._file.path]))

    @cached_property
    def former_fingerprint(self) -> str | None:
        """The fingerprint that release 0.1.0 computed if it misread the samples, or else None."""
        # An error here means that release 0.1.0 could not open the file, so it has no reviews.
        with suppress(ReviewerError):
            if (layout := self._former_layout()) and layout != self._layout and layout.count:
                read = partial(layout.read, self._source, range(len(layout.gains)))
                former = stream_fingerprint(layout.count, read)
                return former if former != self.fingerprint else None
        return None

    def close_files(self) -> None:
        """Keep the sample file closed between reads from now on."""
        self._file.close_files()

    @property
    def _source(self) -> ByteSource:
        return self._file

    def _former_layout(self) -> SampleLayout | None:
        """Return the layout with which release 0.1.0 read the samples, or None if it is the same.

        Reviews from that release are stored under the fingerprint that its layout gave.
        """
        return None

    def _read_stream(self, rows: Sequence[int], first: int, stop: int) -> Samples:
        return self._layout.read(self._source, rows, first, stop)


class TextSamples:
    """The samples of a text file, converted to 64-bit floats in an unnamed temporary file.

    The text has one line for each instant, or one for each signal if `is_vectorised` is true.
    Raises `DamagedFileError` if it holds anything but numbers, or has the wrong shape.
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
        translation = bytes.maketrans(b",;", b". " if has_decimal_comma else b"  ")
        with explain_os_errors("write to", Path(tempfile.gettempdir())):
            self._doubles = tempfile.TemporaryFile()  # noqa: SIM115 - the finaliser closes it
            weakref.finalize(self, self._doubles.close)
            lines = 0
            width = 0 if is_vectorised else signals  # A width of 0 is set by the first line.
            for line_number, length in self._convert(
                file, translation, skipped_lines, skipped_columns
            ):
                lines, width = lines + 1, width or length
                if length != width:
                    raise DamagedFileError(
                        f"Line {line_number} of {self._name} has {length:,} samples, but should "
                        f"have {width:,}."
                    )
        if is_vectorised and lines != signals:
            raise DamagedFileError(
                f"{self._name} has {lines} lines of samples, but its header gives {signals} "
                "channels."
            )
        self.count = width if is_vectorised else lines
        """The number of samples of each signal."""

    def read_exactly(self, position: int, count: int) -> bytes:
        """Return `count` bytes of the converted samples, starting at the byte `position`."""
        with self._lock:
            self._doubles.seek(position)
            return self._doubles.read(count)

    def _convert(
        self, file: OpenFile, translation: bytes, skipped_lines: int, skipped_columns: int
    ) -> Iterator[tuple[int, int]]:
        """Convert the text, and yield (line number, sample count) for each non-blank line."""
        line_number, columns = 1, 0
        for chunk in _text_chunks(file, translation):
            for piece in chunk.splitlines(keepends=True):
                if line_number > skipped_lines:
                    words = piece.split()
                    self._write_numbers(words[max(0, skipped_columns - columns) :], line_number)
                    columns += len(words)
                if piece.endswith(b"\n"):
                    if columns:
                        yield line_number, max(0, columns - skipped_columns)
                    line_number, columns = line_number + 1, 0

    def _write_numbers(self, words: list[bytes], line_number: int) -> None:
        try:
            self._doubles.write(np.array(list(map(float, words))).tobytes())
        except ValueError as error:
            raise DamagedFileError(
                f"Line {line_number} of {self._name} holds something other than numbers."
            ) from error


def _text_chunks(file: OpenFile, translation: bytes) -> Iterator[bytes]:
    """Yield the text in chunks that end between words, since one line can hold a whole day."""
    rest = b""
    for position in range(0, file.size, _TEXT_CHUNK_BYTES):
        text = rest + file.read(position, _TEXT_CHUNK_BYTES).translate(translation)
        cut = max(len(text) - _MAX_WORD_BYTES, *(text.rfind(space) + 1 for space in b" \t\n"))
        yield text[:cut]
        rest = text[cut:]
    yield rest + b"\n"

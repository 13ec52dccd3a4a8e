"""Converts samples that are written as text, so that any stretch of them can be read at once."""

import tempfile
import threading
import weakref
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from reviewer.errors import DamagedFileError, explaining
from reviewer.recording.open_file import OpenFile

_CHUNK_BYTES = 1 << 20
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
        with explaining("write to", Path(tempfile.gettempdir())):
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
    for position in range(0, file.size, _CHUNK_BYTES):
        text = rest + file.read(position, _CHUNK_BYTES).translate(commas)
        cut = max(len(text) - _LONGEST_WORD, *(text.rfind(space) + 1 for space in b" \t\n"))
        yield text[:cut]
        rest = text[cut:]
    yield rest + b"\n"

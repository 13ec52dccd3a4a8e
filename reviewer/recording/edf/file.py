"""An open EDF or BDF file: its header, and its records as bytes."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from reviewer import limits
from reviewer.errors import DamagedFileError, ReviewerError
from reviewer.progress import Progress, ignore_progress
from reviewer.recording.edf import annotation_lists
from reviewer.recording.edf.header import (
    BLOCK_BYTES,
    Header,
    HeaderError,
    header_size,
    looks_like_edf,
    parse_header,
)
from reviewer.recording.open_file import OpenFile
from reviewer.recording.timeline import Mark

Records = NDArray[np.uint8]
"""(records, bytes)."""

_CHUNK_BYTES = 4 << 20
_STAMP_BYTES = 256


class EdfFile:
    def __init__(self, path: Path, encoding: str = "") -> None:
        self.path, self._encoding = path, encoding
        self.bytes = OpenFile(path)
        self.header = self.read_header()
        self.record_count, self.stray_bytes = divmod(
            self.bytes.size - self.header.size, self.header.record_bytes
        )
        limits.RECORD_MB.check(self.header.record_bytes / limits.MB, path.name)
        self._annotation_places = [signal.place for signal in self.header.annotation_signals]
        self.origin_s = (self.stamp(0) or 0.0) if self.record_count else 0.0
        """From the header's whole second to the first sample."""

    @property
    def start(self) -> datetime | None:
        try:
            return self.header.start and self.header.start + timedelta(seconds=self.origin_s)
        except OverflowError:
            return None

    def records(self, first: int, stop: int) -> Iterator[Records]:
        """Those records, a few megabytes at a time."""
        width = self.header.record_bytes
        step = max(1, _CHUNK_BYTES // width)
        for at in range(first, stop, step):
            count = min(step, stop - at)
            raw = self.bytes.read_exactly(self.header.size + at * width, count * width)
            yield np.frombuffer(raw, np.uint8).reshape(count, width)

    def stamp(self, record: int) -> float | None:
        """When that record starts, where it says so."""
        if not self._annotation_places:
            return None
        place = self._annotation_places[0]
        position = self.header.size + record * self.header.record_bytes + place.start
        size = min(place.stop - place.start, _STAMP_BYTES)
        return annotation_lists.parse_stamp(self.bytes.read_exactly(position, size))

    def read_marks(self, progress: Progress = ignore_progress, first: int = 0) -> tuple[Mark, ...]:
        """The marks from that record on, in order of time, counted from the first sample."""
        if not self._annotation_places:
            return ()
        lists, count, size, done = [], 0, 0, 0
        for records in self.records(first, self.record_count):
            for place in self._annotation_places:
                for row in _with_text(records[:, place]):
                    lists.append(raw := row.tobytes().rstrip(b"\0"))
                    count, size = count + annotation_lists.count_marks(raw), size + len(raw)
            limits.MARKS.check(count, self.path.name)
            limits.TEXT_MB.check(size / limits.MB, self.path.name)
            done += len(records)
            progress(done / self.record_count)
        marks = (
            mark
            for raw in lists
            for mark in annotation_lists.parse_marks(raw, self.origin_s, self._encoding)
        )
        return tuple(sorted(marks, key=lambda mark: mark.onset_s))

    def read_header(self) -> Header:
        first_block = self.bytes.read(0, BLOCK_BYTES)
        if not first_block:
            raise ReviewerError(f"{self.path.name} is empty.")
        if not looks_like_edf(first_block):
            raise ReviewerError(f"{self.path.name} is not an EDF or BDF file.")
        try:
            return parse_header(self.bytes.read(0, header_size(first_block)), self._encoding)
        except HeaderError as error:
            raise DamagedFileError(
                f"The header of {self.path.name} is damaged: {error}."
            ) from error


def _with_text(signal: Records) -> Records:
    """The rows that hold more than a stamp: something follows a separator, or another list."""
    separator = ord(annotation_lists.SEPARATOR)
    after_separator = np.logical_or.accumulate(signal == separator, axis=1)
    is_text = after_separator & (signal != separator) & (signal != 0)
    return signal[np.flatnonzero(is_text.any(axis=1))]

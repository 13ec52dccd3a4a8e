"""Reads the header, the raw data records and the annotations of an EDF or BDF file."""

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

RecordBytes = NDArray[np.uint8]
"""The raw bytes of some data records, with shape (records, bytes)."""

_CHUNK_BYTES = 4 << 20
_MAX_STAMP_BYTES = 256


class EdfFile:
    """An open EDF or BDF file, which may hold annotations only.

    `record_count` is the number of whole records that the file had when it was opened, whatever its
    header says. `trailing_bytes` counts the bytes after the last whole record.
    """

    def __init__(self, path: Path, encoding: str = "") -> None:
        self.path, self._encoding = path, encoding
        self.source = OpenFile(path)
        self.header = self.read_header()
        self.record_count, self.trailing_bytes = divmod(
            self.source.size - self.header.size, self.header.record_bytes
        )
        limits.RECORD_MB.check(self.header.record_bytes / limits.MB, path.name)
        self._annotation_slices = [signal.byte_slice for signal in self.header.annotation_signals]
        self.origin_s = (self.read_stamp(0) or 0.0) if self.record_count else 0.0
        """The seconds from the header's start time, a whole second, to the first sample."""

    @property
    def start(self) -> datetime | None:
        """The local time of the first sample, or None if the file gives no possible time."""
        try:
            return self.header.start and self.header.start + timedelta(seconds=self.origin_s)
        except OverflowError:
            return None

    def records(self, first: int, stop: int) -> Iterator[RecordBytes]:
        """Yield the records from index `first` up to `stop`, a few megabytes at a time."""
        record_bytes = self.header.record_bytes
        chunk_records = max(1, _CHUNK_BYTES // record_bytes)
        for chunk_first in range(first, stop, chunk_records):
            count = min(chunk_records, stop - chunk_first)
            raw = self.source.read_exactly(
                self.header.size + chunk_first * record_bytes, count * record_bytes
            )
            yield np.frombuffer(raw, np.uint8).reshape(count, record_bytes)

    def read_stamp(self, record: int) -> float | None:
        """Return a record's start in seconds from the header's start, or None if not stated."""
        if not self._annotation_slices:
            return None
        byte_slice = self._annotation_slices[0]
        position = self.header.size + record * self.header.record_bytes + byte_slice.start
        size = min(byte_slice.stop - byte_slice.start, _MAX_STAMP_BYTES)
        return annotation_lists.parse_stamp(self.source.read_exactly(position, size))

    def read_marks(self, progress: Progress = ignore_progress, first: int = 0) -> tuple[Mark, ...]:
        """Return the marks in the records from index `first` on, in order of time.

        Onsets count from the first sample of the file.
        """
        if not self._annotation_slices:
            return ()
        lists, mark_count, text_bytes, records_done = [], 0, 0, 0
        for records in self.records(first, self.record_count):
            for byte_slice in self._annotation_slices:
                for row in _rows_with_text(records[:, byte_slice]):
                    raw = row.tobytes().rstrip(b"\0")
                    lists.append(raw)
                    mark_count += annotation_lists.count_marks(raw)
                    text_bytes += len(raw)
            limits.MARKS.check(mark_count, self.path.name)
            limits.TEXT_MB.check(text_bytes / limits.MB, self.path.name)
            records_done += len(records)
            progress(records_done / self.record_count)
        marks = (
            mark
            for raw in lists
            for mark in annotation_lists.parse_marks(raw, self.origin_s, self._encoding)
        )
        return tuple(sorted(marks, key=lambda mark: mark.onset_s))

    def read_header(self) -> Header:
        """Read the header as it is now. A recorder may change it while the file is open.

        Raises `ReviewerError` if the file is empty, is not EDF or BDF, or has a damaged header.
        """
        first_block = self.source.read(0, BLOCK_BYTES)
        if not first_block:
            raise ReviewerError(f"{self.path.name} is empty.")
        if not looks_like_edf(first_block):
            raise ReviewerError(f"{self.path.name} is not an EDF or BDF file.")
        try:
            return parse_header(self.source.read(0, header_size(first_block)), self._encoding)
        except HeaderError as error:
            raise DamagedFileError(
                f"The header of {self.path.name} is damaged: {error}."
            ) from error


def _rows_with_text(signal: RecordBytes) -> RecordBytes:
    """Return the rows of an annotation signal that hold more than a time stamp.

    In such a row, a text or another list follows the first separator.
    """
    separator = ord(annotation_lists.SEPARATOR)
    after_separator = np.logical_or.accumulate(signal == separator, axis=1)
    is_text = after_separator & (signal != separator) & (signal != 0)
    return signal[np.flatnonzero(is_text.any(axis=1))]

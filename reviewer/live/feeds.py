"""Where a monitor's recording comes from: a file that is being written, or a replay."""

import math
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from reviewer.errors import DamagedFileError, ReviewerError, explain_os_errors
from reviewer.recording.button_signals import with_button_presses
from reviewer.recording.edf.file import EdfFile
from reviewer.recording.edf.header import BLOCK_BYTES, HeaderError, header_size, looks_like_edf
from reviewer.recording.edf.reader import EdfRecording, GrowingEdfRecording
from reviewer.recording.open_file import OpenFile, is_temporary_error
from reviewer.recording.options import AS_STATED, ReadOptions
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark
from reviewer.recording.truncated import TruncatedRecording
from reviewer.storage import is_folder
from reviewer.wording import format_duration

STALL_S = 15.0
_STALL_RECORDS = 2.5
_GRACE_S = 2.0  # For a file that is being swapped for a longer copy, or closed.
_LONGEST_STRIDE_S = 30.0  # Of a replay that is to go faster than the detector can.


class Feed(Protocol):
    """`now_s` is any clock that counts seconds."""

    name: str
    title: str
    is_replay: bool
    speed: float
    recording: Recording | None
    """As far as it has come."""
    joined_s: float
    """How much there was of it before anybody followed it."""
    marks: tuple[Mark, ...]
    """The clinicians' marks that came after the first `recording`, and perhaps others."""
    fault: str
    """Why it counts as stopped. Empty while data arrives."""
    has_ended: bool

    def look(self, now_s: float) -> None:
        """Bring the above up to date. Raises `ReviewerError` where it can never go on."""


@dataclass(frozen=True)
class _Ends:
    """What tells that a file is still the same recording."""

    layout: object
    first: bytes
    last: bytes


class GrowingFile:
    """Each look that finds more opens it anew, so it may also be renewed by renaming a copy."""

    speed, is_replay = 1.0, False

    def __init__(
        self, path: Path, stall_s: float | None = None, options: ReadOptions = AS_STATED
    ) -> None:
        if is_folder(path):
            raise ReviewerError(f"{path} is a folder; the monitor follows one EDF or BDF file.")
        if not is_folder(path.absolute().parent):
            raise ReviewerError(f"There is no folder {path.parent} for {path.name} to appear in.")
        self._path, self._stall_s, self.name = path, stall_s, path.name
        self._options = options
        self.title = f"Following {path.name}"
        self.recording: Recording | None = None
        self.joined_s, self.fault, self.has_ended = 0.0, "", False
        self.marks: tuple[Mark, ...] = ()
        self._edf: EdfRecording | None = None
        self._ends: _Ends | None = None
        self._stamp: object = None
        self._grew_at_s: float | None = None
        self._trouble, self._troubled_at_s = "", 0.0
        self._stated: int | None = None
        self._stated_at_s = 0.0
        self._has_grown = self._counts_as_it_goes = self._was_open = False

    @property
    def stall_s(self) -> float:
        record_s = self._edf.file.header.record_s if self._edf else 0.0
        return self._stall_s or max(STALL_S, _STALL_RECORDS * record_s)

    @property
    def looks_finished(self) -> bool:
        """Some recorders count each record as they write it, so only time can tell."""
        return self._is_counted and not (self._has_grown or self._was_open)

    def look(self, now_s: float) -> None:
        is_first = self._grew_at_s is None
        self._grew_at_s = now_s if self._grew_at_s is None else self._grew_at_s
        try:
            trouble = self._read(now_s)
        except ReviewerError as error:
            # A header that is damaged may be one that the recorder is filling in.
            if not (is_temporary_error(error) or isinstance(error, DamagedFileError)):
                raise
            trouble = str(error)
        if trouble and not self._trouble:
            self._troubled_at_s = now_s
        self._trouble = trouble
        if is_first and self._edf:
            self.joined_s = self._edf.duration_s
        self._judge(now_s, now_s - self._grew_at_s)

    @property
    def _is_counted(self) -> bool:
        return self._edf is not None and self._stated == self._edf.records

    def _judge(self, now_s: float, quiet_s: float) -> None:
        if self._edf and self._is_counted and self._was_open and not self._counts_as_it_goes:
            wait_s = _GRACE_S + self._edf.file.header.record_s
            self.fault, self.has_ended = "", now_s - self._stated_at_s >= wait_s
        elif self._edf and self._trouble and now_s - self._troubled_at_s >= _GRACE_S:
            self.fault = self._trouble
        elif quiet_s < self.stall_s:
            self.fault = ""
        elif self.looks_finished:
            raise ReviewerError(f"{self.name} is finished and does not grow; --speed replays it.")
        else:
            waited = f"No data has been added to {self.name} for {format_duration(self.stall_s)}"
            closed = "; the recorder may have closed it." if self._is_counted else "."
            self.fault = self._trouble or waited + closed

    def _read(self, now_s: float) -> str:
        """Gives a sentence on what is wrong for now, if anything is."""
        if not os.path.lexists(self._path):
            return self._gone(now_s)
        with explain_os_errors("read", self._path):
            status = self._path.stat()
        stamp = (status.st_size, status.st_mtime_ns, status.st_ino)
        # A folder's listing can lag behind on Windows and on network drives.
        if stamp == self._stamp and now_s - (self._grew_at_s or 0.0) < _GRACE_S:
            return self._trouble
        self._stamp, opened = stamp, OpenFile(self._path)
        if not _has_header(opened.size, opened.read(0, BLOCK_BYTES)):
            return f"{self.name} {'has been emptied' if self._edf else 'has no whole header yet'}."
        return self._take(EdfFile(self._path, self._options.overrides.encoding), now_s)

    def _gone(self, now_s: float) -> str:
        self._stamp = None
        if not self._edf:
            return f"{self.name} does not exist yet."
        # A recorder may close a file and rename it between two looks.
        with suppress(ReviewerError):
            self._note_count(self._edf.file.read_header().stated_records, now_s)
        return f"{self.name} has been deleted or moved, or its drive is gone."

    def _take(self, file: EdfFile, now_s: float) -> str:
        earlier, known = self._edf, self._edf.records if self._edf else 0
        if self._ends and file.record_count:
            ends = _ends_of(file, min(known, file.record_count))
            is_same = (ends.layout, ends.first) == (self._ends.layout, self._ends.first)
            if not is_same or (file.record_count >= known and ends.last != self._ends.last):
                raise ReviewerError(
                    f"{self.name} has been replaced by another recording; start the monitor "
                    "again to follow that one."
                )
        if file.record_count < known:
            return f"{self.name} has become shorter."
        if file.record_count > known:
            longer = GrowingEdfRecording(file, self._options, earlier)
            longer.warnings += tuple(longer.clock.change_warnings())
            ends = _ends_of(file, file.record_count)
            if earlier:
                self.marks += with_button_presses(
                    longer, file.read_marks(first=known), from_s=earlier.duration_s
                )
            self._counts_as_it_goes |= self._is_counted
            self._has_grown |= earlier is not None
            self.recording, self._edf, self._ends, self._grew_at_s = longer, longer, ends, now_s
        self._note_count(file.header.stated_records, now_s)
        return "" if file.record_count else f"{self.name} has no data yet."

    def _note_count(self, stated: int | None, now_s: float) -> None:
        if stated != self._stated:
            self._counts_as_it_goes |= (stated or 0) > (self._stated or math.inf)
            self._stated, self._stated_at_s = stated, now_s
        records = self._edf.records if self._edf else 0
        # One record's difference may be a look between the writing of a record and of its count.
        self._was_open |= records > 1 if stated is None else stated > records + 1 > 1


def _has_header(size: int, beginning: bytes) -> bool:
    """True too for what is no EDF at all, which reading it will then explain."""
    if size < 8 or not beginning.strip(b"\0"):
        return False
    try:
        return not looks_like_edf(beginning) or size >= header_size(beginning)
    except HeaderError:
        return size >= BLOCK_BYTES


def _ends_of(file: EdfFile, records: int) -> _Ends:
    """Without the start and the annotations, which a recorder may mend as it closes the file."""
    signals = file.header.data_signals

    def samples(record: int) -> bytes:
        (raw,) = next(file.records(record, record + 1))
        return b"".join(raw[signal.byte_slice].tobytes() for signal in signals)

    layout = (file.header.record_bytes, [(signal.label, signal.byte_slice) for signal in signals])
    return _Ends(layout, samples(0), samples(records - 1))


class Replay:
    """A finished recording, as if it were being made. Its pauses take no time."""

    joined_s, fault, is_replay = 0.0, "", True

    def __init__(self, whole: Recording, speed: float) -> None:
        self._whole, self.speed, self.name = whole, speed, whole.name
        self.title = f"Replay of {whole.name} at {speed:g}×"
        self.recording: Recording | None = None
        self.marks: tuple[Mark, ...] = ()
        self.has_ended = False
        self._until_s = 0.0
        self._looked_at_s: float | None = None

    def look(self, now_s: float) -> None:
        passed_s = 0.0 if self._looked_at_s is None else now_s - self._looked_at_s
        self._looked_at_s, whole = now_s, self._whole
        self._until_s += min(passed_s * self.speed, _LONGEST_STRIDE_S)
        if ahead := whole.segments_between(self._until_s, whole.duration_s + 1):
            self._until_s = max(self._until_s, ahead[0].start_s)
        self.has_ended = not ahead
        # Whole seconds, as most recorders write them.
        if not ahead or (seconds := int(self._until_s - ahead[0].start_s)):
            until_s = ahead[0].start_s + seconds if ahead else whole.duration_s
            if not self.recording or until_s > self.recording.duration_s:
                self.recording = TruncatedRecording(whole, until_s)
                self.marks = self.recording.marks

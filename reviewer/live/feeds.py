"""Supplies a monitor with its recording, from a file that is being written or from a replay."""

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
"""The default time without new data after which a feed counts as stopped."""

_STALL_RECORDS = 2.5  # A file with long data records may go this many without new data.
_GRACE_S = 2.0  # A recorder gets this long to close its file, or to swap it for a longer copy.
_MAX_REPLAY_STEP_S = 30.0  # This slows a replay that would otherwise outrun the detector.


class Feed(Protocol):
    """A source of a recording that grows."""

    name: str
    """The file's name, for messages."""
    title: str
    """A phrase for the window's title that says what is being followed."""
    is_replay: bool
    speed: float
    """The seconds of recording that arrive in each real second."""
    recording: Recording | None
    """The recording so far, or None until the first data arrives."""
    initial_duration_s: float
    """The length that the recording already had at the first `poll`."""
    marks: tuple[Mark, ...]
    """The marks that arrived after the first `recording`. Earlier ones may be included too."""
    fault: str
    """A sentence on why the feed counts as stopped, or "" while data arrives."""
    has_ended: bool
    """True if the recording is complete."""

    def poll(self, now_s: float) -> None:
        """Look for new data, and bring the attributes up to date.

        `now_s` may come from any clock that counts seconds. Raises `ReviewerError` if the feed
        can never continue.
        """


@dataclass(frozen=True)
class _FileIdentity:
    """The parts of a growing file that show whether it still holds the same recording."""

    layout: object
    first_record: bytes
    last_record: bytes


class GrowingFile:
    """A `Feed` from an EDF or BDF file that a recorder is writing. The file need not exist yet.

    The file is opened again whenever it has changed, so the recorder may either append to it or
    rename a longer copy over it.

    The header's count of data records tells when the recording has ended. A recorder normally
    leaves that count unknown, or too high, until it closes the file. Some recorders update it with
    every record instead, and the end of their recording cannot be told from a failure.
    """

    speed, is_replay = 1.0, False

    def __init__(
        self, path: Path, stall_s: float | None = None, options: ReadOptions = AS_STATED
    ) -> None:
        if is_folder(path):
            raise ReviewerError(f"{path} is a folder; the monitor follows one EDF or BDF file.")
        if not is_folder(path.absolute().parent):
            raise ReviewerError(f"Cannot follow {path.name}: there is no folder {path.parent}.")
        self._path, self._stall_s, self.name = path, stall_s, path.name
        self._options = options
        self.title = f"Following {path.name}"
        self.recording: Recording | None = None
        self.initial_duration_s, self.fault, self.has_ended = 0.0, "", False
        self.marks: tuple[Mark, ...] = ()
        self._edf: EdfRecording | None = None
        self._identity: _FileIdentity | None = None
        self._last_stat: object = None
        self._grew_at_s: float | None = None
        self._has_grown = False
        self._problem, self._problem_since_s = "", 0.0
        """The last read's problem, or "", and its start. Only a problem that lasts is a `fault`."""
        self._header_count: int | None = None
        self._header_count_since_s = 0.0
        self._recorder_updates_count = False
        """True if the recorder updates the header's count while it is still recording."""
        self._was_unfinished = False
        """True if the header's count has ever shown that the file was not yet closed."""

    @property
    def stall_s(self) -> float:
        """The time without new data after which this feed counts as stopped."""
        record_s = self._edf.file.header.record_s if self._edf else 0.0
        return self._stall_s or max(STALL_S, _STALL_RECORDS * record_s)

    @property
    def looks_finished(self) -> bool:
        """True if the file seems to have been complete before monitoring began.

        Only waiting can confirm this, since some recorders update the count with every record.
        """
        return self._count_matches and not (self._has_grown or self._was_unfinished)

    def poll(self, now_s: float) -> None:
        """Read whatever has been added to the file, and bring the attributes up to date.

        Raises `ReviewerError` if the file is not an EDF or BDF, has been replaced by another
        recording, or turns out to have been finished from the start.
        """
        is_first = self._grew_at_s is None
        if self._grew_at_s is None:
            self._grew_at_s = now_s
        try:
            problem = self._read(now_s)
        except ReviewerError as error:
            # A header may look damaged only because the recorder is still filling it in.
            if not (is_temporary_error(error) or isinstance(error, DamagedFileError)):
                raise
            problem = str(error)
        if problem and not self._problem:
            self._problem_since_s = now_s
        self._problem = problem
        if is_first and self._edf:
            self.initial_duration_s = self._edf.duration_s
        self._update_status(now_s, idle_s=now_s - self._grew_at_s)

    @property
    def _count_matches(self) -> bool:
        """True if the header states exactly the number of records that have been read."""
        return self._edf is not None and self._header_count == self._edf.records

    def _update_status(self, now_s: float, idle_s: float) -> None:
        """Set `fault` and `has_ended` for a file that last grew `idle_s` ago."""
        is_closed = (
            self._count_matches and self._was_unfinished and not self._recorder_updates_count
        )
        if self._edf and is_closed:
            wait_s = _GRACE_S + self._edf.file.header.record_s
            self.fault, self.has_ended = "", now_s - self._header_count_since_s >= wait_s
        elif self._edf and self._problem and now_s - self._problem_since_s >= _GRACE_S:
            self.fault = self._problem
        elif idle_s < self.stall_s:
            self.fault = ""
        elif self.looks_finished:
            raise ReviewerError(f"{self.name} is finished and does not grow; --speed replays it.")
        else:
            stalled = f"No data has been added to {self.name} for {format_duration(self.stall_s)}"
            ending = "; the recorder may have closed it." if self._count_matches else "."
            self.fault = self._problem or stalled + ending

    def _read(self, now_s: float) -> str:
        """Read the file if it may have changed. Return a sentence on its problem, or else ""."""
        if not os.path.lexists(self._path):
            return self._handle_missing_file(now_s)
        with explain_os_errors("read", self._path):
            status = self._path.stat()
        stat = (status.st_size, status.st_mtime_ns, status.st_ino)
        # A file's listed size and time can lag behind on Windows and on network drives, so they
        # are trusted only for a short while after the file last grew.
        if stat == self._last_stat and now_s - (self._grew_at_s or 0.0) < _GRACE_S:
            return self._problem
        self._last_stat, opened = stat, OpenFile(self._path)
        if not _has_whole_header(opened.size, opened.read(0, BLOCK_BYTES)):
            return f"{self.name} {'has been emptied' if self._edf else 'has no whole header yet'}."
        return self._read_new_records(EdfFile(self._path, self._options.overrides.encoding), now_s)

    def _handle_missing_file(self, now_s: float) -> str:
        self._last_stat = None
        if not self._edf:
            return f"{self.name} does not exist yet."
        # A recorder may close its file and rename it between two polls. The final count can then
        # still be read from the file that is open here.
        with suppress(ReviewerError):
            self._note_header_count(self._edf.file.read_header().stated_records, now_s)
        return f"{self.name} has been deleted or moved, or its drive is gone."

    def _read_new_records(self, file: EdfFile, now_s: float) -> str:
        """Extend the recording from the reopened file. Return a sentence on a problem, or ""."""
        earlier = self._edf
        known_records = earlier.records if earlier else 0
        self._check_is_same_recording(file, known_records)
        if file.record_count < known_records:
            return f"{self.name} has become shorter."
        if file.record_count > known_records:
            longer = GrowingEdfRecording(file, self._options, earlier)
            longer.warnings += tuple(longer.clock.change_warnings())
            identity = _read_identity(file, file.record_count)
            if earlier:
                self.marks += with_button_presses(
                    longer, file.read_marks(first=known_records), from_s=earlier.duration_s
                )
            self._recorder_updates_count |= self._count_matches
            self._has_grown |= earlier is not None
            self.recording = self._edf = longer
            self._identity, self._grew_at_s = identity, now_s
        self._note_header_count(file.header.stated_records, now_s)
        return "" if file.record_count else f"{self.name} has no data yet."

    def _check_is_same_recording(self, file: EdfFile, known_records: int) -> None:
        if not (known := self._identity) or not file.record_count:
            return
        found = _read_identity(file, min(known_records, file.record_count))
        begins_alike = (found.layout, found.first_record) == (known.layout, known.first_record)
        has_last_record = file.record_count >= known_records
        if not begins_alike or (has_last_record and found.last_record != known.last_record):
            raise ReviewerError(
                f"{self.name} has been replaced by another recording; start the monitor "
                "again to follow that one."
            )

    def _note_header_count(self, count: int | None, now_s: float) -> None:
        """Learn from the header's count of records, which is None if the header has none."""
        if count != self._header_count:
            self._recorder_updates_count |= (count or 0) > (self._header_count or math.inf)
            self._header_count, self._header_count_since_s = count, now_s
        records = self._edf.records if self._edf else 0
        # A difference of one record proves nothing: this poll may have come between the writing
        # of a record and the writing of its count.
        if count is None:
            self._was_unfinished |= records > 1
        else:
            self._was_unfinished |= records > 0 and count > records + 1


def _has_whole_header(size: int, beginning: bytes) -> bool:
    """Return whether a file of that size and beginning is ready to be opened.

    A file that is not an EDF at all counts as ready, so that opening it explains what is wrong.
    """
    if size < 8 or not beginning.strip(b"\0"):
        return False
    try:
        return not looks_like_edf(beginning) or size >= header_size(beginning)
    except HeaderError:
        return size >= BLOCK_BYTES


def _read_identity(file: EdfFile, records: int) -> _FileIdentity:
    """Return the identity of the file's first `records` data records.

    The start time and the annotations are left out, since a recorder may correct them on closing.
    """
    signals = file.header.data_signals

    def samples(record: int) -> bytes:
        (raw,) = next(file.records(record, record + 1))
        return b"".join(raw[signal.byte_slice].tobytes() for signal in signals)

    layout = (file.header.record_bytes, [(signal.label, signal.byte_slice) for signal in signals])
    return _FileIdentity(layout, samples(0), samples(records - 1))


class Replay:
    """A `Feed` that plays a finished recording as if it were being made. Gaps take no time."""

    initial_duration_s, fault, is_replay = 0.0, "", True

    def __init__(self, whole: Recording, speed: float) -> None:
        self._whole, self.speed, self.name = whole, speed, whole.name
        self.title = f"Replay of {whole.name} at {speed:g}×"
        self.recording: Recording | None = None
        self.marks: tuple[Mark, ...] = ()
        self.has_ended = False
        self._position_s = 0.0
        self._polled_at_s: float | None = None

    def poll(self, now_s: float) -> None:
        """Advance the replay by the time since the last poll, multiplied by the speed."""
        elapsed_s = 0.0 if self._polled_at_s is None else now_s - self._polled_at_s
        self._polled_at_s, whole = now_s, self._whole
        self._position_s += min(elapsed_s * self.speed, _MAX_REPLAY_STEP_S)
        remaining = whole.segments_between(self._position_s, whole.duration_s + 1)
        self.has_ended = not remaining
        if not remaining:
            self._extend_to(whole.duration_s)
            return
        segment_start_s = remaining[0].start_s
        self._position_s = max(self._position_s, segment_start_s)
        # The recording grows by whole seconds, as most recorders write it.
        if seconds := int(self._position_s - segment_start_s):
            self._extend_to(segment_start_s + seconds)

    def _extend_to(self, until_s: float) -> None:
        if not self.recording or until_s > self.recording.duration_s:
            self.recording = TruncatedRecording(self._whole, until_s)
            self.marks = self.recording.marks

"""Reads and writes the stored copies of one recording's review.

A review lives in up to two places:

- The *shared copy* lies beside the recording, where colleagues and other computers find it.
- The *local copy* lies in the user's data folder. It holds a study that was only looked at, so that
  looking adds no file to the recording's folder. It also holds work that the recording's folder
  could not take, because that was read-only, full or disconnected.

Both are found by the recording's fingerprint, and not by its name. These rules keep every verdict:

- Reading merges the audit trails of both copies, and each write follows a read. A trail only
  grows, so a write holds all that either copy had.
- A copy that has changed since that read is not replaced. The work then goes to the local copy,
  and the next read merges the two.
- The local copy names the folders that still lack its work, and is deleted only once they all have
  it. So opening a duplicate of the recording elsewhere does not take the work away.
- A copy that could not be read is never written to or deleted.
- Each copy has a backup. A damaged copy is read from its backup, and its bytes are saved under
  another name before it is replaced.
- The first work on a file that may still grow ties the review permanently to the file's prefix,
  whose fingerprint does not change.
"""

import hashlib
import os
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from reviewer.documents import encode_path
from reviewer.errors import DamagedFileError, NewerVersionError, ReviewerError, explain_os_errors
from reviewer.recording.joined import STUDY_SUFFIX
from reviewer.recording.recording import Recording
from reviewer.review.contents import FORMAT, ReportDetails, ReviewContents, ViewState, merge_copies
from reviewer.review.locations import (
    SUFFIX,
    backup_path,
    best_backup,
    default_review_path,
    find_review_path,
    local_review_folder,
    stored_fingerprint,
)
from reviewer.review.prefix_fingerprint import (
    PrefixFingerprint,
    prefix_fingerprint,
    reviewed_prefix,
    reviewed_prefixes,
)
from reviewer.review.trail import Change
from reviewer.review.writer import FileStamp, ReviewWriter
from reviewer.storage import write_bytes


class ReviewFile:
    """The shared copy and the local copy of a review, which are read and written as one."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._recording_path = recording.path.absolute()
        self._recording_status = _status(self._recording_path)
        self._default_path = default_review_path(recording)
        self._folder = encode_path(os.path.realpath(self._default_path.parent))
        parts = recording.parts if len(recording.parts) > 1 else ()
        self._part_offsets_s = {part.recording.fingerprint: part.offset_s for part in parts}

        self._fingerprint = recording.fingerprint
        self._prefix_records: int | None = None
        self._is_fingerprint_final = False
        """False while the review has no work, and so may still be tied to a prefix."""
        self._next_prefix: PrefixFingerprint | None = None
        """The prefix for the first work. It is kept, in case the drive is gone by then."""
        local_name = f"{self._fingerprint}{STUDY_SUFFIX if parts else ''}{SUFFIX}"
        self.local_path = local_review_folder() / local_name
        """The path of the local copy, which need not exist."""

        self.damaged_paths: list[Path] = []
        """The copies that the last read found damaged, and took from their backups."""
        self._unreadable_paths: set[Path] = set()
        self._waiting_folders: set[str] = set()
        """The folders that still lack the work in the local copy."""
        self._stamps: dict[Path, FileStamp | None] = {}
        """The stamp of each copy when it was last read or written here. None means no file."""
        self._writers: dict[Path, ReviewWriter] = {}

    @property
    def namesake_path(self) -> Path | None:
        """The review of another recording that had this one's name, or None if there is none."""
        is_foreign = stored_fingerprint(self._default_path) not in (None, self._fingerprint)
        return self._default_path if is_foreign else None

    def follow(self, recording: Recording) -> None:
        """Go on with the same recording after its file has grown."""
        self._recording = recording
        self._recording_status = _status(self._recording_path) or self._recording_status

    def is_unchanged(self) -> bool:
        """Return whether both copies are known to be as they were last read or written here."""
        if not self._is_fingerprint_final or self.damaged_paths or self._unreadable_paths:
            return False
        try:
            paths = (self._shared_path(), self.local_path)
            return all(self._stamps[path] == FileStamp.of(path) for path in paths)
        except (KeyError, OSError):
            return False

    def read(self, *, strict: bool = True) -> ReviewContents:
        """Return the two copies merged. The contents are empty if there is no review yet.

        A copy that cannot be read raises `ReviewerError`. If `strict` is false, it is skipped
        instead, and the next write leaves it alone. A copy in a newer format always raises.
        """
        contents = self._read_copies(strict)
        self._is_fingerprint_final |= contents.has_work
        if self._is_fingerprint_final:
            return contents
        if prefix := reviewed_prefix(self._recording):
            self._tie_to(prefix)
            return self._read_copies(strict)
        self._next_prefix = prefix_fingerprint(self._recording) or self._next_prefix
        return contents

    def files_of_other_prefixes(self) -> list["ReviewFile"]:
        """Return the reviews that are tied to other prefixes than the one that `read` found.

        There are such reviews if two programs began theirs at different lengths of a growing file,
        and could not see each other's.
        """
        files = []
        for prefix in reviewed_prefixes(self._recording):
            if prefix.fingerprint != self._fingerprint:
                files.append(file := ReviewFile(self._recording))
                file._tie_to(prefix)
        return files

    def write(
        self,
        view_state: ViewState,
        trail: tuple[Change, ...],
        details: ReportDetails,
        cautions: tuple[str, ...],
    ) -> Path:
        """Store the review, and return the path of the copy that has it.

        The caller must just have called `read` or `is_unchanged`, and `trail` must include all that
        was read. Raises `ReviewerError` if neither copy can be written.
        """
        contents = ReviewContents(
            self._fingerprint,
            view_state,
            trail,
            self._part_offsets_s,
            details,
            clock_changes=self._recording.clock.changes,
            cautions=cautions,
        )
        if contents.has_work and not self._is_fingerprint_final and self._next_prefix:
            self._tie_to(self._next_prefix)
        contents = replace(contents, fingerprint=self._fingerprint, records=self._prefix_records)

        other_folders = self._waiting_folders - {self._folder}
        if not contents.has_work:
            self._write_local_copy(contents, other_folders)
            return self.local_path
        shared_path = self._shared_path()
        if self._is_drive_present(shared_path):
            with suppress(ReviewerError):
                self._write_copy(shared_path, contents)
                self._update_or_delete_local_copy(contents, other_folders)
                return shared_path
        self._write_local_copy(contents, other_folders | {self._folder})
        return self.local_path

    def _shared_path(self) -> Path:
        return find_review_path(self._default_path, self._fingerprint)

    def _is_drive_present(self, shared_path: Path) -> bool:
        """Return whether the recording's folder is still the one that holds the recording.

        A disconnected drive may leave an empty folder, or another drive may take its place and have
        a recording of the same name. A review that was written there would not be found again.
        """
        if _status(shared_path):
            return True
        then, now = self._recording_status, _status(self._recording_path)
        if not (then and now):
            return bool(now)
        # A file keeps its inode when it grows, and its size and time when its drive is reconnected.
        is_unchanged = (then.st_size, then.st_mtime_ns) == (now.st_size, now.st_mtime_ns)
        return is_unchanged or os.path.samestat(then, now)

    def _tie_to(self, prefix: PrefixFingerprint) -> None:
        """Identify the review from now on by a prefix of the recording."""
        self._fingerprint, self._prefix_records = prefix.fingerprint, prefix.records
        self.local_path = prefix.local_path
        self._is_fingerprint_final = True

    def _read_copies(self, strict: bool) -> ReviewContents:
        self.damaged_paths, self._unreadable_paths, self._stamps = [], set(), {}
        copies, stamps = [], {}
        for path in (self._shared_path(), self.local_path):
            try:
                with explain_os_errors("read", path):
                    stamps[path] = FileStamp.of(path) if path.exists() else None
                    if stamps[path]:
                        copies.append(self._read_copy(path))
            except ReviewerError as error:
                if strict or isinstance(error, NewerVersionError):
                    raise
                self._unreadable_paths.add(path)
        self._stamps = stamps  # After a read that raised, no copy may count as unchanged.
        self._waiting_folders = {folder for copy in copies for folder in copy.kept_for}
        return merge_copies(copies) if copies else ReviewContents(self._fingerprint)

    def _read_copy(self, path: Path) -> ReviewContents:
        """Read one copy, or its backup if the copy is damaged."""
        with suppress(DamagedFileError):  # Try twice, since another program may be appending.
            return FORMAT.read(path)
        try:
            return FORMAT.read(path)
        except DamagedFileError as error:
            if backup := best_backup(path.parent, self._fingerprint):
                self.damaged_paths.append(path)
                return backup
            raise DamagedFileError(
                f"The review {path} is damaged and has no usable backup, so it was not changed. "
                "Restore the file, or move it to another folder to start a new review."
            ) from error

    def _write_copy(self, path: Path, contents: ReviewContents) -> None:
        """Write one copy and then its backup. Raises `ReviewerError` if the copy is not written."""
        if path in self._unreadable_paths:
            raise ReviewerError(f"Nothing was saved, because the review {path} cannot be read.")
        self._preserve_if_damaged(path)
        writer, backup_writer = self._writer_for(path), self._writer_for(backup_path(path))
        writer.write(
            contents,
            may_append=backup_writer.is_backup_of(writer),
            before_replacing=partial(self._check_unchanged, path),
        )
        self._stamps.pop(path, None)
        if writer.stamp:
            self._stamps[path] = writer.stamp
        with suppress(ReviewerError):  # The verdict is stored, even if its backup is not.
            backup_writer.write(contents)

    def _check_unchanged(self, path: Path) -> None:
        """Raise `ReviewerError` if a copy has changed or appeared since it was last read here."""
        if FileStamp.of(path) not in (None, self._stamps.get(path)):
            raise ReviewerError(
                f"Nothing was saved, because another program has just changed {path}. Try again."
            )

    def _write_local_copy(self, contents: ReviewContents, waiting_folders: set[str]) -> None:
        kept_for = tuple(sorted(waiting_folders))
        self._write_copy(self.local_path, replace(contents, kept_for=kept_for))
        self._waiting_folders = waiting_folders

    def _update_or_delete_local_copy(
        self, contents: ReviewContents, waiting_folders: set[str]
    ) -> None:
        """Delete the local copy after a write beside the recording, unless a folder needs it."""
        with suppress(ReviewerError, OSError):
            if waiting_folders:
                self._write_local_copy(contents, waiting_folders)
            elif self.local_path not in self._unreadable_paths:
                self._preserve_if_damaged(self.local_path)
                self.local_path.unlink()
                self._stamps[self.local_path] = None
                backup_path(self.local_path).unlink()

    def _preserve_if_damaged(self, path: Path) -> None:
        """Save a damaged copy under another name, since it may hold more than its backup does."""
        if path in self.damaged_paths:
            with explain_os_errors("read", path):
                raw = path.read_bytes()
            digest = hashlib.sha256(raw).hexdigest()[:8]
            write_bytes(path.with_name(f"{path.name}.damaged-{digest}"), raw)

    def _writer_for(self, path: Path) -> ReviewWriter:
        return self._writers.setdefault(path, ReviewWriter(path))


def _status(path: Path) -> os.stat_result | None:
    with suppress(OSError):
        return path.stat()
    return None

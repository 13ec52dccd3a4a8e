"""Writes a review file so that one more change costs the same, however long the trail is.

The file is one JSON object in three parts: a head, the audit trail with one change to a line, and
a tail with everything else. A writer's first write replaces the file atomically. Later ones
overwrite only the tail, with the new changes and a new tail.

Two things make that safe. A writer overwrites only a file that it wrote last, so two programs
never write into the same file. And a review is overwritten only while its backup holds the same,
and the backup only once the review is on disk, so a power cut leaves one whole file with every
earlier verdict.
"""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from io import FileIO
from pathlib import Path

from reviewer.documents import encode_json
from reviewer.errors import DamagedFileError, ReviewerError
from reviewer.review.contents import FORMAT, ReviewContents
from reviewer.review.trail import Change
from reviewer.storage import atomic_write

_HEAD_KEYS = ("fingerprint", "records")  # A reader finds these in the first kilobyte.


@dataclass(frozen=True)
class FileStamp:
    """A file's size, time and inode, which show without reading it that it has changed."""

    size: int
    modified_ns: int
    inode: int

    @classmethod
    def of(cls, path: Path) -> "FileStamp | None":
        """Return a file's stamp, or None if it does not exist. Other faults raise `OSError`."""
        try:
            # A network drive may answer `stat` from a cache, which opening the file refreshes.
            with path.open("rb") as file:
                return _stamp(os.fstat(file.fileno()))
        except FileNotFoundError:
            return None


class ReviewWriter:
    """Writes one review file again and again. `write` returns once the file is on disk."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.stamp: FileStamp | None = None
        """The file's stamp after the last write, or None if that is not known."""
        self._head = self._tail = b""
        self._contents = ReviewContents("")

    def is_backup_of(self, other: "ReviewWriter") -> bool:
        """Return whether this writer's file still holds what the other writer wrote last."""
        if not self.stamp or self._contents is not other._contents:
            return False
        with suppress(OSError):
            return FileStamp.of(self._path) == self.stamp
        return False

    def write(
        self,
        contents: ReviewContents,
        *,
        may_append: bool = True,
        before_replacing: Callable[[], None] = lambda: None,
    ) -> None:
        """Store the contents, or raise `ReviewerError` and leave the file as it was.

        If `may_append` is false, the file is replaced, which is slower but needs no backup.
        `before_replacing` is called at the last moment before that, and can raise to prevent it.
        """
        head, tail = _encode_head(contents), _encode_tail(contents)
        size, written = None, self._contents.trail
        if may_append and head == self._head and contents.trail[: len(written)] == written:
            with suppress(OSError):  # Replacing the file may still work, or will name the fault.
                size = self._append(contents.trail[len(written) :], tail)
        self.stamp = None
        if size is None:
            size = self._replace(head, contents.trail, tail, before_replacing)
        self._head, self._contents = head, contents
        with suppress(OSError):
            stamp = FileStamp.of(self._path)
            self.stamp = stamp if stamp and stamp.size == size else None

    def _replace(
        self,
        head: bytes,
        trail: Sequence[Change],
        tail: bytes,
        before_replacing: Callable[[], None],
    ) -> int:
        """Write the whole file, and return its size."""
        with atomic_write(self._path) as temporary:
            temporary.touch()  # A read-only folder fails here, before a long trail is encoded.
            raw = head + _encode_changes(trail, is_first=True) + tail
            self._check_readable(raw)
            size = temporary.write_bytes(raw)
            with temporary.open("r+b") as file:  # Flushing is slow, so it comes before the check.
                os.fsync(file.fileno())
            before_replacing()
        self._tail = tail
        return size

    def _append(self, changes: Sequence[Change], tail: bytes) -> int | None:
        """Add changes in place and return the new size, or return None if that is not safe."""
        with self._path.open("r+b", buffering=0) as file:
            status = os.fstat(file.fileno())
            # A second hard link is somebody's own backup, which must not change with the file.
            if _stamp(status) != self.stamp or status.st_nlink > 1:
                return None
            position = file.seek(status.st_size - len(self._tail))
            if file.read() != self._tail:
                return None
            lines = _encode_changes(changes, is_first=not self._contents.trail)
            self._check_readable(self._head + lines.removeprefix(b",") + tail)
            # The tail never shrinks, so each new change makes the file longer. Other programs rely
            # on that to notice it, since some drives keep a file's time only to two seconds.
            tail = tail.ljust(len(self._tail))
            try:
                _overwrite(file, position, lines + tail)
            except OSError:
                _overwrite(file, position, self._tail)
                raise
        self._tail = tail
        return position + len(lines) + len(tail)

    def _check_readable(self, raw: bytes) -> None:
        """Raise `ReviewerError` if the bytes would not be read back as a review.

        JSON cannot hold an infinite number, and one would spoil both the review and its backup.
        """
        try:
            FORMAT.decode(raw, self._path)
        except DamagedFileError as error:
            raise ReviewerError(
                "Nothing was saved, because a setting has a value that a review cannot store "
                f"({error.__cause__})."
            ) from error


def _overwrite(file: FileIO, position: int, content: bytes) -> None:
    """Make `content` the end of the file from `position` on, and wait until it is on disk."""
    file.seek(position)
    rest = memoryview(content)
    while rest:
        rest = rest[file.write(rest) :]
    file.truncate()
    os.fsync(file.fileno())


def _stamp(status: os.stat_result) -> FileStamp:
    return FileStamp(status.st_size, status.st_mtime_ns, status.st_ino)


def _encode_head(contents: ReviewContents) -> bytes:
    members = FORMAT.header | {key: getattr(contents, key) for key in _HEAD_KEYS}
    return b"{\n" + _encode_members(members) + b',\n  "trail": ['


def _encode_changes(changes: Sequence[Change], *, is_first: bool) -> bytes:
    lines = b"".join(b",\n    " + encode_json(change) for change in changes)
    return lines.removeprefix(b",") if is_first else lines


def _encode_tail(contents: ReviewContents) -> bytes:
    keys = [each.name for each in fields(contents) if each.name not in (*_HEAD_KEYS, "trail")]
    members = {key: getattr(contents, key) for key in keys}
    return b"\n  ],\n" + _encode_members(members) + b"\n}\n"


def _encode_members(members: dict[str, object]) -> bytes:
    return b",\n".join(b'  "%s": %s' % (k.encode(), encode_json(v)) for k, v in members.items())

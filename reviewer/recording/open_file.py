"""Reads parts of a file, on a drive that may be disconnected and connected again."""

import stat
import threading
import weakref
from io import FileIO
from pathlib import Path

from reviewer.errors import ReviewerError, explain_os_errors

_PREFIX_BYTES = 4096


class TruncatedFileError(ReviewerError):
    """A file has become shorter since it was opened."""


class OpenFile:
    """A file that several threads can read at any position, and that reopens after a failed read.

    It reads by seeking, because a memory map kills the process when its drive is disconnected.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._stays_open = True  # An open file can still be read after it has been renamed.
        self._lock = threading.Lock()
        # The list holds at most one handle. It lets the finaliser close that without `self`.
        self._handles: list[FileIO] = []
        weakref.finalize(self, _close_all, self._handles)
        self.size = regular_file_size(path)
        self._prefix = b""
        self._prefix = self.read(0, _PREFIX_BYTES)

    def read(self, position: int, count: int) -> bytes:
        """Return `count` bytes from `position` on, or fewer at the end of the file."""
        with self._lock, explain_os_errors("read", self.path):
            try:
                if not self._handles:
                    self._open()
                return _read_at(self._handles[0], position, count)
            except (OSError, ReviewerError):
                _close_all(self._handles)  # The old handle would not work when the drive is back.
                raise
            finally:
                if not self._stays_open:
                    _close_all(self._handles)

    def read_exactly(self, position: int, count: int) -> bytes:
        """Return `count` bytes from `position` on, or raise `TruncatedFileError`."""
        raw = self.read(position, count)
        if len(raw) < count:
            raise TruncatedFileError(f"{self.path.name} has become shorter since it was opened.")
        return raw

    def close_files(self) -> None:
        """Close the file, and from now on open it only for the length of each read.

        A study can have more files than the system allows to be open at once.
        """
        with self._lock:
            self._stays_open = False
            _close_all(self._handles)

    def _open(self) -> None:
        """Open the file, and check by its first bytes that it has not been replaced."""
        self._handles.append(self.path.open("rb", buffering=0))
        if _read_at(self._handles[0], 0, len(self._prefix)) != self._prefix:
            raise file_replaced_error(self.path)


def regular_file_size(path: Path) -> int:
    """Return the size of a regular file in bytes.

    Raises `ReviewerError` for anything else, since a pipe or a device could block a read for ever.
    """
    with explain_os_errors("read", path):
        status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise ReviewerError(f"{path} is not a file.")
    return status.st_size


def is_temporary_error(error: Exception) -> bool:
    """Return whether a failed read may work later, once a drive is back or a file is rewritten."""
    is_os_error = isinstance(error, ReviewerError) and isinstance(error.__cause__, OSError)
    return is_os_error or isinstance(error, TruncatedFileError)


def file_replaced_error(path: Path) -> ReviewerError:
    """Return the error for a file whose content has changed since it was opened."""
    return ReviewerError(f"{path.name} has changed since it was opened; open it again.")


def _read_at(file: FileIO, position: int, count: int) -> bytes:
    file.seek(position)
    raw = b""
    while len(raw) < count and (more := file.read(count - len(raw))):
        raw += more
    return raw


def _close_all(handles: list[FileIO]) -> None:
    while handles:
        handles.pop().close()

"""A file that is read in parts, on a drive that may go away and come back."""

import stat
import threading
import weakref
from io import FileIO
from pathlib import Path

from reviewer.errors import ReviewerError, explain_os_errors

_KNOWN_BY_BYTES = 4096


class TruncatedFileError(ReviewerError):
    """A file no longer has what it had."""


class OpenFile:
    """Reads by seeking, not through a memory map, which kills the process when its drive goes."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._stays_open = True  # So that it can be renamed meanwhile.
        self._lock = threading.Lock()
        self._held: list[FileIO] = []
        weakref.finalize(self, _close, self._held)
        self.size = regular_size(path)
        self._beginning = b""
        self._beginning = self.read(0, _KNOWN_BY_BYTES)

    def read(self, position: int, count: int) -> bytes:
        """Fewer bytes at the end of the file."""
        with self._lock, explain_os_errors("read", self.path):
            try:
                if not self._held:
                    self._open()
                return _read(self._held[0], position, count)
            except (OSError, ReviewerError):
                _close(self._held)  # The handle stays dead when the drive is back.
                raise
            finally:
                if not self._stays_open:
                    _close(self._held)

    def read_exactly(self, position: int, count: int) -> bytes:
        raw = self.read(position, count)
        if len(raw) < count:
            raise TruncatedFileError(f"{self.path.name} has become shorter since it was opened.")
        return raw

    def close_files(self) -> None:
        """Open it for each read from now on: a study can have more files than may be open."""
        with self._lock:
            self._stays_open = False
            _close(self._held)

    def _open(self) -> None:
        self._held.append(self.path.open("rb", buffering=0))
        if _read(self._held[0], 0, len(self._beginning)) != self._beginning:
            raise file_replaced_error(self.path)


def regular_size(path: Path) -> int:
    """Refuses a pipe or a device, which could keep a reader waiting for ever."""
    with explain_os_errors("read", path):
        status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise ReviewerError(f"{path} is not a file.")
    return status.st_size


def is_temporary_error(error: Exception) -> bool:
    """Whether the same read may work later: a drive comes back, or a file is written anew."""
    is_refusal = isinstance(error, ReviewerError) and isinstance(error.__cause__, OSError)
    return is_refusal or isinstance(error, TruncatedFileError)


def file_replaced_error(path: Path) -> ReviewerError:
    return ReviewerError(f"{path.name} has changed since it was opened; open it again.")


def _read(file: FileIO, position: int, count: int) -> bytes:
    file.seek(position)
    raw = b""
    while len(raw) < count and (more := file.read(count - len(raw))):
        raw += more
    return raw


def _close(held: list[FileIO]) -> None:
    while held:
        held.pop().close()

"""Locates the program's own folders, and writes files atomically."""

import os
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from reviewer.errors import explain_os_errors
from reviewer.version import COMMAND

_STALE_AFTER_S = 86400
_RENAME_RETRY_PAUSES_S = (0.01, 0.03, 0.1, 0.3, 0.6)


def resources_folder() -> Path:
    """Return `resources/`, which is inside the package in a wheel and beside it in a checkout."""
    package = Path(__file__).parent
    return (
        package / "resources" if (package / "resources").is_dir() else package.parent / "resources"
    )


def cache_folder() -> Path:
    """Return the user's folder for results that can be computed again."""
    return platformdirs.user_cache_path(COMMAND, appauthor=False)


def data_folder() -> Path:
    """Return the user's folder for files that must be kept, but not beside a recording."""
    return platformdirs.user_data_path(COMMAND, appauthor=False)


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write, which replaces `path` once it is complete and on disk.

    Missing folders are created. If the block fails, any older file stays as it was. An `OSError` is
    raised as a `ReviewerError`.
    """
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{COMMAND}-{secrets.token_hex(8)}.part")
    with explain_os_errors("write", path):
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            _delete_stale_temporary_files(target.parent)
            yield temporary
            _flush_to_disk(temporary, os.O_RDWR)
            with suppress(OSError):  # There may be no older file, or no permissions to copy.
                shutil.copymode(target, temporary)
            _rename_with_retries(temporary, target)
        finally:
            with suppress(OSError):
                temporary.unlink()
    with suppress(OSError):  # Windows and some network drives cannot flush a folder.
        _flush_to_disk(target.parent, os.O_RDONLY)


def write_bytes(path: Path, content: bytes) -> None:
    """Write `content` to `path` atomically, or raise `ReviewerError`."""
    with atomic_write(path) as temporary:
        temporary.write_bytes(content)


def is_folder(path: Path) -> bool:
    """Return whether `path` is a folder, and False if the system refuses to say.

    A later attempt to read the path then reports the cause.
    """
    with suppress(OSError):
        return path.is_dir()
    return False


def check_can_write(path: Path) -> None:
    """Raise `ReviewerError` if no file can be created in the nearest existing folder of `path`.

    Long work calls this first, so that it does not fail only at its end.
    """
    with explain_os_errors("write", path):
        folder = next(each for each in path.absolute().parents if each.exists())
        tempfile.TemporaryFile(dir=folder).close()


def _rename_with_retries(temporary: Path, target: Path) -> None:
    """Rename a file, and try again if permission is refused.

    Windows refuses while either file is open, and a virus scanner may open a file for a moment.
    """
    for pause_s in _RENAME_RETRY_PAUSES_S:
        with suppress(PermissionError):
            temporary.replace(target)
            return
        time.sleep(pause_s)
    temporary.replace(target)


def _delete_stale_temporary_files(folder: Path) -> None:
    """Delete old temporary files, which remain when the program is killed while it writes."""
    with suppress(OSError):
        for path in folder.glob(f".{COMMAND}-*.part"):
            if time.time() - path.stat().st_mtime > _STALE_AFTER_S:
                path.unlink()


def _flush_to_disk(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)

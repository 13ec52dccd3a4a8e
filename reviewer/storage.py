"""Where the program's own files live, and how every file is written."""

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

_LEFT_OVER_AFTER_S = 86400
_RENAME_PAUSES_S = (0.01, 0.03, 0.1, 0.3, 0.6)


def resources_folder() -> Path:
    """`resources/`, which is inside the package in a wheel and beside it in a checkout."""
    package = Path(__file__).parent
    return (
        package / "resources" if (package / "resources").is_dir() else package.parent / "resources"
    )


def cache_folder() -> Path:
    """For what can be computed again."""
    return platformdirs.user_cache_path(COMMAND, appauthor=False)


def data_folder() -> Path:
    """For what must be kept, and has no place beside its recording."""
    return platformdirs.user_data_path(COMMAND, appauthor=False)


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write, which becomes `path` only once it is whole and on disk."""
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{COMMAND}-{secrets.token_hex(8)}.part")
    with explain_os_errors("write", path):
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            _drop_leftovers(target.parent)
            yield temporary
            _flush(temporary, os.O_RDWR)
            with suppress(OSError):  # There may be no older file, or no modes on this drive.
                shutil.copymode(target, temporary)
            _rename(temporary, target)
        finally:
            with suppress(OSError):
                temporary.unlink()
    with suppress(OSError):  # Windows and some network drives cannot flush a folder.
        _flush(target.parent, os.O_RDONLY)


def write_bytes(path: Path, content: bytes) -> None:
    with atomic_write(path) as temporary:
        temporary.write_bytes(content)


def is_folder(path: Path) -> bool:
    """False also where that cannot be told, which reading it will then explain."""
    with suppress(OSError):
        return path.is_dir()
    return False


def check_can_write(path: Path) -> None:
    """For long work, which is not to learn only at its end that its result has no place."""
    with explain_os_errors("write", path):
        folder = next(each for each in path.absolute().parents if each.exists())
        tempfile.TemporaryFile(dir=folder).close()


def _rename(temporary: Path, target: Path) -> None:
    """Windows refuses while either file is open, as it is for a moment in a virus scanner."""
    for pause_s in _RENAME_PAUSES_S:
        with suppress(PermissionError):
            temporary.replace(target)
            return
        time.sleep(pause_s)
    temporary.replace(target)


def _drop_leftovers(folder: Path) -> None:
    """Of a program that was killed while it wrote."""
    with suppress(OSError):
        for path in folder.glob(f".{COMMAND}-*.part"):
            if time.time() - path.stat().st_mtime > _LEFT_OVER_AFTER_S:
                path.unlink()


def _flush(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)

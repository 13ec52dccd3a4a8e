"""Scores kept in the user's cache folder. It is bounded, and safe to delete or to lose."""

import hashlib
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.model import Model
from reviewer.errors import ReviewerError, explain_os_errors
from reviewer.recording.recording import Recording
from reviewer.storage import atomic_write, cache_folder
from reviewer.version import VERSION

Arrays = Mapping[str, NDArray[Any]]

MOST_BYTES = 2 << 30
_LAYOUT = 4  # Raise it with any change to what is kept, or to how that is computed.


def entry_for(recording: Recording, model: Model) -> Path:
    # The fingerprint samples the file, so its size and date guard against an edit in between.
    with explain_os_errors("read", recording.path):
        files = [(each.st_size, each.st_mtime_ns) for each in map(Path.stat, recording.files)]
    as_read = (recording.signals, recording.segments)  # A user can overrule units and labels.
    key = (_LAYOUT, VERSION, recording.fingerprint, files, as_read, model.digest)
    return cache_folder() / "scores" / f"{hashlib.sha256(repr(key).encode()).hexdigest()[:32]}.npz"


def recall(entry: Path, names: Iterable[str]) -> Arrays | None:
    """What was kept, or None where it is absent or damaged."""
    try:
        with entry.open("rb") as file:
            if zipfile.ZipFile(file).testzip():  # NumPy would believe a damaged shape.
                return None
            with np.lib.npyio.NpzFile(file) as stored:
                arrays = {name: stored[name] for name in names}
    except (
        OSError,
        ValueError,
        LookupError,
        EOFError,
        RuntimeError,
        zipfile.BadZipFile,
        zlib.error,
    ):
        return None
    with suppress(OSError):
        entry.touch()
    return arrays


def keep(entry: Path, arrays: Arrays) -> None:
    """Store the arrays if that is possible, and drop the entries that were used longest ago."""
    with suppress(ReviewerError, OSError):
        with atomic_write(entry) as temporary, temporary.open("wb") as file:
            np.savez(file, allow_pickle=False, **arrays)
        total = 0
        for path in sorted(entry.parent.iterdir(), key=lambda path: -path.stat().st_mtime_ns):
            total += path.stat().st_size
            if total > MOST_BYTES:
                path.unlink()

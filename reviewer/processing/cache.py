"""The cache of the analyses' arrays. Its size is bounded, and it is safe to delete."""

import hashlib
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.errors import ReviewerError, explain_os_errors
from reviewer.recording.recording import Recording
from reviewer.storage import atomic_write, cache_folder
from reviewer.version import VERSION

Arrays = Mapping[str, NDArray[Any]]
"""The arrays of one analysis of one recording, by name."""

MAX_BYTES = 2 << 30
"""The size above which the entries that were used longest ago are deleted."""


def entry_path(recording: Recording, analysis: str, version: int, key: str) -> Path:
    """Return the path of the entry for one version of an analysis of a recording.

    `key` names whatever else the arrays depend on, such as a model.
    """
    # The fingerprint only samples the file, so its size and date guard against other edits.
    with explain_os_errors("read", recording.path):
        files = [(each.st_size, each.st_mtime_ns) for each in map(Path.stat, recording.files)]
    as_read = (recording.signals, recording.segments)  # A user can correct units and labels.
    identity = (analysis, version, key, VERSION, recording.fingerprint, files, as_read)
    digest = hashlib.sha256(repr(identity).encode()).hexdigest()
    return cache_folder() / "scores" / f"{digest[:32]}.npz"


def read_entry(entry: Path, names: Iterable[str]) -> Arrays | None:
    """Return the named arrays of an entry, or None if it is absent or damaged."""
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


def write_entry(entry: Path, arrays: Arrays) -> None:
    """Store the arrays if that is possible, and drop the entries that were used longest ago."""
    with suppress(ReviewerError, OSError):
        with atomic_write(entry) as temporary, temporary.open("wb") as file:
            np.savez(file, allow_pickle=False, **arrays)
        total = 0
        for path in sorted(entry.parent.iterdir(), key=lambda path: -path.stat().st_mtime_ns):
            total += path.stat().st_size
            if total > MAX_BYTES:
                path.unlink()

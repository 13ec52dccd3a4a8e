"""Caches the analyses' arrays on disk. The cache has a size limit, and is safe to delete."""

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
"""The total size above which the least recently used entries are deleted."""


def entry_path(recording: Recording, analysis: str, version: int, key: str) -> Path:
    """Return the path of the entry for one version of an analysis of a recording.

    `analysis` is the analysis's name. `key` identifies anything else that the arrays depend on,
    such as a model.
    """
    # The fingerprint covers only parts of a file. The size and the date reveal edits elsewhere.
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
            # `testzip` names the first member with a wrong checksum. Without this check, NumPy
            # would trust a damaged array shape.
            if zipfile.ZipFile(file).testzip():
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
        entry.touch()  # The date of an entry tells when it was last used.
    return arrays


def write_entry(entry: Path, arrays: Arrays) -> None:
    """Store the arrays, and keep the cache within `MAX_BYTES`. A failure to write is ignored."""
    with suppress(ReviewerError, OSError):
        with atomic_write(entry) as temporary, temporary.open("wb") as file:
            np.savez(file, allow_pickle=False, **arrays)
        total = 0
        newest_first = sorted(entry.parent.iterdir(), key=lambda path: -path.stat().st_mtime_ns)
        for path in newest_first:
            total += path.stat().st_size
            if total > MAX_BYTES:
                path.unlink()

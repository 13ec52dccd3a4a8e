"""Names review files and their backups, and tells which recording such a file belongs to."""

import re
from contextlib import suppress
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.recording.recording import Recording
from reviewer.review.contents import FORMAT, ReviewContents
from reviewer.storage import data_folder

SUFFIX = ".review.json"
"""The end of the name of every review file."""

HEAD_BYTES = 1024
"""The size of the beginning of a review file, which holds the recording's fingerprint."""

_BACKUP_SUFFIX = ".bak"
_FINGERPRINT_PATTERN = re.compile(rb'"fingerprint"\s*:\s*"([0-9a-f]{64})"')


def local_review_folder() -> Path:
    """Return the folder on this computer that holds the local copies of reviews."""
    return data_folder() / "reviews"


def default_review_path(recording: Recording) -> Path:
    """Return `NAME.review.json` beside the recording, whether or not that file exists."""
    return recording.path.absolute().with_name(f"{recording.stem}{SUFFIX}")


def backup_path(path: Path) -> Path:
    """Return the path of a review file's backup."""
    return path.with_name(f"{path.name}{_BACKUP_SUFFIX}")


def find_review_path(default_path: Path, fingerprint: str) -> Path:
    """Return the path of a recording's review in the recording's folder, or the path for a new one.

    The review is found by its fingerprint under any name, so renaming a recording loses nothing. If
    another recording's review has the default name, a new one has part of the fingerprint added.
    """
    owner = stored_fingerprint(default_path)
    if owner == fingerprint:
        return default_path
    with suppress(OSError):
        for path in sorted(default_path.parent.glob(f"*{SUFFIX}")):
            if stored_fingerprint(path) == fingerprint:
                return path
    if owner:
        stem = default_path.name.removesuffix(SUFFIX)
        return default_path.with_name(f"{stem}.{fingerprint[:8]}{SUFFIX}")
    return default_path


def stored_fingerprint(path: Path) -> str | None:
    """Return the fingerprint that a review file states, or that its backup does if it is damaged.

    Return None if there is no such file, or if the fingerprint cannot be read.
    """
    try:
        with path.open("rb") as file:
            stated = _FINGERPRINT_PATTERN.search(file.read(HEAD_BYTES))
    except OSError:
        return None
    if stated:
        return stated[1].decode()
    try:
        return FORMAT.read(path).fingerprint
    except ReviewerError:
        return stored_fingerprint(backup_path(path))


def best_backup(folder: Path, fingerprint: str) -> ReviewContents | None:
    """Return the readable backup of a recording's review that has the longest trail, or None.

    Backups of any name count, since a review may have been renamed without its backup.
    """
    backups = []
    for path in folder.glob(f"*{SUFFIX}{_BACKUP_SUFFIX}"):
        if stored_fingerprint(path) == fingerprint:
            with suppress(ReviewerError):
                backups.append(FORMAT.read(path))
    return max(backups, key=lambda backup: len(backup.trail), default=None)

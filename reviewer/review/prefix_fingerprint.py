"""Identifies a recording that is still being written by its first records, its prefix.

A recording's own fingerprint changes as the file grows. So a review that begins meanwhile is tied
to the fingerprint of a prefix, by which it is still found when the file is longer.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from reviewer.recording.recording import Recording
from reviewer.review.locations import (
    HEAD_BYTES,
    SUFFIX,
    backup_path,
    default_review_path,
    local_review_folder,
)

_PREFIX_SHARE = 0.75  # The last records are left out, because a power cut may lose them.
_LOCAL_SUFFIX = f".grown{SUFFIX}"
_PREFIX_PATTERN = re.compile(
    rb'"fingerprint"\s*:\s*"([0-9a-f]{64})"\s*,\s*"records"\s*:\s*(\d{1,9})\D'
)


@dataclass(frozen=True)
class PrefixFingerprint:
    """The fingerprint of the first `records` data records of a recording."""

    records: int
    fingerprint: str

    @property
    def local_path(self) -> Path:
        """The path of the local copy of a review that is tied to this prefix."""
        return local_review_folder() / f"{self.fingerprint}{_LOCAL_SUFFIX}"


def prefix_fingerprint(recording: Recording) -> PrefixFingerprint | None:
    """Return the prefix for a new review, or None if the recording is finished or unreadable."""
    if not recording.may_grow or recording.is_export:
        return None
    records = max(1, int(_PREFIX_SHARE * recording.records))
    fingerprint = recording.fingerprint_of_first(records)
    return PrefixFingerprint(records, fingerprint) if fingerprint else None


def reviewed_prefix(recording: Recording) -> PrefixFingerprint | None:
    """Return the prefix of the recording to which a stored review is tied, or None."""
    return next(reviewed_prefixes(recording), None)


def reviewed_prefixes(recording: Recording) -> Iterator[PrefixFingerprint]:
    """Yield every prefix of the recording to which a stored review is tied."""
    if not recording.records or recording.is_export:  # A clip may begin with the same records.
        return
    tried = set()
    for path in _candidate_paths(recording):
        if (prefix := _stored_prefix(path)) and prefix not in tried:
            tried.add(prefix)
            if recording.fingerprint_of_first(prefix.records) == prefix.fingerprint:
                yield prefix


def _candidate_paths(recording: Recording) -> Iterator[Path]:
    """Yield the reviews and backups that may be tied to the recording, the most likely first."""
    default_path = default_review_path(recording)
    paths = [default_path]
    for folder, suffix in ((default_path.parent, SUFFIX), (local_review_folder(), _LOCAL_SUFFIX)):
        with suppress(OSError):
            paths += sorted(folder.glob(f"*{suffix}"))
    for path in paths:
        yield from (path, backup_path(path))


def _stored_prefix(path: Path) -> PrefixFingerprint | None:
    with suppress(OSError), path.open("rb") as file:
        if stated := _PREFIX_PATTERN.search(file.read(HEAD_BYTES)):
            return PrefixFingerprint(int(stated[2]), stated[1].decode())
    return None

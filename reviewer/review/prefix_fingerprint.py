"""Tying a review to the beginning of a recording, whose own fingerprint changes as it grows."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from reviewer.recording.recording import Recording

_SHARE = 0.75  # A power cut takes the last records with it.
_HEADING = re.compile(rb'"fingerprint"\s*:\s*"([0-9a-f]{64})"\s*,\s*"records"\s*:\s*(\d{1,9})\D')


@dataclass(frozen=True)
class PrefixFingerprint:
    records: int
    fingerprint: str


def prefix_fingerprint(recording: Recording) -> PrefixFingerprint | None:
    """None for a recording that is finished."""
    if not recording.may_grow or recording.is_export:
        return None
    records = max(1, int(_SHARE * recording.records))
    fingerprint = recording.fingerprint_of_first(records)
    return PrefixFingerprint(records, fingerprint) if fingerprint else None


def find_reviewed_prefix(recording: Recording, reviews: Iterable[Path]) -> PrefixFingerprint | None:
    """That of the first review which is tied to a beginning that the recording has."""
    tried = set()
    for path in reviews:
        with suppress(OSError), path.open("rb") as file:
            if heading := _HEADING.search(file.read(1024)):
                beginning = PrefixFingerprint(int(heading[2]), heading[1].decode())
                if beginning not in tried and _begins_with(recording, beginning):
                    return beginning
                tried.add(beginning)
    return None


def _begins_with(recording: Recording, beginning: PrefixFingerprint) -> bool:
    return recording.fingerprint_of_first(beginning.records) == beginning.fingerprint

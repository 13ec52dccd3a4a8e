"""Reviews of the same files, opened another way: a day alone, or the study before it grew."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from reviewer import limits
from reviewer.errors import DamagedFileError, ReviewerError
from reviewer.recording.joined import STUDY
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import DECIMALS
from reviewer.review.additions import Additions
from reviewer.review.file import (
    FORMAT,
    SUFFIX,
    Contents,
    best_spare,
    owner_of,
    private_folder,
    tied_beginning,
)
from reviewer.review.findings import Finding
from reviewer.review.trail import Change


@dataclass(frozen=True)
class Relative:
    path: Path
    parts: frozenset[str]
    trail: Sequence[Change]
    """On the recording's clock, as far as that can be."""
    is_within: bool
    """Whether the recording has all of its files."""


def relatives(recording: Recording, warn: Callable[[str], None]) -> list[Relative]:
    """The widest first."""
    offsets_s = {part.recording.fingerprint: part.offset_s for part in recording.parts}
    for part in recording.parts if len(recording.parts) > 1 else ():
        if beginning := tied_beginning(part.recording):
            offsets_s[beginning.fingerprint] = part.offset_s
    found = []
    for path in _candidates(recording, set(offsets_s) - {recording.fingerprint}):
        try:
            contents = _read(path)
        except ReviewerError as error:
            if _is_about(path, offsets_s):
                warn(f"Verdicts that were given on some of these files are not shown here. {error}")
            continue
        theirs = contents.parts or {contents.fingerprint: 0.0}
        shared = [each for each in theirs if each in offsets_s]
        if shared and contents.trail and contents.fingerprint != recording.fingerprint:
            shift_s = offsets_s[shared[0]] - theirs[shared[0]]
            trail = [_shifted(change, shift_s) for change in contents.trail]
            found.append(Relative(path, frozenset(theirs), trail, len(shared) == len(theirs)))
    return sorted(found, key=lambda each: (len(each.parts), len(each.trail)), reverse=True)


def inherited(found: Sequence[Relative]) -> list[Change]:
    """The trails of as many files as can be had, each from one review."""
    taken: set[str] = set()
    changes: list[Change] = []
    for relative in found:
        if relative.is_within and not relative.parts & taken:
            taken |= relative.parts
            changes += relative.trail
    return changes


def _candidates(recording: Recording, parts: set[str]) -> Iterator[Path]:
    folders = {part.recording.path.absolute().parent for part in recording.parts}
    for folder in sorted({*folders, private_folder()}):
        with suppress(OSError):
            for path in sorted(folder.glob(f"*{SUFFIX}")):
                if STUDY in path.name or (parts and owner_of(path) in parts):
                    yield path


def _read(path: Path) -> Contents:
    try:
        return FORMAT.read(path)
    except DamagedFileError:
        if (owner := owner_of(path)) and (spare := best_spare(path.parent, owner)):
            return spare
        raise


def _is_about(path: Path, fingerprints: Iterable[str]) -> bool:
    """Of a review that cannot be understood. Its folder may hold other patients' too."""
    with suppress(OSError), path.open("rb") as file:
        raw = file.read(limits.STORED_MB.most * limits.MB)
        return any(fingerprint.encode() in raw for fingerprint in fingerprints)
    return False


def _shifted(change: Change, by_s: float) -> Change:
    def moved(time_s: float) -> float:
        return round(time_s + by_s, DECIMALS)

    def finding(each: Finding) -> Finding:
        covers = each.covers and (moved(each.covers[0]), moved(each.covers[1]))
        return replace(each, onset_s=moved(each.onset_s), end_s=moved(each.end_s), covers=covers)

    def additions(each: Additions) -> Additions:
        return replace(each, marks=tuple(mark.shifted(by_s) for mark in each.marks))

    return replace(
        change,
        before=tuple(map(finding, change.before)),
        after=tuple(map(finding, change.after)),
        removed=additions(change.removed),
        added=additions(change.added),
    )

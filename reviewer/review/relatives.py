"""Finds the reviews of the same files that were opened another way.

That may be one day alone, the study before it grew, or files that an earlier release misread.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from reviewer import limits
from reviewer.errors import DamagedFileError, ReviewerError
from reviewer.recording.joined import STUDY
from reviewer.recording.recording import Part, Recording
from reviewer.review.details import newest
from reviewer.review.file import (
    FORMAT,
    SUFFIX,
    Contents,
    best_spare,
    owner_of,
    private_folder,
    tied_beginning,
)
from reviewer.review.moved_times import CLOCKS_DIFFER, MISREAD, REORDERED, clocks_differ, shifted
from reviewer.review.trail import Change


@dataclass(frozen=True)
class Relative:
    path: Path
    parts: frozenset[str]
    contents: Contents
    """Its times are on the recording's clock, as far as they can be."""
    is_within: bool
    """Whether the recording has all of its files."""
    is_whole: bool
    """Whether it is of just the recording's files, which were read another way."""

    @property
    def trail(self) -> Sequence[Change]:
        return self.contents.trail


def relatives(recording: Recording, warn: Callable[[str], None]) -> list[Relative]:
    """Return the other reviews of the recording's files, the widest first."""
    own = _parts_by_fingerprint(recording)
    found = []
    for path in _candidates(recording, set(own) - {recording.fingerprint}):
        try:
            contents = _read(path)
        except ReviewerError as error:
            if _is_about(path, own):
                warn(f"Verdicts that were given on some of these files are not shown here. {error}")
            continue
        theirs = contents.parts or {contents.fingerprint: 0.0}
        shared = {each: own[each] for each in theirs if each in own}
        if not (shared and contents.has_work) or contents.fingerprint == recording.fingerprint:
            continue
        shifts_s = sorted((theirs[key], p.offset_s - theirs[key]) for key, p in shared.items())
        cautions = list(contents.cautions)
        if any(key == part.recording.former_fingerprint for key, part in shared.items()):
            cautions.append(MISREAD)
        if any(abs(by_s - shifts_s[0][1]) > 0.001 for _, by_s in shifts_s):
            cautions.append(REORDERED)
        elif clocks_differ(contents, recording.clock.from_time(shifts_s[0][1])):
            cautions.append(CLOCKS_DIFFER)
        is_within = len(shared) == len(theirs)
        found.append(
            Relative(
                path,
                frozenset(part.recording.fingerprint for part in shared.values()),
                replace(shifted(contents, shifts_s), cautions=tuple(cautions)),
                is_within,
                is_whole=is_within and len(shared) == len(recording.parts),
            )
        )
    return sorted(found, key=lambda each: (len(each.parts), len(each.trail)), reverse=True)


def inherited(found: Sequence[Relative], own: Contents) -> Contents:
    """Return `own` with the trails of as many files as can be had, each from one review."""
    taken: set[str] = set()
    for relative in found:
        if relative.is_within and not relative.parts & taken:
            taken |= relative.parts
            theirs = relative.contents
            cautions = tuple(dict.fromkeys((*own.cautions, *theirs.cautions)))
            own = replace(own, trail=(*own.trail, *theirs.trail), cautions=cautions)
            if relative.is_whole:
                own = replace(own, place=theirs.place, details=newest(own.details, theirs.details))
    return own


def _parts_by_fingerprint(recording: Recording) -> dict[str, Part]:
    """Return the recording's files under every fingerprint that a review may know them by."""
    parts: dict[str, Part] = {}
    for part in recording.parts:
        beginning = tied_beginning(part.recording) if len(recording.parts) > 1 else None
        keys = [part.recording.fingerprint, part.recording.former_fingerprint]
        keys += [beginning.fingerprint] if beginning else []
        parts |= {key: part for key in keys if key}
    return parts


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

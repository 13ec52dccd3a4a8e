"""Finds the reviews of the same files that were opened another way.

That may be one day alone, the study before it grew, or files that an earlier release misread.

Moves a stored review onto a timeline that has changed, and words the warnings about that.

The warnings stay with the review and are printed in its report, so they name no file.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from reviewer import limits
from reviewer.errors import DamagedFileError, ReviewerError
from reviewer.recording.clock import Clock
from reviewer.recording.joined import STUDY_SUFFIX
from reviewer.recording.recording import Recording, StudyPart
from reviewer.recording.timeline import DECIMALS, Stretch, clip_stretches, merge_stretches
from reviewer.review.contents import FORMAT, ReviewContents, newest_details
from reviewer.review.file import (
    SUFFIX,
    best_backup,
    local_review_folder,
    reviewed_prefix,
    stored_fingerprint,
)
from reviewer.review.findings import Finding
from reviewer.review.study_marks import MarkChanges
from reviewer.review.trail import Change

MISREAD = (
    "This review was begun with an earlier version of the program, which read the recording "
    "wrongly. Its verdicts are kept, but their times may have moved: check each against the EEG."
)
REORDERED = (
    "This review was begun when the study's files were placed at other times. Each verdict has "
    "moved with its file; check those at the files' ends, and any marks from a diary."
)
CLOCKS_DIFFER = (
    "This review was begun in another time zone, or before the program followed changes of the "
    "clocks. Its verdicts lie on the same EEG, but their times of day may have moved, and marks "
    "from a diary may be misplaced."
)


def shift_review(
    contents: ReviewContents, shifts_s: Sequence[tuple[float, float]]
) -> ReviewContents:
    """Return a review with each time moved as far as the file that it lies in.

    `shifts_s` has, in order, where each file started and how far it has moved.
    """
    starts_s = [start_s for start_s, _ in shifts_s]

    def shift_s(time_s: float) -> float:
        return shifts_s[max(0, bisect_right(starts_s, time_s) - 1)][1]

    def moved(stretch: Stretch, by_s: float) -> Stretch:
        return round(stretch[0] + by_s, DECIMALS), round(stretch[1] + by_s, DECIMALS)

    def finding(each: Finding) -> Finding:
        by_s = shift_s(each.onset_s)
        onset_s, end_s = moved((each.onset_s, each.end_s), by_s)
        covers = each.covers and moved(each.covers, by_s)
        return replace(each, onset_s=onset_s, end_s=end_s, covers=covers)

    def additions(each: MarkChanges) -> MarkChanges:
        return replace(each, marks=tuple(m.shifted(shift_s(m.onset_s)) for m in each.marks))

    def change(each: Change) -> Change:
        before, after = tuple(map(finding, each.before)), tuple(map(finding, each.after))
        removed, added = additions(each.removed), additions(each.added)
        return replace(each, before=before, after=after, removed=removed, added=added)

    place, files = contents.place, zip(starts_s, [*starts_s[1:], float("inf")], strict=True)
    seen = merge_stretches(
        moved(s, shift_s(file[0])) for file in files for s in clip_stretches(file, place.seen)
    )
    place = replace(
        place, position_s=place.position_s + shift_s(place.position_s), seen=tuple(seen)
    )
    return replace(contents, place=place, trail=tuple(map(change, contents.trail)))


def clocks_differ(contents: ReviewContents, clock: Clock) -> bool:
    """Return whether a review has work at a time of day that the clock now gives otherwise."""
    former = Clock(clock.start, contents.clock_changes)
    return former != clock and any(
        former.clock_s(time_s) != clock.clock_s(time_s)
        for change in contents.trail
        for time_s in [f.onset_s for f in change.after] + [m.onset_s for m in change.added.marks]
    )


@dataclass(frozen=True)
class RelatedReview:
    path: Path
    parts: frozenset[str]
    contents: ReviewContents
    """Its times are on the recording's clock, as far as they can be."""
    is_within: bool
    """Whether the recording has all of its files."""
    is_whole: bool
    """Whether it is of just the recording's files, which were read another way."""

    @property
    def trail(self) -> Sequence[Change]:
        return self.contents.trail


def find_related_reviews(recording: Recording, warn: Callable[[str], None]) -> list[RelatedReview]:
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
            RelatedReview(
                path,
                frozenset(part.recording.fingerprint for part in shared.values()),
                replace(shift_review(contents, shifts_s), cautions=tuple(cautions)),
                is_within,
                is_whole=is_within and len(shared) == len(recording.parts),
            )
        )
    return sorted(found, key=lambda each: (len(each.parts), len(each.trail)), reverse=True)


def inherit_reviews(found: Sequence[RelatedReview], own: ReviewContents) -> ReviewContents:
    """Return `own` with the trails of as many files as can be had, each from one review."""
    taken: set[str] = set()
    for relative in found:
        if relative.is_within and not relative.parts & taken:
            taken |= relative.parts
            theirs = relative.contents
            cautions = tuple(dict.fromkeys((*own.cautions, *theirs.cautions)))
            own = replace(own, trail=(*own.trail, *theirs.trail), cautions=cautions)
            if relative.is_whole:
                own = replace(
                    own, place=theirs.place, details=newest_details(own.details, theirs.details)
                )
    return own


def _parts_by_fingerprint(recording: Recording) -> dict[str, StudyPart]:
    """Return the recording's files under every fingerprint that a review may know them by."""
    parts: dict[str, StudyPart] = {}
    for part in recording.parts:
        beginning = reviewed_prefix(part.recording) if len(recording.parts) > 1 else None
        keys = [part.recording.fingerprint, part.recording.former_fingerprint]
        keys += [beginning.fingerprint] if beginning else []
        parts |= {key: part for key in keys if key}
    return parts


def _candidates(recording: Recording, parts: set[str]) -> Iterator[Path]:
    folders = {part.recording.path.absolute().parent for part in recording.parts}
    for folder in sorted({*folders, local_review_folder()}):
        with suppress(OSError):
            for path in sorted(folder.glob(f"*{SUFFIX}")):
                if STUDY_SUFFIX in path.name or (parts and stored_fingerprint(path) in parts):
                    yield path


def _read(path: Path) -> ReviewContents:
    try:
        return FORMAT.read(path)
    except DamagedFileError:
        if (owner := stored_fingerprint(path)) and (spare := best_backup(path.parent, owner)):
            return spare
        raise


def _is_about(path: Path, fingerprints: Iterable[str]) -> bool:
    """Of a review that cannot be understood. Its folder may hold other patients' too."""
    with suppress(OSError), path.open("rb") as file:
        raw = file.read(limits.STORED_MB.maximum * limits.MB)
        return any(fingerprint.encode() in raw for fingerprint in fingerprints)
    return False

"""Finds other reviews of a study's files, and moves their verdicts onto the study's timeline.

The same files have another review if they were once opened in another way: one day alone, the study
before more files were added, or by an earlier release that misread them.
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
from reviewer.review.findings import Finding
from reviewer.review.locations import SUFFIX, best_backup, local_review_folder, stored_fingerprint
from reviewer.review.prefix_fingerprint import reviewed_prefix
from reviewer.review.study_marks import MarkChanges
from reviewer.review.trail import Change

# These cautions are stored with a review and printed in its report, so they name no file.
MISREAD = (
    "This review was begun with an earlier version of the program, which read the recording "
    "wrongly. Its verdicts are kept, but their times may have moved: check each against the EEG."
)
"""The caution for a review of a recording that an earlier release read wrongly."""
REORDERED = (
    "This review was begun when the study's files were placed at other times. Each verdict has "
    "moved with its file; check those at the files' ends, and any marks from a diary."
)
"""The caution for a review of a study whose files have moved against each other in time."""
CLOCKS_DIFFER = (
    "This review was begun in another time zone, or before the program followed changes of the "
    "clocks. Its verdicts lie on the same EEG, but their times of day may have moved, and marks "
    "from a diary may be misplaced."
)
"""The caution for a review whose verdicts or marks now fall at other times of day."""


@dataclass(frozen=True)
class RelatedReview:
    """Another review of some or all of a recording's files."""

    path: Path
    parts: frozenset[str]
    """The fingerprints of the files that the review and the recording have in common."""
    contents: ReviewContents
    """The review, with its times moved onto the recording's timeline as far as possible."""
    is_subset: bool
    """True if the recording has all of the review's files."""
    has_same_files: bool
    """True if the review is of exactly the recording's files, which were read in another way."""

    @property
    def trail(self) -> Sequence[Change]:
        """The review's changes, on the recording's timeline."""
        return self.contents.trail


def find_related_reviews(recording: Recording, warn: Callable[[str], None]) -> list[RelatedReview]:
    """Return the other reviews of the recording's files, those that share the most files first.

    `warn` is called with a sentence for each such review that cannot be read.
    """
    own_parts = _parts_by_fingerprint(recording)
    found = []
    for path in _candidate_paths(recording, set(own_parts) - {recording.fingerprint}):
        try:
            contents = _read_or_recover(path)
        except ReviewerError as error:
            if _mentions_any(path, own_parts):
                warn(f"Verdicts that were given on some of these files are not shown here. {error}")
            continue
        offsets_s = contents.parts or {contents.fingerprint: 0.0}
        shared = {key: own_parts[key] for key in offsets_s if key in own_parts}
        if not (shared and contents.has_work) or contents.fingerprint == recording.fingerprint:
            continue
        shifts_s = sorted(
            (offsets_s[key], part.offset_s - offsets_s[key]) for key, part in shared.items()
        )
        cautions = list(contents.cautions)
        if any(key == part.recording.former_fingerprint for key, part in shared.items()):
            cautions.append(MISREAD)
        if any(abs(by_s - shifts_s[0][1]) > 0.001 for _, by_s in shifts_s):
            cautions.append(REORDERED)
        elif clocks_differ(contents, recording.clock.from_time(shifts_s[0][1])):
            cautions.append(CLOCKS_DIFFER)
        is_subset = len(shared) == len(offsets_s)
        found.append(
            RelatedReview(
                path,
                frozenset(part.recording.fingerprint for part in shared.values()),
                replace(_shift_review(contents, shifts_s), cautions=tuple(cautions)),
                is_subset,
                has_same_files=is_subset and len(shared) == len(recording.parts),
            )
        )
    return sorted(found, key=lambda each: (len(each.parts), len(each.trail)), reverse=True)


def inherit_reviews(found: Sequence[RelatedReview], own: ReviewContents) -> ReviewContents:
    """Return the review `own` with the trails of related reviews added.

    Each file's verdicts come from only one review, the first in `found` that has no files outside
    the recording. A review of exactly the same files also gives its view state and report details.
    """
    inherited_parts: set[str] = set()
    for related in found:
        if related.is_subset and not related.parts & inherited_parts:
            inherited_parts |= related.parts
            theirs = related.contents
            cautions = tuple(dict.fromkeys((*own.cautions, *theirs.cautions)))
            own = replace(own, trail=(*own.trail, *theirs.trail), cautions=cautions)
            if related.has_same_files:
                own = replace(
                    own, place=theirs.place, details=newest_details(own.details, theirs.details)
                )
    return own


def clocks_differ(contents: ReviewContents, clock: Clock) -> bool:
    """Return whether `clock` gives any finding or mark of a review another time of day."""
    stored_clock = Clock(clock.start, contents.clock_changes)
    return stored_clock != clock and any(
        stored_clock.clock_s(time_s) != clock.clock_s(time_s)
        for change in contents.trail
        for time_s in [f.onset_s for f in change.after] + [m.onset_s for m in change.added.marks]
    )


def _shift_review(
    contents: ReviewContents, shifts_s: Sequence[tuple[float, float]]
) -> ReviewContents:
    """Return a review in which each time has moved as far as the file that it lies in.

    `shifts_s` has a pair for each file, in order: where it started, and how far it has moved.
    """
    starts_s = [start_s for start_s, _ in shifts_s]

    def shift_at(time_s: float) -> float:
        return shifts_s[max(0, bisect_right(starts_s, time_s) - 1)][1]

    def shift_stretch(stretch: Stretch, by_s: float) -> Stretch:
        return round(stretch[0] + by_s, DECIMALS), round(stretch[1] + by_s, DECIMALS)

    def shift_finding(finding: Finding) -> Finding:
        by_s = shift_at(finding.onset_s)
        onset_s, end_s = shift_stretch((finding.onset_s, finding.end_s), by_s)
        covers = finding.covers and shift_stretch(finding.covers, by_s)
        return replace(finding, onset_s=onset_s, end_s=end_s, covers=covers)

    def shift_marks(changes: MarkChanges) -> MarkChanges:
        marks = tuple(mark.shifted(shift_at(mark.onset_s)) for mark in changes.marks)
        return replace(changes, marks=marks)

    def shift_change(change: Change) -> Change:
        return replace(
            change,
            before=tuple(map(shift_finding, change.before)),
            after=tuple(map(shift_finding, change.after)),
            removed=shift_marks(change.removed),
            added=shift_marks(change.added),
        )

    view_state = contents.place
    file_stretches = zip(starts_s, [*starts_s[1:], float("inf")], strict=True)
    seen = merge_stretches(
        shift_stretch(stretch, shift_at(file_stretch[0]))
        for file_stretch in file_stretches
        for stretch in clip_stretches(file_stretch, view_state.seen)
    )
    position_s = view_state.position_s + shift_at(view_state.position_s)
    view_state = replace(view_state, position_s=position_s, seen=tuple(seen))
    return replace(contents, place=view_state, trail=tuple(map(shift_change, contents.trail)))


def _parts_by_fingerprint(recording: Recording) -> dict[str, StudyPart]:
    """Return the recording's files under every fingerprint that a review may know them by."""
    parts: dict[str, StudyPart] = {}
    for part in recording.parts:
        prefix = reviewed_prefix(part.recording) if len(recording.parts) > 1 else None
        keys = [part.recording.fingerprint, part.recording.former_fingerprint]
        keys += [prefix.fingerprint] if prefix else []
        parts |= {key: part for key in keys if key}
    return parts


def _candidate_paths(recording: Recording, parts: set[str]) -> Iterator[Path]:
    """Yield the reviews of studies in many files, and the reviews of any one of the `parts`."""
    folders = {part.recording.path.absolute().parent for part in recording.parts}
    for folder in sorted({*folders, local_review_folder()}):
        with suppress(OSError):
            for path in sorted(folder.glob(f"*{SUFFIX}")):
                if STUDY_SUFFIX in path.name or (parts and stored_fingerprint(path) in parts):
                    yield path


def _read_or_recover(path: Path) -> ReviewContents:
    try:
        return FORMAT.read(path)
    except DamagedFileError:
        if (owner := stored_fingerprint(path)) and (backup := best_backup(path.parent, owner)):
            return backup
        raise


def _mentions_any(path: Path, fingerprints: Iterable[str]) -> bool:
    """Return whether the bytes of an unreadable review hold one of the fingerprints.

    The folder may also hold reviews of other patients, which need no warning.
    """
    with suppress(OSError), path.open("rb") as file:
        raw = file.read(limits.STORED_MB.maximum * limits.MB)
        return any(fingerprint.encode() in raw for fingerprint in fingerprints)
    return False

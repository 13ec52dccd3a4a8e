"""The review file: what it holds, and where it lives."""

import hashlib
import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from reviewer.documents import encode_path
from reviewer.errors import DamagedFileError, NewerVersionError, ReviewerError, explain_os_errors
from reviewer.recording.joined import STUDY_SUFFIX
from reviewer.recording.recording import Recording
from reviewer.review.contents import (
    FORMAT,
    ReportDetails,
    ReviewContents,
    ViewState,
    newest_details,
)
from reviewer.review.prefix_fingerprint import (
    PrefixFingerprint,
    find_reviewed_prefix,
    prefix_fingerprint,
)
from reviewer.review.trail import Change
from reviewer.review.writer import FileStamp, ReviewWriter
from reviewer.storage import data_folder, write_bytes

SUFFIX = ".review.json"

_BACKUP = ".bak"
_GROWN = ".grown"
_OWNER = re.compile(rb'"fingerprint"\s*:\s*"([0-9a-f]{64})"')


class ReviewFile:
    """Beside the recording, where others find it; or else in the user's data folder.

    A study that was only looked at stays in the data folder, so that looking leaves no litter.
    Work in the data folder stays until its own folder has it, whatever copy of the recording is
    opened meanwhile. Wherever it is, a spare copy is written with it, from which a damaged review
    is recovered. The first work on a file that may grow ties its review to the file's beginning,
    for good.
    """

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        """Whoever follows a growing file keeps this up to date."""
        self._records: int | None = None
        self._is_settled = False
        self._fingerprint, self._stem = recording.fingerprint, recording.stem
        self._recording_path = recording.path.absolute()
        self._usual = self._recording_path.with_name(f"{self._stem}{SUFFIX}")
        self._folder = encode_path(os.path.realpath(self._usual.parent))
        self._kept_for: set[str] = set()
        parts = recording.parts if len(recording.parts) > 1 else ()
        self._parts = {part.recording.fingerprint: part.offset_s for part in parts}
        self.private = (
            local_review_folder() / f"{self._fingerprint}{STUDY_SUFFIX if parts else ''}{SUFFIX}"
        )
        self.damaged: list[Path] = []
        """The copies that the last reading took from their spares."""
        self._unread: set[Path] = set()
        self._writers: dict[Path, ReviewWriter] = {}
        self._stamps: dict[Path, FileStamp | None] = {}
        """The stamp of each copy when it was last read or written here. None means no file."""

    def is_unchanged(self) -> bool:
        """Return whether both copies are known to be as they were last read or written here."""
        if not self._is_settled or self.damaged or self._unread:
            return False
        try:
            return all(self._stamps[p] == FileStamp.of(p) for p in (self._beside(), self.private))
        except (KeyError, OSError):
            return False

    @property
    def namesake(self) -> Path | None:
        """The review of another recording that had this one's name."""
        return (
            self._usual
            if stored_fingerprint(self._usual) not in (None, self._fingerprint)
            else None
        )

    def read(self, *, insist: bool = True) -> ReviewContents:
        """Both copies as one: a folder may have been read-only for a time.

        Unless it is to `insist`, a copy that cannot be read is passed over, and not written.
        """
        contents = self._read_copies(insist)
        self._is_settled |= contents.has_work or bool(self._unread)
        if not self._is_settled and (beginning := reviewed_prefix(self.recording)):
            self._tie_to(beginning)
            return self._read_copies(insist)
        return contents

    def _tie_to(self, beginning: PrefixFingerprint) -> None:
        self._fingerprint, self._records = beginning.fingerprint, beginning.records
        self.private = local_review_folder() / f"{self._fingerprint}{_GROWN}{SUFFIX}"
        self._is_settled = True

    def _read_copies(self, insist: bool) -> ReviewContents:
        self.damaged, self._unread, copies = [], set(), []
        self._stamps, stamps = {}, {}
        for path in (self._beside(), self.private):
            try:
                with explain_os_errors("read", path):
                    stamps[path] = FileStamp.of(path) if path.exists() else None
                    copies += [self._read(path)] if stamps[path] else []
            except ReviewerError as error:
                if insist or isinstance(error, NewerVersionError):
                    raise
                self._unread.add(path)
        self._stamps = stamps
        self._kept_for = {folder for copy in copies for folder in copy.kept_for}
        if not copies:
            return ReviewContents(self._fingerprint)
        trail = {change.key: change for copy in copies for change in copy.trail}
        longest = max(reversed(copies), key=lambda copy: len(copy.trail))
        details = newest_details(*(copy.details for copy in copies))
        cautions = tuple(dict.fromkeys(each for copy in copies for each in copy.cautions))
        return replace(longest, trail=tuple(trail.values()), details=details, cautions=cautions)

    def write(
        self,
        place: ViewState,
        trail: tuple[Change, ...],
        details: ReportDetails,
        cautions: tuple[str, ...],
    ) -> Path:
        """Gives the path that was written. It follows a reading."""
        contents = ReviewContents(self._fingerprint, place, trail, self._parts, details)
        contents = replace(contents, clock_changes=self.recording.clock.changes, cautions=cautions)
        has_work = contents.has_work
        if has_work and not self._is_settled and (beginning := prefix_fingerprint(self.recording)):
            self._tie_to(beginning)
        contents = replace(contents, fingerprint=self._fingerprint, records=self._records)
        beside, others = self._beside(), self._kept_for - {self._folder}
        # Once a drive is gone, its folder may be an empty one that the drive will hide again.
        if has_work and any(map(os.path.exists, (self._recording_path, beside))):
            with suppress(ReviewerError):
                self._write(beside, contents)
                self._hand_over(contents, others)
                return beside
        self._write_private(contents, others | {self._folder} if has_work else others)
        return self.private

    def _read(self, path: Path) -> ReviewContents:
        with suppress(DamagedFileError):  # Another program may be appending to it just now.
            return FORMAT.read(path)
        try:
            return FORMAT.read(path)
        except DamagedFileError as error:
            if spare := best_backup(path.parent, self._fingerprint):
                self.damaged.append(path)
                return spare
            raise DamagedFileError(
                f"The review {path} is damaged and has no good spare, so it is left as it is; "
                "restore it, or move it away to start again."
            ) from error

    def _write_private(self, contents: ReviewContents, kept_for: set[str]) -> None:
        self._write(self.private, replace(contents, kept_for=tuple(sorted(kept_for))))
        self._kept_for = kept_for

    def _write(self, path: Path, contents: ReviewContents) -> None:
        if path in self._unread:
            raise ReviewerError(f"The review {path} cannot be read, and so is not written to.")
        self._keep_if_damaged(path)
        writer = self._writer_for(path)
        writer.write(contents)
        self._stamps.pop(path, None)
        if writer.stamp:
            self._stamps[path] = writer.stamp
        with suppress(ReviewerError):  # The verdict is stored, even if its backup is not.
            self._writer_for(_backup_path(path)).write(contents)

    def _writer_for(self, path: Path) -> ReviewWriter:
        return self._writers.setdefault(path, ReviewWriter(path))

    def _keep_if_damaged(self, path: Path) -> None:
        if path in self.damaged:
            with explain_os_errors("read", path):
                raw = path.read_bytes()
            write_bytes(
                path.with_name(f"{path.name}.damaged-{hashlib.sha256(raw).hexdigest()[:8]}"), raw
            )

    def _hand_over(self, contents: ReviewContents, kept_for: set[str]) -> None:
        """The recording's folder has it all, so the private copy is left only for other folders."""
        with suppress(ReviewerError, OSError):
            if kept_for:
                self._write_private(contents, kept_for)
            elif self.private not in self._unread:
                self._keep_if_damaged(self.private)
                self.private.unlink()
                self._stamps[self.private] = None
                _backup_path(self.private).unlink()

    def _beside(self) -> Path:
        """The folder's review of this content, under any name, so that renaming loses nothing."""
        usual, owner = self._usual, stored_fingerprint(self._usual)
        if owner == self._fingerprint:
            return usual
        with suppress(OSError):
            for other in sorted(usual.parent.glob(f"*{SUFFIX}")):
                if stored_fingerprint(other) == self._fingerprint:
                    return other
        if owner:
            return usual.with_name(f"{self._stem}.{self._fingerprint[:8]}{SUFFIX}")
        return usual


def local_review_folder() -> Path:
    return data_folder() / "reviews"


def reviewed_prefix(recording: Recording) -> PrefixFingerprint | None:
    """The beginning of it to which a review is tied, from when it was being written."""
    if not recording.records or recording.is_export:  # A clip may have the same beginning.
        return None
    usual = recording.path.absolute().with_name(f"{recording.stem}{SUFFIX}")
    paths = [usual]
    for folder, pattern in ((usual.parent, "*"), (local_review_folder(), f"*{_GROWN}")):
        with suppress(OSError):
            paths += sorted(folder.glob(f"{pattern}{SUFFIX}"))
    return find_reviewed_prefix(recording, (each for p in paths for each in (p, _backup_path(p))))


def stored_fingerprint(path: Path) -> str | None:
    """The fingerprint in a review, or in its spare if it is damaged. None where that is unknown."""
    try:
        with path.open("rb") as file:
            stated = _OWNER.search(file.read(1024))
    except OSError:
        return None
    if stated:
        return stated[1].decode()
    try:
        return FORMAT.read(path).fingerprint
    except ReviewerError:
        return stored_fingerprint(_backup_path(path))


def best_backup(folder: Path, fingerprint: str) -> ReviewContents | None:
    """Under any name, since a review may have been renamed without its spare."""
    spares = []
    for path in folder.glob(f"*{SUFFIX}{_BACKUP}"):
        if stored_fingerprint(path) == fingerprint:
            with suppress(ReviewerError):
                spares.append(FORMAT.read(path))
    return max(spares, key=lambda spare: len(spare.trail), default=None)


def _backup_path(path: Path) -> Path:
    return path.with_name(f"{path.name}{_BACKUP}")

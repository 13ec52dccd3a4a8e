"""The review file: what it holds, and where it lives."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from reviewer.detection.events import Thresholds
from reviewer.documents import DocumentFormat
from reviewer.errors import DamagedFileError, ReviewerError
from reviewer.recording.page_settings import PageSettings
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Stretch
from reviewer.review.trail import Change
from reviewer.storage import data_folder

SUFFIX = ".review.json"


@dataclass(frozen=True)
class Place:
    """Where the reviewer left the study."""

    position_s: float = 0.0
    page: PageSettings | None = None
    model: str | None = None
    """A shipped model's name or a file's path; None for the default."""
    thresholds: Thresholds | None = None
    seen: tuple[Stretch, ...] = ()


@dataclass(frozen=True)
class Contents:
    fingerprint: str
    place: Place = Place()
    trail: tuple[Change, ...] = ()


_FORMAT = DocumentFormat("review", 1, Contents)


class ReviewFile:
    """Beside the recording, where others find it; or else in the user's data folder.

    A study that was only looked at stays in the data folder, so that looking leaves no litter.
    """

    def __init__(self, recording: Recording) -> None:
        self._fingerprint = recording.fingerprint
        self._recording_path = recording.path.absolute()
        self.private = data_folder() / "reviews" / f"{recording.fingerprint}{SUFFIX}"

    def read(self) -> Contents:
        """Both copies as one: a folder may have been read-only for a time."""
        copies = [_read(path) for path in (self._beside(), self.private) if path.exists()]
        if not copies:
            return Contents(self._fingerprint)
        trail = dict.fromkeys(change for copy in copies for change in copy.trail)
        return replace(max(reversed(copies), key=lambda copy: len(copy.trail)), trail=tuple(trail))

    def write(self, contents: Contents) -> Path:
        """Gives the path that was written."""
        if contents.trail:
            with suppress(ReviewerError):
                _FORMAT.write(beside := self._beside(), contents)
                with suppress(OSError):
                    self.private.unlink()
                return beside
        _FORMAT.write(self.private, contents)
        return self.private

    def _beside(self) -> Path:
        """The folder's review of this content, under any name, so that renaming loses nothing."""
        path = self._recording_path
        usual = path.with_name(f"{path.stem}{SUFFIX}")
        if self._is_ours(usual) or (
            usual.exists() and _read(usual).fingerprint == self._fingerprint
        ):
            return usual
        for other in sorted(path.parent.glob(f"*{SUFFIX}")):
            if self._is_ours(other):
                return other
        if usual.exists():  # It belongs to another recording that had this name.
            return path.with_name(f"{path.stem}.{self._fingerprint[:8]}{SUFFIX}")
        return usual

    def _is_ours(self, path: Path) -> bool:
        try:
            with path.open("rb") as file:
                return self._fingerprint.encode() in file.read(1024)
        except OSError:
            return False


def _read(path: Path) -> Contents:
    try:
        return _FORMAT.read(path)
    except DamagedFileError as error:
        raise DamagedFileError(
            f"The review {path} is damaged, and is left as it is; restore it, or move it away to "
            "start again."
        ) from error

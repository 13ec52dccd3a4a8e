"""The review of one recording. Every change is on disk before the call that makes it returns."""

import getpass
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import numpy as np
from filelock import FileLock, Timeout

from reviewer.detection.events import Thresholds
from reviewer.errors import ReviewerError
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import overlapping
from reviewer.review.edits import Edit
from reviewer.review.file import Contents, Place, ReviewFile
from reviewer.review.trail import Change, Trail


class Review:
    def __init__(self, recording: Recording, reviewer: str = "") -> None:
        self._recording = recording
        self._file = ReviewFile(recording)
        self._lock = FileLock(self._file.private.with_suffix(".lock"), thread_local=False)
        self.reviewer = reviewer or login_name()
        self.path: Path | None = None
        """Where it was last written."""
        self.trail = Trail()
        self.place = Place()

    def load(self) -> None:
        """Read what is stored. While that fails, nothing is ever written over it."""
        contents = self._file.read()
        self.trail, self.place = Trail(contents.trail), contents.place

    def claim(self) -> None:
        """Become the one window on this computer that may change the review."""
        if self._lock.is_locked:
            return
        try:
            self._lock.acquire(timeout=0)
        except Timeout as error:
            raise ReviewerError(
                f"{self._recording.path.name} is being reviewed in another window; close that one "
                "to give verdicts here."
            ) from error
        except OSError:
            pass  # With no place for a lock, the check before each write still guards the file.

    def release(self) -> None:
        with suppress(OSError):
            self._lock.release(force=True)

    def apply(
        self, edit: Edit, model: str | None = None, thresholds: Thresholds | None = None
    ) -> None:
        """Make the edit and store it, or raise `ReviewerError` and leave all as it was."""
        if not edit.before and not edit.after:
            return
        self.claim()
        if self.catch_up():
            raise ReviewerError(
                "This review was changed in another window, and is now shown as it stands; "
                "give your last verdict again."
            )
        self._check_fits(edit)
        now = datetime.now().astimezone()
        change = Change(now, self.reviewer, edit.action, edit.before, edit.after, model, thresholds)
        self._write((*self.trail.changes, change))
        self.trail.append(change)

    def save_place(self) -> None:
        self.claim()
        self.catch_up()
        self._write(tuple(self.trail.changes))

    def catch_up(self) -> bool:
        """Take in what someone else has stored since, and say whether there was anything."""
        known = {(change.at, change.by) for change in self.trail.changes}
        unknown = [c for c in self._file.read().trail if (c.at, c.by) not in known]
        for change in unknown:
            self.trail.append(change)
        return bool(unknown)

    def _check_fits(self, edit: Edit) -> None:
        """No time may have two verdicts."""
        replaced = set(edit.before)
        others = [finding for finding in self.trail.kept if finding not in replaced]
        starts_s, ends_s = np.reshape([(each.onset_s, each.end_s) for each in others], (-1, 2)).T
        added = [(each.onset_s, each.end_s) for each in edit.after if each.covers]
        if clashes_s := starts_s[overlapping(starts_s, ends_s, added)].tolist():
            when = self._recording.clock.time_of_day(clashes_s[0])
            raise ReviewerError(f"That would overlap the event at {when}; merge the two instead.")

    def _write(self, trail: tuple[Change, ...]) -> None:
        self.path = self._file.write(Contents(self._recording.fingerprint, self.place, trail))


def login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"

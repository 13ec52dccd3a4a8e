"""The review of one recording. Every change is on disk before the call that makes it returns."""

import getpass
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from filelock import FileLock, Timeout

from reviewer.detection.events import Thresholds
from reviewer.errors import ReviewerError
from reviewer.recording.recording import Recording
from reviewer.review.contents import ReportDetails, ViewState, newest_details
from reviewer.review.edits import Edit
from reviewer.review.file import ReviewFile
from reviewer.review.findings import clashing
from reviewer.review.related_reviews import (
    CLOCKS_DIFFER,
    clocks_differ,
    find_related_reviews,
    inherit_reviews,
)
from reviewer.review.trail import AuditTrail, Change


class Review:
    def __init__(self, recording: Recording, reviewer: str = "") -> None:
        self.recording = recording
        self._file = ReviewFile(recording)
        self._lock = FileLock(self._file.private.with_suffix(".lock"), thread_local=False)
        self.reviewer = reviewer or login_name()
        self.path: Path | None = None
        """Where it was last written."""
        self.trail = AuditTrail()
        self.view_state = ViewState()
        self.details = ReportDetails()
        self.cautions: tuple[str, ...] = ()
        """Sentences on why its times may have moved."""
        self._is_loaded = False
        self._warnings: dict[str, bool] = {}

    def load(self) -> None:
        """Read what is stored. While that fails, nothing is ever written over it."""
        contents = self._file.read()
        others = find_related_reviews(self.recording, self._warn)
        whole = contents if contents.trail else inherit_reviews(others, contents)
        self.trail, self.view_state, self.details = (
            AuditTrail(whole.trail),
            whole.place,
            whole.details,
        )
        moved = [CLOCKS_DIFFER] * clocks_differ(contents, self.recording.clock)
        self.cautions = tuple(dict.fromkeys((*whole.cautions, *moved)))
        self._is_loaded = True
        self._warn_of_damage()
        for sentence in self.cautions:
            self._warn(sentence)
        if self.trail.changes and not (contents.trail or self.cautions):
            self._warn("The verdicts that were given on some of these files are carried over.")
        namesake = self._file.namesake
        if namesake and not contents.trail and all(namesake != other.path for other in others):
            self._warn(
                f"{namesake.name} belongs to another recording that had this name, so it is left "
                "alone, and this one gets a review of its own."
            )
        for other in others:
            if any(not self.trail.has_change(change.key) for change in other.trail):
                self._warn(
                    f"{other.path.name} has verdicts that are not shown here; they were given "
                    "with another choice of this study's files open."
                )

    def new_warnings(self) -> list[str]:
        """Each is given once."""
        new = [sentence for sentence, given in self._warnings.items() if not given]
        self._warnings = dict.fromkeys(self._warnings, True)
        return new

    def lock_for_editing(self) -> None:
        """Become the one window on this computer that may change the review."""
        if self._lock.is_locked:
            return
        try:
            self._lock.acquire(timeout=0)
        except Timeout as error:
            raise ReviewerError(
                f"{self.recording.name} is being reviewed in another window; close that one "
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
        if not edit:
            return
        self.lock_for_editing()
        if self.reload():
            raise ReviewerError(
                "This review was changed in another window, and is now shown as it stands; "
                "give your last verdict again."
            )
        self._check_fits(edit)
        change = self._change(edit, self.reviewer, model, thresholds)
        self._write((*self.trail.changes, change), self.details)
        self.trail.append(change)

    def record(
        self, edit: Edit, by: str, model: str | None = None, thresholds: Thresholds | None = None
    ) -> None:
        """Add a fact, whichever window has the review.

        Where it cannot be stored this raises, yet the fact stays, and goes with the next write.
        """
        self.trail.append(self._change(edit, by, model, thresholds))
        self.reload()
        self._write(tuple(self.trail.changes), self.details)

    def follow(self, recording: Recording) -> None:
        """The same recording, now longer."""
        self.recording = self._file.recording = recording

    def save_view_state(self) -> None:
        self.lock_for_editing()
        self.reload()
        self._write(tuple(self.trail.changes), self.details)

    def save_details(self, details: ReportDetails) -> None:
        """They are no part of the trail, so Undo leaves them alone."""
        self.lock_for_editing()
        self.reload()
        now, last = datetime.now().astimezone(), self.details.edited_at
        # Another computer's clock may be ahead, and the last to write must still win.
        edited_at = max(now, last.astimezone() + timedelta(microseconds=1)) if last else now
        details = replace(details, edited_at=edited_at)
        self._write(tuple(self.trail.changes), details)
        self.details = details

    @property
    def is_reported(self) -> bool:
        """Whether a final report has been written, and nothing was changed after it."""
        return self.details.reported_after == len(self.trail.changes)

    def note_reported(self, changes: int) -> None:
        """A note that cannot be stored is not worth a warning: the report itself is written."""
        with suppress(ReviewerError):
            self.reload()
            self.save_details(replace(self.details, reported_after=changes))

    def reload(self) -> bool:
        """Take in what someone else has stored since, and say whether there was anything."""
        if self._is_loaded and self._file.is_unchanged():
            return False
        stored = self._file.read(insist=not self._is_loaded)
        self.details = newest_details(self.details, stored.details)
        self.cautions = tuple(dict.fromkeys((*self.cautions, *stored.cautions)))
        self._warn_of_damage()
        unknown = [change for change in stored.trail if not self.trail.has_change(change.key)]
        for change in unknown:
            self.trail.append(change)
        return bool(unknown)

    def _change(
        self, edit: Edit, by: str, model: str | None, thresholds: Thresholds | None
    ) -> Change:
        now = datetime.now().astimezone()
        while self.trail.has_change((now, by)):  # Windows's clock is coarse.
            now += timedelta(microseconds=1)
        return Change(now, by, model=model, thresholds=thresholds, **vars(edit))

    def _check_fits(self, edit: Edit) -> None:
        """Raise `ReviewerError` if the edit breaks the overlap rule of a kind of finding."""
        replaced, added = set(edit.before), [each for each in edit.after if each.covers]
        nearby = self.trail.saved_findings.touching(added)
        if clashes := clashing([each for each in nearby if each not in replaced], added):
            when = self.recording.clock.time_of_day(clashes[0].onset_s)
            raise ReviewerError(f"That would overlap the event at {when}; merge the two instead.")

    def _write(self, trail: tuple[Change, ...], details: ReportDetails) -> None:
        self.path = self._file.write(self.view_state, trail, details, self.cautions)
        if (trail or details.edited_at) and self.path == self._file.private:
            self._warn(
                "The recording's folder cannot be written to, so for now the review is kept on "
                f"this computer, in {self.path.parent}."
            )

    def _warn_of_damage(self) -> None:
        for path in self._file.damaged:
            self._warn(
                f"The review {path.name} is damaged, and is recovered from its last good copy; "
                "the damaged file is kept."
            )

    def _warn(self, sentence: str) -> None:
        self._warnings.setdefault(sentence, False)


def login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"

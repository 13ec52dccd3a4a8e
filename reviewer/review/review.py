"""Holds the review of one recording in memory, and stores each change as it is made.

A change is on disk before the call that makes it returns, and a verdict that cannot be stored is
not shown as given. `file.py` explains where a review is stored.

Several programs may have the same review open. On one computer only one window may give verdicts,
but a monitor may add alarms beside it, and another computer may write to the same folder. So each
write first takes in whatever the others have stored, and never replaces their changes. The
programs of one user on one computer take turns by a lock. Any others are noticed by a check just
before a file is replaced, which can miss only a write in the same instant.
"""

import getpass
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from filelock import FileLock, Timeout

from reviewer.detection.events import Thresholds
from reviewer.errors import ReviewerError
from reviewer.recording.recording import Recording
from reviewer.review.contents import (
    ReportDetails,
    ReviewContents,
    ViewState,
    merge_copies,
    newest_details,
)
from reviewer.review.edits import Edit
from reviewer.review.file import ReviewFile
from reviewer.review.findings import clashing
from reviewer.review.locations import local_review_folder
from reviewer.review.related_reviews import (
    CLOCKS_DIFFER,
    RelatedReview,
    clocks_differ,
    find_related_reviews,
    inherit_reviews,
)
from reviewer.review.trail import AuditTrail, Change

_WRITE_LOCK_TIMEOUT_S = 5


class Review:
    """A study's audit trail, view state and report details. It is empty until `load` is called."""

    def __init__(self, recording: Recording, reviewer: str = "") -> None:
        self.recording = recording
        self.reviewer = reviewer or login_name()
        """The name under which verdicts are entered in the audit trail."""
        self.path: Path | None = None
        """The file to which the review was last written, or None before the first write."""
        self.trail = AuditTrail()
        self.view_state = ViewState()
        """The state of the window. The caller sets it, and each write stores it."""
        self.details = ReportDetails()
        self.cautions: tuple[str, ...] = ()
        """Warnings that the review's times may have moved. They are stored with the review."""
        self._file = ReviewFile(recording)
        lock_path = self._file.local_path.with_suffix(".lock")
        self._editing_lock = FileLock(lock_path, thread_local=False)
        self._is_loaded = False
        self._warnings: dict[str, bool] = {}
        """Each warning so far, and whether `new_warnings` has returned it."""

    @property
    def is_reported(self) -> bool:
        """True if a final report has been written, and nothing was changed after it."""
        return self.details.reported_after == len(self.trail.changes)

    def load(self) -> None:
        """Read the stored review. If its trail is empty, take over those of related reviews.

        Raises `ReviewerError` if the review cannot be read. As long as that is so, each attempt to
        save raises too, so that the file is never overwritten.
        """
        stored = self._read_with_other_prefixes()
        related = find_related_reviews(self.recording, self._warn)
        contents = stored if stored.trail else inherit_reviews(related, stored)
        self.trail = AuditTrail(contents.trail)
        self.view_state, self.details = contents.place, contents.details
        new_cautions = [CLOCKS_DIFFER] if clocks_differ(stored, self.recording.clock) else []
        self.cautions = tuple(dict.fromkeys((*contents.cautions, *new_cautions)))
        self._is_loaded = True
        self._warn_of_damage()
        for sentence in self.cautions:
            self._warn(sentence)
        self._warn_of_other_reviews(related, is_new=not stored.trail)

    def reload(self) -> bool:
        """Take in what other programs have stored, and return whether that added to the trail.

        Once the review is loaded, a copy that cannot be read is skipped. So the reviewer can go on
        while a drive is disconnected.
        """
        if self._is_loaded and self._file.is_unchanged():
            return False
        stored = self._file.read(strict=not self._is_loaded)
        self.details = newest_details(self.details, stored.details)
        self.cautions = tuple(dict.fromkeys((*self.cautions, *stored.cautions)))
        self._warn_of_damage()
        new_changes = [change for change in stored.trail if not self.trail.has_change(change.key)]
        for change in new_changes:
            self.trail.append(change)
        return bool(new_changes)

    def follow(self, recording: Recording) -> None:
        """Go on with the same recording after its file has grown."""
        self.recording = recording
        self._file.follow(recording)

    def new_warnings(self) -> list[str]:
        """Return the warnings for the user that no earlier call has returned."""
        new = [sentence for sentence, was_returned in self._warnings.items() if not was_returned]
        self._warnings = dict.fromkeys(self._warnings, True)
        return new

    def lock_for_editing(self) -> None:
        """Become the one window on this computer that may change the review.

        Raises `ReviewerError` if another window already is.
        """
        if self._editing_lock.is_locked:
            return
        try:
            self._editing_lock.acquire(timeout=0)
        except Timeout as error:
            raise ReviewerError(
                f"{self.recording.name} is being reviewed in another window. Close that window "
                "to give verdicts here."
            ) from error
        except OSError:
            pass  # If no lock can be made, the reload before each write still protects the review.

    def release(self) -> None:
        """Let another window change the review."""
        with suppress(OSError):
            self._editing_lock.release(force=True)

    def apply(
        self, edit: Edit, model: str | None = None, thresholds: Thresholds | None = None
    ) -> None:
        """Make an edit and store it, or raise `ReviewerError` and do not make it.

        The trail notes the `model` and `thresholds` that were in use. The edit is refused if
        another program has added to the trail, since the reviewer has not yet seen that.
        """
        if not edit:
            return
        self.lock_for_editing()
        with _write_lock():
            if self.reload():
                raise ReviewerError(
                    "Your last change was not saved, because this review was changed in another "
                    "window. The review is now up to date, so make your change again."
                )
            self._check_overlap(edit)
            change = self._new_change(edit, self.reviewer, model, thresholds)
            self._write((*self.trail.changes, change), self.details)
        self.trail.append(change)

    def record(
        self, edit: Edit, by: str, model: str | None = None, thresholds: Thresholds | None = None
    ) -> None:
        """Add an alarm or its acknowledgement to the trail, even while another window is editing.

        Raises `ReviewerError` if it cannot be stored. It then stays in the trail, since it has
        happened, and is stored by the next write.
        """
        self.trail.append(self._new_change(edit, by, model, thresholds))
        with _write_lock():
            self.reload()
            self._write(self.trail.changes, self.details)

    def save_view_state(self) -> None:
        """Store `view_state`, or raise `ReviewerError`."""
        self.lock_for_editing()
        with _write_lock():
            self.reload()
            self._write(self.trail.changes, self.details)

    def save_details(self, details: ReportDetails) -> None:
        """Store what was typed for the report, or raise `ReviewerError`.

        The details are not part of the audit trail, so Undo does not change them.
        """
        self.lock_for_editing()
        with _write_lock():
            self.reload()
            now, last = datetime.now().astimezone(), self.details.edited_at
            # This edit must count as the newest, even if another computer's clock is ahead.
            edited_at = max(now, last.astimezone() + timedelta(microseconds=1)) if last else now
            details = replace(details, edited_at=edited_at)
            self._write(self.trail.changes, details)
        self.details = details

    def note_reported(self, change_count: int) -> None:
        """Store that a final report was written when the trail had `change_count` changes.

        A failure is ignored, because the report itself has been written.
        """
        with suppress(ReviewerError):
            self.reload()
            self.save_details(replace(self.details, reported_after=change_count))

    def _read_with_other_prefixes(self) -> ReviewContents:
        """Return the stored review, merged with any others that began while the file grew."""
        copies = [self._file.read()]
        for file in self._file.files_of_other_prefixes():
            try:
                copies.append(file.read())
            except ReviewerError as error:
                self._warn(f"Some verdicts on this recording may not be shown here. {error}")
        return merge_copies(copies)

    def _new_change(
        self, edit: Edit, by: str, model: str | None, thresholds: Thresholds | None
    ) -> Change:
        now = datetime.now().astimezone()
        # A change's key must be unique, but the clock of Windows can give the same time twice.
        while self.trail.has_change((now, by)):
            now += timedelta(microseconds=1)
        return Change(now, by, model=model, thresholds=thresholds, **vars(edit))

    def _check_overlap(self, edit: Edit) -> None:
        """Raise `ReviewerError` if the edit breaks the overlap rule of a kind of finding."""
        replaced, added = set(edit.before), [each for each in edit.after if each.covers]
        nearby = self.trail.saved_findings.touching(added)
        if clashes := clashing([each for each in nearby if each not in replaced], added):
            time_of_day = self.recording.clock.time_of_day(clashes[0].onset_s)
            raise ReviewerError(
                f"This event would overlap the event at {time_of_day}. Merge the two instead."
            )

    def _write(self, changes: Sequence[Change], details: ReportDetails) -> None:
        self.path = self._file.write(self.view_state, tuple(changes), details, self.cautions)
        if (changes or details.edited_at) and self.path == self._file.local_path:
            self._warn(
                "The review could not be saved in the recording's folder, so for now it is kept on "
                f"this computer, in {self.path.parent}."
            )

    def _warn_of_other_reviews(self, related: Sequence[RelatedReview], *, is_new: bool) -> None:
        """Say which other reviews were taken over, and which were not."""
        if is_new and self.trail.changes and not self.cautions:
            self._warn("This review includes the verdicts given earlier on some of these files.")
        namesake = self._file.namesake_path
        if is_new and namesake and all(namesake != other.path for other in related):
            self._warn(
                f"{namesake.name} belongs to another recording that had the same name. That file "
                "is not changed, and this recording gets its own review."
            )
        for other in related:
            if any(not self.trail.has_change(change.key) for change in other.trail):
                self._warn(
                    f"{other.path.name} has verdicts that are not shown here, because they were "
                    "given while a different set of this study's files was open."
                )

    def _warn_of_damage(self) -> None:
        for path in self._file.damaged_paths:
            self._warn(
                f"The review {path.name} is damaged, and was recovered from its backup. The "
                "damaged file is kept."
            )

    def _warn(self, sentence: str) -> None:
        self._warnings.setdefault(sentence, False)


@contextmanager
def _write_lock() -> Iterator[None]:
    """Keep this user's other programs from writing a review between a reload and its write.

    One lock serves all reviews, since two programs may know a growing file by different
    fingerprints. If the lock cannot be had, saving goes on without it.
    """
    lock = FileLock(local_review_folder() / "writing.lock")
    with suppress(OSError):  # `Timeout` is an `OSError` too.
        lock.acquire(timeout=_WRITE_LOCK_TIMEOUT_S)
    try:
        yield
    finally:
        with suppress(OSError):
            lock.release()


def login_name() -> str:
    """Return the name with which the user logged in, or "unknown" if the system does not say."""
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"

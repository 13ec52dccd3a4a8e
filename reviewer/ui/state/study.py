"""An open recording with its marks, its events and its review."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from reviewer.errors import ReviewerError
from reviewer.marks.seizures import seizure_stretches
from reviewer.progress import Progress
from reviewer.recording.own_montages import own_montages
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Stretch
from reviewer.review.annotations import Annotations, to_write
from reviewer.review.edits import Edit
from reviewer.review.file import Place
from reviewer.review.listing import Listing
from reviewer.review.order import MarkColumns
from reviewer.review.review import Review
from reviewer.ui.state.detection import Detection, Stage
from reviewer.ui.state.page import Page
from reviewer.ui.state.task import Task

_REMEMBER_AFTER_MS = 3000


class Study(QObject):
    relisted = Signal()
    """The listing is new, and with it perhaps the scores, the thresholds or the marks."""
    warned = Signal(str)

    def __init__(
        self, parent: QObject, recording: Recording, reviewer: str, model: str | None
    ) -> None:
        super().__init__(parent)
        self.recording = recording
        self.review = Review(recording, reviewer)
        self._warnings = list(recording.warnings)
        try:
            self.review.load()
            self.review.claim()
        except ReviewerError as error:
            self._warnings.append(str(error))
        place = self.review.place
        self.page = Page(self, recording, place)
        try:
            self.page.offer(dict(own_montages()))
        except ReviewerError as error:
            self._warnings.append(str(error))
        self.detection = Detection(self, recording, model or place.model)
        self.thresholds = place.thresholds if self.detection.model == place.model else None
        self.marks = MarkColumns()
        self.seizures: Sequence[Stretch] = ()
        self._relist()

        self._reading_marks = Task(self)
        self._reading_marks.finished.connect(self._take_marks)
        self._reading_marks.failed.connect(self.warned)
        self.detection.changed.connect(self._take_scores)
        self._remembering = QTimer(self, singleShot=True, interval=_REMEMBER_AFTER_MS)
        self._remembering.timeout.connect(self._remember_place)
        self.page.moved.connect(self._remembering.start)

    @property
    def analysed_s(self) -> float:
        return self.recording.recorded_s - sum(stop - start for start, stop in self.not_analysed)

    def start(self) -> None:
        """Begin the background work, once the first page is on show."""
        for sentence in self._warnings:
            self.warned.emit(sentence)
        self._reading_marks.start(partial(_read_marks, self.recording))
        self.detection.start()

    def close(self) -> None:
        self.page.set_paging(False)
        self._remembering.stop()
        self._reading_marks.cancel()
        self.detection.cancel()
        self._remember_place()
        self.review.release()

    def set_thresholds(self, **values: Any) -> None:
        if self.thresholds:
            self.thresholds = replace(self.thresholds, **values)
            self._relist()
            self._remembering.start()

    def use_model(self, model: str) -> None:
        """Detect again. Each model has its own thresholds, so they start anew."""
        self.detection.model, self.thresholds = model, None
        self.detection.start()

    def apply(self, edit: Edit) -> bool:
        """Make and store an edit. Where that cannot be done, say why and give False."""
        result = self.detection.result
        self.review.place = self._place()
        try:
            self.review.apply(edit, result[0].model.name if result else None, self.thresholds)
        except ReviewerError as error:
            self.warned.emit(str(error))
            return False
        finally:
            self._relist()
        return True

    def annotations(self, *, rejected: bool) -> Annotations:
        """As the review stands on disk, where another window may have added to it."""
        if self.review.catch_up():
            self._relist()
        marks = self.marks.all or self.recording.marks  # They may not have been read yet.
        return Annotations(marks, to_write(self.listing, rejected=rejected), self.not_analysed)

    def _take_marks(self, read: tuple[MarkColumns, Sequence[Stretch]]) -> None:
        self.marks, self.seizures = read
        self._relist()

    def _take_scores(self) -> None:
        if scores := self.detection.scores:
            self.thresholds = self.thresholds or scores.defaults
            for sentence in scores.warnings:
                self.warned.emit(sentence)
        elif self.detection.stage is Stage.FAILED:
            self.warned.emit(self.detection.failure)
        self._relist()

    def _relist(self) -> None:
        scores, events = self.detection.scores, None
        self.not_analysed = [(each.start_s, each.stop_s) for each in self.recording.segments]
        if scores and self.thresholds:
            events = scores.events_at(self.thresholds)
            self.not_analysed = scores.not_analysed(self.thresholds)
        self.listing = Listing(self.review.trail.kept, events, self.seizures)
        self.relisted.emit()

    def _place(self) -> Place:
        page = self.page
        return Place(
            page.start_s, page.settings, self.detection.model, self.thresholds, tuple(page.seen)
        )

    def _remember_place(self) -> None:
        """A place that cannot be stored is not worth a warning; a verdict gets one."""
        self.review.place, changes = self._place(), len(self.review.trail.changes)
        with suppress(ReviewerError):
            self.review.save_place()
        if len(self.review.trail.changes) != changes:
            self._relist()


def _read_marks(recording: Recording, progress: Progress) -> tuple[MarkColumns, list[Stretch]]:
    marks = recording.read_marks(progress)
    return MarkColumns(marks), seizure_stretches(marks, recording.duration_s)

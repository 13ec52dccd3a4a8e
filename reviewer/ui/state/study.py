"""An open recording with its marks, its events and its review."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from reviewer.detection.events import Thresholds
from reviewer.errors import ReviewerError
from reviewer.marks.classification import MarkOverrides
from reviewer.marks.seizures import mark_warnings
from reviewer.progress import Progress
from reviewer.recording.own_montages import own_montages
from reviewer.recording.plausibility import SIDES_UNKNOWN
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark, Stretch, total_s
from reviewer.review.annotations import Annotations, findings_to_export
from reviewer.review.contents import ReportDetails
from reviewer.review.edits import Edit
from reviewer.review.file import ViewState
from reviewer.review.finding_list import FindingList, matching_stretches
from reviewer.review.findings import Finding
from reviewer.review.imports import sidecar_offers
from reviewer.review.order import MarkColumns
from reviewer.review.review import Review
from reviewer.review.snapshot import Detection, StudySnapshot
from reviewer.review.study_marks import StudyMarks, merge_marks
from reviewer.ui.state.analyses import BackgroundAnalyses, Stage
from reviewer.ui.state.page import Page
from reviewer.ui.state.task import BackgroundTask

_REMEMBER_AFTER_MS = 3000
_NO_MARKS = MarkColumns()


class Study(QObject):
    list_changed = Signal()
    """The listing is new, and with it perhaps the scores, the thresholds or the marks."""
    grew = Signal()
    """The recording is a new and longer one, as only a monitor's can be."""
    warned = Signal(str)
    list_found = Signal(Path, str)
    """A list beside the recording has something to add, and a sentence that says so."""

    def __init__(
        self, parent: QObject, recording: Recording, reviewer: str, model: str | None
    ) -> None:
        super().__init__(parent)
        self.recording = recording
        self.review = Review(recording, reviewer)
        self._warnings = [each for each in recording.warnings if SIDES_UNKNOWN not in each]
        try:
            self.review.load()
            self.review.lock_for_editing()
        except ReviewerError as error:
            self._warnings.append(str(error))
        place = self.review.view_state
        self.page = Page(self, recording, place)
        try:
            self.page.offer(dict(own_montages()))
        except ReviewerError as error:
            self._warnings.append(str(error))
        if not place.page:
            self._warnings += _hum_hint(self.page)
        self.detection = BackgroundAnalyses(self, recording, model or place.model)
        self.thresholds = place.thresholds if self.detection.model == place.model else None
        self._defaults: Thresholds | None = None
        self._marks: StudyMarks | None = None
        self.lists_found: Sequence[Path] = ()
        self._update_list()

        self._reading_marks = BackgroundTask(self)
        self._reading_marks.finished.connect(self._take_marks)
        self._reading_marks.failed.connect(self.warned)
        self._finding_lists = BackgroundTask(self)
        self._finding_lists.finished.connect(self._offer)
        self._finding_lists.failed.connect(self.warned)
        self.detection.changed.connect(self._take_scores)
        self.detection.advanced.connect(self._take_scores)
        self._remembering = QTimer(self, singleShot=True, interval=_REMEMBER_AFTER_MS)
        self._remembering.timeout.connect(self.save_view_state)
        self.page.moved.connect(self._remembering.start)

    @property
    def analysed_s(self) -> float:
        return self.recording.recorded_s - total_s(self.not_analysed)

    @property
    def is_partial(self) -> bool:
        """Whether the detector has given events for the beginning alone."""
        return self.detection.scores is not None and self.detection.stage is not Stage.DONE

    @property
    def has_marks(self) -> bool:
        """Whether the recording's own have been read."""
        return self._marks is not None

    @property
    def marks(self) -> MarkColumns:
        return self._marks.columns if self._marks else _NO_MARKS

    @property
    def seizures(self) -> Sequence[Stretch]:
        return self._marks.seizures if self._marks else ()

    @property
    def voters(self) -> list[str]:
        """The channels that have a vote."""
        scores, left_out = (
            self.detection.scores,
            self.thresholds.left_out if self.thresholds else (),
        )
        return [each for each in scores.channels if each not in left_out] if scores else []

    def seizure_marked_at(self, finding: Finding) -> Stretch | None:
        """The first of the clinicians' seizures that it meets."""
        for seizure, (start_s, stop_s) in zip(
            self.seizures, matching_stretches(self.seizures), strict=True
        ):
            if start_s < finding.end_s and finding.onset_s < stop_s:
                return seizure
        return None

    def marks_to_check_at(self, finding: Finding) -> list[Mark]:
        """Return the marks to check that lie in a finding."""
        return [
            mark
            for mark in (self._marks.to_check if self._marks else ())
            if mark.onset_s <= finding.end_s and mark.end_s >= finding.onset_s
        ]

    def start(self) -> None:
        """Begin the background work, once the first page is on show."""
        for sentence in self._warnings:
            self.warned.emit(sentence)
        self._pass_on_warnings()
        trail = self.review.trail
        self._reading_marks.start(partial(_read_marks, self.recording, trail.marks, trail.meanings))
        self._start_detection()

    def close(self) -> None:
        self.page.set_paging(False)
        self._remembering.stop()
        self._reading_marks.cancel()
        self._finding_lists.cancel()
        self.detection.cancel()
        self.save_view_state()
        self.review.release()

    def set_thresholds(self, **values: Any) -> None:
        if self.thresholds:
            self.thresholds = replace(self.thresholds, **values)
            self._update_list()
            self._remembering.start()

    def use_model(self, model: str) -> None:
        """Detect again. Each model has its own thresholds, so they start anew."""
        self.detection.model, self.thresholds = model, None
        self.detection.start()

    def apply(self, edit: Edit) -> bool:
        """Make and store an edit. Where that cannot be done, say why and give False."""
        result = self.detection.result
        self.review.view_state = self._place()
        try:
            self.review.apply(edit, result[0].model.name if result else None, self.thresholds)
        except ReviewerError as error:
            self.warned.emit(str(error))
            return False
        finally:
            self._pass_on_warnings()
            self._update_list()
        return True

    def save_details(self, details: ReportDetails) -> None:
        self.review.view_state = self._place()
        self.review.save_details(details)
        self._pass_on_warnings()

    def snapshot(self) -> StudySnapshot:
        """As the review stands on disk, where another window may have added to it."""
        if self.review.reload():
            self._update_list()
        trail, detection = self.review.trail, self.detection
        marks = self.marks.all if self.has_marks else merge_marks(self.recording.marks, trail.marks)
        snapshot = StudySnapshot.of(self.recording, marks, self.review, self.page.seen)
        if detection.result and self.thresholds:
            detector, scores = detection.result
            return replace(snapshot, analysis=Detection(detector.model, scores, self.thresholds))
        return replace(
            snapshot, failure=detection.failure if detection.stage is Stage.FAILED else ""
        )

    def annotations(self, *, rejected: bool) -> Annotations:
        snapshot = self.snapshot()
        findings = findings_to_export(snapshot.finding_list, rejected=rejected)
        return Annotations(snapshot.marks, findings, snapshot.not_analysed, snapshot.meanings)

    def _start_detection(self) -> None:
        self.detection.start()

    def _kept(self) -> Sequence[Finding]:
        return self.review.trail.saved_findings

    def _take_marks(self, marks: StudyMarks) -> None:
        self._marks = marks
        self._update_list()
        for sentence in mark_warnings(
            marks.columns.all, self.finding_list.undecided(marks.to_check)
        ):
            self.warned.emit(sentence)
        trail = self.review.trail
        find = partial(
            sidecar_offers,
            self.recording,
            self.marks.all,
            trail.saved_findings,
            is_new=not trail.changes,
        )
        self._finding_lists.start(lambda progress: find())

    def _offer(self, sentences: Mapping[Path, str]) -> None:
        self.lists_found = list(sentences)
        for path, sentence in sentences.items():
            self.list_found.emit(path, sentence)

    def _pass_on_warnings(self) -> None:
        for sentence in self.review.new_warnings():
            self.warned.emit(sentence)

    def _take_scores(self) -> None:
        if scores := self.detection.scores:
            # The model's own depend on how many channels are good, which is known only at the end.
            if self.thresholds in (None, self._defaults):
                self.thresholds = scores.defaults
            self._defaults = scores.defaults
            for sentence in scores.warnings:
                self.warned.emit(sentence)
        if self.detection.stage is Stage.FAILED:
            self.warned.emit(self.detection.failure)
        self._update_list()

    def _update_list(self) -> None:
        scores, events = self.detection.scores, None
        self.not_analysed = [(each.start_s, each.stop_s) for each in self.recording.segments]
        if scores and self.thresholds:
            events = scores.events_at(self.thresholds)
            self.not_analysed = scores.not_analysed(self.thresholds)
        if self._marks:
            self._marks = self._marks.with_additions(
                self.review.trail.marks, self.review.trail.meanings
            )
        until_s = scores.until_s if scores else 0
        to_check = self._marks.stretches_to_check if self._marks else ()
        self.finding_list = FindingList(self._kept(), events, self.seizures, until_s, to_check)
        self.list_changed.emit()

    def _place(self) -> ViewState:
        page, is_provisional = self.page, self.is_partial and self.thresholds == self._defaults
        thresholds = None if is_provisional else self.thresholds
        model, overrides = self.detection.model, self.recording.options.overrides
        if (
            self.recording.is_export
        ):  # The stored labels are for the recording that it is a copy of.
            overrides = replace(overrides, labels=self.review.view_state.overrides.labels)
        return ViewState(
            page.start_s, page.settings, model, thresholds, tuple(page.seen), overrides
        )

    def save_view_state(self) -> None:
        """A place that cannot be stored is not worth a warning; a verdict gets one."""
        self.review.view_state, changes = self._place(), len(self.review.trail.changes)
        with suppress(ReviewerError):
            self.review.save_view_state()
        self._pass_on_warnings()
        if len(self.review.trail.changes) != changes:
            self._update_list()


MakeStudy = Callable[[QObject, Recording, str, str | None], Study]


def _hum_hint(page: Page) -> list[str]:
    """The notch starts off, by convention, and hum can turn a first page black."""
    with suppress(ReviewerError):  # The page says so itself.
        if hz := page.hum_hz():
            return [f"This page has mains hum at {hz:g} Hz; Ctrl+N sets the notch filter."]
    return []


def _read_marks(
    recording: Recording, added: Sequence[Mark], meanings: MarkOverrides, progress: Progress
) -> StudyMarks:
    return StudyMarks(recording.read_marks(progress), added, meanings, recording.duration_s)

"""An open study: a recording with its marks, its analyses, its review and its findings."""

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
from reviewer.recording.custom_montages import read_custom_montages
from reviewer.recording.plausibility import SIDES_UNKNOWN
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark, Stretch, total_s
from reviewer.review.annotations import Annotations
from reviewer.review.contents import ReportDetails, ViewState
from reviewer.review.edits import Edit
from reviewer.review.finding_list import Detection, study_findings
from reviewer.review.imports import sidecar_offers
from reviewer.review.review import Review
from reviewer.review.snapshot import StudySnapshot
from reviewer.review.study_marks import MarkColumns, StudyMarks, merge_marks
from reviewer.ui.state.analyses import AnalysisSource, Stage
from reviewer.ui.state.page import Page
from reviewer.ui.state.task import BackgroundTask

MakeAnalyses = Callable[[QObject, Review], AnalysisSource]
"""Makes a study's `AnalysisSource`, given its parent and the study's review."""

_SAVE_VIEW_AFTER_MS = 3000


class Study(QObject):
    """Holds what the window knows of one study, and tells the widgets when that changes."""

    list_changed = Signal()
    """The list of findings is new, and with it perhaps the scores, the thresholds or the marks."""
    grew = Signal()
    """The recording has been replaced by a longer one, as happens only in a monitor."""
    warned = Signal(str)
    """The user should see a warning, which is the argument."""
    list_found = Signal(Path, str)
    """A list of marks beside the recording has something to add, which the text describes."""

    def __init__(
        self, parent: QObject, recording: Recording, reviewer: str, make_analyses: MakeAnalyses
    ) -> None:
        super().__init__(parent)
        self.recording = recording
        self.review = Review(recording, reviewer)
        self._opening_warnings = [each for each in recording.warnings if SIDES_UNKNOWN not in each]
        self._load_review()
        stored = self.review.view_state
        self.page = self._open_page(stored)
        self.analyses = make_analyses(self, self.review)
        has_same_model = self.analyses.model == stored.model and not self.analyses.is_live
        self.thresholds = stored.thresholds if has_same_model else None
        """The detector's thresholds, or None until the review or the first scores supply them."""
        self._default_thresholds: Thresholds | None = None
        self._detection: Detection | None = None
        self.study_marks = StudyMarks((), (), {}, recording.duration_s)
        self.has_marks = False
        """False until the recording's own marks have been read."""
        self._live_marks: Sequence[Mark] = ()
        self.lists_found: Sequence[Path] = ()
        """The lists of marks beside the recording that have something to add."""
        self._update_list()

        self._marks_task = BackgroundTask(self)
        self._marks_task.finished.connect(self._take_marks)
        self._sidecars_task = BackgroundTask(self)
        self._sidecars_task.finished.connect(self._offer_lists)
        for signal in (self._marks_task.failed, self._sidecars_task.failed):
            signal.connect(self.warned)
        self.analyses.warned.connect(self.warned)
        self.analyses.changed.connect(self._take_scores)
        self.analyses.grew.connect(self._take_longer_recording)
        self._save_view_timer = QTimer(self, singleShot=True, interval=_SAVE_VIEW_AFTER_MS)
        self._save_view_timer.timeout.connect(self.save_view_state)
        self.page.moved.connect(self._save_view_timer.start)

    @property
    def not_analysed(self) -> Sequence[Stretch]:
        """The recorded time in which the detector could not have found an event."""
        if self._detection:
            return self._detection.not_analysed
        return [(each.start_s, each.stop_s) for each in self.recording.segments]

    @property
    def analysed_s(self) -> float:
        """The duration of the recorded time that the detector has analysed."""
        return self.recording.recorded_s - total_s(self.not_analysed)

    @property
    def is_partial(self) -> bool:
        """True if the detector has scores, but only for the beginning of the recording."""
        return self.analyses.scores is not None and self.analyses.stage is not Stage.DONE

    @property
    def marks(self) -> MarkColumns:
        """All the study's marks, as arrays."""
        return self.study_marks.columns

    @property
    def voters(self) -> list[str]:
        """The channels that vote: all that are scored, except those that the reviewer left out."""
        if not (detection := self._detection):
            return []
        left_out = detection.thresholds.left_out
        return [each for each in detection.scores.channels if each not in left_out]

    def start(self) -> None:
        """Emit the warnings from opening, and start reading the marks and running the analyses.

        Call this once the first page is painted, so that the work does not delay that page.
        """
        for sentence in self._opening_warnings:
            self.warned.emit(sentence)
        self._emit_review_warnings()
        trail = self.review.trail
        self._marks_task.start(partial(_read_marks, self.recording, trail.marks, trail.meanings))
        self.analyses.start()

    def close(self) -> None:
        """Stop all background work, store the view, and let other windows edit the review."""
        self.page.set_paging(False)
        self._save_view_timer.stop()
        self._marks_task.cancel()
        self._sidecars_task.cancel()
        self.analyses.cancel()
        self.analyses.flush()
        self.save_view_state()
        self.review.release()

    def set_thresholds(self, **values: Any) -> None:
        """Change some fields of the thresholds. Nothing happens while there are none."""
        if self.thresholds:
            self.thresholds = replace(self.thresholds, **values)
            self.analyses.use_thresholds(self.thresholds)
            self._update_list()
            self._save_view_timer.start()

    def use_model(self, model: str) -> None:
        """Detect seizures with another model, at that model's own thresholds."""
        if self.analyses.use_model(model):
            self.thresholds = None
            self._update_list()

    def apply(self, edit: Edit) -> bool:
        """Make and store an edit. If that fails, warn with the reason and return False."""
        self.analyses.flush()  # The edit is about the findings as they are shown.
        model_name = self._detection.model.name if self._detection else None
        self.review.view_state = self._view_state()
        try:
            self.review.apply(edit, model_name, self.thresholds)
        except ReviewerError as error:
            self.warned.emit(str(error))
            return False
        finally:
            self._emit_review_warnings()
            self._update_list()
        return True

    def save_details(self, details: ReportDetails) -> None:
        """Store what was typed for the report, or raise `ReviewerError`."""
        self.review.view_state = self._view_state()
        self.review.save_details(details)
        self._emit_review_warnings()

    def save_view_state(self) -> None:
        """Store the page, the thresholds and the time viewed. A failure to do so is ignored."""
        changes = len(self.review.trail.changes)
        # A growing file's fingerprint changes, so no review is stored for a view state alone.
        if self.analyses.is_live and not changes:
            return
        self.review.view_state = self._view_state()
        with suppress(ReviewerError):
            self.review.save_view_state()
        self._emit_review_warnings()
        if len(self.review.trail.changes) != changes:  # Saving merged another window's changes.
            self._update_list()

    def snapshot(self) -> StudySnapshot:
        """Return the study's current state, including anything that another window has stored."""
        self.analyses.flush()
        if self.review.reload():
            self._update_list()
        marks = self.study_marks.all
        if not self.has_marks:
            marks = merge_marks(self.recording.marks, self.review.trail.marks)
        snapshot = StudySnapshot.of(self.recording, marks, self.review, self.page.seen)
        failure = "" if self._detection else self.analyses.failure
        return replace(snapshot, detection=self._detection, failure=failure)

    def annotations(self, *, rejected: bool) -> Annotations:
        """Return the marks and findings to export, with the `rejected` ones if that is true."""
        return self.snapshot().annotations(rejected=rejected)

    def _load_review(self) -> None:
        try:
            self.review.load()
            self.review.lock_for_editing()
        except ReviewerError as error:
            self._opening_warnings.append(str(error))

    def _open_page(self, stored: ViewState) -> Page:
        page = Page(self, self.recording, stored)
        try:
            page.set_custom_montages(dict(read_custom_montages()))
        except ReviewerError as error:
            self._opening_warnings.append(str(error))
        if not stored.page:
            self._opening_warnings += _hum_hint(page)
        return page

    def _take_marks(self, marks: StudyMarks) -> None:
        self.study_marks, self.has_marks = marks, True
        if self._live_marks:  # A monitor added these while the file's marks were being read.
            self.study_marks = marks.with_own(self._live_marks, self.recording.duration_s)
        self._update_list()
        if self.analyses.is_live:
            return
        for sentence in mark_warnings(marks.all, self.finding_list.undecided(marks.to_check)):
            self.warned.emit(sentence)
        trail, all_marks = self.review.trail, self.study_marks.all
        find = partial(sidecar_offers, self.recording, all_marks, trail.saved_findings)
        is_new = not trail.changes
        self._sidecars_task.start(lambda progress: find(is_new=is_new))

    def _take_longer_recording(self, recording: Recording, new_marks: Sequence[Mark]) -> None:
        # A marked seizure is cut off at the recording's end, so it has to grow with the recording.
        was_mark_cut_off = bool((self.marks.ends_s > self.recording.duration_s).any())
        self.recording = self.page.recording = recording
        self.grew.emit()
        self._live_marks = new_marks or self._live_marks
        if self.has_marks and (new_marks or was_mark_cut_off):
            self.study_marks = self.study_marks.with_own(new_marks, recording.duration_s)
            self._update_list()

    def _offer_lists(self, sentences: Mapping[Path, str]) -> None:
        self.lists_found = list(sentences)
        for path, sentence in sentences.items():
            self.list_found.emit(path, sentence)

    def _emit_review_warnings(self) -> None:
        for sentence in self.review.new_warnings():
            self.warned.emit(sentence)

    def _take_scores(self) -> None:
        # The default thresholds depend on how many channels are good, which is known only at the
        # end. They are followed until the reviewer moves a slider.
        if defaults := self.analyses.default_thresholds():
            if self.thresholds in (None, self._default_thresholds):
                self.thresholds = defaults
            self._default_thresholds = defaults
        self._update_list()

    def _update_list(self) -> None:
        """Build `finding_list` again from the saved findings, the marks and the detection."""
        detector, scores, earlier = self.analyses.detector, self.analyses.scores, self._detection
        if not (detector and scores and self.thresholds):
            self._detection = None
        elif not (earlier and earlier.scores is scores and earlier.thresholds == self.thresholds):
            self._detection = Detection(detector.model, scores, self.thresholds)
        if self.has_marks:
            trail = self.review.trail
            self.study_marks = self.study_marks.with_additions(trail.marks, trail.meanings)
        saved = self.analyses.saved_findings()
        self.finding_list = study_findings(saved, self.study_marks, self._detection)
        self.list_changed.emit()

    def _view_state(self) -> ViewState:
        page, stored = self.page, self.review.view_state
        if self.analyses.is_live:  # A monitor's position and thresholds are of no use later.
            return replace(stored, page=page.settings, seen=tuple(page.seen))
        is_provisional = self.is_partial and self.thresholds == self._default_thresholds
        thresholds = None if is_provisional else self.thresholds
        overrides = self.recording.options.overrides
        if self.recording.is_export:  # The stored labels are for the original of this copy.
            overrides = replace(overrides, labels=stored.overrides.labels)
        model = self.analyses.model
        return ViewState(
            page.start_s, page.settings, model, thresholds, tuple(page.seen), overrides
        )


def _hum_hint(page: Page) -> list[str]:
    """Return a hint if the first page has mains hum, since the notch filter starts switched off."""
    with suppress(ReviewerError):  # The trace view reports a page that cannot be read.
        if hz := page.hum_hz():
            return [
                f"This page has mains hum at {hz:g} Hz. Press Ctrl+N to switch on the notch filter."
            ]
    return []


def _read_marks(
    recording: Recording, added: Sequence[Mark], meanings: MarkOverrides, progress: Progress
) -> StudyMarks:
    marks = StudyMarks(recording.read_marks(progress), added, meanings, recording.duration_s)
    marks.columns  # noqa: B018 - this builds the cached arrays on the background thread
    return marks

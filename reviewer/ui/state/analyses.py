"""Supplies an open study with the results of its analyses, and reports their progress."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import partial

from PySide6.QtCore import QObject, Signal

from reviewer.analyses.table import StudyAnalyses
from reviewer.detection.detector import Detector
from reviewer.detection.events import Thresholds
from reviewer.detection.model import load_model
from reviewer.detection.scores import Scores
from reviewer.error_log import user_message
from reviewer.processing.runner import AnalysisResults
from reviewer.processing.workers import thread_count
from reviewer.progress import Progress
from reviewer.recording.recording import Recording
from reviewer.review.findings import Finding
from reviewer.review.review import Review
from reviewer.ui.state.task import BackgroundTask


class Stage(Enum):
    """The stage of seizure detection. Other analyses may go on after it has ended or failed."""

    WAITING = auto()
    RUNNING = auto()
    DONE = auto()
    CANCELLED = auto()
    FAILED = auto()


class AnalysisSource(QObject):
    """The interface through which a `Study` gets its results.

    `BackgroundAnalyses` computes them for a finished recording. `MonitorAnalyses` takes them from
    a monitor, which also makes the recording grow and adds alarms to the review.
    """

    changed = Signal()
    """The stage, the scores or the saved findings have changed."""
    progressed = Signal()
    """The progress has changed, and perhaps the results of the other analyses."""
    grew = Signal(object, object)
    """The recording has grown. The arguments are the longer `Recording` and its new marks."""
    warned = Signal(str)
    """The user should see a warning, which is the argument."""

    is_live = False
    """True if the recording is still being made."""

    def __init__(self, parent: QObject, review: Review, model: str | None) -> None:
        super().__init__(parent)
        self.review = review
        self.model = model
        """A shipped model's name or a model file's path. None stands for the default model."""
        self.stage = Stage.WAITING
        self.share_done = 0.0
        """The progress of the analyses, from 0 to 1."""
        self.failure = ""
        """The reason why seizure detection failed, or "" if it has not."""
        self.detector: Detector | None = None
        self.results = AnalysisResults()
        """The results so far. They may cover only the beginning of the recording."""

    @property
    def scores(self) -> Scores | None:
        """The seizure scores so far, or None if there are none."""
        return self.results.get(Detector)

    def default_thresholds(self) -> Thresholds | None:
        """Return the thresholds that hold until the reviewer moves a slider."""
        return self.scores.defaults if self.scores else None

    def saved_findings(self) -> Sequence[Finding]:
        """Return the review's findings as they are to be shown."""
        return self.review.trail.saved_findings

    def start(self) -> None:
        """Start the analyses, or start them again."""

    def cancel(self) -> None:
        """Stop the analyses, and keep the results so far."""

    def use_model(self, model: str) -> bool:
        """Detect seizures with another model, and return whether that is possible."""
        return False

    def use_thresholds(self, thresholds: Thresholds) -> None:
        """Take note of the thresholds that the reviewer has set."""

    def flush(self) -> None:
        """Store in the review whatever `saved_findings` shows and the review still lacks."""


@dataclass
class _RunState:
    """The results that the background thread has so far. The window's thread only reads them."""

    analyses: StudyAnalyses | None = None
    results: AnalysisResults = field(default_factory=AnalysisResults)


class BackgroundAnalyses(AnalysisSource):
    """Runs every analysis of a finished recording on background threads."""

    def __init__(self, parent: QObject, review: Review, model: str | None) -> None:
        """Prepare the analyses. If `model` is None, use the model that the review used last."""
        super().__init__(parent, review, model or review.view_state.model)
        self._run = _RunState()
        self._task = BackgroundTask(self)
        self._task.progressed.connect(self._take_progress)
        self._task.finished.connect(self._finish)
        self._task.failed.connect(self._fail)

    def start(self) -> None:
        """Start the analyses. Earlier results that need no model stay visible meanwhile."""
        others = {
            name: result for name, result in self.results.results.items() if name != Detector.name
        }
        self.results, self.share_done, self.failure = AnalysisResults(others), 0.0, ""
        self._run = _RunState(results=self.results)
        self._task.start(partial(_analyse, self.review.recording, self.model, self._run))
        self._set_stage(Stage.RUNNING)

    def cancel(self) -> None:
        """Stop the analyses, and keep the results so far."""
        self._task.cancel()
        if self.stage is Stage.RUNNING:
            self._set_stage(Stage.CANCELLED)

    def use_model(self, model: str) -> bool:
        """Detect seizures with another model. The other analyses' results come from the cache."""
        self.model = model
        self.start()
        return True

    def _take_progress(self, share: float) -> None:
        earlier_scores, self.results, self.share_done = self.scores, self._run.results, share
        self.detector = self._run.analyses.detector if self._run.analyses else None
        if self.stage is Stage.RUNNING:
            if error := self.results.errors.get(Detector.name):
                self._fail(user_message(error))
            elif self.scores and self.scores.is_complete:
                for sentence in self.scores.warnings:
                    self.warned.emit(sentence)
                self._set_stage(Stage.DONE)
            elif self.scores is not earlier_scores:
                self.changed.emit()
        self.progressed.emit()

    def _finish(self, analyses: StudyAnalyses) -> None:
        """Take the final results, and warn of each analysis that failed.

        An analysis that does not apply to the recording causes no warning.
        """
        self._take_progress(1.0)
        for sentence in analyses.failure_warnings(self.results):
            self.warned.emit(sentence)

    def _fail(self, sentence: str) -> None:
        self.failure = sentence
        self.warned.emit(sentence)
        self._set_stage(Stage.FAILED)

    def _set_stage(self, stage: Stage) -> None:
        self.stage = stage
        self.changed.emit()


def background_threads() -> int:
    """Return the number of threads for background work, which leaves a core for turning pages."""
    return max(1, thread_count(None) - 1)


def _analyse(
    recording: Recording, model: str | None, run: _RunState, progress: Progress
) -> StudyAnalyses:
    """Run the analyses, and keep `run` up to date. This runs on a background thread."""

    def publish(results: AnalysisResults) -> None:
        run.results = results

    run.analyses = analyses = StudyAnalyses.of(recording, partial(load_model, model))
    publish(analyses.run(jobs=background_threads(), progress=progress, on_partial=publish))
    return analyses

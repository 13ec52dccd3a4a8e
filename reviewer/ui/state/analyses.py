"""Detection behind the window: how far it is, and what it has given."""

import time
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial

from PySide6.QtCore import QObject, Signal

from reviewer.analyses.trends import TimedTrends
from reviewer.detection.detector import Detector
from reviewer.detection.model import load_model
from reviewer.detection.pipeline import Pipeline
from reviewer.detection.scores import Scores
from reviewer.processing.workers import thread_count
from reviewer.progress import Progress
from reviewer.recording.recording import Recording
from reviewer.ui.state.task import BackgroundTask

_LOOK_EVERY_S = 2.0


class Stage(Enum):
    WAITING = auto()
    RUNNING = auto()
    DONE = auto()
    CANCELLED = auto()
    FAILED = auto()


@dataclass
class _Filling:
    """A run that is under way, whose results its thread fills in."""

    pipeline: Pipeline | None = None
    result: tuple[Detector, Scores] | None = None
    _next_look: float = 0.0

    def watch(self, pipeline: Pipeline) -> None:
        self.pipeline = pipeline

    def look(self, detector: Detector) -> None:
        is_due = time.monotonic() >= self._next_look
        if self.pipeline and is_due and (scores := detector.partial_scores(self.pipeline)):
            scores.level(scores.defaults)  # Its sorting is kept, which spares the window's thread.
            self.result, self._next_look = (detector, scores), time.monotonic() + _LOOK_EVERY_S


class BackgroundAnalyses(QObject):
    changed = Signal()
    progressed = Signal()
    advanced = Signal()
    """The result reaches further, and the run goes on."""

    def __init__(self, parent: QObject, recording: Recording, model: str | None) -> None:
        super().__init__(parent)
        self._recording = recording
        self.model = model
        """A shipped model's name or a file's path; None for the default."""
        self.stage = Stage.WAITING
        self.share = 0.0
        self.failure = ""
        self.result: tuple[Detector, Scores] | None = None
        """Until the run is done, of as much as has been analysed."""
        self._filling = _Filling()
        self._task = BackgroundTask(self)
        self._task.progressed.connect(self._advance)
        self._task.finished.connect(self._finish)
        self._task.failed.connect(self._fail)

    @property
    def scores(self) -> Scores | None:
        return self.result[1] if self.result else None

    @property
    def trends(self) -> TimedTrends | None:
        if self.result:
            detector, scores = self.result
            channels = tuple(channel.name for channel in detector.channels)
            return TimedTrends(scores.onsets_s, scores.window_s, scores.trends, channels)
        return self._filling.pipeline.trends if self._filling.pipeline else None

    def start(self) -> None:
        self.result, self.share, self._filling = None, 0.0, _Filling()
        self._task.start(partial(_detect, self._recording, self.model, self._filling))
        self._enter(Stage.RUNNING)

    def cancel(self) -> None:
        if self._task.running:
            self._task.cancel()
            self._enter(Stage.CANCELLED)

    def _advance(self, share: float) -> None:
        self.share = share
        if (result := self._filling.result) is not self.result:
            self.result = result
            self.advanced.emit()
        self.progressed.emit()

    def _finish(self, result: tuple[Detector, Scores]) -> None:
        self.result = result
        self._enter(Stage.DONE)

    def _fail(self, sentence: str) -> None:
        self.failure = sentence
        self._enter(Stage.FAILED)

    def _enter(self, stage: Stage) -> None:
        self.stage = stage
        self.changed.emit()


def background_threads() -> int:
    """A core is left for turning pages."""
    return max(1, thread_count(None) - 1)


def _detect(
    recording: Recording, model: str | None, filling: _Filling, progress: Progress
) -> tuple[Detector, Scores]:
    detector = Detector(recording, load_model(model))

    def advance(share: float) -> None:
        progress(share)
        filling.look(detector)

    return detector, detector.score(
        jobs=background_threads(), progress=advance, watch=filling.watch
    )

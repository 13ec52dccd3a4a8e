"""Detection behind the window: how far it is, and what it has given."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import partial

from PySide6.QtCore import QObject, Signal

from reviewer.detection.detector import Detector
from reviewer.detection.extraction import thread_count
from reviewer.detection.model import load_model
from reviewer.detection.scores import Scores
from reviewer.detection.trends import TimedTrends
from reviewer.progress import Progress
from reviewer.recording.recording import Recording
from reviewer.ui.state.task import Task


class Stage(Enum):
    WAITING = auto()
    RUNNING = auto()
    DONE = auto()
    CANCELLED = auto()
    FAILED = auto()


@dataclass
class _Filling:
    """The trends of a run that is under way, which its thread fills in."""

    trends: TimedTrends | None = None

    def watch(self, trends: TimedTrends) -> None:
        self.trends = trends


class Detection(QObject):
    changed = Signal()
    progressed = Signal()

    def __init__(self, parent: QObject, recording: Recording, model: str | None) -> None:
        super().__init__(parent)
        self._recording = recording
        self.model = model
        """A shipped model's name or a file's path; None for the default."""
        self.stage = Stage.WAITING
        self.share = 0.0
        self.failure = ""
        self.result: tuple[Detector, Scores] | None = None
        self._filling = _Filling()
        self._task = Task(self)
        self._task.progressed.connect(self._advance)
        self._task.finished.connect(self._finish)
        self._task.failed.connect(self._fail)

    @property
    def scores(self) -> Scores | None:
        return self.result[1] if self.result else None

    @property
    def trends(self) -> TimedTrends | None:
        if scores := self.scores:
            return TimedTrends(scores.onsets_s, scores.window_s, scores.trends)
        return self._filling.trends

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


def _detect(
    recording: Recording, model: str | None, filling: _Filling, progress: Progress
) -> tuple[Detector, Scores]:
    detector = Detector(recording, load_model(model))
    jobs = max(1, thread_count(None) - 1)  # A core is left for turning pages.
    return detector, detector.score(jobs=jobs, progress=progress, watch_trends=filling.watch)

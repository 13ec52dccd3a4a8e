"""Feeds an open study from a monitor: its growing recording, its results and its alarms."""

from collections.abc import Sequence

from PySide6.QtCore import QObject

from reviewer.detection.detector import Detector
from reviewer.detection.events import Thresholds
from reviewer.live.alarm_log import AlarmLog
from reviewer.live.alarms import Alarm
from reviewer.live.monitor import Monitor, MonitorUpdate
from reviewer.processing.runner import AnalysisResults
from reviewer.recording.timeline import Mark
from reviewer.review.findings import Finding
from reviewer.review.review import Review
from reviewer.ui.state.analyses import AnalysisSource, Stage


class MonitorAnalyses(AnalysisSource):
    """The `AnalysisSource` of a recording that is being made. The monitor does the computing."""

    is_live = True

    def __init__(
        self, parent: QObject, review: Review, model: str | None, monitor: Monitor
    ) -> None:
        super().__init__(parent, review, model)
        self.stage = Stage.RUNNING
        self._monitor = monitor
        self._alarm_log = AlarmLog(review, monitor.model.name, is_replay=monitor.feed.is_replay)
        self._alarm_thresholds: Thresholds | None = None
        self._marks: Sequence[Mark] = ()

    def apply_update(self, update: MonitorUpdate, results: AnalysisResults) -> None:
        """Pass the monitor's next update and its newest results on to the review and the study."""
        recording = update.recording or self.review.recording
        has_new_marks = update.marks != self._marks
        if recording is not self.review.recording or has_new_marks:
            self._marks = update.marks
            self.review.follow(recording)
            self.grew.emit(recording, update.marks if has_new_marks else ())
        for alarm in update.alarms:
            self._alarm_log.record(alarm, update.thresholds)
        self._emit_warnings()
        has_new_results = results is not self.results
        self.results, self._alarm_thresholds = results, update.thresholds
        if self.scores:
            # The detector is reused: a new one would make the window explain its event again.
            self.detector = self.detector or Detector(recording, self._monitor.model)
            self.detector.recording = recording
        if update.alarms or has_new_results:
            self.changed.emit()

    def acknowledge(self, alarms: Sequence[Alarm]) -> None:
        """Record in the review that somebody has noticed the alarms."""
        for alarm in alarms:
            self._alarm_log.acknowledge(alarm)
        self._emit_warnings()

    def default_thresholds(self) -> Thresholds | None:
        """Return the thresholds at which the monitor raises alarms."""
        if isinstance(requested := self._monitor.requested_thresholds, Thresholds):
            return requested
        return (self._alarm_thresholds or self.scores.defaults) if self.scores else None

    def saved_findings(self) -> Sequence[Finding]:
        """Return the review's findings, with the current alarm at the length that it has now."""
        return self._alarm_log.saved_findings()

    def use_model(self, model: str) -> bool:
        """Refuse to change the model, and tell the user how to start with another."""
        self.warned.emit("A monitor cannot change its model. Start it again with --model.")
        return False

    def use_thresholds(self, thresholds: Thresholds) -> None:
        """Raise alarms at these thresholds from now on."""
        self._monitor.requested_thresholds = thresholds

    def flush(self) -> None:
        """Store the current alarm's latest length in the review."""
        self._alarm_log.flush()
        self._emit_warnings()

    def _emit_warnings(self) -> None:
        for sentence in self._alarm_log.new_warnings():
            self.warned.emit(sentence)

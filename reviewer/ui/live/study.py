"""A study whose recording grows, and whose scores and alarms come from a monitor."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject

from reviewer.detection.detector import Detector
from reviewer.detection.scores import Scores
from reviewer.live.alarm_log import AlarmLog
from reviewer.live.alarms import Alarm
from reviewer.live.monitor import Monitor, MonitorUpdate
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark
from reviewer.review.edits import Edit
from reviewer.review.file import ViewState
from reviewer.review.findings import Finding
from reviewer.review.snapshot import StudySnapshot
from reviewer.review.study_marks import StudyMarks
from reviewer.ui.state.analyses import Stage
from reviewer.ui.state.study import Study


class LiveStudy(Study):
    def __init__(
        self,
        parent: QObject,
        recording: Recording,
        reviewer: str,
        model: str | None,
        *,
        monitor: Monitor,
    ) -> None:
        self._monitor = monitor
        self._alarm_log: AlarmLog | None = None
        self._arrived: Sequence[Mark] = ()
        super().__init__(parent, recording, reviewer, model)
        self._alarm_log = AlarmLog(
            self.review, monitor.model.name, is_replay=monitor.feed.is_replay
        )
        self.detection.model, self.detection.stage = model, Stage.RUNNING
        self.thresholds = None

    def take(self, update: MonitorUpdate, scores: Scores | None) -> None:
        if update.recording and update.recording is not self.recording:
            self.recording = self.page.recording = update.recording
            self.review.follow(update.recording)
            self.grew.emit()
        for alarm in update.alarms:
            self._log.enter(alarm, update.thresholds)
        self._pass_on_warnings()
        has_new_marks = self._marks is not None and update.marks != self._arrived
        if self._marks and has_new_marks:
            self._arrived = update.marks
            self._marks = self._marks.with_own(update.marks, self.recording.duration_s)
        has_new_scores = scores is not self.detection.scores
        if scores and has_new_scores:
            self._take_live_scores(scores, update)
        if update.alarms or has_new_marks or has_new_scores:
            self._update_list()

    def acknowledge(self, alarms: Sequence[Alarm]) -> None:
        for alarm in alarms:
            self._log.acknowledge(alarm)
        self._pass_on_warnings()

    def close(self) -> None:
        self._log.flush()
        super().close()

    def set_thresholds(self, **values: Any) -> None:
        """They hold for the alarms too, from now on."""
        super().set_thresholds(**values)
        self._monitor.wanted = self.thresholds or self._monitor.wanted

    def use_model(self, model: str) -> None:
        self.warned.emit("A monitor keeps its model; start it again with --model for another.")

    def apply(self, edit: Edit) -> bool:
        self._log.flush()  # The edit is about the alarm as it is shown.
        return super().apply(edit)

    def snapshot(self) -> StudySnapshot:
        self._log.flush()
        return super().snapshot()

    @property
    def _log(self) -> AlarmLog:
        assert self._alarm_log
        return self._alarm_log

    def _take_live_scores(self, scores: Scores, update: MonitorUpdate) -> None:
        result = self.detection.result
        # The evidence of the selected event is worked out anew for each new detector.
        detector = result[0] if result else Detector(self.recording, self._monitor.model)
        detector.recording = self.recording
        self.detection.result = (detector, scores)
        if self.thresholds is not self._monitor.wanted:
            self.thresholds = update.thresholds or scores.defaults

    def _start_detection(self) -> None:
        """The monitor is the detection."""

    def _take_marks(self, marks: StudyMarks) -> None:
        self._marks = marks
        self._update_list()

    def _kept(self) -> Sequence[Finding]:
        return self._alarm_log.saved_findings() if self._alarm_log else super()._kept()

    def _pass_on_warnings(self) -> None:
        for sentence in self._log.new_warnings():
            self.warned.emit(sentence)

    def _place(self) -> ViewState:
        """A monitor's thresholds and its page's position are of no use to a later reader."""
        return replace(self.review.view_state, page=self.page.settings, seen=tuple(self.page.seen))

    def save_view_state(self) -> None:
        if self.review.trail.changes:  # Until then the file has no lasting fingerprint.
            super().save_view_state()

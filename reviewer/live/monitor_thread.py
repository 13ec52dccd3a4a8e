"""A monitor on a thread of its own, so that even a read that never returns raises an alarm."""

import threading
import time
from dataclasses import replace
from queue import Empty, SimpleQueue

from reviewer.detection.detector import Detector
from reviewer.error_log import user_message
from reviewer.live.alarms import Alarm
from reviewer.live.monitor import Monitor, MonitorUpdate
from reviewer.live.series import LiveSeries
from reviewer.processing.runner import AnalysisResults
from reviewer.recording.truncated import TruncatedRecording

_LOOK_EVERY_S = 0.1
_RESULTS_EVERY_S = 1.0
_STUCK_S = 60.0  # Well over what loading a model and catching up take.
_STOPPING_S = 5.0


class MonitorThread:
    def __init__(self, monitor: Monitor, *, keeps_results: bool = False) -> None:
        self.monitor = monitor
        self.results = AnalysisResults()
        """The newest scores and series, if `keeps_results` is true. Each is a new object."""
        self._series = LiveSeries() if keeps_results else None
        self._results_due_s = 0.0
        self._updates: SimpleQueue[MonitorUpdate] = SimpleQueue()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._heard_at_s = time.monotonic()
        self._last = MonitorUpdate("Starting.")
        self._stuck: Alarm | None = None

    def start(self) -> None:
        self._heard_at_s = time.monotonic()
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join(_STOPPING_S)

    def take(self, wait_s: float = 0.0) -> MonitorUpdate | None:
        """The next update, if one comes in that time."""
        try:
            update = self._last = self._updates.get(timeout=wait_s)
        except Empty:
            return self._if_stuck()
        self._heard_at_s = time.monotonic()
        if stuck := self._stuck:
            self._stuck = None
            return replace(update, alarms=[replace(stuck, is_over=True), *update.alarms])
        return update

    def _if_stuck(self) -> MonitorUpdate | None:
        if self._stuck or self._last.is_last or time.monotonic() - self._heard_at_s < _STUCK_S:
            return None
        name = self.monitor.feed.name
        self._stuck = self.monitor.stop_alarm(f"The monitor is stuck in reading {name}.")
        status = "Not watching: the monitor is stuck."
        return replace(self._last, status=status, is_watching=False, alarms=[self._stuck], notes=[])

    def _run(self) -> None:
        while not self._stopping.is_set():
            update = self.monitor.poll(time.monotonic())
            if self._series:
                self._update_results(self._series, at_once=update.is_last or bool(update.alarms))
            self._updates.put(update)
            if update.is_last:
                return
            if not self.monitor.is_behind:
                self._stopping.wait(_LOOK_EVERY_S)

    def _update_results(self, series: LiveSeries, *, at_once: bool) -> None:
        """Renew `results` if there are new scores, but only once a second unless `at_once`."""
        detector, recording = self.monitor.detector, self.monitor.feed.recording
        earlier = self.results.get(Detector)
        if not (detector and recording) or (earlier and earlier.until_s >= detector.scorer.now_s):
            return
        is_due = at_once or time.monotonic() >= self._results_due_s
        if not is_due or not (scores := detector.scorer.scores()):
            return
        self._results_due_s = time.monotonic() + _RESULTS_EVERY_S
        if detector.thresholds:
            scores.level(detector.thresholds)  # This caches a sort, and spares the window's thread.
        results = dict(self.results.results)
        try:
            scored = TruncatedRecording(recording, scores.until_s)
            results |= series.update(scored, float(scores.onsets_s[0]))
        except Exception as error:  # noqa: BLE001 - a fault in a trend must not stop the alarms
            user_message(error)  # This logs it. The monitor itself reports an unreadable file.
        self.results = AnalysisResults(results | {Detector.name: scores})

"""Runs a monitor on its own thread, so that even a read that never returns raises an alarm."""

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

_POLL_INTERVAL_S = 0.1
_RESULTS_INTERVAL_S = 1.0
_STUCK_AFTER_S = 60.0  # This is far longer than loading a model and catching up take.
_STOP_TIMEOUT_S = 5.0


class MonitorThread:
    """A background thread that polls a monitor, and queues its updates for another thread."""

    def __init__(self, monitor: Monitor, *, keeps_results: bool = False) -> None:
        self.monitor = monitor
        self.results = AnalysisResults()
        """The newest scores and series, if `keeps_results` is true.

        The object is replaced and never changed, so another thread may read it.
        """
        self._series = LiveSeries() if keeps_results else None
        self._results_due_s = 0.0
        self._updates: SimpleQueue[MonitorUpdate] = SimpleQueue()
        self._stop_requested = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._latest = MonitorUpdate("Starting.")
        self._latest_at_s = time.monotonic()
        self._stuck_alarm: Alarm | None = None

    def start(self) -> None:
        """Begin to poll the monitor in the background."""
        self._latest_at_s = time.monotonic()
        self._thread.start()

    def stop(self) -> None:
        """Ask the thread to end, and wait a few seconds at most for it to do so."""
        self._stop_requested.set()
        if self._thread.is_alive():
            self._thread.join(_STOP_TIMEOUT_S)

    def next_update(self, timeout_s: float = 0.0) -> MonitorUpdate | None:
        """Return the next update, or None if none arrives within `timeout_s`.

        If the thread has long been silent, this returns an update with a `STOPPED` alarm. That
        alarm ends with the thread's next update.
        """
        try:
            update = self._latest = self._updates.get(timeout=timeout_s)
        except Empty:
            return self._report_if_stuck()
        self._latest_at_s = time.monotonic()
        if stuck := self._stuck_alarm:
            self._stuck_alarm = None
            return replace(update, alarms=[replace(stuck, is_over=True), *update.alarms])
        return update

    def _report_if_stuck(self) -> MonitorUpdate | None:
        silent_s = time.monotonic() - self._latest_at_s
        if self._stuck_alarm or self._latest.is_last or silent_s < _STUCK_AFTER_S:
            return None
        cause = f"The monitor is stuck in reading {self.monitor.feed.name}."
        self._stuck_alarm = self.monitor.make_stopped_alarm(cause)
        return replace(
            self._latest,
            status="Not watching: the monitor does not respond.",
            is_watching=False,
            alarms=[self._stuck_alarm],
            warnings=[],
        )

    def _run(self) -> None:
        while not self._stop_requested.is_set():
            update = self.monitor.poll(time.monotonic())
            if self._series:
                self._update_results(self._series, at_once=update.is_last or bool(update.alarms))
            self._updates.put(update)
            if update.is_last:
                return
            if not self.monitor.is_behind:
                self._stop_requested.wait(_POLL_INTERVAL_S)

    def _update_results(self, series: LiveSeries, *, at_once: bool) -> None:
        """Replace `results` if there are new scores, but only once a second unless `at_once`."""
        detector, recording = self.monitor.detector, self.monitor.feed.recording
        earlier = self.results.get(Detector)
        if not (detector and recording) or (earlier and earlier.until_s >= detector.scorer.now_s):
            return
        is_due = at_once or time.monotonic() >= self._results_due_s
        if not is_due or not (scores := detector.scorer.scores()):
            return
        self._results_due_s = time.monotonic() + _RESULTS_INTERVAL_S
        if detector.thresholds:
            scores.window_confidences(
                detector.thresholds
            )  # This caches a sort, and spares the window's thread.
        results = dict(self.results.results)
        try:
            scored = TruncatedRecording(recording, scores.until_s)
            results |= series.update(scored, float(scores.onsets_s[0]))
        except Exception as error:  # noqa: BLE001 - a fault in a trend must not stop the alarms
            user_message(error)  # This logs it. The monitor itself reports an unreadable file.
        self.results = AnalysisResults(results | {Detector.name: scores})

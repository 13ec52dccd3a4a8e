"""A monitor on a thread of its own, so that even a read that never returns raises an alarm."""

import threading
import time
from dataclasses import replace
from queue import Empty, SimpleQueue

from reviewer.detection.scores import Scores
from reviewer.live.alarms import Alarm
from reviewer.live.monitor import Monitor, MonitorUpdate

_LOOK_EVERY_S = 0.1
_SCORES_EVERY_S = 1.0
_STUCK_S = 60.0  # Well over what loading a model and catching up take.
_STOPPING_S = 5.0


class MonitorThread:
    def __init__(self, monitor: Monitor, *, keeps_scores: bool = False) -> None:
        self.monitor, self._keeps_scores = monitor, keeps_scores
        self.scores: Scores | None = None
        """With `keeps_scores`, all that the detector has kept. Each is a new object."""
        self._scores_due_s = 0.0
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
            if self._keeps_scores:
                self._keep_scores(at_once=update.is_last or bool(update.alarms))
            self._updates.put(update)
            if update.is_last:
                return
            if not self.monitor.is_behind:
                self._stopping.wait(_LOOK_EVERY_S)

    def _keep_scores(self, *, at_once: bool) -> None:
        if not (detector := self.monitor.detector):
            return
        is_new = not self.scores or self.scores.until_s < detector.scorer.now_s
        if is_new and (at_once or time.monotonic() >= self._scores_due_s):
            self._scores_due_s = time.monotonic() + _SCORES_EVERY_S
            if (scores := detector.scorer.scores()) and detector.thresholds:
                scores.level(detector.thresholds)  # Its sorting is kept, for the window's thread.
            self.scores = scores

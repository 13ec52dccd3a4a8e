"""Runs a live detector on a feed, and reports its alarms and its status after each step."""

from dataclasses import dataclass, field, replace

from reviewer.detection.events import ThresholdOverrides, Thresholds
from reviewer.detection.model import Model
from reviewer.detection.scores import Scores
from reviewer.error_log import user_message
from reviewer.live.alarms import Alarm, AlarmKind
from reviewer.live.detector import LiveDetector
from reviewer.live.feeds import Feed
from reviewer.live.scoring import WARM_UP_S
from reviewer.recording.open_file import is_temporary_error
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark
from reviewer.wording import format_count, format_duration, format_list

_MAX_LAG_S = 60.0  # A monitor that is further behind the recording does not count as watching.
_READ_RETRY_S = 2.0  # A read that fails is tried again for this long before it raises an alarm.
_CHANNEL_WARNING_INTERVAL_S = 360.0  # Warnings of channels without a vote come no more often.


@dataclass(frozen=True)
class MonitorUpdate:
    """The state of a monitor after one `Monitor.poll`, and whatever was new in that poll."""

    status: str
    """A sentence on what the monitor is doing."""
    recording: Recording | None = None
    """The recording so far, or None until the first data arrives."""
    marks: tuple[Mark, ...] = ()
    thresholds: Thresholds | None = None
    """The thresholds in use, or None until the first window is scored."""
    is_watching: bool = False
    """True if a seizure could raise an alarm now."""
    alarms: list[Alarm] = field(default_factory=list)
    """The alarms that are new or have changed."""
    warnings: list[str] = field(default_factory=list)
    is_last: bool = False
    """True if the recording has ended or the monitor has failed."""
    failure: str = ""
    """The reason why the monitor cannot continue, or "" if it has not failed."""


class Monitor:
    """A feed and a detector together. Its owner calls `poll` until an update is the last."""

    def __init__(
        self, feed: Feed, model: Model, thresholds: ThresholdOverrides | Thresholds
    ) -> None:
        self.feed, self.model = feed, model
        self.requested_thresholds = thresholds
        """The user's thresholds, or overrides of the model's own. Any thread may replace them."""
        self.detector: LiveDetector | None = None
        """The detector, or None until the first data arrives."""
        self.is_behind = False
        """True if more windows may be waiting, so that the next poll should follow at once."""
        self._stopped_alarm: Alarm | None = None
        self._unreadable_since_s: float | None = None
        self._reported_voters = 0
        self._channel_warning_due_s = _CHANNEL_WARNING_INTERVAL_S

    def poll(self, now_s: float) -> MonitorUpdate:
        """Poll the feed unless windows are still waiting, and then score the next window.

        `now_s` may come from any clock that counts seconds. No error is raised: a failure gives a
        `STOPPED` alarm instead, and ends the monitoring unless it may be temporary.
        """
        alarms: list[Alarm] = []
        warnings: list[str] = []
        try:
            if not self.is_behind:
                self.feed.poll(now_s)
            self._score_next_window(alarms, warnings)
            fault, self._unreadable_since_s = self.feed.fault, None
        except Exception as error:  # noqa: BLE001 - a monitor must never fail in silence
            if not is_temporary_error(error):
                return self._finish(alarms, warnings, failure=user_message(error))
            self.is_behind = False
            if self._unreadable_since_s is None:
                self._unreadable_since_s = now_s
            if now_s - self._unreadable_since_s < _READ_RETRY_S:
                return self._build_update(alarms, warnings)
            fault = self.feed.fault or str(error)
        if self._stopped_alarm and not fault:
            alarms.insert(0, replace(self._stopped_alarm, is_over=True))
            self._stopped_alarm = None
        reported_fault = self._stopped_alarm.cause if self._stopped_alarm else ""
        if not self.is_behind and fault and fault != reported_fault:
            self._stopped_alarm = self.make_stopped_alarm(fault)
            alarms.append(self._stopped_alarm)
        if not self.is_behind and not fault and self.feed.has_ended:
            return self._finish(alarms, warnings, failure="")
        return self._build_update(alarms, warnings)

    def make_stopped_alarm(self, cause: str) -> Alarm:
        """Return a `STOPPED` alarm with this cause, timed at the current end of the recording."""
        at_s = self.feed.recording.duration_s if self.feed.recording else 0.0
        return Alarm(AlarmKind.STOPPED, at_s, at_s, at_s, cause=cause)

    def _score_next_window(self, alarms: list[Alarm], warnings: list[str]) -> None:
        """Run the detector for one step, and add its alarms and warnings to the two lists."""
        if not (recording := self.feed.recording):
            return
        if not self.detector:
            detector = LiveDetector(recording, self.model, self.requested_thresholds)
            alarms += self._catch_up(detector, recording, warnings)
            self.detector = detector
            warnings += recording.warnings
        self.detector.requested_thresholds = self.requested_thresholds
        changed = self.detector.step(recording)
        self.is_behind = changed is not None
        alarms += changed or ()
        self._warn_of_poor_channels(self.detector.recent_scores, warnings)

    def _warn_of_poor_channels(self, scores: Scores | None, warnings: list[str]) -> None:
        """Add the scores' warnings if the number of channels that vote has changed."""
        if not scores or scores.until_s < self._channel_warning_due_s:
            return
        if scores.voter_count != self._reported_voters:
            warnings += scores.warnings
            self._reported_voters = scores.voter_count
            self._channel_warning_due_s = scores.until_s + _CHANNEL_WARNING_INTERVAL_S

    def _catch_up(
        self, detector: LiveDetector, recording: Recording, warnings: list[str]
    ) -> list[Alarm]:
        """Score what was recorded before monitoring began, and return the alarms still due."""
        if (initial_s := self.feed.initial_duration_s) <= WARM_UP_S:
            return []
        earlier, alarms = detector.catch_up(recording, initial_s)
        if (skipped_s := initial_s - detector.scorer.baseline_span_s) > 0:
            warnings.append(f"The monitor has not analysed the first {format_duration(skipped_s)}.")
        if earlier:
            times = format_list([recording.clock.time_of_day(event.onset_s) for event in earlier])
            warnings.append(
                f"No alarm is raised for {format_count(len(earlier), 'event')} from before the "
                f"monitor began: {times}."
            )
        return alarms

    def _finish(self, alarms: list[Alarm], warnings: list[str], failure: str) -> MonitorUpdate:
        """End any seizure alarm, and return the last update."""
        if self.detector:
            alarms += self.detector.seizure_rule.finish()
        if failure:
            alarms.append(self.make_stopped_alarm(failure))
        status = "The monitor has stopped." if failure else "The recording has ended."
        update = self._build_update(alarms, warnings)
        return replace(update, status=status, is_watching=False, is_last=True, failure=failure)

    def _build_update(self, alarms: list[Alarm], warnings: list[str]) -> MonitorUpdate:
        reason = self._reason_for_not_watching()
        return MonitorUpdate(
            status=reason or "Watching for seizures.",
            recording=self.feed.recording,
            marks=self.feed.marks,
            thresholds=self.detector.thresholds if self.detector else None,
            is_watching=not reason,
            alarms=alarms,
            warnings=warnings,
        )

    def _reason_for_not_watching(self) -> str:
        """Return a sentence on why a seizure could not raise an alarm now, or "" if it could."""
        if not self.detector:
            waiting = f"Waiting for a recorder to write to {self.feed.name}."
            return "Starting." if self.feed.is_replay else waiting
        if self._stopped_alarm:
            return "Not watching: no data is arriving."
        recorded_s = self.feed.recording.duration_s if self.feed.recording else 0.0
        if self.is_behind and recorded_s - self.detector.scorer.now_s > _MAX_LAG_S:
            return f"Analysing earlier data: alarms are more than {_MAX_LAG_S:g} s late."
        if self.detector.poor_signal_rule.alarm:
            return "Not watching: the signal is too poor."
        if not self.detector.has_warmed_up:
            return f"Measuring the baseline: seizure alarms need {WARM_UP_S:g} s of good signal."
        return ""

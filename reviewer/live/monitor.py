"""A feed and a detector together: what each look at the feed brings."""

from dataclasses import dataclass, field, replace

from reviewer.detection.events import ThresholdOverrides, Thresholds
from reviewer.detection.model import Model
from reviewer.error_log import user_message
from reviewer.live.alarms import Alarm, AlarmKind
from reviewer.live.detector import LiveDetector
from reviewer.live.feeds import Feed
from reviewer.live.scoring import WARM_UP_S
from reviewer.recording.open_file import is_temporary_error
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark
from reviewer.wording import format_count, format_duration, format_list

_FAR_BEHIND_S = 60.0
_UNREADABLE_S = 2.0
_WARN_EVERY_S = 360.0  # At most, of the channels that have no vote.


@dataclass(frozen=True)
class MonitorUpdate:
    status: str
    """A sentence on what the monitor is doing."""
    recording: Recording | None = None
    marks: tuple[Mark, ...] = ()
    thresholds: Thresholds | None = None
    is_watching: bool = False
    """Whether a seizure could raise an alarm now."""
    alarms: list[Alarm] = field(default_factory=list)
    """Those that are new, or have changed."""
    notes: list[str] = field(default_factory=list)
    is_last: bool = False
    failure: str = ""
    """In the last one, why the monitor cannot go on. Empty if the recording has ended."""


class Monitor:
    def __init__(self, feed: Feed, model: Model, wanted: ThresholdOverrides | Thresholds) -> None:
        self.feed, self.model = feed, model
        self.wanted = wanted
        """It may be changed at any time, from any thread."""
        self.detector: LiveDetector | None = None
        self.is_behind = False
        """Whether there may be more to do at once."""
        self._stopped: Alarm | None = None
        self._unreadable_at_s: float | None = None
        self._voters, self._warnings_due_s = 0, _WARN_EVERY_S

    def poll(self, now_s: float) -> MonitorUpdate:
        """Score one window, or else look at the feed. Any failure is an alarm, and the end."""
        alarms: list[Alarm] = []
        notes: list[str] = []
        try:
            if not self.is_behind:
                self.feed.look(now_s)
            self._advance(alarms, notes)
            fault, self._unreadable_at_s = self.feed.fault, None
        except Exception as error:  # noqa: BLE001 - a monitor must never fail in silence
            if not is_temporary_error(error):
                return self._last(alarms, notes, user_message(error))
            self.is_behind = False
            self._unreadable_at_s = (
                now_s if self._unreadable_at_s is None else self._unreadable_at_s
            )
            if now_s - self._unreadable_at_s < _UNREADABLE_S:
                return self._update(alarms, notes)
            fault = self.feed.fault or str(error)
        if self._stopped and not fault:
            alarms.insert(0, replace(self._stopped, is_over=True))
            self._stopped = None
        if not self.is_behind and fault and not (self._stopped and self._stopped.cause == fault):
            self._stopped = self.stop_alarm(fault)
            alarms.append(self._stopped)
        if not self.is_behind and not fault and self.feed.has_ended:
            return self._last(alarms, notes, "")
        return self._update(alarms, notes)

    def stop_alarm(self, cause: str) -> Alarm:
        at_s = self.feed.recording.duration_s if self.feed.recording else 0.0
        return Alarm(AlarmKind.STOPPED, at_s, at_s, at_s, cause=cause)

    def _advance(self, alarms: list[Alarm], notes: list[str]) -> None:
        if not (recording := self.feed.recording):
            return
        if not self.detector:
            detector = LiveDetector(recording, self.model, self.wanted)
            alarms += self._join(detector, recording, notes)
            self.detector = detector
            notes += recording.warnings
        self.detector.wanted = self.wanted
        changed = self.detector.step(recording)
        self.is_behind = changed is not None
        alarms += changed or ()
        scores = self.detector.recent
        if scores and scores.until_s >= self._warnings_due_s and scores.voters != self._voters:
            notes += scores.warnings
            self._voters, self._warnings_due_s = scores.voters, scores.until_s + _WARN_EVERY_S

    def _join(self, detector: LiveDetector, recording: Recording, notes: list[str]) -> list[Alarm]:
        if (joined_s := self.feed.joined_s) <= WARM_UP_S:
            return []
        earlier, alarms = detector.join(recording, joined_s)
        if (skipped_s := joined_s - detector.scorer.span_s) > 0:
            notes.append(f"The monitor has not analysed the first {format_duration(skipped_s)}.")
        if earlier:
            times = format_list([recording.clock.time_of_day(event.onset_s) for event in earlier])
            notes.append(
                f"No alarm is raised for {format_count(len(earlier), 'event')} from before the "
                f"monitor began: {times}."
            )
        return alarms

    @property
    def _is_poor(self) -> bool:
        return bool(self.detector and self.detector.poor_signal.alarm)

    def _last(self, alarms: list[Alarm], notes: list[str], failure: str) -> MonitorUpdate:
        if self.detector:
            alarms += self.detector.seizures.finish()
        if failure:
            alarms.append(self.stop_alarm(failure))
        status = "The monitor has stopped." if failure else "The recording has ended."
        update = self._update(alarms, notes)
        return replace(update, status=status, is_watching=False, is_last=True, failure=failure)

    def _update(self, alarms: list[Alarm], notes: list[str]) -> MonitorUpdate:
        detector, why_not = self.detector, self._why_not_watching()
        return MonitorUpdate(
            status=why_not or "Watching for seizures.",
            recording=self.feed.recording,
            marks=self.feed.marks,
            thresholds=detector.thresholds if detector else None,
            is_watching=not why_not,
            alarms=alarms,
            notes=notes,
        )

    def _why_not_watching(self) -> str:
        if not self.detector:
            waiting = f"Waiting for a recorder to write to {self.feed.name}."
            return "Starting." if self.feed.is_replay else waiting
        if self._stopped:
            return "Not watching: no data arrives."
        recorded_s = self.feed.recording.duration_s if self.feed.recording else 0.0
        if self.is_behind and recorded_s - self.detector.scorer.now_s > _FAR_BEHIND_S:
            return f"Catching up: alarms are over {_FAR_BEHIND_S:g} s late."
        if self._is_poor:
            return "Not watching: the signal is too poor."
        if not self.detector.has_judged:
            return (
                f"Learning what is usual: no seizure can raise an alarm before {WARM_UP_S:g} s of "
                "good signal."
            )
        return ""

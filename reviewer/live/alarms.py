"""Alarms, and the rules that raise them from the newest scores.

The alarms that are on show: each until it is both acknowledged and over.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from reviewer.detection.events import Event, Thresholds
from reviewer.detection.scores import Scores
from reviewer.live.scoring import WARM_UP_S

NOT_FOR_SAFETY = (
    "Not for patient safety: the monitor misses seizures, raises false alarms, and can fail."
)

# A seizure's score dips. Yet after a longer pause, a false alarm would silence a true one.
_SAME_SEIZURE_S = 10.0
_POOR_OVER_S = 30.0
_POOR_SHARES = (0.1, 0.5)  # Of that time. The alarm ends under the first, begins over the second.
_LONGEST_WARM_UP_S = 3 * WARM_UP_S


class AlarmKind(StrEnum):
    SEIZURE = "seizure"
    STOPPED = "stopped"
    """No data arrives."""
    POOR = "poor"
    """Data arrives, but too few channels can be judged."""


@dataclass(frozen=True)
class Alarm:
    """As it stands at one moment. Times are the recording's."""

    kind: AlarmKind
    onset_s: float
    raised_s: float
    end_s: float
    """How far it reaches so far."""
    is_over: bool = False
    confidence: float | None = None
    channels: tuple[str, ...] = ()
    cause: str = ""
    """A sentence, for the kinds that are faults."""

    @property
    def key(self) -> tuple[AlarmKind, float]:
        """The same from when it is raised until it is over."""
        return self.kind, self.raised_s


class SeizureRule:
    def __init__(self, open_s: float) -> None:
        """An event that ended over `open_s` ago is old, even if a new threshold shows it now."""
        self._open_s = open_s
        self.alarm: Alarm | None = None
        """The one that is not over."""
        self._last_end_s = -np.inf

    def judge(self, scores: Scores, thresholds: Thresholds) -> Iterator[Alarm]:
        """Gives each alarm that is new or has changed."""
        now_s, segment = scores.until_s, scores.segments[-1]
        joins_s = max(_SAME_SEIZURE_S, thresholds.merge_gap_s)
        if self.alarm and self.alarm.end_s <= segment.start_s:  # No event spans a gap.
            yield from self.finish()
        told = self.alarm
        for event in scores.events_at(thresholds):
            after_s = self.alarm.onset_s if self.alarm else self._last_end_s
            if event.end_s < now_s - self._open_s or event.end_s <= after_s:
                continue
            if self.alarm and event.onset_s > self.alarm.end_s + joins_s:
                yield from [self.alarm] if self.alarm != told else []
                yield from self.finish()
            self.alarm = self._with(event, now_s)
        if self.alarm and self.alarm != told:
            yield self.alarm
        if self.alarm and now_s > self.alarm.end_s + joins_s + scores.window_s + self._open_s:
            yield from self.finish()

    def finish(self) -> Iterator[Alarm]:
        if alarm := self.alarm:
            self.alarm, self._last_end_s = None, alarm.end_s
            yield replace(alarm, is_over=True)

    def _with(self, event: Event, now_s: float) -> Alarm:
        onset_s = max(event.onset_s, self._last_end_s)
        alarm = self.alarm or Alarm(AlarmKind.SEIZURE, onset_s, now_s, event.end_s)
        return replace(
            alarm,
            end_s=event.end_s,  # The newest windows are scored again, so it may move back.
            confidence=max(alarm.confidence or 0.0, event.confidence),
            channels=max(alarm.channels, event.channels, key=len),
        )


class PoorSignalRule:
    def __init__(self) -> None:
        self.alarm: Alarm | None = None
        self._excused_until_s = -np.inf
        self._learning_since_s: float | None = None

    def judge(self, scores: Scores, thresholds: Thresholds, is_learning: bool) -> Iterator[Alarm]:
        now_s, unjudged = scores.until_s, np.isnan(scores.level(thresholds))
        if not unjudged[-1]:
            self._learning_since_s = None
        elif is_learning and not self.alarm:  # That is no fault, unless it never comes to an end.
            self._learning_since_s = self._learning_since_s or now_s
            if now_s < self._learning_since_s + _LONGEST_WARM_UP_S:
                self._excused_until_s = now_s
        ends_s = scores.onsets_s + scores.window_s
        recent = ends_s > now_s - _POOR_OVER_S
        poor = unjudged & recent & (ends_s > self._excused_until_s)
        share = poor.sum() / recent.sum()
        if self.alarm and share < _POOR_SHARES[0]:
            alarm, self.alarm = self.alarm, None
            yield replace(alarm, end_s=now_s, is_over=True)
        elif not self.alarm and share > _POOR_SHARES[1] and _spans_enough(scores):
            cause = "Too few channels have a usable signal, so no seizure can be detected."
            onset_s = float(scores.onsets_s[poor.argmax()])
            self.alarm = Alarm(AlarmKind.POOR, onset_s, now_s, now_s, cause=cause)
            yield self.alarm


def _spans_enough(scores: Scores) -> bool:
    """An amplifier takes some seconds to settle, at the start and after a pause."""
    return scores.until_s - scores.segments[-1].start_s >= _POOR_OVER_S / 2


class ActiveAlarms:
    def __init__(self) -> None:
        self._open: dict[object, Alarm] = {}
        self._ringing: dict[object, Alarm] = {}

    @property
    def ringing(self) -> list[Alarm]:
        """Seizures first, and among each kind the newest."""
        return sorted(
            self._ringing.values(),
            key=lambda each: (each.kind is not AlarmKind.SEIZURE, -each.raised_s),
        )

    @property
    def silenced(self) -> list[Alarm]:
        """Those that were acknowledged, and are not over."""
        return [alarm for key, alarm in self._open.items() if key not in self._ringing]

    def post(self, alarm: Alarm) -> bool:
        """Gives whether it is new, as a fault with another cause is."""
        known = self._open.get(alarm.key)
        is_new = not alarm.is_over and (not known or known.cause != alarm.cause)
        self._open[alarm.key] = alarm
        if is_new or alarm.key in self._ringing:
            self._ringing[alarm.key] = alarm
        if alarm.is_over:
            del self._open[alarm.key]
        return is_new

    def acknowledge(self) -> list[Alarm]:
        """Gives those that were ringing."""
        ringing, self._ringing = self.ringing, {}
        return ringing

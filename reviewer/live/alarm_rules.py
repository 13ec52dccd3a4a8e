"""Decides from the newest scores when a seizure alarm or a poor-signal alarm begins and ends."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reviewer.detection.events import Event, Thresholds
from reviewer.detection.scores import Scores
from reviewer.live.alarms import Alarm, AlarmKind
from reviewer.live.scoring import WARM_UP_S

# Events this close together share an alarm, because a seizure's score can dip. With a longer gap,
# a true seizure could be merged into a false alarm that is already silenced.
_MERGE_GAP_S = 10.0

# The poor-signal alarm goes by the share of the windows in this last span that have no score.
_POOR_SPAN_S = 30.0
_POOR_BEGINS_ABOVE = 0.5
_POOR_ENDS_BELOW = 0.1
_MAX_WARM_UP_S = 3 * WARM_UP_S


class SeizureRule:
    """The rule that raises one alarm for each seizure, and follows its end as scores arrive."""

    def __init__(self, provisional_s: float) -> None:
        """Make a rule for scores that may still change for `provisional_s` after their window.

        An event that ended longer ago raises no alarm, even if a new threshold reveals it now.
        """
        self._provisional_s = provisional_s
        self.alarm: Alarm | None = None
        """The alarm that is not yet over, if there is one."""
        self._last_end_s = -np.inf

    def update(self, scores: Scores, thresholds: Thresholds) -> Iterator[Alarm]:
        """Yield each alarm that the newest scores raise, change or end."""
        now_s, segment = scores.until_s, scores.segments[-1]
        gap_s = max(_MERGE_GAP_S, thresholds.merge_gap_s)
        if self.alarm and self.alarm.end_s <= segment.start_s:  # No event spans a recording gap.
            yield from self.finish()
        reported = self.alarm
        for event in scores.events_at(thresholds):
            handled_until_s = self.alarm.onset_s if self.alarm else self._last_end_s
            if event.end_s < now_s - self._provisional_s or event.end_s <= handled_until_s:
                continue
            if self.alarm and event.onset_s > self.alarm.end_s + gap_s:
                if self.alarm != reported:
                    yield self.alarm
                yield from self.finish()
            self.alarm = self._alarm_including(event, now_s)
        if self.alarm and self.alarm != reported:
            yield self.alarm
        # The alarm is over once every window that could extend it has its final score.
        if self.alarm and now_s > self.alarm.end_s + gap_s + scores.window_s + self._provisional_s:
            yield from self.finish()

    def finish(self) -> Iterator[Alarm]:
        """End the current alarm, if there is one, and yield its final state."""
        if alarm := self.alarm:
            self.alarm, self._last_end_s = None, alarm.end_s
            yield replace(alarm, is_over=True)

    def _alarm_including(self, event: Event, now_s: float) -> Alarm:
        """Return the current alarm, or else a new one, brought up to date with the event."""
        onset_s = max(event.onset_s, self._last_end_s)
        alarm = self.alarm or Alarm(AlarmKind.SEIZURE, onset_s, now_s, event.end_s)
        return replace(
            alarm,
            end_s=event.end_s,  # The newest windows are scored again, so the end may move back.
            confidence=max(alarm.confidence or 0.0, event.confidence),
            channels=max(alarm.channels, event.channels, key=len),
        )


class PoorSignalRule:
    """The rule that raises an alarm while too few channels are good enough to show a seizure."""

    def __init__(self) -> None:
        self.alarm: Alarm | None = None
        """The alarm that is not yet over, if there is one."""
        self._warm_up_since_s: float | None = None
        self._warm_up_until_s = -np.inf

    def update(
        self, scores: Scores, thresholds: Thresholds, is_warming_up: bool
    ) -> Iterator[Alarm]:
        """Yield the alarm if the newest scores raise it or end it.

        Windows that lack a score during the warm-up are no fault, unless the warm-up never ends.
        """
        now_s, unscored = scores.until_s, np.isnan(scores.window_confidences(thresholds))
        if not unscored[-1]:
            self._warm_up_since_s = None
        elif is_warming_up and not self.alarm:
            self._warm_up_since_s = self._warm_up_since_s or now_s
            if now_s < self._warm_up_since_s + _MAX_WARM_UP_S:
                self._warm_up_until_s = now_s
        ends_s = scores.onsets_s + scores.window_s
        recent = ends_s > now_s - _POOR_SPAN_S
        poor = unscored & recent & (ends_s > self._warm_up_until_s)
        poor_share = poor.sum() / recent.sum()
        if self.alarm and poor_share < _POOR_ENDS_BELOW:
            alarm, self.alarm = self.alarm, None
            yield replace(alarm, end_s=now_s, is_over=True)
        elif not self.alarm and poor_share > _POOR_BEGINS_ABOVE and _amplifier_has_settled(scores):
            cause = "Too few channels have a usable signal, so no seizure can be detected."
            onset_s = float(scores.onsets_s[poor.argmax()])
            self.alarm = Alarm(AlarmKind.POOR, onset_s, now_s, now_s, cause=cause)
            yield self.alarm


def _amplifier_has_settled(scores: Scores) -> bool:
    """Return whether the amplifier has had time to settle since the start or the last gap."""
    return scores.until_s - scores.segments[-1].start_s >= _POOR_SPAN_S / 2

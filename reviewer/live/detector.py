"""Turns a growing recording into alarms. It knows nothing of files or of the computer's clock."""

import math

from reviewer.detection.events import Event, ThresholdOverrides, Thresholds
from reviewer.detection.model import Model
from reviewer.detection.scores import Scores
from reviewer.errors import ReviewerError
from reviewer.live.alarm_rules import PoorSignalRule, SeizureRule
from reviewer.live.alarms import Alarm
from reviewer.live.scoring import LiveScorer
from reviewer.recording.recording import Recording

_RECENT_S = 300.0


class LiveDetector:
    """A seizure detector that scores one window at a time, and applies the alarm rules after each.

    `catch_up` and `step` raise `ReviewerError` if the thresholds ask for more channels than the
    model scores in this recording.
    """

    def __init__(
        self, recording: Recording, model: Model, thresholds: ThresholdOverrides | Thresholds
    ) -> None:
        self.scorer = LiveScorer(recording, model)
        self.requested_thresholds = thresholds
        """The user's thresholds, or overrides of the model's own. They may change between steps."""
        self.recent_scores: Scores | None = None
        """The scores of the last few minutes, to which the rules were last applied."""
        self.thresholds: Thresholds | None = None
        """The thresholds that the last step used."""
        self.has_warmed_up = False
        """True from the first window in which enough channels had a score to raise an alarm."""
        self.seizure_rule = SeizureRule(self.scorer.provisional_s)
        self.poor_signal_rule = PoorSignalRule()

    def catch_up(self, recording: Recording, until_s: float) -> tuple[list[Event], list[Alarm]]:
        """Score what was recorded before monitoring began at `until_s`.

        Return the events that were over by then, and the alarms for whatever is still going on.
        """
        self.scorer.catch_up(recording, until_s)
        alarms = self._apply_rules()
        if not (scores := self.scorer.scores()) or not self.thresholds:
            return [], alarms
        final_until_s = self.scorer.now_s - self.scorer.provisional_s
        events = scores.events_at(self.thresholds)
        return [event for event in events if event.end_s < final_until_s], alarms

    def step(self, recording: Recording) -> list[Alarm] | None:
        """Score the next window, and return the alarms that it raises or changes.

        Return None if that window has not been recorded yet.
        """
        return self._apply_rules() if self.scorer.step(recording) else None

    def _apply_rules(self) -> list[Alarm]:
        requested = self.requested_thresholds
        if not (scores := self.scorer.scores(_RECENT_S + (requested.min_duration_s or 0))):
            return []
        if isinstance(requested, Thresholds):
            thresholds = requested
        else:
            thresholds = scores.defaults.with_overrides(requested)
        if thresholds.min_channels > len(scores.channels) and not scores.is_joint:
            raise ReviewerError(
                f"No alarm can have {thresholds.min_channels} channels, since the model gives "
                f"only {len(scores.channels)} a vote in this recording."
            )
        self.recent_scores, self.thresholds = scores, thresholds
        self.has_warmed_up |= math.isfinite(scores.window_confidences(thresholds)[-1])
        return [
            *self.seizure_rule.update(scores, thresholds),
            *self.poor_signal_rule.update(scores, thresholds, self.scorer.is_warming_up),
        ]

"""From a recording that grows to its alarms. It knows nothing of files or of the clock."""

import math

from reviewer.detection.events import Event, ThresholdOverrides, Thresholds
from reviewer.detection.model import Model
from reviewer.detection.scores import Scores
from reviewer.errors import ReviewerError
from reviewer.live.alarms import Alarm, PoorSignalRule, SeizureRule
from reviewer.live.scoring import LiveScorer
from reviewer.recording.recording import Recording

_RECENT_S = 300.0


class LiveDetector:
    def __init__(
        self, recording: Recording, model: Model, wanted: ThresholdOverrides | Thresholds
    ) -> None:
        self.scorer = LiveScorer(recording, model)
        self.wanted = wanted
        """It may be changed between steps."""
        self.recent: Scores | None = None
        self.thresholds: Thresholds | None = None
        """Those of the last step."""
        self.has_judged = False
        """Whether its warm-up is over."""
        self.seizures = SeizureRule(self.scorer.open_s)
        self.poor_signal = PoorSignalRule()

    def join(self, recording: Recording, at_s: float) -> tuple[list[Event], list[Alarm]]:
        """Gives the events that were over by then, and the alarms for what is still going on."""
        self.scorer.catch_up(recording, at_s)
        alarms = self._judge()
        if not (scores := self.scorer.scores()) or not self.thresholds:
            return [], alarms
        old_s = self.scorer.now_s - self.scorer.open_s
        return [event for event in scores.events_at(self.thresholds) if event.end_s < old_s], alarms

    def step(self, recording: Recording) -> list[Alarm] | None:
        """The alarms that the next window raises or changes; None until it has been recorded."""
        return self._judge() if self.scorer.step(recording) else None

    def _judge(self) -> list[Alarm]:
        wanted = self.wanted
        if not (scores := self.scorer.scores(_RECENT_S + (wanted.min_duration_s or 0))):
            return []
        thresholds = (
            wanted if isinstance(wanted, Thresholds) else scores.defaults.with_overrides(wanted)
        )
        if thresholds.min_channels > (most := len(scores.channels)) and not scores.is_joint:
            raise ReviewerError(
                f"No alarm can have {thresholds.min_channels} channels, since the model gives "
                f"only {most} a vote in this recording."
            )
        self.recent, self.thresholds = scores, thresholds
        self.has_judged |= math.isfinite(scores.level(thresholds)[-1])
        return [
            *self.seizures.judge(scores, thresholds),
            *self.poor_signal.judge(scores, thresholds, self.scorer.is_learning),
        ]

"""Chooses the confidence threshold with the best sensitivity within a budget of false alarms."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from reviewer.detection.events import Thresholds
from reviewer.detection.scores import Scores
from reviewer.learning.augmentation import Augmentation
from reviewer.learning.labelled_recordings import LabelledRecording
from reviewer.learning.metrics import compute_metric
from reviewer.learning.tally import Tally, tally_recording

ScoredRecording = tuple[LabelledRecording, Scores]
"""A labelled recording, and the scores that a model gave it."""

_TalliedRecording = tuple[LabelledRecording, Tally]

_CANDIDATE_CONFIDENCES = tuple(step / 100 for step in range(40, 100))


@dataclass(frozen=True)
class FalseAlarmBudget:
    """The limits on false alarms that a model's thresholds should keep to.

    The two rates leave out spliced recordings, because repeated background repeats its alarms.
    """

    flagged_share: float
    """The largest share of the patients' background that may lie within events."""
    alarms_per_hour: float
    """The highest rate of false alarms over the whole data set."""
    corpus_alarms_per_hour: float
    """The highest rate of false alarms in any one corpus."""


class ThresholdSearch:
    """The results of every candidate confidence on recordings that were scored out of fold.

    The channel threshold is not tuned. Two, three or four channels do equally well, each at its own
    confidence, so a choice among them would be chance. That choice would also move the confidence
    for sparse montages, whose channel threshold is always one.
    """

    def __init__(
        self,
        scored: Sequence[ScoredRecording],
        budget: FalseAlarmBudget,
        defaults: Thresholds,
        full_channels: int,
    ) -> None:
        """Tally real recordings. `defaults` are for a recording with `full_channels`."""
        self._budget, self._defaults = budget, defaults
        candidates = (replace(defaults, confidence=each) for each in _CANDIDATE_CONFIDENCES)
        self._tallied = {
            each: _tally_recordings(scored, each, full_channels) for each in candidates
        }

    def best(self, without: Collection[str] = ()) -> Thresholds:
        """Return the thresholds with the best sensitivity in the budget, ignoring some people.

        If no confidence is within the budget, the one that exceeds it least is chosen. A tie goes
        to the confidence nearest to the default.
        """

        def preference(thresholds: Thresholds) -> tuple[float, ...]:
            tallied = [
                each for each in self._tallied[thresholds] if each[0].entry.person not in without
            ]
            sensitivity = round(compute_metric("sensitivity", _sum_by_person(tallied)), 6)
            overspending = max(1.0, _budget_used(tallied, self._budget))
            distance = abs(thresholds.confidence - self._defaults.confidence)
            return -overspending, sensitivity, -distance

        return max(self._tallied, key=preference)

    def is_within_budget(self, thresholds: Thresholds) -> bool:
        """Return True unless the false alarms at a candidate's thresholds exceed a limit."""
        return not _budget_used(self._tallied[thresholds], self._budget) > 1

    def held_out_tallies(self, folds: Iterable[Collection[str]]) -> list[Tally]:
        """Return each person's tally, at the thresholds that are best for the other folds."""
        return _sum_by_person(
            each
            for fold in folds
            for each in self._tallied[self.best(without=fold)]
            if each[0].entry.person in fold
        )


def tallies_by_person(
    scored: Iterable[ScoredRecording], thresholds: Thresholds, full_channels: int
) -> list[Tally]:
    """Return one tally for each person at these thresholds, which is what the metrics take."""
    return _sum_by_person(_tally_recordings(scored, thresholds, full_channels))


def _tally_recordings(
    scored: Iterable[ScoredRecording], thresholds: Thresholds, full_channels: int
) -> list[_TalliedRecording]:
    tallied = []
    for labelled, scores in scored:
        scaled = thresholds.scaled(full_channels, scores.voter_count)
        tallied.append((labelled, tally_recording(labelled, scores, scaled)))
    return tallied


def _sum_by_person(tallied: Iterable[_TalliedRecording]) -> list[Tally]:
    by_person: defaultdict[str, Tally] = defaultdict(Tally)
    for labelled, tally in tallied:
        by_person[labelled.entry.person] += tally
    return list(by_person.values())


def _budget_used(tallied: Sequence[_TalliedRecording], budget: FalseAlarmBudget) -> float:
    """Return the largest ratio of a measured value to its limit. Above 1, a limit is exceeded."""
    by_corpus: defaultdict[str, Tally] = defaultdict(Tally)
    for labelled, tally in tallied:
        if labelled.augmentation is Augmentation.RECORDED:
            by_corpus[labelled.entry.corpus] += tally
    return max(
        compute_metric("flagged_share", _sum_by_person(tallied)) / budget.flagged_share,
        *(_alarms_per_hour(tally) / budget.corpus_alarms_per_hour for tally in by_corpus.values()),
        _alarms_per_hour(sum(by_corpus.values(), Tally())) / budget.alarms_per_hour,
    )


def _alarms_per_hour(tally: Tally) -> float:
    known_s = tally.counts["analysed_s"] - tally.counts["unknown_s"]
    return 3600 * tally.counts["false"] / max(1, known_s)

"""Choosing the confidence that finds most seizures within a budget of false alarms."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from reviewer.detection.events import Thresholds
from reviewer.detection.scores import Scores
from reviewer.learning.augmentation import Augmentation
from reviewer.learning.labelled_recordings import LabelledRecording
from reviewer.learning.metrics import compute_metric
from reviewer.learning.tally import Tally, tally_recording

Scored = tuple[LabelledRecording, Scores]

_CONFIDENCES = tuple(step / 100 for step in range(40, 100))


@dataclass(frozen=True)
class FalseAlarmBudget:
    flagged_share: float
    """Of the patients' time outside seizures."""
    alarms_an_hour: float
    """Over all that was not spliced: repeated background repeats its alarms."""
    alarms_an_hour_in_a_corpus: float


def choose_thresholds(
    scored: Sequence[Scored], budget: FalseAlarmBudget, usual: Thresholds, full_channels: int
) -> Thresholds:
    """`usual`, with the best confidence; of those that are equally good, the nearest to its own.

    Two, three or four channels do equally well, each at its confidence, so a choice among them
    would be chance. It would also move the confidence for sparse montages, which always need one.
    """
    scored = [(case, scores) for case, scores in scored if case.form is not Augmentation.ARTIFACTS]

    def merit(thresholds: Thresholds) -> tuple[float, ...]:
        tallies = _tallied(scored, thresholds, full_channels)
        found = round(compute_metric("sensitivity", _summed_by_person(tallies)), 6)
        nearness = -abs(thresholds.confidence - usual.confidence)
        return -max(1.0, _spent(tallies, budget)), found, nearness

    return max((replace(usual, confidence=each) for each in _CONFIDENCES), key=merit)


def is_within_budget(
    budget: FalseAlarmBudget, scored: Iterable[Scored], thresholds: Thresholds, full_channels: int
) -> bool:
    return not _spent(_tallied(scored, thresholds, full_channels), budget) > 1


def tallies_by_person(
    scored: Iterable[Scored], thresholds: Thresholds, full_channels: int
) -> list[Tally]:
    """One a person, which is what a figure is made from."""
    return _summed_by_person(_tallied(scored, thresholds, full_channels))


def _tallied(
    scored: Iterable[Scored], thresholds: Thresholds, full_channels: int
) -> list[tuple[LabelledRecording, Tally]]:
    return [
        (case, tally_recording(case, scores, thresholds.scaled(full_channels, scores.voters)))
        for case, scores in scored
    ]


def _summed_by_person(tallies: Iterable[tuple[LabelledRecording, Tally]]) -> list[Tally]:
    people: defaultdict[str, Tally] = defaultdict(Tally)
    for case, each in tallies:
        people[case.member.person] += each
    return list(people.values())


def _spent(tallies: Sequence[tuple[LabelledRecording, Tally]], budget: FalseAlarmBudget) -> float:
    """The largest share that is used of any allowance."""
    corpora: defaultdict[str, Tally] = defaultdict(Tally)
    for case, each in tallies:
        if case.form is Augmentation.RECORDED:
            corpora[case.member.corpus] += each
    allowances = [(each, budget.alarms_an_hour_in_a_corpus) for each in corpora.values()]
    allowances.append((sum(corpora.values(), Tally()), budget.alarms_an_hour))
    alarms = (
        3600
        * each.counts["false"]
        / max(1, each.counts["analysed_s"] - each.counts["unknown_s"])
        / allowed
        for each, allowed in allowances
    )
    return max(
        compute_metric("flagged_share", _summed_by_person(tallies)) / budget.flagged_share, *alarms
    )

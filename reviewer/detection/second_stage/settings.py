"""Defines the settings of a second stage. Model files store the field names."""

from dataclasses import dataclass

from reviewer.detection.learners.ensemble import LEARNERS
from reviewer.detection.second_stage.measures import MEASURES
from reviewer.detection.settings import check_known


@dataclass(frozen=True)
class SecondStageSettings:
    """The settings that turn a candidate's strength into the confidence of an event.

    In log-odds, the confidence is the strength plus `offset`, less three penalties. They apply if
    the EEG nearby often scores as high, if the learners take the candidate for a mimic, and if it
    has the field of blinking.
    """

    channel_share: float
    """The share of the channels whose scores make up a window's strength."""
    min_strength: float
    """The strength that a peak needs to become a candidate."""
    offset: float
    """The log-odds that are added to every candidate."""
    recurrence_weight: float
    """The weight of the penalty for high scores in the surrounding minutes."""
    mimic_weight: float
    """The weight of the penalty from the learners."""
    blink_weight: float
    """The penalty for a candidate that has the full field of blinking."""
    tail_penalty: float
    """The log-odds by which the time between a candidate's plateau and its end is less certain."""
    live_penalty: float
    """The log-odds that the monitor takes off every candidate.

    The monitor judges an event again at each step and with less context, so it would otherwise
    raise several times as many false alarms.
    """
    measures: tuple[str, ...]
    """The names in `MEASURES` of the learners' inputs."""
    learners: tuple[str, ...] = ()
    """The names of the fitted learners. There are none if training had too few patients."""

    def __post_init__(self) -> None:
        check_known("measure", self.measures, MEASURES)
        check_known("learner", self.learners, LEARNERS)
        if not (0 < self.channel_share <= 1 and 0 < self.min_strength < 1):
            raise ValueError("a second stage's channel share and strength must be from 0 to 1")

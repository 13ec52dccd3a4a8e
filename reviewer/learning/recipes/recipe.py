"""Defines `Recipe`, which specifies how to train one kind of model."""

from dataclasses import dataclass

from reviewer.detection.events import Thresholds
from reviewer.detection.learners.boosters import BOOSTERS
from reviewer.detection.learners.learner import Hyperparameters
from reviewer.detection.settings import FeatureSettings
from reviewer.learning.augmentation import Augmentation
from reviewer.learning.operating_point import FalseAlarmBudget
from reviewer.learning.samplers import Sampler
from reviewer.learning.second_stage import SecondStageRecipe


@dataclass(frozen=True)
class Recipe:
    """The features, sampling, learners and thresholds with which a model is trained."""

    name: str
    settings: FeatureSettings
    sampler: Sampler
    hyperparameters: Hyperparameters
    thresholds: Thresholds
    """The thresholds for a recording that has every channel of the montage."""
    budget: FalseAlarmBudget | None = None
    """The limits within which training chooses the confidence, if it has enough patients.

    None keeps the confidence of `thresholds`.
    """
    learners: tuple[str, ...] = tuple(BOOSTERS)
    """The names of the classifiers in the ensemble, from `LEARNERS`."""
    smoothing: str | None = None
    """The name of the smoothing of the scores, from `SMOOTHINGS`, or None for no smoothing."""
    per_channel: bool = False
    """True to train a separate ensemble for each channel."""
    corroborated: bool = False
    """True if a channel's score needs the support of a channel with other electrodes."""
    extras: tuple[Augmentation, ...] = ()
    """The further recordings to train on, which are made from the real ones."""
    second_stage: SecondStageRecipe | None = None
    """The way to train the stage that judges whole events, or None for a model of one stage."""
    search_trials: int = 0
    """The number of other sets of tree hyperparameters that a random search tries."""

    @property
    def needs_validation(self) -> bool:
        """True if training learns something from a cross-validation within its own data."""
        return bool(self.budget or self.search_trials or self.second_stage)


def split_names(text: str) -> tuple[str, ...]:
    """Split a text at its white space, so that a long list of names needs no quotation marks."""
    return tuple(text.split())

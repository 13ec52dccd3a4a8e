"""Everything that says how a kind of model is made."""

from dataclasses import dataclass

from reviewer.detection.events import Thresholds
from reviewer.detection.learners.boosters import BOOSTERS
from reviewer.detection.learners.learner import Hyperparameters
from reviewer.detection.settings import FeatureSettings
from reviewer.learning.operating_point import FalseAlarmBudget
from reviewer.learning.sampling import Sampler


@dataclass(frozen=True)
class Recipe:
    name: str
    settings: FeatureSettings
    drawing: Sampler
    tuning: Hyperparameters
    thresholds: Thresholds
    """For a recording that has every channel of the montage."""
    budget: FalseAlarmBudget | None = None
    """With one, training chooses the confidence, where it has enough patients."""
    learners: tuple[str, ...] = tuple(BOOSTERS)
    smoothing: str | None = None
    by_channel: bool = False
    """Whether each channel has an ensemble of its own."""
    corroborated: bool = False
    artifacts: bool = False
    """Whether it also learns from simulated artifacts."""
    search_trials: int = 0
    """How many other ways to grow the trees are tried."""


def names(text: str) -> tuple[str, ...]:
    return tuple(text.split())

"""The random search of Hirpara et al., over how trees are grown, with folds by person."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from reviewer.detection.learners.learner import Growth
from reviewer.learning.cases import Run

_CHOICES: dict[str, Sequence[float]] = {
    "trees": (50, 100, 200, 400),
    "depth": (3, 4, 5, 6, 8),
    "learning_rate": (0.02, 0.05, 0.1, 0.2),
    "row_share": (0.6, 0.8, 1.0),
    "feature_share": (0.25, 0.4, 0.6, 0.8, 1.0),
    "least_leaf": (10, 20, 50, 100),
    "l2": (1.0, 3.0, 10.0, 30.0),
}


def searched(own: Growth, trials: int, merit: Callable[[int, Growth], float], run: Run) -> Growth:
    """The best of the recipe's own growth and so many others. `merit` is told each one's number."""
    from sklearn.model_selection import ParameterSampler

    draws = ParameterSampler(
        _CHOICES, trials, random_state=int(run.random("search").integers(2**31))
    )
    candidates = [own, *(replace(own, **draw) for draw in draws)]
    return candidates[int(np.argmax([merit(*each) for each in enumerate(candidates)]))]

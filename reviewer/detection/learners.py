"""The table of learners, and how those of an ensemble vote."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.boosters import BOOSTERS, Examples, Growth, Predict, Rows
from reviewer.detection.forests import FORESTS

LEARNERS = BOOSTERS | FORESTS
QUIET = 0.1
"""Scores from here up are exact, and all others are below it."""

Ensemble = Mapping[str, bytes]
"""The stored trees of each learner, by its name."""


def fit_ensemble(
    learners: Sequence[str], examples: Examples, growth: Growth, seed: int, threads: int
) -> Ensemble:
    return {name: LEARNERS[name].fit(examples, growth, seed, threads) for name in learners}


def load_ensemble(ensemble: Ensemble, threads: int) -> Predict:
    """Two of three pass a threshold exactly when their median does."""
    by_cost = sorted(ensemble, key=lambda name: LEARNERS[name].cost)
    voters = [LEARNERS[name].load(ensemble[name], threads) for name in by_cost]
    if len(voters) == 3:
        return partial(_median_of_three, voters[0], voters[1], voters[2])
    return lambda rows: np.median([predict(rows) for predict in voters], axis=0)


def _median_of_three(
    first: Predict, second: Predict, costliest: Predict, rows: Rows
) -> NDArray[np.floating]:
    """It lies between any two of them. Where those are both quiet, their mean stands for it."""
    low, high = np.sort([first(rows), second(rows)], axis=0)
    scores = (low + high) / 2
    if (matters := high >= QUIET).any():
        scores[matters] = costliest(rows[matters]).clip(low[matters], high[matters])
    return np.asarray(scores)


def ensemble_shap(ensemble: Ensemble, rows: Rows) -> NDArray[np.floating]:
    """(rows, inputs): the learners' mean SHAP values in log-odds; 0 where they have none."""
    values = [
        shap(stored, rows)[:, :-1]
        for name, stored in ensemble.items()
        if (shap := LEARNERS[name].shap)
    ]
    return np.asarray(np.mean(values, axis=0)) if values else np.zeros_like(rows)

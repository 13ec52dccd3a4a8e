"""The table of learners, and how those of an ensemble vote."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.boosters import BOOSTERS, Examples, Growth, Predict, Rows
from reviewer.detection.forests import FORESTS

LEARNERS = BOOSTERS | FORESTS

Ensemble = Mapping[str, bytes]
"""The stored trees of each learner, by its name."""


def fit_ensemble(
    learners: Sequence[str], examples: Examples, growth: Growth, seed: int, threads: int
) -> Ensemble:
    return {name: LEARNERS[name].fit(examples, growth, seed, threads) for name in learners}


def load_ensemble(ensemble: Ensemble, threads: int) -> Predict:
    """Two of three pass a threshold exactly when their median does."""
    voters = [LEARNERS[name].load(stored, threads) for name, stored in ensemble.items()]
    return lambda rows: np.median([predict(rows) for predict in voters], axis=0)


def ensemble_shap(ensemble: Ensemble, rows: Rows) -> NDArray[np.floating]:
    """(rows, inputs): the learners' mean SHAP values in log-odds; 0 where they have none."""
    values = [
        shap(stored, rows)[:, :-1]
        for name, stored in ensemble.items()
        if (shap := LEARNERS[name].shap)
    ]
    return np.asarray(np.mean(values, axis=0)) if values else np.zeros_like(rows)

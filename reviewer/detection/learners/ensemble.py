"""How the learners of an ensemble are fitted, and how they vote.

The table of learners. Model files name them, so what a name loads must never change.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.learners import classical, forests
from reviewer.detection.learners.boosters import BOOSTERS
from reviewer.detection.learners.classical import (
    most_informative,
    principal_components,
    standardised,
    with_projection,
)
from reviewer.detection.learners.learner import (
    Examples,
    FitOptions,
    Hyperparameters,
    Learner,
    Predict,
    Rows,
)
from reviewer.detection.learners.networks import Network, check_has_torch, scalograms, smote
from reviewer.errors import DamagedFileError, ReviewerError
from reviewer.progress import step_progress

LEARNERS: dict[str, Learner[Any]] = {
    **BOOSTERS,
    "balanced_forest": forests.BALANCED_FOREST,
    "rusboost": forests.RUSBOOST,
    "random_forest": forests.RANDOM_FOREST,
    "decision_tree": forests.DECISION_TREE,
    "gradient_boosting_of_5": with_projection(most_informative(5), forests.GRADIENT_BOOSTING),
    "xgboost_of_100_components": with_projection(principal_components(100), BOOSTERS["xgboost"]),
    "logistic": with_projection(standardised, classical.LOGISTIC),
    "knn": with_projection(standardised, classical.NEIGHBOURS),
    "svm": with_projection(standardised, classical.SVM),
    "lda": with_projection(standardised, classical.LDA),
    "lstm": Network(lambda layers, channels: layers.Recurrent(channels)).learner,
    "short_cnn": Network(
        lambda layers, channels: layers.convolutional(channels, pooling=2)
    ).learner,
    "long_cnn": Network(lambda layers, channels: layers.convolutional(channels, pooling=4)).learner,
    "scalogram_cnn": Network(
        lambda layers, channels: layers.planar(channels), front=scalograms, oversample=smote
    ).learner,
}


QUIET = 0.1
"""Scores from here up are exact, and all others are below it."""

Ensemble = Mapping[str, bytes]
"""What is stored of each learner, by its name."""


def check_installed(learners: Sequence[str], recipe: str) -> None:
    if any(LEARNERS[name].is_network for name in learners):
        check_has_torch(recipe)


def fit_ensemble(
    learners: Sequence[str], examples: Examples, tuning: Hyperparameters, work: FitOptions
) -> Ensemble:
    return {
        name: LEARNERS[name].fit(
            replace(examples, rows=_shown(name, examples.rows)),
            tuning,
            replace(work, progress=step_progress(work.progress, done, len(learners))),
        )
        for done, name in enumerate(learners)
    }


def load_ensemble(ensemble: Ensemble, threads: int) -> Predict:
    """Two of three pass a threshold exactly when their median does."""
    by_cost = sorted(ensemble, key=lambda name: LEARNERS[name].cost)
    voters = [_load(name, ensemble[name], threads) for name in by_cost]
    if len(voters) == 3:
        return partial(_median_of_three, voters[0], voters[1], voters[2])
    return lambda rows: np.median([predict(rows) for predict in voters], axis=0)


def _load(name: str, stored: bytes, threads: int) -> Predict:
    try:
        predict = LEARNERS[name].load(stored, threads)
    except (ReviewerError, ImportError, MemoryError):
        raise
    except Exception as error:  # Each library has its own kinds.
        raise DamagedFileError(f"The model is damaged: its {name} cannot be read.") from error

    def vote(rows: Rows) -> NDArray[np.floating]:
        try:
            return predict(_shown(name, rows))
        except (MemoryError, RuntimeError):  # PyTorch tells of a full GPU so.
            raise
        except Exception as error:
            raise DamagedFileError(
                f"The model is damaged: its {name} does not fit its settings."
            ) from error

    return vote


def _shown(name: str, rows: Rows) -> Rows:
    return rows if LEARNERS[name].is_network else rows.reshape(len(rows), -1)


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

"""Lists every learner by name, and fits, runs and explains ensembles of them."""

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
    standard_scaling,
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
    "logistic": with_projection(standard_scaling, classical.LOGISTIC),
    "knn": with_projection(standard_scaling, classical.NEIGHBOURS),
    "svm": with_projection(standard_scaling, classical.SVM),
    "lda": with_projection(standard_scaling, classical.LDA),
    "lstm": Network(lambda architectures, channels: architectures.Recurrent(channels)).learner,
    "short_cnn": Network(
        lambda architectures, channels: architectures.convolutional_1d(channels, pooling=2)
    ).learner,
    "long_cnn": Network(
        lambda architectures, channels: architectures.convolutional_1d(channels, pooling=4)
    ).learner,
    "scalogram_cnn": Network(
        lambda architectures, channels: architectures.convolutional_2d(channels),
        preprocess=scalograms,
        oversample=smote,
    ).learner,
}
"""Every learner, by the name that model files store. What a name loads must never change."""


MIN_EXACT_SCORE = 0.1
"""The lowest score that an ensemble of three always computes exactly.

A lower score may be an approximation, but it is then below this value too.
"""

Ensemble = Mapping[str, bytes]
"""The stored bytes of each fitted learner, by the learner's name."""


def check_installed(learners: Sequence[str], recipe: str) -> None:
    """Raise a `ReviewerError` that names `recipe` if a learner needs PyTorch and it is missing."""
    if any(LEARNERS[name].is_network for name in learners):
        check_has_torch(recipe)


def fit_ensemble(
    learners: Sequence[str], examples: Examples, params: Hyperparameters, options: FitOptions
) -> Ensemble:
    """Fit each of the named learners to the same examples, one after another."""
    return {
        name: LEARNERS[name].fit(
            replace(examples, rows=_reshape_for_learner(name, examples.rows)),
            params,
            replace(options, progress=step_progress(options.progress, done, len(learners))),
        )
        for done, name in enumerate(learners)
    }


def load_ensemble(ensemble: Ensemble, threads: int) -> Predict:
    """Return a function that scores rows with the median of the learners' scores.

    The median acts as a majority vote: two of three scores pass a threshold exactly when their
    median does. Loading and scoring both raise `DamagedFileError` if a stored learner is unusable.
    """
    by_cost = sorted(ensemble, key=lambda name: LEARNERS[name].cost)
    predictors = [_load_learner(name, ensemble[name], threads) for name in by_cost]
    if len(predictors) == 3:
        return partial(_median_of_three, predictors[0], predictors[1], predictors[2])
    return lambda rows: np.median([predict(rows) for predict in predictors], axis=0)


def _load_learner(name: str, stored: bytes, threads: int) -> Predict:
    try:
        predict = LEARNERS[name].load(stored, threads)
    except (ReviewerError, ImportError, MemoryError):
        raise
    except Exception as error:  # Each library raises its own kinds of error.
        raise DamagedFileError(
            f"The model is damaged: its {name} classifier cannot be read."
        ) from error

    def checked_predict(rows: Rows) -> NDArray[np.floating]:
        try:
            return predict(_reshape_for_learner(name, rows))
        except (MemoryError, RuntimeError):  # PyTorch reports a full GPU as a RuntimeError.
            raise
        except Exception as error:
            raise DamagedFileError(
                f"The model is damaged: its {name} classifier does not fit the model's settings."
            ) from error

    return checked_predict


def _reshape_for_learner(name: str, rows: Rows) -> Rows:
    """Flatten each row, unless the learner is a network, which needs its channels apart."""
    return rows if LEARNERS[name].is_network else rows.reshape(len(rows), -1)


def _median_of_three(
    first: Predict, second: Predict, costliest: Predict, rows: Rows
) -> NDArray[np.floating]:
    """Return the median of three learners' scores, and run the costliest only where it matters.

    The median of three scores lies between any two of them. Where the first two are both below
    `MIN_EXACT_SCORE`, their mean is returned in place of the median.
    """
    low, high = np.sort([first(rows), second(rows)], axis=0)
    scores = (low + high) / 2
    needs_exact = high >= MIN_EXACT_SCORE
    if needs_exact.any():
        third = costliest(rows[needs_exact])
        scores[needs_exact] = third.clip(low[needs_exact], high[needs_exact])
    return np.asarray(scores)


def ensemble_shap(ensemble: Ensemble, rows: Rows) -> NDArray[np.floating]:
    """Return the learners' mean SHAP values, in log-odds and in the shape (rows, inputs).

    Learners that have no SHAP values are left out. If no learner has any, all values are 0.
    """
    values = [
        shap(stored, rows)[:, :-1]
        for name, stored in ensemble.items()
        if (shap := LEARNERS[name].shap)
    ]
    return np.asarray(np.mean(values, axis=0)) if values else np.zeros_like(rows)

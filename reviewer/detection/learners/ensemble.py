"""How the learners of an ensemble are fitted, and how they vote."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.learners.learner import Examples, Predict, Rows, Tuning, Work
from reviewer.detection.learners.networks import check_has_torch
from reviewer.detection.learners.table import LEARNERS
from reviewer.errors import DamagedFileError, ReviewerError
from reviewer.progress import step_of

QUIET = 0.1
"""Scores from here up are exact, and all others are below it."""

Ensemble = Mapping[str, bytes]
"""What is stored of each learner, by its name."""


def check_installed(learners: Sequence[str], recipe: str) -> None:
    if any(LEARNERS[name].is_network for name in learners):
        check_has_torch(recipe)


def fit_ensemble(
    learners: Sequence[str], examples: Examples, tuning: Tuning, work: Work
) -> Ensemble:
    return {
        name: LEARNERS[name].fit(
            replace(examples, rows=_shown(name, examples.rows)),
            tuning,
            replace(work, progress=step_of(work.progress, done, len(learners))),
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

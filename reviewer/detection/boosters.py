"""XGBoost, LightGBM and CatBoost behind one face, each stored in its library's own format."""

import importlib
import tempfile
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.errors import ReviewerError

Rows = NDArray[np.float32]
"""(examples, features)."""
Predict = Callable[[Rows], NDArray[np.floating]]
"""Gives each row's probability of seizure."""

_IMPORTING = threading.Lock()  # Two threads that import pandas at once can each get half of it.


@dataclass(frozen=True, eq=False)
class Examples:
    rows: Rows
    is_seizure: NDArray[np.bool_]
    weights: NDArray[np.float64]


@dataclass(frozen=True)
class Growth:
    """How trees are grown, in terms that all three libraries have."""

    trees: int
    depth: int
    learning_rate: float
    row_share: float
    feature_share: float


@dataclass(frozen=True)
class Booster:
    suffix: str
    fit: Callable[[Examples, Growth, int], bytes]
    """From examples, growth and a seed to the stored trees."""
    load: Callable[[bytes, int], Predict]
    """From the stored trees and a number of threads."""
    shap: Callable[[bytes, Rows], NDArray[np.floating]]
    """What each feature adds to each row's log-odds, with the base value in a last column."""


def _library(name: str) -> Any:
    """Import on first use: together the three take two seconds."""
    try:
        with _IMPORTING:
            return importlib.import_module(name)
    except (OSError, ValueError) as error:  # XGBoost reports a missing library as a ValueError.
        raise ReviewerError(
            f"{name} cannot load the OpenMP library; install it (`sudo apt install libgomp1` on "
            "Debian and Ubuntu, `brew install libomp` on macOS)."
        ) from error


def _fit_xgboost(examples: Examples, growth: Growth, seed: int) -> bytes:
    xgboost = _library("xgboost")
    settings = {
        "objective": "binary:logistic",
        "max_depth": growth.depth,
        "learning_rate": growth.learning_rate,
        "subsample": growth.row_share,
        "colsample_bytree": growth.feature_share,
        "seed": seed,
    }
    matrix = xgboost.DMatrix(examples.rows, examples.is_seizure, weight=examples.weights)
    return bytes(xgboost.train(settings, matrix, growth.trees).save_raw("ubj"))


def _load_xgboost(stored: bytes, threads: int) -> Predict:
    booster = _library("xgboost").Booster({"nthread": threads}, model_file=bytearray(stored))
    return lambda rows: np.asarray(booster.inplace_predict(rows))


def _shap_xgboost(stored: bytes, rows: Rows) -> NDArray[np.floating]:
    xgboost = _library("xgboost")
    booster = xgboost.Booster({"nthread": 1}, model_file=bytearray(stored))
    return np.asarray(booster.predict(xgboost.DMatrix(rows, nthread=1), pred_contribs=True))


def _fit_lightgbm(examples: Examples, growth: Growth, seed: int) -> bytes:
    lightgbm = _library("lightgbm")
    settings = {
        "objective": "binary",
        "max_depth": growth.depth,
        "num_leaves": 2**growth.depth,
        "learning_rate": growth.learning_rate,
        "bagging_fraction": growth.row_share,
        "bagging_freq": 1,
        "feature_fraction": growth.feature_share,
        "seed": seed,
        "deterministic": True,
        "force_col_wise": True,
        "verbosity": -1,
    }
    dataset = lightgbm.Dataset(examples.rows, examples.is_seizure, weight=examples.weights)
    return str(lightgbm.train(settings, dataset, growth.trees).model_to_string()).encode()


def _load_lightgbm(stored: bytes, threads: int) -> Predict:
    booster = _library("lightgbm").Booster(model_str=stored.decode())
    return lambda rows: np.asarray(booster.predict(rows, num_threads=threads))


def _shap_lightgbm(stored: bytes, rows: Rows) -> NDArray[np.floating]:
    booster = _library("lightgbm").Booster(model_str=stored.decode())
    return np.asarray(booster.predict(rows, pred_contrib=True, num_threads=1))


def _fit_catboost(examples: Examples, growth: Growth, seed: int) -> bytes:
    booster = _library("catboost").CatBoostClassifier(
        iterations=growth.trees,
        depth=growth.depth,
        learning_rate=growth.learning_rate,
        bootstrap_type="Bernoulli",
        subsample=growth.row_share,
        rsm=growth.feature_share,
        random_seed=seed,
        silent=True,
        allow_writing_files=False,
    )
    booster.fit(examples.rows, examples.is_seizure.astype(int), sample_weight=examples.weights)
    notes = booster.get_metadata()
    for key in set(notes.keys()) - {"params", "class_params"}:  # Dates, a random id, build paths.
        del notes[key]
    with tempfile.TemporaryDirectory() as folder:  # CatBoost saves only to a path.
        path = Path(folder, "booster.cbm")
        booster.save_model(str(path))
        return path.read_bytes()


def _load_catboost(stored: bytes, threads: int) -> Predict:
    booster = _library("catboost").CatBoostClassifier().load_model(blob=stored)
    return lambda rows: np.asarray(booster.predict_proba(rows, thread_count=threads))[:, 1]


def _shap_catboost(stored: bytes, rows: Rows) -> NDArray[np.floating]:
    catboost = _library("catboost")
    booster = catboost.CatBoostClassifier().load_model(blob=stored)
    pool = catboost.Pool(rows, thread_count=1)
    return np.asarray(booster.get_feature_importance(pool, type="ShapValues", thread_count=1))


BOOSTERS = {
    "xgboost": Booster("ubj", _fit_xgboost, _load_xgboost, _shap_xgboost),
    "lightgbm": Booster("txt", _fit_lightgbm, _load_lightgbm, _shap_lightgbm),
    "catboost": Booster("cbm", _fit_catboost, _load_catboost, _shap_catboost),
}

Ensemble = Mapping[str, bytes]
"""The stored trees of each booster, by its name."""


def fit_ensemble(examples: Examples, growth: Growth, seed: int) -> Ensemble:
    return {name: booster.fit(examples, growth, seed) for name, booster in BOOSTERS.items()}


def load_ensemble(ensemble: Ensemble, threads: int) -> Predict:
    """The boosters' vote. Two of three pass a threshold exactly when their median does."""
    voters = [BOOSTERS[name].load(stored, threads) for name, stored in ensemble.items()]
    return lambda rows: np.median([predict(rows) for predict in voters], axis=0)


def ensemble_shap(ensemble: Ensemble, rows: Rows) -> NDArray[np.floating]:
    """(rows, features): the boosters' own SHAP values in log-odds, averaged over the three."""
    values = [BOOSTERS[name].shap(stored, rows)[:, :-1] for name, stored in ensemble.items()]
    return np.asarray(np.mean(values, axis=0))

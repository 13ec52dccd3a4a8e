"""Fits and runs XGBoost, LightGBM and CatBoost. Each is stored in its library's own format."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.learners.learner import (
    Examples,
    FitOptions,
    Learner,
    Predict,
    Rows,
    TreeParams,
    import_library,
)


def _fit_xgboost(examples: Examples, params: TreeParams, options: FitOptions) -> bytes:
    xgboost = import_library("xgboost")
    settings = {
        "objective": "binary:logistic",
        "max_depth": params.depth,
        "learning_rate": params.learning_rate,
        "subsample": params.row_share,
        "colsample_bytree": params.feature_share,
        "colsample_bynode": 0.25 if params.random_splits else 1.0,
        # XGBoost measures a leaf by its sum of p(1 - p). This conversion assumes p near 0.05.
        "min_child_weight": params.least_leaf / 20,
        "lambda": params.l2,
        "max_bin": params.bins,
        "seed": options.seed,
        "nthread": options.threads,
    }
    matrix = xgboost.DMatrix(examples.rows, examples.is_seizure, weight=examples.weights)
    return bytes(xgboost.train(settings, matrix, params.trees).save_raw("ubj"))


def _load_xgboost(stored: bytes, threads: int) -> Predict:
    booster = import_library("xgboost").Booster({"nthread": threads}, model_file=bytearray(stored))
    return lambda rows: np.asarray(booster.inplace_predict(rows))


def _shap_xgboost(stored: bytes, rows: Rows) -> NDArray[np.floating]:
    xgboost = import_library("xgboost")
    booster = xgboost.Booster({"nthread": 1}, model_file=bytearray(stored))
    return np.asarray(booster.predict(xgboost.DMatrix(rows, nthread=1), pred_contribs=True))


def _fit_lightgbm(examples: Examples, params: TreeParams, options: FitOptions) -> bytes:
    lightgbm = import_library("lightgbm")
    settings = {
        "objective": "binary",
        "max_depth": params.depth,
        "num_leaves": 2**params.depth,
        "learning_rate": params.learning_rate,
        "bagging_fraction": params.row_share,
        "bagging_freq": 1,
        "feature_fraction": params.feature_share,
        "min_data_in_leaf": params.least_leaf,
        "lambda_l2": params.l2,
        "max_bin": params.bins,
        "extra_trees": params.random_splits,
        "seed": options.seed,
        "num_threads": options.threads,
        "deterministic": True,
        "force_col_wise": True,
        "verbosity": -1,
    }
    dataset = lightgbm.Dataset(examples.rows, examples.is_seizure, weight=examples.weights)
    return str(lightgbm.train(settings, dataset, params.trees).model_to_string()).encode()


def _load_lightgbm(stored: bytes, threads: int) -> Predict:
    booster = import_library("lightgbm").Booster(model_str=stored.decode())
    return lambda rows: np.asarray(booster.predict(rows, num_threads=threads))


def _shap_lightgbm(stored: bytes, rows: Rows) -> NDArray[np.floating]:
    booster = import_library("lightgbm").Booster(model_str=stored.decode())
    return np.asarray(booster.predict(rows, pred_contrib=True, num_threads=1))


def _fit_catboost(examples: Examples, params: TreeParams, options: FitOptions) -> bytes:
    booster = import_library("catboost").CatBoostClassifier(
        iterations=params.trees,
        depth=params.depth,
        learning_rate=params.learning_rate,
        bootstrap_type="Bernoulli",
        subsample=params.row_share,
        rsm=params.feature_share,
        l2_leaf_reg=params.l2,
        border_count=params.bins,
        random_strength=10 if params.random_splits else 1,
        random_seed=options.seed,
        thread_count=options.threads,
        silent=True,
        allow_writing_files=False,
    )
    booster.fit(examples.rows, examples.is_seizure.astype(int), sample_weight=examples.weights)
    metadata = booster.get_metadata()
    # The other keys hold dates, a random id, paths and the thread count, which vary between runs.
    for key in set(metadata.keys()) - {"class_params"}:
        del metadata[key]
    with tempfile.TemporaryDirectory() as folder:  # CatBoost saves only to a path.
        path = Path(folder, "booster.cbm")
        booster.save_model(str(path))
        return path.read_bytes()


def _load_catboost(stored: bytes, threads: int) -> Predict:
    booster = import_library("catboost").CatBoostClassifier().load_model(blob=stored)
    predict = partial(booster.predict_proba, thread_count=threads)
    # CatBoost predicts twice as fast from an array in column-major order.
    return lambda rows: np.asarray(predict(np.asfortranarray(rows)))[:, 1]


def _shap_catboost(stored: bytes, rows: Rows) -> NDArray[np.floating]:
    catboost = import_library("catboost")
    booster = catboost.CatBoostClassifier().load_model(blob=stored)
    pool = catboost.Pool(rows, thread_count=1)
    return np.asarray(booster.get_feature_importance(pool, type="ShapValues", thread_count=1))


BOOSTERS = {
    "xgboost": Learner("ubj", _fit_xgboost, _load_xgboost, _shap_xgboost),
    "lightgbm": Learner("txt", _fit_lightgbm, _load_lightgbm, _shap_lightgbm, cost=5),
    "catboost": Learner("cbm", _fit_catboost, _load_catboost, _shap_catboost, cost=0.5),
}
"""The three gradient-boosting learners, by the names that model files store."""

"""Logistic regression, LDA, k-NN and the SVM, with scikit-learn's own settings.

Linear steps that are learned before a classifier, and stored with it.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from reviewer.detection.learners.learner import (
    Examples,
    FitOptions,
    Learner,
    LearnerParams,
    Predict,
    Rows,
    import_library,
    pack_arrays,
    probability,
    unpack_arrays,
)

_NEIGHBOURS = 5


def _fit_logistic(examples: Examples, tuning: None, work: FitOptions) -> bytes:
    fitted = import_library("sklearn.linear_model").LogisticRegression(max_iter=2000)
    return _stored_linear(fitted.fit(examples.rows, examples.is_seizure, examples.weights))


def _fit_lda(examples: Examples, tuning: None, work: FitOptions) -> bytes:
    """Without shrinkage the covariance is singular wherever a channel was filled in."""
    fitted = import_library("sklearn.discriminant_analysis").LinearDiscriminantAnalysis(
        "eigen", "auto"
    )
    return _stored_linear(fitted.fit(examples.rows.astype(float), examples.is_seizure))


def _stored_linear(fitted: Any) -> bytes:
    return pack_arrays(weights=fitted.coef_[0], intercept=fitted.intercept_[0])


def _load_linear(stored: bytes, threads: int) -> Predict:
    arrays = unpack_arrays(stored)
    return lambda rows: probability(rows @ arrays["weights"] + arrays["intercept"])


def _fit_neighbours(examples: Examples, tuning: None, work: FitOptions) -> bytes:
    return pack_arrays(rows=examples.rows, is_seizure=examples.is_seizure, neighbours=_NEIGHBOURS)


def _load_neighbours(stored: bytes, threads: int) -> Predict:
    arrays = unpack_arrays(stored)
    known, count = arrays["rows"], int(arrays["neighbours"])
    halved_squares = np.einsum("ij,ij->i", known, known) / 2

    def predict(rows: Any) -> Any:
        # scikit-learn's search starts threads of its own, beside the detector's workers.
        nearest = np.argpartition(halved_squares - rows @ known.T, count, axis=1)[:, :count]
        return arrays["is_seizure"][nearest].mean(axis=1)

    return predict


def _fit_svm(examples: Examples, tuning: None, work: FitOptions) -> bytes:
    gamma = 1 / examples.rows.shape[1]
    fitted = import_library("sklearn.svm").SVC(gamma=gamma, cache_size=500)
    fitted.fit(examples.rows, examples.is_seizure, examples.weights)
    return pack_arrays(
        vectors=fitted.support_vectors_.astype(np.float32),
        weights=fitted.dual_coef_[0],
        intercept=fitted.intercept_[0],
        gamma=gamma,
    )


def _load_svm(stored: bytes, threads: int) -> Predict:
    """The distance from its boundary stands for log-odds, so 0.5 is the SVM's own decision."""
    arrays, kernel = unpack_arrays(stored), import_library("sklearn.metrics.pairwise").rbf_kernel
    vectors, gamma = arrays["vectors"], float(arrays["gamma"])
    return lambda rows: probability(
        kernel(rows, vectors, gamma) @ arrays["weights"] + arrays["intercept"]
    )


LOGISTIC = Learner("npz", _fit_logistic, _load_linear)
LDA = Learner("npz", _fit_lda, _load_linear)
NEIGHBOURS = Learner("npz", _fit_neighbours, _load_neighbours)
SVM = Learner("npz", _fit_svm, _load_svm)


Projection = Callable[[Examples, FitOptions], tuple[Rows, Rows]]
"""Gives what is taken from each row, and the matrix by which the rest is multiplied."""


def standardised(examples: Examples, work: FitOptions) -> tuple[Rows, Rows]:
    scaler = import_library("sklearn.preprocessing").StandardScaler().fit(examples.rows)
    return scaler.mean_, np.diag(1 / scaler.scale_)


def most_informative(count: int) -> Projection:
    """By their mutual information with the label."""

    def project(examples: Examples, work: FitOptions) -> tuple[Rows, Rows]:
        information = import_library("sklearn.feature_selection").mutual_info_classif(
            examples.rows, examples.is_seizure, random_state=work.seed
        )
        chosen = np.eye(len(information), dtype=np.float32)[:, np.argsort(-information)[:count]]
        return np.zeros(len(information), np.float32), chosen

    return project


def principal_components(count: int) -> Projection:
    def project(examples: Examples, work: FitOptions) -> tuple[Rows, Rows]:
        pca = import_library("sklearn.decomposition").PCA(
            min(count, *examples.rows.shape), svd_solver="randomized", random_state=work.seed
        )
        pca.fit(examples.rows)
        return pca.mean_, pca.components_.T

    return project


def with_projection(
    projection: Projection, learner: Learner[LearnerParams]
) -> Learner[LearnerParams]:
    def fit(examples: Examples, tuning: LearnerParams, work: FitOptions) -> bytes:
        centre, matrix = (np.asarray(each, np.float32) for each in projection(examples, work))
        projected = replace(examples, rows=(examples.rows - centre) @ matrix)
        classifier = np.frombuffer(learner.fit(projected, tuning, work), np.uint8)
        return pack_arrays(centre=centre, matrix=matrix, classifier=classifier)

    def load(stored: bytes, threads: int) -> Predict:
        arrays = unpack_arrays(stored)
        predict = learner.load(arrays["classifier"].tobytes(), threads)
        return lambda rows: predict((rows - arrays["centre"]) @ arrays["matrix"])

    return Learner("npz", fit, load)

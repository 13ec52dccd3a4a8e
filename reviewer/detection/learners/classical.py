"""Logistic regression, LDA, k-NN and the SVM, with scikit-learn's own settings."""

from typing import Any

import numpy as np

from reviewer.detection.learners.learner import (
    Examples,
    Learner,
    Predict,
    Work,
    library,
    packed,
    probability,
    unpacked,
)

_NEIGHBOURS = 5


def _fit_logistic(examples: Examples, tuning: None, work: Work) -> bytes:
    fitted = library("sklearn.linear_model").LogisticRegression(max_iter=2000)
    return _stored_linear(fitted.fit(examples.rows, examples.is_seizure, examples.weights))


def _fit_lda(examples: Examples, tuning: None, work: Work) -> bytes:
    """Without shrinkage the covariance is singular wherever a channel was filled in."""
    fitted = library("sklearn.discriminant_analysis").LinearDiscriminantAnalysis("eigen", "auto")
    return _stored_linear(fitted.fit(examples.rows.astype(float), examples.is_seizure))


def _stored_linear(fitted: Any) -> bytes:
    return packed(weights=fitted.coef_[0], intercept=fitted.intercept_[0])


def _load_linear(stored: bytes, threads: int) -> Predict:
    arrays = unpacked(stored)
    return lambda rows: probability(rows @ arrays["weights"] + arrays["intercept"])


def _fit_neighbours(examples: Examples, tuning: None, work: Work) -> bytes:
    return packed(rows=examples.rows, is_seizure=examples.is_seizure, neighbours=_NEIGHBOURS)


def _load_neighbours(stored: bytes, threads: int) -> Predict:
    arrays = unpacked(stored)
    known, count = arrays["rows"], int(arrays["neighbours"])
    halved_squares = np.einsum("ij,ij->i", known, known) / 2

    def predict(rows: Any) -> Any:
        # scikit-learn's search starts threads of its own, beside the detector's workers.
        nearest = np.argpartition(halved_squares - rows @ known.T, count, axis=1)[:, :count]
        return arrays["is_seizure"][nearest].mean(axis=1)

    return predict


def _fit_svm(examples: Examples, tuning: None, work: Work) -> bytes:
    gamma = 1 / examples.rows.shape[1]
    fitted = library("sklearn.svm").SVC(gamma=gamma, cache_size=500)
    fitted.fit(examples.rows, examples.is_seizure, examples.weights)
    return packed(
        vectors=fitted.support_vectors_.astype(np.float32),
        weights=fitted.dual_coef_[0],
        intercept=fitted.intercept_[0],
        gamma=gamma,
    )


def _load_svm(stored: bytes, threads: int) -> Predict:
    """The distance from its boundary stands for log-odds, so 0.5 is the SVM's own decision."""
    arrays, kernel = unpacked(stored), library("sklearn.metrics.pairwise").rbf_kernel
    vectors, gamma = arrays["vectors"], float(arrays["gamma"])
    return lambda rows: probability(
        kernel(rows, vectors, gamma) @ arrays["weights"] + arrays["intercept"]
    )


LOGISTIC = Learner("npz", _fit_logistic, _load_linear)
LDA = Learner("npz", _fit_lda, _load_linear)
NEIGHBOURS = Learner("npz", _fit_neighbours, _load_neighbours)
SVM = Learner("npz", _fit_svm, _load_svm)

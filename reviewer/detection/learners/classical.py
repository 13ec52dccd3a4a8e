"""Fits and runs the classical classifiers: logistic regression, LDA, k-NN and the SVM.

They keep scikit-learn's default settings, except where those are overridden here. A projection
(scaling, feature selection or PCA) can be fitted before any classifier, and is stored with it.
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
    sigmoid,
    unpack_arrays,
)

Projection = Callable[[Examples, FitOptions], tuple[Rows, Rows]]
"""A function that fits a linear transform of the inputs, and returns its centre and matrix.

The transformed rows are `(rows - centre) @ matrix`.
"""

_NEIGHBOUR_COUNT = 5


def _fit_logistic(examples: Examples, params: None, options: FitOptions) -> bytes:
    classifier = import_library("sklearn.linear_model").LogisticRegression(max_iter=2000)
    return _pack_linear(classifier.fit(examples.rows, examples.is_seizure, examples.weights))


def _fit_lda(examples: Examples, params: None, options: FitOptions) -> bytes:
    """Fit LDA with shrinkage.

    Without shrinkage, the covariance is singular wherever a missing channel was filled in.
    """
    classifier = import_library("sklearn.discriminant_analysis").LinearDiscriminantAnalysis(
        "eigen", "auto"
    )
    return _pack_linear(classifier.fit(examples.rows.astype(float), examples.is_seizure))


def _pack_linear(classifier: Any) -> bytes:
    return pack_arrays(weights=classifier.coef_[0], intercept=classifier.intercept_[0])


def _load_linear(stored: bytes, threads: int) -> Predict:
    arrays = unpack_arrays(stored)
    return lambda rows: sigmoid(rows @ arrays["weights"] + arrays["intercept"])


def _fit_neighbours(examples: Examples, params: None, options: FitOptions) -> bytes:
    return pack_arrays(
        rows=examples.rows, is_seizure=examples.is_seizure, neighbours=_NEIGHBOUR_COUNT
    )


def _load_neighbours(stored: bytes, threads: int) -> Predict:
    arrays = unpack_arrays(stored)
    training_rows, count = arrays["rows"], int(arrays["neighbours"])
    half_squared_norms = np.einsum("ij,ij->i", training_rows, training_rows) / 2

    def predict(rows: Any) -> Any:
        # scikit-learn's search is avoided, because it starts threads beside the detector's own.
        # The expression below puts the training rows in the order of their Euclidean distance.
        nearest = np.argpartition(half_squared_norms - rows @ training_rows.T, count, axis=1)[
            :, :count
        ]
        return arrays["is_seizure"][nearest].mean(axis=1)

    return predict


def _fit_svm(examples: Examples, params: None, options: FitOptions) -> bytes:
    gamma = 1 / examples.rows.shape[1]
    classifier = import_library("sklearn.svm").SVC(gamma=gamma, cache_size=500)
    classifier.fit(examples.rows, examples.is_seizure, examples.weights)
    return pack_arrays(
        vectors=classifier.support_vectors_.astype(np.float32),
        weights=classifier.dual_coef_[0],
        intercept=classifier.intercept_[0],
        gamma=gamma,
    )


def _load_svm(stored: bytes, threads: int) -> Predict:
    """Load an SVM, and treat its decision function as log-odds.

    A score of 0.5 therefore lies on the SVM's own decision boundary.
    """
    arrays, kernel = unpack_arrays(stored), import_library("sklearn.metrics.pairwise").rbf_kernel
    vectors, gamma = arrays["vectors"], float(arrays["gamma"])
    return lambda rows: sigmoid(
        kernel(rows, vectors, gamma) @ arrays["weights"] + arrays["intercept"]
    )


LOGISTIC = Learner("npz", _fit_logistic, _load_linear)
"""Logistic regression with an L2 penalty."""
LDA = Learner("npz", _fit_lda, _load_linear)
"""Linear discriminant analysis with shrinkage. The examples' weights are ignored."""
NEIGHBOURS = Learner("npz", _fit_neighbours, _load_neighbours)
"""The k-NN classifier, whose score is the share of seizures among the five nearest examples."""
SVM = Learner("npz", _fit_svm, _load_svm)
"""A support vector machine with a radial basis function kernel."""


def standard_scaling(examples: Examples, options: FitOptions) -> tuple[Rows, Rows]:
    """Fit the projection that gives each input a mean of 0 and a standard deviation of 1."""
    scaler = import_library("sklearn.preprocessing").StandardScaler().fit(examples.rows)
    return scaler.mean_, np.diag(1 / scaler.scale_)


def most_informative(count: int) -> Projection:
    """Return a projection onto the `count` inputs with most mutual information with the label."""

    def project(examples: Examples, options: FitOptions) -> tuple[Rows, Rows]:
        information = import_library("sklearn.feature_selection").mutual_info_classif(
            examples.rows, examples.is_seizure, random_state=options.seed
        )
        selection = np.eye(len(information), dtype=np.float32)[:, np.argsort(-information)[:count]]
        return np.zeros(len(information), np.float32), selection

    return project


def principal_components(count: int) -> Projection:
    """Return a projection onto the first `count` principal components, or as many as exist."""

    def project(examples: Examples, options: FitOptions) -> tuple[Rows, Rows]:
        pca = import_library("sklearn.decomposition").PCA(
            min(count, *examples.rows.shape), svd_solver="randomized", random_state=options.seed
        )
        pca.fit(examples.rows)
        return pca.mean_, pca.components_.T

    return project


def with_projection(
    projection: Projection, learner: Learner[LearnerParams]
) -> Learner[LearnerParams]:
    """Return a learner that projects its rows before `learner` sees them, and stores both parts."""

    def fit(examples: Examples, params: LearnerParams, options: FitOptions) -> bytes:
        centre, matrix = (np.asarray(each, np.float32) for each in projection(examples, options))
        projected = replace(examples, rows=(examples.rows - centre) @ matrix)
        classifier = np.frombuffer(learner.fit(projected, params, options), np.uint8)
        return pack_arrays(centre=centre, matrix=matrix, classifier=classifier)

    def load(stored: bytes, threads: int) -> Predict:
        arrays = unpack_arrays(stored)
        predict = learner.load(arrays["classifier"].tobytes(), threads)
        return lambda rows: predict((rows - arrays["centre"]) @ arrays["matrix"])

    return Learner("npz", fit, load)

"""Linear steps that are learned before a classifier, and stored with it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from reviewer.detection.learners.learner import (
    Examples,
    Learner,
    OwnTuning,
    Predict,
    Rows,
    Work,
    library,
    packed,
    unpacked,
)

Projection = Callable[[Examples, Work], tuple[Rows, Rows]]
"""Gives what is taken from each row, and the matrix by which the rest is multiplied."""


def standardised(examples: Examples, work: Work) -> tuple[Rows, Rows]:
    scaler = library("sklearn.preprocessing").StandardScaler().fit(examples.rows)
    return scaler.mean_, np.diag(1 / scaler.scale_)


def most_informative(count: int) -> Projection:
    """By their mutual information with the label."""

    def project(examples: Examples, work: Work) -> tuple[Rows, Rows]:
        information = library("sklearn.feature_selection").mutual_info_classif(
            examples.rows, examples.is_seizure, random_state=work.seed
        )
        chosen = np.eye(len(information), dtype=np.float32)[:, np.argsort(-information)[:count]]
        return np.zeros(len(information), np.float32), chosen

    return project


def principal_components(count: int) -> Projection:
    def project(examples: Examples, work: Work) -> tuple[Rows, Rows]:
        pca = library("sklearn.decomposition").PCA(
            min(count, *examples.rows.shape), svd_solver="randomized", random_state=work.seed
        )
        pca.fit(examples.rows)
        return pca.mean_, pca.components_.T

    return project


def after(projection: Projection, learner: Learner[OwnTuning]) -> Learner[OwnTuning]:
    def fit(examples: Examples, tuning: OwnTuning, work: Work) -> bytes:
        centre, matrix = (np.asarray(each, np.float32) for each in projection(examples, work))
        projected = replace(examples, rows=(examples.rows - centre) @ matrix)
        classifier = np.frombuffer(learner.fit(projected, tuning, work), np.uint8)
        return packed(centre=centre, matrix=matrix, classifier=classifier)

    def load(stored: bytes, threads: int) -> Predict:
        arrays = unpacked(stored)
        predict = learner.load(arrays["classifier"].tobytes(), threads)
        return lambda rows: predict((rows - arrays["centre"]) @ arrays["matrix"])

    return Learner("npz", fit, load)

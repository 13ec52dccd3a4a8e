"""The table of learners. Model files name them, so what a name loads must never change."""

from typing import Any

from reviewer.detection.learners import classical, forests
from reviewer.detection.learners.boosters import BOOSTERS
from reviewer.detection.learners.learner import Learner
from reviewer.detection.learners.networks import Network, smote
from reviewer.detection.learners.projections import (
    after,
    most_informative,
    principal_components,
    standardised,
)
from reviewer.detection.learners.scalograms import scalograms

LEARNERS: dict[str, Learner[Any]] = {
    **BOOSTERS,
    "balanced_forest": forests.BALANCED_FOREST,
    "rusboost": forests.RUSBOOST,
    "random_forest": forests.RANDOM_FOREST,
    "decision_tree": forests.DECISION_TREE,
    "gradient_boosting_of_5": after(most_informative(5), forests.GRADIENT_BOOSTING),
    "xgboost_of_100_components": after(principal_components(100), BOOSTERS["xgboost"]),
    "logistic": after(standardised, classical.LOGISTIC),
    "knn": after(standardised, classical.NEIGHBOURS),
    "svm": after(standardised, classical.SVM),
    "lda": after(standardised, classical.LDA),
    "lstm": Network(lambda layers, channels: layers.Recurrent(channels)).learner,
    "short_cnn": Network(
        lambda layers, channels: layers.convolutional(channels, pooling=2)
    ).learner,
    "long_cnn": Network(lambda layers, channels: layers.convolutional(channels, pooling=4)).learner,
    "scalogram_cnn": Network(
        lambda layers, channels: layers.planar(channels), front=scalograms, oversample=smote
    ).learner,
}

"""Defines the recipes that follow Chae et al.

docs/recipes.md lists the choices that we made where the paper gives no details.
"""

from dataclasses import replace

from reviewer.detection.events import Thresholds
from reviewer.detection.learners.learner import NetworkParams, TreeParams
from reviewer.detection.settings import FeatureSettings
from reviewer.learning.recipes.recipe import Recipe
from reviewer.learning.samplers import RandomWindows
from reviewer.processing.preprocessing import Preprocessing
from reviewer.recording.montages import LONGITUDINAL

_LSTM = Recipe(
    name="chae-lstm",
    settings=FeatureSettings(
        montage=LONGITUDINAL,
        joint=True,
        preparation=Preprocessing(rate_hz=200.0, band_hz=(0.625, 70.0), notches_hz=(50.0, 60.0)),
        window_s=1.0,
        step_s=1.0,
        views=(),
        waveform=True,
        scaling="logarithmic",
    ),
    sampler=RandomWindows(max_windows=10_000, background_ratio=1),
    learners=("lstm",),
    hyperparameters=NetworkParams(epochs=100, batch=64, learning_rate=0.005, most_batches=1000),
    smoothing="majority_of_nine",
    thresholds=Thresholds(confidence=0.5, min_channels=1),
)
_CNN = replace(
    _LSTM,
    name="chae-cnn",
    learners=("short_cnn",),
    hyperparameters=NetworkParams(epochs=100, batch=32, learning_rate=0.001, most_batches=4000),
)
_XGBOOST = replace(
    _LSTM,
    name="chae-xgboost",
    learners=("xgboost_of_100_components",),
    hyperparameters=TreeParams(
        trees=503,
        depth=16,
        learning_rate=0.044,
        row_share=0.745,
        feature_share=0.683,
        least_leaf=100,  # This corresponds to the paper's min_child_weight of 5.
    ),
)

RECIPES = (_LSTM, _CNN, _XGBOOST)
"""The paper's three joint models, which all learn from one-second windows of the waveform."""

"""Defines the recipes that follow Hirpara et al. 2026.

docs/model-card.md lists the choices that we made where the paper gives no details.
"""

from dataclasses import replace

from reviewer.detection.events import Thresholds
from reviewer.detection.learners.learner import TreeParams
from reviewer.detection.settings import FeatureSettings, InputGroup
from reviewer.learning.recipes.recipe import Recipe, split_names
from reviewer.learning.samplers import WholeWindows
from reviewer.processing.preprocessing import Denoising, Preprocessing
from reviewer.recording.montages import LONGITUDINAL

_HIRPARA = Recipe(
    name="hirpara",
    settings=FeatureSettings(
        montage=LONGITUDINAL,
        preparation=Preprocessing(
            rate_hz=200.0,
            band_hz=(1.0, 40.0),
            filter_order=4,
            denoising=Denoising(wavelet="db4", levels=4, epoch_s=10.0, outlier_sd=3.5),
        ),
        window_s=5.0,
        step_s=2.5,
        views=(
            InputGroup(
                split_names("""
                    mean standard_deviation kurtosis line_length power log_power mobility
                    complexity peak_count fractal_dimension zero_crossings
                    delta_power theta_power alpha_power beta_power gamma_power
                """)
            ),
        ),
    ),
    sampler=WholeWindows(background_s=3600.0, rejected_weight=5.0),
    hyperparameters=TreeParams(
        trees=150, depth=4, learning_rate=0.05, row_share=0.8, feature_share=0.8
    ),
    thresholds=Thresholds(confidence=0.6, min_channels=12),
    per_channel=True,
)
_FOREST = replace(
    _HIRPARA,
    name="hirpara-forest",
    learners=("balanced_forest",),
    hyperparameters=TreeParams(trees=60, depth=8, feature_share=0.25),
)
_RUSBOOST = replace(
    _HIRPARA,
    name="hirpara-rusboost",
    learners=("rusboost",),
    hyperparameters=TreeParams(trees=50, depth=3, learning_rate=0.1),
)

RECIPES = (_HIRPARA, _FOREST, _RUSBOOST)
"""The paper's ensemble of three boosters, and two other classifiers on the same features."""

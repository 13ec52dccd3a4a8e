"""Defines the recipes that follow Araujo et al.

docs/recipes.md lists the choices that we made where the paper gives no details.
"""

from dataclasses import replace

from reviewer.detection.events import Thresholds
from reviewer.detection.learners.learner import NetworkParams, TreeParams
from reviewer.detection.settings import FeatureSettings, InputGroup
from reviewer.learning.recipes.recipe import Recipe, split_names
from reviewer.learning.samplers import RandomWindows
from reviewer.processing.preprocessing import Preprocessing
from reviewer.recording.montages import LONGITUDINAL

_RATE_HZ = 256.0
_EPOCH_S = 2000 / _RATE_HZ
_WAVELET_BANDS = split_names(
    "a4_line_length d4_line_length d3_line_length d2_line_length d1_line_length"
)
_STATISTICS = split_names("""
    minimum maximum mean spectral_entropy line_length standard_deviation kurtosis skewness power
""")

_UNFILTERED = FeatureSettings(
    montage=LONGITUDINAL,
    derivations=split_names("Fp1-F3 F3-C3 C3-P3 Fp2-F4 F4-C4 C4-P4"),
    joint=True,
    preparation=Preprocessing(_RATE_HZ),
    window_s=_EPOCH_S,
    step_s=_EPOCH_S,
    views=(InputGroup(_WAVELET_BANDS, relative=False),),
)
_FILTERED = replace(
    _UNFILTERED,
    preparation=Preprocessing(_RATE_HZ, band_hz=(0.5, 70.0), notches_hz=(50.0, 60.0)),
    scaling="standardised",
)

_A = Recipe(
    name="araujo-a",
    settings=_UNFILTERED,
    sampler=RandomWindows(max_windows=20_000),
    learners=("random_forest",),
    hyperparameters=TreeParams(trees=300, depth=10, least_leaf=1),
    thresholds=Thresholds(confidence=0.5, min_channels=1),
)
_B = replace(
    _A,
    name="araujo-b",
    settings=replace(_UNFILTERED, views=(InputGroup(_STATISTICS, relative=False),)),
    learners=("gradient_boosting_of_5",),
    hyperparameters=TreeParams(trees=100, depth=3, learning_rate=1.0, least_leaf=1),
)
_C = replace(_A, name="araujo-c", settings=_FILTERED)
_D = replace(
    _A,
    name="araujo-d",
    settings=replace(_FILTERED, views=(), waveform=True),
    sampler=RandomWindows(max_windows=6000, background_ratio=1),
    learners=("long_cnn",),
    hyperparameters=NetworkParams(epochs=50, batch=32, learning_rate=0.001, most_batches=1000),
)
_CWT = replace(
    _D,
    name="araujo-cwt",
    sampler=RandomWindows(max_windows=4000, background_ratio=3),
    learners=("scalogram_cnn",),
    smoothing="no_lone_of_five",
)

RECIPES = (_A, _B, _C, _D, _CWT)
"""The paper's tree models (A to C), and its CNNs on the waveform (D) and on scalograms (CWT)."""

"""Araujo et al. docs/recipes.md says what we chose where they are silent."""

from dataclasses import replace

from reviewer.detection.events import Thresholds
from reviewer.detection.learners.learner import NetworkParams, TreeParams
from reviewer.detection.settings import FeatureSettings, InputGroup
from reviewer.learning.recipes.recipe import Recipe, names
from reviewer.learning.sampling import RandomWindows
from reviewer.processing.preprocessing import Preprocessing
from reviewer.recording.montages import LONGITUDINAL

_RATE_HZ = 256.0
_EPOCH_S = 2000 / _RATE_HZ
_WAVELET_BANDS = names("a4_line_length d4_line_length d3_line_length d2_line_length d1_line_length")
_STATISTICS = names("""
    minimum maximum mean spectral_entropy line_length standard_deviation kurtosis skewness power
""")

_UNPREPARED = FeatureSettings(
    montage=LONGITUDINAL,
    derivations=names("Fp1-F3 F3-C3 C3-P3 Fp2-F4 F4-C4 C4-P4"),
    joint=True,
    preparation=Preprocessing(_RATE_HZ),
    window_s=_EPOCH_S,
    step_s=_EPOCH_S,
    views=(InputGroup(_WAVELET_BANDS, relative=False),),
)
_PREPARED = replace(
    _UNPREPARED,
    preparation=Preprocessing(_RATE_HZ, band_hz=(0.5, 70.0), notches_hz=(50.0, 60.0)),
    scaling="standardised",
)

_A = Recipe(
    name="araujo-a",
    settings=_UNPREPARED,
    drawing=RandomWindows(most=20_000),
    learners=("random_forest",),
    tuning=TreeParams(trees=300, depth=10, least_leaf=1),
    thresholds=Thresholds(confidence=0.5, min_channels=1),
)
_B = replace(
    _A,
    name="araujo-b",
    settings=replace(_UNPREPARED, views=(InputGroup(_STATISTICS, relative=False),)),
    learners=("gradient_boosting_of_5",),
    tuning=TreeParams(trees=100, depth=3, learning_rate=1.0, least_leaf=1),
)
_C = replace(_A, name="araujo-c", settings=_PREPARED)
_D = replace(
    _A,
    name="araujo-d",
    settings=replace(_PREPARED, views=(), waveform=True),
    drawing=RandomWindows(most=6000, others_a_seizure=1),
    learners=("long_cnn",),
    tuning=NetworkParams(epochs=50, batch=32, learning_rate=0.001, most_batches=1000),
)
_CWT = replace(
    _D,
    name="araujo-cwt",
    drawing=RandomWindows(most=4000, others_a_seizure=3),
    learners=("scalogram_cnn",),
    smoothing="no_lone_of_five",
)

RECIPES = (_A, _B, _C, _D, _CWT)

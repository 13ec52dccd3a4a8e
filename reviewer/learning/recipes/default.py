"""Defines the project's own recipe. docs/model-card.md gives the reasons for its choices."""

from reviewer.detection.events import Thresholds
from reviewer.detection.learners.learner import TreeParams
from reviewer.detection.settings import FeatureSettings, InputGroup, RollingBaseline
from reviewer.learning.operating_point import FalseAlarmBudget
from reviewer.learning.recipes.recipe import Recipe, split_names
from reviewer.learning.sampling import InvolvedChannels
from reviewer.processing.preprocessing import Preprocessing
from reviewer.recording.montages import LONGITUDINAL

_AMPLITUDES = split_names("""
    ln_line_length ln_amplitude ln_quietest_second ln_peak_amplitude
    ln_1_3_hz ln_3_5_hz ln_5_8_hz ln_8_13_hz ln_13_20_hz ln_20_30_hz ln_30_40_hz
""")
_SHAPES = split_names("""
    ln_mobility ln_complexity ln_zero_crossings ln_peak_count
    ln_kurtosis ln_slope_kurtosis lopsidedness slope_lopsidedness ln_steadiness burstiness
    rhythmicity lasting_rhythmicity ln_period tilted_rhythmicity lasting_tilted_rhythmicity
    ln_peak_frequency peak_share tilted_entropy
""")
# These features are also averaged over the windows before and after the one that is scored.
_CONTEXT = split_names("""
    ln_line_length ln_amplitude ln_quietest_second ln_3_5_hz ln_5_8_hz ln_13_20_hz ln_30_40_hz
    tilted_rhythmicity ln_peak_frequency ln_mobility
""")
# The change of these features over time shows the evolution that is typical of a seizure.
_EVOLUTION = split_names("ln_peak_frequency ln_period ln_mobility ln_amplitude ln_line_length")
# These features rise in the channels that a seizure involves.
_INVOLVEMENT = split_names("""
    ln_line_length ln_quietest_second ln_peak_amplitude ln_3_5_hz ln_5_8_hz ln_8_13_hz
""")

DEFAULT = Recipe(
    name="default",
    settings=FeatureSettings(
        montage=LONGITUDINAL,
        any_montage=True,
        preparation=Preprocessing(rate_hz=100.0, band_hz=(1.0, 40.0), filter_order=4),
        window_s=5.0,
        step_s=2.5,
        views=(
            InputGroup(_AMPLITUDES + _SHAPES),
            InputGroup(_SHAPES, relative=False),
            InputGroup(_AMPLITUDES + _SHAPES, windows=(-1, 1)),
            InputGroup(_SHAPES, relative=False, windows=(-1, 1)),
            InputGroup(_CONTEXT, windows=(-6, -2)),
            InputGroup(_CONTEXT, windows=(2, 6)),
            InputGroup(_EVOLUTION, relative=False, windows=(-4, 4), statistic="wavering"),
            InputGroup(_EVOLUTION, relative=False, windows=(-5, 5), statistic="trend"),
        ),
        rolling=RollingBaseline(
            span_s=4800.0,
            every_s=300.0,
            loudness=("ln_line_length", "ln_amplitude"),
            usual=(0.1, 0.7),
            loudest_s=150.0,
            always_usual=0.4,
            least_spread=0.1,
        ),
    ),
    sampler=InvolvedChannels(
        involvement=InputGroup(_INVOLVEMENT, windows=(-1, 1)),
        involved_share=0.6,
        max_rows_per_event=200,
        background_rows=200_000,
        background_weight=3000,
        seizures_weight=1500,
        rejected_weight=200,
    ),
    hyperparameters=TreeParams(
        trees=200,
        depth=5,
        learning_rate=0.1,
        row_share=0.7,
        feature_share=0.4,
        least_leaf=100,
        l2=10,
        bins=63,
        random_splits=True,
    ),
    thresholds=Thresholds(confidence=0.76, min_channels=3, merge_gap_s=10.0),
    budget=FalseAlarmBudget(flagged_share=0.009, alarms_per_hour=0.5, corpus_alarms_per_hour=2.0),
    corroborated=True,
    artifacts=True,
)
"""The recipe of the default model: one ensemble of boosters that scores any channel."""

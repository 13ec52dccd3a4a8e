"""Defines the project's own recipe. docs/model-card.md gives the reasons for its choices."""

from reviewer.detection.events import Thresholds
from reviewer.detection.learners.learner import TreeParams
from reviewer.detection.second_stage.measures import MEASURES
from reviewer.detection.second_stage.settings import SecondStageSettings
from reviewer.detection.settings import FeatureSettings, InputGroup, RollingBaseline
from reviewer.learning.augmentation import Augmentation
from reviewer.learning.operating_point import FalseAlarmBudget
from reviewer.learning.recipes.recipe import Recipe, split_names
from reviewer.learning.samplers import InvolvedChannels
from reviewer.learning.second_stage import SecondStageRecipe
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
_MIDDLE = split_names("ln_middle_line_length ln_middle_amplitude")
# These features tell a fast discharge from muscle, and a slow one from chewing or the ECG.
_MIMICS = split_names("fast_peak_share ln_fast_peak_frequency beat_regularity")
# Only the second stage sees how a channel agrees with the others, and it can lower a confidence by
# a limited amount. With these, the first stage rejects every discharge whose channels move in step.
_FIELD = split_names("mirror_correlation distant_correlation common_share eye_share")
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
            InputGroup(_AMPLITUDES + _SHAPES + _MIDDLE),
            InputGroup(_SHAPES, relative=False),
            InputGroup(_AMPLITUDES + _SHAPES + _MIMICS, windows=(-1, 1)),
            InputGroup(_SHAPES + _MIMICS, relative=False, windows=(-1, 1)),
            InputGroup(_CONTEXT, windows=(-6, -2)),
            InputGroup(_CONTEXT, windows=(2, 6)),
            InputGroup(_EVOLUTION, relative=False, windows=(-4, 4), statistic="wavering"),
            InputGroup(_EVOLUTION, relative=False, windows=(-5, 5), statistic="trend"),
        ),
        event_features=_FIELD,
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
        seizure_rows=120,
        rejected_rows=40,
        background_rows=800,
        background_weight=3000,
        seizure_free_factor=0.6,
        seizures_weight=1200,
        rejected_weight=180,
        # In one channel, a common signal is a clean rhythm. Only its field tells it from a seizure.
        ignored_artifacts=("common signal",),
        extra_factors={
            Augmentation.ARTIFACTS: (0, 0),
            Augmentation.ADDED: (0, 0.15),
            Augmentation.PROJECTED: (0, 0.25),
            Augmentation.ONE_CHANNEL: (0.05, 0.05),
            Augmentation.TWO_CHANNELS: (0.1, 0.1),
            Augmentation.FOUR_CHANNELS: (0.1, 0.1),
        },
    ),
    hyperparameters=TreeParams(
        trees=130,
        depth=5,
        learning_rate=0.14,
        row_share=0.7,
        feature_share=0.4,
        least_leaf=100,
        l2=10,
        bins=63,
        random_splits=True,
    ),
    second_stage=SecondStageRecipe(
        settings=SecondStageSettings(
            channel_share=3 / 18,
            min_strength=0.2,
            # This offset puts the best threshold near 0.8, so that the thresholds in saved reviews
            # and in scripts mean about the same for every default model.
            offset=2.1,
            recurrence_weight=0.45,
            mimic_weight=0.5,
            blink_weight=2.0,
            tail_penalty=1.0,
            live_penalty=0.4,
            measures=tuple(MEASURES),
        ),
        hyperparameters=TreeParams(
            trees=150,
            depth=4,
            learning_rate=0.06,
            row_share=0.7,
            feature_share=0.4,
            least_leaf=20,
            l2=10,
            bins=31,
            random_splits=True,
        ),
        mimic_weight=2.0,
        patient_background_weight=0.1,
        extra_factors={
            Augmentation.ARTIFACTS: 0.25,
            Augmentation.ADDED: 0.3,
            Augmentation.PROJECTED: 0.6,
            Augmentation.ONE_CHANNEL: 0.1,
            Augmentation.TWO_CHANNELS: 0.1,
            Augmentation.FOUR_CHANNELS: 0.1,
        },
    ),
    thresholds=Thresholds(confidence=0.8, min_channels=3, merge_gap_s=5.0),
    # Some corpora last only an hour, so with a lower limit on them one alarm would decide.
    budget=FalseAlarmBudget(flagged_share=0.03, alarms_per_hour=0.2, corpus_alarms_per_hour=2.0),
    extras=tuple(each for each in Augmentation if each.is_extra),
)
"""The recipe of the default model: boosters that score any channel, and then whole events."""

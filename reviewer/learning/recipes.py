"""The table of recipes: everything that says how a kind of model is made."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from reviewer.detection.boosters import BOOSTERS, Growth
from reviewer.detection.events import Thresholds
from reviewer.detection.preparation import Denoising, Preparation
from reviewer.detection.windowing import FeatureSettings, Rolling, View
from reviewer.errors import ReviewerError
from reviewer.learning.drawing import Drawing, InvolvedChannels, WholeWindows
from reviewer.learning.operating_point import Budget
from reviewer.recording.montages import LONGITUDINAL


@dataclass(frozen=True)
class Recipe:
    name: str
    settings: FeatureSettings
    drawing: Drawing
    growth: Growth
    thresholds: Thresholds
    """For a recording that has every channel of the montage."""
    budget: Budget | None = None
    """With one, training chooses the confidence, where it has enough patients."""
    learners: tuple[str, ...] = tuple(BOOSTERS)
    by_channel: bool = False
    """Whether each channel has an ensemble of its own."""
    corroborated: bool = False
    artifacts: bool = False
    """Whether it also learns from simulated artifacts."""
    search_trials: int = 0
    """How many other ways to grow the trees are tried."""


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


# docs/model-card.md gives the reasons for these choices.
_AMPLITUDES = _names("""
    ln_line_length ln_amplitude ln_quietest_second ln_peak_amplitude
    ln_1_3_hz ln_3_5_hz ln_5_8_hz ln_8_13_hz ln_13_20_hz ln_20_30_hz ln_30_40_hz
""")
_SHAPES = _names("""
    ln_mobility ln_complexity ln_zero_crossings ln_peak_count
    ln_kurtosis ln_slope_kurtosis lopsidedness slope_lopsidedness ln_steadiness burstiness
    rhythmicity lasting_rhythmicity ln_period tilted_rhythmicity lasting_tilted_rhythmicity
    ln_peak_frequency peak_share tilted_entropy
""")
_AROUND = _names("""
    ln_line_length ln_amplitude ln_quietest_second ln_3_5_hz ln_5_8_hz ln_13_20_hz ln_30_40_hz
    tilted_rhythmicity ln_peak_frequency ln_mobility
""")
_EVOLVING = _names("ln_peak_frequency ln_period ln_mobility ln_amplitude ln_line_length")
_INVOLVED = _names("""
    ln_line_length ln_quietest_second ln_peak_amplitude ln_3_5_hz ln_5_8_hz ln_8_13_hz
""")

_DEFAULT = Recipe(
    name="default",
    settings=FeatureSettings(
        montage=LONGITUDINAL,
        any_montage=True,
        preparation=Preparation(rate_hz=100.0, band_hz=(1.0, 40.0), filter_order=4),
        window_s=5.0,
        step_s=2.5,
        views=(
            View(_AMPLITUDES + _SHAPES),
            View(_SHAPES, relative=False),
            View(_AMPLITUDES + _SHAPES, windows=(-1, 1)),
            View(_SHAPES, relative=False, windows=(-1, 1)),
            View(_AROUND, windows=(-6, -2)),
            View(_AROUND, windows=(2, 6)),
            View(_EVOLVING, relative=False, windows=(-4, 4), statistic="wavering"),
            View(_EVOLVING, relative=False, windows=(-5, 5), statistic="trend"),
        ),
        rolling=Rolling(
            span_s=4800.0,
            every_s=300.0,
            loudness=("ln_line_length", "ln_amplitude"),
            usual=(0.1, 0.7),
            loudest_s=150.0,
            always_usual=0.4,
            least_spread=0.1,
        ),
    ),
    drawing=InvolvedChannels(
        involvement=View(_INVOLVED, windows=(-1, 1)),
        involved_share=0.6,
        rows_an_event=200,
        background_rows=200_000,
        background_weight=3000,
        seizures_weight=1500,
        rejected_weight=200,
    ),
    growth=Growth(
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
    budget=Budget(flagged_share=0.009, alarms_an_hour=0.5, alarms_an_hour_in_a_corpus=2.0),
    corroborated=True,
    artifacts=True,
)

# Hirpara et al. 2026.
_HIRPARA = Recipe(
    name="hirpara",
    settings=FeatureSettings(
        montage=LONGITUDINAL,
        preparation=Preparation(
            rate_hz=200.0,
            band_hz=(1.0, 40.0),
            filter_order=4,
            denoising=Denoising(wavelet="db4", levels=4, epoch_s=10.0, outlier_sd=3.5),
        ),
        window_s=5.0,
        step_s=2.5,
        views=(
            View(
                _names("""
                    mean standard_deviation kurtosis line_length power log_power mobility
                    complexity peak_count fractal_dimension zero_crossings
                    delta_power theta_power alpha_power beta_power gamma_power
                """)
            ),
        ),
    ),
    drawing=WholeWindows(background_s=3600.0, rejected_weight=5.0),
    growth=Growth(trees=150, depth=4, learning_rate=0.05, row_share=0.8, feature_share=0.8),
    thresholds=Thresholds(confidence=0.6, min_channels=12),
    by_channel=True,
)
_FOREST = replace(
    _HIRPARA,
    name="hirpara-forest",
    learners=("balanced_forest",),
    growth=Growth(trees=60, depth=8, learning_rate=1, row_share=1, feature_share=0.25),
)
_RUSBOOST = replace(
    _HIRPARA,
    name="hirpara-rusboost",
    learners=("rusboost",),
    growth=Growth(trees=50, depth=3, learning_rate=0.1, row_share=1, feature_share=1),
)

RECIPES = {recipe.name: recipe for recipe in (_DEFAULT, _HIRPARA, _FOREST, _RUSBOOST)}
SHIPPED = (_DEFAULT.name, _HIRPARA.name)


def recipes_named(names: Sequence[str], search_trials: int = 0) -> list[Recipe]:
    for name in names:
        if name not in RECIPES:
            raise ReviewerError(
                f"There is no recipe {name}; the recipes are: {', '.join(RECIPES)}."
            )
    return [replace(RECIPES[name], search_trials=search_trials) for name in dict.fromkeys(names)]

"""The table of recipes: everything that says how a kind of model is made."""

from dataclasses import dataclass

from reviewer.detection.boosters import Growth
from reviewer.detection.events import Thresholds
from reviewer.detection.preparation import Preparation
from reviewer.detection.windowing import FeatureSettings
from reviewer.errors import ReviewerError
from reviewer.recording.montages import LONGITUDINAL


@dataclass(frozen=True)
class Recipe:
    name: str
    settings: FeatureSettings
    background_s: float
    """How much of each recording's other time is drawn, to stand beside all of its seizures."""
    growth: Growth
    thresholds: Thresholds
    """For a recording that has every channel of the montage."""


# Hirpara et al. 2026. docs/detector.md gives the choices that the paper leaves open.
_HIRPARA = Recipe(
    name="hirpara",
    settings=FeatureSettings(
        montage=LONGITUDINAL,
        preparation=Preparation(
            rate_hz=200.0,
            band_hz=(1.0, 40.0),
            filter_order=4,
            wavelet="db4",
            wavelet_levels=4,
            epoch_s=10.0,
            outlier_sd=3.5,
        ),
        window_s=5.0,
        step_s=2.5,
        features=(
            "mean",
            "standard_deviation",
            "kurtosis",
            "line_length",
            "power",
            "log_power",
            "mobility",
            "complexity",
            "peak_count",
            "fractal_dimension",
            "zero_crossings",
            "delta_power",
            "theta_power",
            "alpha_power",
            "beta_power",
            "gamma_power",
        ),
    ),
    background_s=3600.0,
    growth=Growth(trees=150, depth=4, learning_rate=0.05, row_share=0.8, feature_share=0.8),
    thresholds=Thresholds(confidence=0.6, min_channels=12),
)

RECIPES = {recipe.name: recipe for recipe in (_HIRPARA,)}


def recipe_named(name: str) -> Recipe:
    if name not in RECIPES:
        raise ReviewerError(f"There is no recipe {name}; the recipes are: {', '.join(RECIPES)}.")
    return RECIPES[name]

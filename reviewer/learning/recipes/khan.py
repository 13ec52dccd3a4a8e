"""Defines the recipes that follow Khan et al.

docs/recipes.md lists the choices that we made where the paper gives no details.
"""

from reviewer.detection.events import Thresholds
from reviewer.detection.learners.learner import TreeParams
from reviewer.detection.settings import FeatureSettings, InputGroup
from reviewer.learning.recipes.recipe import Recipe, split_names
from reviewer.learning.samplers import RandomWindows
from reviewer.processing.preprocessing import Preprocessing
from reviewer.recording.montages import LONGITUDINAL

_FEATURES = split_names("""
    kurtosis skewness approximate_entropy sample_entropy spectral_entropy svd_entropy
    svd_fisher_information mobility complexity hurst_exponent fractal_dimension katz_dimension
    ln_delta_energy ln_theta_energy ln_alpha_energy ln_beta_energy ln_gamma_energy
    delta_share theta_share alpha_share beta_share gamma_share spectral_edge
""")
_SETTINGS = FeatureSettings(
    montage=LONGITUDINAL,
    joint=True,
    preparation=Preprocessing(rate_hz=256.0, band_hz=(0.5, 50.0), notches_hz=(50.0, 60.0)),
    window_s=1.0,
    step_s=1.0,
    views=(InputGroup(_FEATURES, relative=False),),
)


def _recipe(name: str, learner: str, params: TreeParams | None = None) -> Recipe:
    return Recipe(
        name=name,
        settings=_SETTINGS,
        sampler=RandomWindows(max_windows=10_000, background_ratio=1),
        learners=(learner,),
        hyperparameters=params,
        smoothing="majority_of_nine",
        thresholds=Thresholds(confidence=0.5, min_channels=1),
    )


RECIPES = (
    _recipe("khan-logistic", "logistic"),
    _recipe("khan-knn", "knn"),
    _recipe("khan-tree", "decision_tree", TreeParams(trees=1, depth=10, least_leaf=1)),
    _recipe("khan-forest", "random_forest", TreeParams(trees=100, depth=20, least_leaf=1)),
    _recipe("khan-svm", "svm"),
    _recipe("khan-lda", "lda"),
)
"""The paper's six classifiers, which all learn from the same features."""

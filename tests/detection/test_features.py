"""Checks each feature against a known value, or against a plain version of its formula."""

import numpy as np
import pytest
import pywt
from scipy.spatial.distance import cdist
from scipy.stats import entropy

from reviewer.detection.explanation import FEATURE_DESCRIPTIONS
from reviewer.detection.features.table import FEATURES, compute_features
from reviewer.learning.recipes.default import DEFAULT
from reviewer.processing.windows import SignalWindows

TIME_S = np.arange(1000) / 200
BANDS = {2: "delta", 5.4: "theta", 10: "alpha", 20: "beta", 35: "gamma"}


def sine(hz, uv=50):
    return uv * np.sin(2 * np.pi * hz * TIME_S + 0.1)


def mean_feature(name, samples):
    return FEATURES[name](SignalWindows(np.atleast_2d(samples), 200)).mean()


def white_noise():
    return np.random.default_rng(0).normal(size=(200, 1000))


KNOWN_ANSWERS = [
    ("mean", sine(2) + 7, 7),
    ("standard_deviation", sine(2) + 7, 50 / np.sqrt(2)),
    ("kurtosis", sine(2), 1.5),
    ("kurtosis", white_noise(), 3),
    ("line_length", sine(2), 4 * 50 * 2),
    ("power", sine(2) + 10, 50**2 / 2 + 100),
    ("log_power", sine(2, uv=np.sqrt(2000)), 3),
    ("mobility", sine(10), 2 * np.sin(np.pi * 10 / 200)),
    ("complexity", sine(10), 1),
    ("complexity", white_noise(), np.sqrt(1.5)),
    ("peak_count", sine(6), 30),
    ("fractal_dimension", TIME_S, 1),
    ("fractal_dimension", white_noise().cumsum(axis=1), 1.5),
    ("fractal_dimension", white_noise(), 2),
    ("zero_crossings", np.cos(2 * np.pi * 6 * TIME_S + 0.1), 60),
    *(
        (f"{band}_power", sum(sine(f, uv=f) for f in BANDS), hz**2 / 2)
        for hz, band in BANDS.items()
    ),
    ("lopsidedness", -(TIME_S < 1).astype(float), 1.5),
    ("slope_lopsidedness", np.minimum(TIME_S, 1), 5**0.5),
    ("burstiness", sine(20) * (TIME_S < 2.5), 1),
    ("rhythmicity", sine(5), 2),
    ("lasting_rhythmicity", sine(5), 1),
    ("tilted_rhythmicity", sine(5) + sine(35), 2),
    ("lasting_tilted_rhythmicity", sine(5) + sine(33.3), 1),
    ("peak_share", sine(4) + sine(12), 0.75),
    ("tilted_entropy", sine(10), -np.log(2 / 3) * 2 / 3 - np.log(1 / 6) / 3),
]
KNOWN_ANSWERS += [
    (f"ln_{name}", samples, np.log(answer))
    for name, samples, answer in [
        *(each for each in KNOWN_ANSWERS if f"ln_{each[0]}" in FEATURES and each[2] != 1),
        ("amplitude", sine(2), 50 / np.sqrt(2)),
        ("quietest_second", sine(2) * np.where(TIME_S < 1, 1, 4), 50 / np.sqrt(2)),
        ("steadiness", sine(2) * np.where(TIME_S < 1, 1, 4), 1 / 4),
        ("slope_kurtosis", sine(2), 1.5),
        ("period", sine(1.6), 0.625),
        ("peak_frequency", sine(2) + sine(9, uv=30), 9),
        ("peak_amplitude", sine(9), 3 * 50 / np.sqrt(2)),
        *(
            (f"{low}_{high}_hz", sum(sine(f, uv=f) for f in (2, 4, 6, 10, 16, 25, 35)), hz / 2**0.5)
            for low, hz, high in [
                *((1, 2, 3), (3, 4, 5), (5, 6, 8), (8, 10, 13)),
                *((13, 16, 20), (20, 25, 30), (30, 35, 40)),
            ]
        ),
    ]
]

NOISY_RHYTHM = white_noise()[0].cumsum() + 20 * sine(7, uv=1) + 3 * white_noise()[1]
FIVE_SINES = sum(sine(f, uv=f) for f in BANDS)
SINGULAR_VALUES = np.linalg.svd(
    [NOISY_RHYTHM[i : i + 982] for i in range(0, 20, 2)], compute_uv=False
)


def template_matches(length):
    """Return a matrix that tells which runs of `length` samples match within the tolerance."""
    templates = np.lib.stride_tricks.sliding_window_view(NOISY_RHYTHM, length)
    return cdist(templates, templates, "chebyshev") <= 0.2 * NOISY_RHYTHM.std()


KNOWN_ANSWERS += [
    ("minimum", sine(2) + 7, -43),
    ("maximum", sine(2) + 7, 57),
    ("skewness", -(TIME_S < 1).astype(float), -1.5),
    (
        "approximate_entropy",
        NOISY_RHYTHM,
        np.log(template_matches(2).mean(0)).mean() - np.log(template_matches(3).mean(0)).mean(),
    ),
    (
        "sample_entropy",
        NOISY_RHYTHM,
        np.log((template_matches(2)[:-1, :-1].sum() - 998) / (template_matches(3).sum() - 998)),
    ),
    ("svd_entropy", NOISY_RHYTHM, entropy(SINGULAR_VALUES, base=2)),
    (
        "katz_dimension",
        NOISY_RHYTHM,
        np.log(999)
        / np.log(abs(NOISY_RHYTHM - NOISY_RHYTHM[0]).max() / abs(np.diff(NOISY_RHYTHM)).mean()),
    ),
    (
        "svd_fisher_information",
        NOISY_RHYTHM,
        (np.diff(SINGULAR_VALUES) ** 2 / SINGULAR_VALUES[:-1]).sum() / SINGULAR_VALUES.sum(),
    ),
    ("fast_peak_share", sine(14, uv=1 / 14**0.5) + sine(30, uv=(3 / 30) ** 0.5), 0.75),
    ("ln_fast_peak_frequency", sine(19.4) + sine(20.6), np.log(20)),
    ("beat_regularity", 100.0 * (np.arange(1000) % 200 == 105), 0.8),
    ("ln_middle_line_length", sine(2) * (abs(TIME_S - 2.5) < 1.5), np.log(4 * 50 * 2 / 200)),
    ("ln_middle_amplitude", sine(2) * (abs(TIME_S - 2.5) < 1.5), np.log(50 / np.sqrt(2))),
    # One channel has no field. test_field.py has the answers for several channels.
    *((name, sine(2), 0) for name in DEFAULT.settings.event_features),
    ("spectral_entropy", sine(10), -np.log2(2 / 3) * 2 / 3 - np.log2(1 / 6) / 3),
    ("hurst_exponent", np.sign(TIME_S - 2.499), np.log(500) / np.log(1000)),
    ("spectral_edge", sine(4) + sine(12) + sine(30) + sine(45, uv=500), 12),
    *((f"ln_{band}_energy", FIVE_SINES, np.log(hz**2 / 2)) for hz, band in BANDS.items()),
    *((f"{band}_share", FIVE_SINES, hz**2 / 2 / FIVE_SINES.var()) for hz, band in BANDS.items()),
    *(
        (
            f"{band}_line_length",
            NOISY_RHYTHM,
            abs(np.diff(pywt.downcoef(band[0], NOISY_RHYTHM, "db4", level=int(band[1])))).mean(),
        )
        for band in ("a4", "d4", "d3", "d2", "d1")
    ),
]


@pytest.mark.parametrize(
    ("name", "samples", "answer"), KNOWN_ANSWERS, ids=[name for name, *_ in KNOWN_ANSWERS]
)
def test_each_feature_gives_the_known_answer(name, samples, answer):
    assert mean_feature(name, samples) == pytest.approx(answer, rel=0.01)


def test_every_feature_has_a_known_answer_and_a_description():
    assert {name for name, *_ in KNOWN_ANSWERS} == set(FEATURES) == set(FEATURE_DESCRIPTIONS)


@pytest.mark.parametrize("level", [0, 800])
def test_a_flat_signal_gives_finite_features(level):
    assert np.isfinite(
        compute_features(SignalWindows(np.full((1, 1000), float(level)), 200), list(FEATURES))
    ).all()

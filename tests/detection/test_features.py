import numpy as np
import pytest

from reviewer.detection.features import FEATURES, Windows, measure

TIME_S = np.arange(1000) / 200
BANDS = {2: "delta", 5.4: "theta", 10: "alpha", 20: "beta", 35: "gamma"}


def sine(hz, uv=50):
    return uv * np.sin(2 * np.pi * hz * TIME_S + 0.1)


def feature(name, samples):
    return FEATURES[name](Windows(np.atleast_2d(samples), 200)).mean()


def white():
    return np.random.default_rng(0).normal(size=(200, 1000))


KNOWN = [
    ("mean", sine(2) + 7, 7),
    ("standard_deviation", sine(2) + 7, 50 / np.sqrt(2)),
    ("kurtosis", sine(2), 1.5),
    ("kurtosis", white(), 3),
    ("line_length", sine(2), 4 * 50 * 2),
    ("power", sine(2) + 10, 50**2 / 2 + 100),
    ("log_power", sine(2, uv=np.sqrt(2000)), 3),
    ("mobility", sine(10), 2 * np.sin(np.pi * 10 / 200)),
    ("complexity", sine(10), 1),
    ("complexity", white(), np.sqrt(1.5)),
    ("peak_count", sine(6), 30),
    ("fractal_dimension", TIME_S, 1),
    ("fractal_dimension", white().cumsum(axis=1), 1.5),
    ("fractal_dimension", white(), 2),
    ("zero_crossings", np.cos(2 * np.pi * 6 * TIME_S + 0.1), 60),
    *(
        (f"{band}_power", sum(sine(f, uv=f) for f in BANDS), hz**2 / 2)
        for hz, band in BANDS.items()
    ),
]


@pytest.mark.parametrize(("name", "samples", "answer"), KNOWN, ids=[name for name, *_ in KNOWN])
def test_each_feature_gives_the_known_answer(name, samples, answer):
    assert feature(name, samples) == pytest.approx(answer, rel=0.01)


def test_no_feature_lacks_a_known_answer():
    assert {name for name, *_ in KNOWN} == set(FEATURES)


@pytest.mark.parametrize("level", [0, 800])
def test_a_flat_signal_gives_finite_features(level):
    assert np.isfinite(
        measure(Windows(np.full((1, 1000), float(level)), 200), list(FEATURES))
    ).all()

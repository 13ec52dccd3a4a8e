import numpy as np
import pytest

import reviewer
from reviewer.detection import explanation
from reviewer.detection.detector import Detector
from reviewer.detection.explanation import WORDS, explain
from reviewer.detection.model import load_model
from tests.simulated import SEIZURES


@pytest.fixture
def told(patient, patient_scores, monkeypatch):
    """What `explain` says where one feature is above its baseline and another is below it."""
    detector = Detector(reviewer.open_recording(patient), load_model())
    settings, channels = detector.settings, len(detector.channels)
    columns = [name for view in settings.views for name in view.features]

    def tell(above, its_push, below, the_others_push):
        inputs, pushes = np.zeros((1, channels, len(columns))), np.zeros((1, len(columns)))
        pushes[0, [columns.index(above), columns.index(below)]] = its_push, the_others_push
        z_scores = np.ones((1, channels, len(settings.features)))
        z_scores[..., settings.features.index(below)] = -1
        monkeypatch.setattr(explanation, "_around", lambda *_: (inputs, z_scores))
        monkeypatch.setattr(explanation, "ensemble_shap", lambda *_: pushes)
        return [(each.words, each.share) for each in explain(detector, patient_scores, SEIZURES[0])]

    return tell


@pytest.mark.parametrize(
    ("above", "below"),
    [
        ("ln_amplitude", "ln_quietest_second"),
        ("ln_13_20_hz", "ln_20_30_hz"),
        ("lopsidedness", "slope_lopsidedness"),
    ],
)
def test_of_two_opposite_reasons_only_the_weightier_is_told(told, above, below):
    more, less = WORDS[above]
    assert told(above, 3, below, 1) == [(more, 0.75)]
    assert told(above, 1, below, 3) == [(less, 0.75)]
    assert len(told(above, 1, below, 1)) == 1


def test_reasons_of_different_qualities_are_both_told_strongest_first(told):
    assert told("ln_amplitude", 1, "ln_mobility", 3) == [
        ("Slower waves", 0.75),
        ("Higher amplitude", 0.25),
    ]

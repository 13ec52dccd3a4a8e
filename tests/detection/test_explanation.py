import numpy as np
import pytest

import reviewer
from reviewer.detection import explanation
from reviewer.detection.detector import Detector
from reviewer.detection.explanation import FEATURE_DESCRIPTIONS, explain
from reviewer.detection.model import load_model
from tests.simulated import SEIZURES


@pytest.fixture
def evidence_for(patient, patient_scores, monkeypatch):
    """Return a function that explains a seizure with one feature above baseline and one below."""
    detector = Detector(reviewer.open_recording(patient), load_model())
    settings, channels = detector.settings, len(detector.channels)
    columns = [name for group in settings.views for name in group.features]

    def explain_with(above, above_shap, below, below_shap):
        inputs, shap = np.zeros((1, channels, len(columns))), np.zeros((1, len(columns)))
        shap[0, [columns.index(above), columns.index(below)]] = above_shap, below_shap
        z_scores = np.ones((1, channels, len(settings.features)))
        z_scores[..., settings.features.index(below)] = -1
        monkeypatch.setattr(explanation, "_measure_near_peak", lambda *_: (inputs, z_scores))
        monkeypatch.setattr(explanation, "ensemble_shap", lambda *_: shap)
        return [
            (each.description, each.share)
            for each in explain(detector, patient_scores, SEIZURES[0])
        ]

    return explain_with


@pytest.mark.parametrize(
    ("above", "below"),
    [
        ("ln_amplitude", "ln_quietest_second"),
        ("ln_13_20_hz", "ln_20_30_hz"),
        ("lopsidedness", "slope_lopsidedness"),
    ],
)
def test_only_the_stronger_of_two_opposite_reasons_is_given(evidence_for, above, below):
    more, less = FEATURE_DESCRIPTIONS[above]
    assert evidence_for(above, 3, below, 1) == [(more, 0.75)]
    assert evidence_for(above, 1, below, 3) == [(less, 0.75)]
    assert len(evidence_for(above, 1, below, 1)) == 1


def test_reasons_of_different_qualities_are_both_given_strongest_first(evidence_for):
    assert evidence_for("ln_amplitude", 1, "ln_mobility", 3) == [
        ("Slower waves", 0.75),
        ("Higher amplitude", 0.25),
    ]

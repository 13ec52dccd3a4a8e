"""Writes recordings with seizures and mimics that no single channel can tell apart."""

from dataclasses import replace

import numpy as np

from tests.clinic import quick
from tests.edf_files import noise, sine, write_edf

_ONSETS_S = range(100, 1700, 200)
_MIMIC_DELAY_S = 100
_DURATION_S = 1800


def person_with_mimics(path, seed):
    """Write marked rhythms in which the two sides are out of step, and unmarked ones in step."""
    left, right = signals = noise(_DURATION_S, seed=seed, labels="F7-T7 F8-T8")
    rhythm = sine("", 5, 60, 11).digital
    for onset_s in _ONSETS_S:
        for start_s, shift in ((onset_s, 13), (onset_s + _MIMIC_DELAY_S, 0)):
            left.digital[start_s * 256 :][:2560] += rhythm[:2560]
            right.digital[start_s * 256 :][:2560] += rhythm[shift:][:2560]
    lists = {onset_s: b"+%d\x1510\x14seizure\x14\0" % onset_s for onset_s in _ONSETS_S}
    return write_edf(path, signals, _DURATION_S, stamps=range(_DURATION_S), lists=lists)


def write_clinic_with_mimics(folder):
    for seed in range(4):
        person_with_mimics(folder / f"{seed}.edf", seed)
    return folder


def with_mimics():
    """Return a quick default recipe, in which a patient's mimics weigh as much as seizures."""
    recipe = quick("default", learners=("xgboost",), budget=None)
    params = replace(recipe.hyperparameters, least_leaf=5, random_splits=False, feature_share=1)
    stage = replace(
        recipe.second_stage,
        learners=("xgboost",),
        hyperparameters=params,
        patient_background_weight=1,
    )
    return replace(recipe, second_stage=stage)


def confidences_by_kind(scores):
    """Return the highest confidence in each seizure, and in each mimic."""
    confidences = scores.window_confidences(scores.defaults)
    firsts = np.searchsorted(scores.onsets_s, np.add.outer((0, _MIMIC_DELAY_S), _ONSETS_S))
    return confidences[firsts[..., None] + np.arange(3)].max(axis=2)

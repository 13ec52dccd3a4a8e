import os
import sys
from dataclasses import replace

import numpy as np
import pytest

import reviewer
from reviewer.detection.detector import Detector
from reviewer.detection.explanation import explain
from reviewer.detection.model import load_model
from reviewer.learning.datasets import find_dataset
from reviewer.learning.labelled_recordings import RunOptions
from reviewer.learning.recipes.table import RECIPES
from reviewer.learning.training import random_search, train
from reviewer.review import edits
from reviewer.review.findings import Finding, FindingSource, Verdict
from reviewer.review.review import Review
from tests.clinic import BY_CHANNEL, SEIZURE, person, quick
from tests.mimics import (
    confidences_by_kind,
    person_with_mimics,
    with_mimics,
    write_clinic_with_mimics,
)


@pytest.mark.parametrize("name", BY_CHANNEL)
def test_each_recipe_learns_what_is_marked_and_gives_the_same_model_each_time(
    tmp_path, clinic, name
):
    entries = find_dataset([clinic / "0.edf", clinic / "1.edf"])
    model = train(entries, quick(name), RunOptions(), credits=["Simulated"])
    assert train(entries, quick(name), RunOptions(), credits=["Simulated"]).digest == model.digest
    assert train(entries, quick(name), RunOptions(seed=1)).ensembles != model.ensembles
    model.save(tmp_path / "own.model")
    unseen = reviewer.open_recording(person(tmp_path / "unseen.edf", 9, marked=False))
    scores = reviewer.score(unseen, tmp_path / "own.model")
    (event,) = scores.events()
    assert (event.onset_s, event.end_s) == pytest.approx(SEIZURE, abs=7.5)
    evidence = explain(Detector(unseen, model), scores, SEIZURE)
    assert bool(evidence) == (name in ("default", "hirpara"))


def test_thresholds_hyperparameters_and_metrics_come_from_folds_and_progress_rises(clinic):
    strict = replace(RECIPES["default"].thresholds, confidence=0.9999)
    recipe, shares = quick("default", thresholds=strict, search_trials=1, learners=("xgboost",)), []
    manifest = train(find_dataset([clinic]), recipe, RunOptions(), progress=shares.append).manifest
    assert manifest.thresholds.confidence < strict.confidence
    assert manifest.training.figures["sensitivity"] == 1
    assert shares == sorted(shares)
    assert shares[-1] == pytest.approx(1)


def test_marks_at_the_wrong_times_give_a_warning_with_the_model(tmp_path):
    for seed in range(3):
        person(tmp_path / f"{seed}.edf", seed, rhythms=())
    warnings, recipe = [], quick("default", learners=("xgboost",), budget=None)
    recipe = replace(recipe, thresholds=replace(recipe.thresholds, confidence=0.99))
    train(find_dataset([tmp_path]), recipe, RunOptions(warn=warnings.append))
    assert "found no seizure" in warnings[-1]


def test_a_budget_that_unmarked_seizures_break_is_named(tmp_path):
    for seed in range(4):
        person(tmp_path / f"{seed}.edf", seed, rhythms=((*SEIZURE, 24),), marked=seed > 0)
    warnings, recipe = [], quick("default", learners=("xgboost",))
    train(find_dataset([tmp_path]), recipe, RunOptions(warn=warnings.append))
    assert "within its budget" in warnings[0]


def test_the_search_keeps_the_best_of_its_seeded_trials():
    tried = []

    def objective(trial, params):
        tried.append(params)
        return -abs(trial % 6 - 3)

    defaults = RECIPES["hirpara"].hyperparameters
    best = random_search(defaults, 5, objective, RunOptions())
    assert best == random_search(defaults, 5, objective, RunOptions()) == tried[3]
    assert (tried[0], len(set(tried))) == (defaults, 6)


@pytest.mark.parametrize("name", ["default", "hirpara"])
def test_a_rejected_event_is_a_hard_negative(tmp_path, name):
    rhythms = ((*SEIZURE, 24), (250, 280, 21))
    unseen = reviewer.open_recording(person(tmp_path / "unseen.edf", 9, rhythms=rhythms))

    def score_of_the_look_alike(verdict):
        for seed in range(2):
            path = person(tmp_path / verdict / f"{seed}.edf", seed, marked=False, rhythms=rhythms)
            review = Review(reviewer.open_recording(path))
            review.apply(edits.judge([Finding(*SEIZURE, FindingSource.DETECTOR)], Verdict.ACCEPTED))
            review.apply(edits.judge([Finding(248, 282, FindingSource.DETECTOR)], verdict))
        model = train(find_dataset([tmp_path / verdict]), quick(name), RunOptions())
        scores = Detector(unseen, model).score()
        assert np.median(scores.values[41:49]) > 0.7
        return np.median(scores.values[101:109])

    assert score_of_the_look_alike(Verdict.UNSURE) > 0.5 > score_of_the_look_alike(Verdict.REJECTED)


def test_training_names_what_it_leaves_out_and_needs_seizures(tmp_path):
    for name in ("healthy.edf", "same.edf"):
        person(tmp_path / name, 0, marked=False)
    (tmp_path / "broken.edf").write_text("not EDF")
    warnings = []
    with pytest.raises(reviewer.ReviewerError, match="too little to learn from"):
        train(find_dataset([tmp_path]), quick("hirpara"), RunOptions(warn=warnings.append))
    assert warnings == [
        "broken.edf is left out. broken.edf is not an EDF or BDF file.",
        "same.edf is left out. It is a copy of healthy.edf.",
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux allows such a name")
def test_a_file_whose_name_is_no_valid_unicode_is_learned_from(tmp_path):
    entries = find_dataset([person(tmp_path / os.fsdecode(b"m\xfcller.edf"), 0)])
    train(entries, quick("hirpara-forest"), RunOptions()).save(tmp_path / "a.model")
    assert load_model(tmp_path / "a.model").manifest.training.people == (r"m\xfcller",)


def test_a_second_stage_learns_to_lower_a_mimic_that_only_its_field_reveals(tmp_path):
    """The mimic is in step on the two sides, and a seizure is not."""
    model = train(find_dataset([write_clinic_with_mimics(tmp_path)]), with_mimics(), RunOptions())
    assert model.manifest.second_stage.learners == ("xgboost",)
    unseen = reviewer.open_recording(person_with_mimics(tmp_path / "unseen.edf", 9))
    seizures, mimics = confidences_by_kind(Detector(unseen, model).score())
    assert 1 - np.median(mimics) > 3 * (1 - np.median(seizures))

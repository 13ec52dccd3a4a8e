import json
import zipfile

import numpy as np
import pytest
from imblearn.ensemble import BalancedRandomForestClassifier
from scipy.special import logit

from reviewer import ReviewerError
from reviewer.detection.learners.boosters import BOOSTERS
from reviewer.detection.learners.ensemble import fit_ensemble, load_ensemble
from reviewer.detection.learners.learner import Examples, Work
from reviewer.detection.model import load_model, shipped_models
from reviewer.learning.recipes.table import RECIPES

ROWS = np.random.default_rng(0).normal(1, 2, (200, 16)).astype(np.float32)


@pytest.mark.parametrize(("name", "ensembles"), [("default", 1), ("hirpara", 18)])
def test_a_shipped_model_is_its_recipes_small_credited_and_holds_no_pickle(name, ensembles):
    path = shipped_models()[name]
    assert path.stat().st_size < 10e6
    with zipfile.ZipFile(path) as archive:
        assert {name.rpartition(".")[2] for name in archive.namelist()} == {
            "json",
            "ubj",
            "txt",
            "cbm",
        }
    model = load_model(name)
    assert len(model.ensembles) == ensembles
    assert model.manifest.settings == RECIPES[name].settings
    assert model.manifest.training.growth == RECIPES[name].tuning
    assert "CHB-MIT" in model.manifest.training.credits[0]


def test_the_score_passes_a_threshold_exactly_when_two_of_three_boosters_do():
    ensemble = load_model("hirpara").ensembles["Fp1-F7"]
    votes = sum(BOOSTERS[name].load(stored, 1)(ROWS) >= 0.6 for name, stored in ensemble.items())
    assert set(votes) == {0, 1, 2, 3}
    assert np.array_equal(load_ensemble(ensemble, 1)(ROWS) >= 0.6, votes >= 2)


@pytest.mark.parametrize("name", BOOSTERS)
def test_shap_values_add_up_to_the_log_odds(name):
    booster, stored = BOOSTERS[name], load_model("hirpara").ensembles["Fp1-F7"][name]
    log_odds = logit(booster.load(stored, 1)(ROWS))
    assert booster.shap(stored, ROWS).sum(axis=1) == pytest.approx(log_odds, abs=1e-3)


def test_a_stored_forest_scores_as_the_library_that_grew_it():
    is_seizure, growth = ROWS[:, 0] + ROWS[:, 1] > 4, RECIPES["hirpara-forest"].tuning
    examples = Examples(ROWS, is_seizure, np.ones(len(ROWS)))
    ours = load_ensemble(fit_ensemble(["balanced_forest"], examples, growth, Work()), 1)
    theirs = BalancedRandomForestClassifier(
        growth.trees, max_depth=8, max_features=0.25, min_samples_leaf=20, random_state=0
    ).fit(ROWS, is_seizure, examples.weights)
    assert ours(ROWS + 1) == pytest.approx(theirs.predict_proba(ROWS + 1)[:, 1])


def test_saving_and_loading_changes_nothing(tmp_path):
    load_model().save(tmp_path / "copy.model")
    assert load_model(tmp_path / "copy.model").digest == load_model().digest


def test_a_newer_a_damaged_and_an_absent_model_are_each_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "new.model", "w") as archive:
        archive.writestr(
            "manifest.json", json.dumps({"format": "aeeg-reviewer model", "version": 99})
        )
    (tmp_path / "cut.model").write_bytes(shipped_models()["hirpara"].read_bytes()[:9999])
    for name, cause in [("new", "from a newer"), ("cut", "damaged"), ("none", "no model file")]:
        with pytest.raises(ReviewerError, match=cause) as refusal:
            load_model(tmp_path / f"{name}.model")
        assert f"{name}.model" in str(refusal.value)


@pytest.mark.parametrize("learner", ["xgboost", "svm", "random_forest"])
def test_a_learner_that_cannot_be_read_is_named(learner):
    with pytest.raises(ReviewerError, match=f"damaged: its {learner}"):
        load_ensemble({learner: b"PK, and then nothing"}, 1)

import json
import zipfile
from functools import reduce
from operator import getitem
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from imblearn.ensemble import BalancedRandomForestClassifier
from scipy.special import logit

from reviewer import ReviewerError
from reviewer.detection.learners.boosters import BOOSTERS
from reviewer.detection.learners.ensemble import fit_ensemble, load_ensemble
from reviewer.detection.learners.learner import Examples, FitOptions
from reviewer.detection.model import load_model, shipped_models
from reviewer.errors import DamagedFileError
from reviewer.learning.recipes.table import RECIPES

SAMPLE = Path(__file__).parents[1] / "stored" / "model-1-default.model"
ROWS = np.random.default_rng(0).normal(1, 2, (200, 16)).astype(np.float32)


@pytest.mark.parametrize(("name", "ensembles"), [("default", 1), ("hirpara", 18)])
def test_a_shipped_model_matches_its_recipe_and_is_small_credited_and_free_of_pickles(
    name, ensembles
):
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
    assert model.manifest.training.growth == RECIPES[name].hyperparameters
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


def test_a_stored_forest_scores_as_the_library_that_fitted_it():
    is_seizure, params = ROWS[:, 0] + ROWS[:, 1] > 4, RECIPES["hirpara-forest"].hyperparameters
    examples = Examples(ROWS, is_seizure, np.ones(len(ROWS)))
    ours = load_ensemble(fit_ensemble(["balanced_forest"], examples, params, FitOptions()), 1)
    theirs = BalancedRandomForestClassifier(
        params.trees, max_depth=8, max_features=0.25, min_samples_leaf=20, random_state=0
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


@pytest.mark.parametrize("name", ["default", "hirpara-forest", "khan-lda"])
def test_a_learner_that_does_not_fit_its_settings_is_named(name):
    (ensemble, *_) = load_model(SAMPLE.with_name(f"model-1-{name}.model")).ensembles.values()
    with pytest.raises(DamagedFileError, match="does not fit"):
        load_ensemble(ensemble, 1)(ROWS[:, :2])


def with_setting(path, keys, value):
    with zipfile.ZipFile(SAMPLE) as sample, zipfile.ZipFile(path, "w") as archive:
        manifest = json.loads(sample.read("manifest.json"))
        *parents, last = (int(key) if key.isdigit() else key for key in keys.split())
        reduce(getitem, parents, manifest)[last] = value
        for name in sample.namelist():
            archive.writestr(name, json.dumps(manifest) if ".json" in name else sample.read(name))
    return path


@pytest.mark.parametrize(
    "keys",
    ["learners 0", "smoothing", "settings montage", "settings views 0 features 0"],
)
def test_a_name_that_only_a_later_release_knows_is_reported(tmp_path, keys):
    with pytest.raises(ReviewerError, match=r"a\.model .* called 'novel'; a newer one may"):
        load_model(with_setting(tmp_path / "a.model", keys, "novel"))


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        ("montage", "As recorded"),
        ("step_s", 0.001),
        ("window_s", 1e6),
        ("preparation rate_hz", 1e6),
        ("preparation band_hz", [0, 40]),
        ("preparation band_hz", [1, 400]),
        ("preparation notches_hz", [0]),
        ("preparation filter_order", 10**6),
        ("preparation denoising", {"wavelet": "x", "levels": 2, "epoch_s": 10, "outlier_sd": 3}),
        ("preparation denoising", {"wavelet": "db4", "levels": -1, "epoch_s": 10, "outlier_sd": 3}),
        ("preparation denoising", {"wavelet": "db4", "levels": 2, "epoch_s": 1e6, "outlier_sd": 3}),
        ("views 0 features", []),
        ("views 0 windows", [1, -1]),
        ("views 0 windows", [0, 10**9]),
        ("rolling every_s", 0),
        ("rolling span_s", -1),
        ("rolling loudness", []),
        ("rolling usual", [2, 3]),
        ("rolling always_usual", 0),
        ("rolling least_spread", 0),
    ],
)
def test_invalid_settings_are_refused_on_opening(tmp_path, keys, value):
    with pytest.raises(DamagedFileError, match=r"a\.model is damaged"):
        load_model(with_setting(tmp_path / "a.model", f"settings {keys}", value))


@given(position=st.integers(-350, 80), byte=st.integers(0, 255))
def test_a_wrong_byte_in_the_zips_own_records_is_harmless_or_named(
    tmp_path_factory, position, byte
):
    content, path = bytearray(SAMPLE.read_bytes()), tmp_path_factory.getbasetemp() / "byte.model"
    content[position] = byte
    path.write_bytes(content)
    try:
        outcome = load_model(path).digest
    except DamagedFileError as error:
        outcome = str(error)
    assert outcome in (load_model(SAMPLE).digest, "byte.model is not a model file, or is damaged.")


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA, 99])
def test_a_member_that_claims_another_compression_is_damaged(tmp_path, method):
    content = bytearray(shipped_models()["default"].read_bytes())
    content[content.rindex(b"PK\1\2") + 10] = method
    (tmp_path / "a.model").write_bytes(content)
    with pytest.raises(DamagedFileError, match=r"a\.model"):
        load_model(tmp_path / "a.model")

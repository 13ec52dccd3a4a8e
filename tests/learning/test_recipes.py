import sys
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

import reviewer
from reviewer import ReviewerError
from reviewer.detection.learners.learner import NetworkParams, TreeParams
from reviewer.detection.model import load_model
from reviewer.learning.dataset_extraction import measure_dataset
from reviewer.learning.datasets import find_dataset
from reviewer.learning.labelled_recordings import RunOptions
from reviewer.learning.recipes.table import RECIPES, recipes_named
from reviewer.learning.samplers import RandomWindows
from reviewer.learning.sampling import sample_recordings
from reviewer.learning.training import fit, train
from reviewer.recording.timeline import Mark
from tests.clinic import person
from tests.simulated import SEIZURES, write_patient
from tests.torchless import skip_without_torch

JOINT = [name for name, recipe in RECIPES.items() if recipe.settings.joint]
OPTIONS = RunOptions(splice=False)


@pytest.fixture(scope="module")
def entries(tmp_path_factory):
    marks = [Mark(start_s, stop_s - start_s, "seizure") for start_s, stop_s in SEIZURES]
    path = write_patient(tmp_path_factory.mktemp("training") / "a.edf", 1, marks, duration_s=500)
    return find_dataset([path])


def shortened_recipe(name):
    skip_without_torch(name)
    params = RECIPES[name].hyperparameters
    if isinstance(params, NetworkParams):
        params = replace(params, most_batches=60, batch=16)
    elif isinstance(params, TreeParams):
        params = replace(params, trees=min(params.trees, 40), least_leaf=1)
    return replace(RECIPES[name], hyperparameters=params)


@pytest.mark.parametrize("name", JOINT)
def test_each_recipe_learns_and_its_file_detects_in_another_patient(name, entries, patient):
    path = patient.with_suffix(".model")
    train(entries, shortened_recipe(name), OPTIONS).save(path)
    with zipfile.ZipFile(path) as archive:
        assert {each.rpartition(".")[2] for each in archive.namelist()} <= {"json", "npy", "npz"}

    scores = reviewer.score(reviewer.open_recording(patient), model=path)
    middles_s = scores.onsets_s + scores.window_s / 2
    is_seizure = np.any([(a < middles_s) & (middles_s < b) for a, b in SEIZURES], axis=0)
    assert roc_auc_score(is_seizure, scores.values[:, 0]) > 0.8
    events = scores.events(min_channels=5)
    assert events == scores.events()
    assert {event.channels for event in events} == {()}


@pytest.mark.parametrize("name", ["araujo-cwt", "khan-forest"])
def test_the_same_seed_gives_the_same_model(name, entries):
    recipe = shortened_recipe(name)
    with measure_dataset(entries, recipe.settings, OPTIONS) as dataset:
        training_set = list(sample_recordings(dataset, recipe.sampler, OPTIONS))
        ensembles = [fit(training_set, recipe, RunOptions(seed)).ensembles for seed in (0, 0, 1)]
    assert ensembles[0] == ensembles[1] != ensembles[2]


def test_windows_are_sampled_in_the_ratio_and_number_asked_for(entries):
    with measure_dataset(entries, RECIPES["chae-cnn"].settings, OPTIONS) as dataset:
        (balanced,) = sample_recordings(dataset, RandomWindows(10_000, background_ratio=1), OPTIONS)
        (few,) = sample_recordings(dataset, RandomWindows(250), OPTIONS)
    assert np.bincount(balanced.examples.is_seizure) == pytest.approx([120, 120], rel=0.2)
    assert np.bincount(few.examples.is_seizure) == pytest.approx([190, 60], rel=0.2)
    assert few.examples.rows.shape[1:] == (18, 200)


def test_a_joint_model_refuses_a_recording_with_under_half_of_its_channels(entries, tmp_path):
    train(entries, shortened_recipe("khan-tree"), OPTIONS).save(tmp_path / "tree.model")
    sparse = reviewer.open_recording(person(tmp_path / "sparse.edf", 0))
    with pytest.raises(ReviewerError, match="give 2 of the 18 channels"):
        reviewer.score(sparse, model=tmp_path / "tree.model")


def test_without_pytorch_a_network_says_how_to_get_it(entries, patient, monkeypatch):
    path = patient.with_suffix(".model")
    train(entries, shortened_recipe("araujo-d"), OPTIONS).save(path)
    monkeypatch.setitem(sys.modules, "torch", None)
    assert load_model(path).manifest.training.schedule.batch == 16
    with pytest.raises(ReviewerError, match=r'araujo-d .* pip install "\.\[deep\]"'):
        reviewer.score(reviewer.open_recording(patient), model=path)


def test_a_search_and_epochs_go_to_the_recipes_that_have_a_use_for_them():
    by_name = {recipe.name: recipe for recipe in recipes_named(["all"], 3, 7)}
    assert list(by_name) == list(RECIPES)
    assert (by_name["araujo-a"].search_trials, by_name["chae-cnn"].search_trials) == (3, 0)
    assert by_name["chae-cnn"].hyperparameters == NetworkParams(7, 32, 0.001, most_batches=None)
    with pytest.raises(ReviewerError, match="grow trees"):
        recipes_named(["khan-svm"], search_trials=3)
    with pytest.raises(ReviewerError, match="only to neural networks"):
        recipes_named(["khan-svm"], epochs=3)

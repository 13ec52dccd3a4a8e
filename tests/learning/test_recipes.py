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
from reviewer.learning.datasets import find_dataset
from reviewer.learning.labelled_recordings import RunOptions, measure_dataset
from reviewer.learning.recipes.table import RECIPES, recipes_named
from reviewer.learning.sampling import RandomWindows, sample_recordings
from reviewer.learning.training import fit, train
from reviewer.recording.timeline import Mark
from tests.clinic import person
from tests.simulated import SEIZURES, write_patient
from tests.torchless import skip_without_torch

JOINT = [name for name, recipe in RECIPES.items() if recipe.settings.joint]
RUN = RunOptions(splice=False)


@pytest.fixture(scope="module")
def teacher(tmp_path_factory):
    marks = [Mark(start_s, stop_s - start_s, "seizure") for start_s, stop_s in SEIZURES]
    path = write_patient(tmp_path_factory.mktemp("teacher") / "a.edf", 1, marks, duration_s=500)
    return find_dataset([path])


def brief(name):
    skip_without_torch(name)
    tuning = RECIPES[name].tuning
    if isinstance(tuning, NetworkParams):
        tuning = replace(tuning, most_batches=60, batch=16)
    elif isinstance(tuning, TreeParams):
        tuning = replace(tuning, trees=min(tuning.trees, 40), least_leaf=1)
    return replace(RECIPES[name], tuning=tuning)


@pytest.mark.parametrize("name", JOINT)
def test_each_recipe_learns_and_its_file_detects_in_another_patient(name, teacher, patient):
    path = patient.with_suffix(".model")
    train(teacher, brief(name), RUN).save(path)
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
def test_the_same_seed_gives_the_same_model(name, teacher):
    recipe = brief(name)
    with measure_dataset(teacher, recipe.settings, RUN, artifacts=False) as cases:
        lessons = list(sample_recordings(cases, recipe.drawing, RUN))
        digests = [fit(lessons, recipe, RunOptions(seed)).ensembles for seed in (0, 0, 1)]
    assert digests[0] == digests[1] != digests[2]


def test_windows_are_drawn_in_the_ratio_and_number_asked_for(teacher):
    with measure_dataset(teacher, RECIPES["chae-cnn"].settings, RUN, artifacts=False) as cases:
        (balanced,) = sample_recordings(cases, RandomWindows(10_000, others_a_seizure=1), RUN)
        (few,) = sample_recordings(cases, RandomWindows(250), RUN)
    assert np.bincount(balanced.examples.is_seizure) == pytest.approx([120, 120], rel=0.2)
    assert np.bincount(few.examples.is_seizure) == pytest.approx([190, 60], rel=0.2)
    assert few.examples.rows.shape[1:] == (18, 200)


def test_a_joint_model_refuses_a_recording_with_under_half_of_its_channels(teacher, tmp_path):
    train(teacher, brief("khan-tree"), RUN).save(tmp_path / "tree.model")
    sparse = reviewer.open_recording(person(tmp_path / "sparse.edf", 0))
    with pytest.raises(ReviewerError, match="give 2 of the 18 channels"):
        reviewer.score(sparse, model=tmp_path / "tree.model")


def test_without_pytorch_a_network_says_how_to_get_it(teacher, patient, monkeypatch):
    path = patient.with_suffix(".model")
    train(teacher, brief("araujo-d"), RUN).save(path)
    monkeypatch.setitem(sys.modules, "torch", None)
    assert load_model(path).manifest.training.schedule.batch == 16
    with pytest.raises(ReviewerError, match=r'araujo-d .* pip install "\.\[deep\]"'):
        reviewer.score(reviewer.open_recording(patient), model=path)


def test_a_search_and_epochs_go_to_the_recipes_that_have_a_use_for_them():
    by_name = {recipe.name: recipe for recipe in recipes_named(["all"], 3, 7)}
    assert list(by_name) == list(RECIPES)
    assert (by_name["araujo-a"].search_trials, by_name["chae-cnn"].search_trials) == (3, 0)
    assert by_name["chae-cnn"].tuning == NetworkParams(7, 32, 0.001, most_batches=None)
    with pytest.raises(ReviewerError, match="grow trees"):
        recipes_named(["khan-svm"], search_trials=3)
    with pytest.raises(ReviewerError, match="has epochs"):
        recipes_named(["khan-svm"], epochs=3)

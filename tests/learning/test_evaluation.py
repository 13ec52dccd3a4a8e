import pytest

from reviewer import ReviewerError
from reviewer.learning.augmentation import Augmentation
from reviewer.learning.dataset_extraction import measure_dataset
from reviewer.learning.datasets import DatasetEntry, find_dataset
from reviewer.learning.evaluation import SPLITS, Comparison
from reviewer.learning.folds import folds_by_person
from reviewer.learning.labelled_recordings import RunOptions
from reviewer.learning.sampling import exclude_people, sample_recordings
from reviewer.progress import ignore_progress
from tests.clinic import person, quick

OPTIONS = RunOptions()


def test_folds_share_out_patients_evenly_and_never_split_a_person():
    entries = [DatasetEntry(f"{n}-{day}.edf", str(n), "x") for n in range(20) for day in range(2)]
    patients = {str(n) for n in range(6)}
    folds = folds_by_person(entries, patients, 3, OPTIONS)
    assert sorted(int(name) for fold in folds for name in fold) == list(range(20))
    assert [len(fold & patients) for fold in folds] == [2, 2, 2]
    assert folds != folds_by_person(entries, patients, 3, RunOptions(seed=1))
    with pytest.raises(ReviewerError, match="at least two people"):
        folds_by_person(entries, {"0"}, 3, OPTIONS)


@pytest.mark.parametrize("split", ["person", "corpus"])
def test_no_model_is_trained_on_the_people_it_scores_not_even_with_artifacts(clinic, split):
    entries, recipe = find_dataset([clinic]), quick("hirpara", learners=("xgboost",))
    with measure_dataset(
        entries, recipe.settings, OPTIONS, extras=[Augmentation.ARTIFACTS] * (split == "corpus")
    ) as dataset:
        training_set = list(sample_recordings(dataset, recipe.sampler, OPTIONS))
        models = list(
            SPLITS[split](entries, 2, OPTIONS).models(
                training_set, recipe, OPTIONS, ignore_progress
            )
        )
    assert len(models) == 2
    for fold, model in models:
        assert sorted([*fold, *model.manifest.training.people]) == [f"p{n}" for n in range(6)]


def test_shuffled_windows_overrate_a_detector_that_does_not_generalise(tmp_path):
    """The two people's seizures are nothing alike."""
    person(tmp_path / "a.edf", 0, rhythms=[(100, 130, 35)])
    person(tmp_path / "b.edf", 1, rhythms=[(100, 130, 2)])
    entries = find_dataset([tmp_path])

    def leaks_and_detects(name):
        split = SPLITS[name](entries, 2, OPTIONS)
        with Comparison(entries, split, OPTIONS) as comparison:
            data = comparison.cross_validate(quick("hirpara")).as_json(0)
        return split.leaks, data["overall"]["window_sensitivity"] > 0.8

    assert (leaks_and_detects("person"), leaks_and_detects("shuffled-70-30")) == (
        (False, False),
        (True, True),
    )


def test_an_added_seizure_is_left_out_of_training_with_its_host_as_with_its_patient(clinic):
    recipe, extras = quick("default"), [Augmentation.ADDED, Augmentation.ONE_CHANNEL]
    with measure_dataset(
        find_dataset([clinic]), recipe.settings, OPTIONS, extras=extras
    ) as dataset:
        training_set = list(sample_recordings(dataset, recipe.sampler, OPTIONS))
    added = [each for each in dataset if each.augmentation is Augmentation.ADDED]
    assert {each.entry.person for each in added} == {"p0", "p1", "p2", "p3"}
    assert {each.host for each in added} <= {"p4", "p5"}
    for person_left_out in added[0].people:
        kept = exclude_people([person_left_out], training_set)
        assert added[0] not in [samples.source for samples in kept]
    assert added[0] in [samples.source for samples in training_set]
    single = [each for each in dataset if each.augmentation is Augmentation.ONE_CHANNEL]
    assert [len(each.features.channels) for each in single] == [1] * 6

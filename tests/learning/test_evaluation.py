import pytest

from reviewer import ReviewerError
from reviewer.learning import training
from reviewer.learning.datasets import DatasetEntry, find_dataset
from reviewer.learning.evaluation import SPLITS, Comparison
from reviewer.learning.labelled_recordings import RunOptions, measure_dataset
from reviewer.learning.sampling import sample_recordings
from reviewer.progress import ignore_progress
from tests.clinic import person, quick

RUN = RunOptions()


def test_folds_share_out_patients_evenly_and_never_split_a_person():
    members = [DatasetEntry(f"{n}-{day}.edf", str(n), "x") for n in range(20) for day in range(2)]
    patients = {str(n) for n in range(6)}
    held_out = training.folds_by_person(members, patients, 3, RUN)
    assert sorted(int(name) for fold in held_out for name in fold) == list(range(20))
    assert [len(fold & patients) for fold in held_out] == [2, 2, 2]
    assert held_out != training.folds_by_person(members, patients, 3, RunOptions(seed=1))
    with pytest.raises(ReviewerError, match="at least two people"):
        training.folds_by_person(members, {"0"}, 3, RUN)


@pytest.mark.parametrize("split", ["person", "corpus"])
def test_no_model_has_learned_from_whom_it_scores_not_even_with_artifacts(clinic, split):
    members, recipe = find_dataset([clinic]), quick("hirpara", learners=("xgboost",))
    with measure_dataset(members, recipe.settings, RUN, artifacts=split == "corpus") as cases:
        lessons = list(sample_recordings(cases, recipe.drawing, RUN))
        models = list(SPLITS[split](members, 2, RUN).models(lessons, recipe, RUN, ignore_progress))
    assert len(models) == 2
    for held, model in models:
        assert sorted([*held, *model.manifest.training.people]) == [f"p{n}" for n in range(6)]


def test_shuffled_windows_flatter_a_detector_that_does_not_carry_over(tmp_path):
    """The two people's seizures are nothing alike."""
    person(tmp_path / "a.edf", 0, rhythms=[(100, 130, 35)])
    person(tmp_path / "b.edf", 1, rhythms=[(100, 130, 2)])
    members = find_dataset([tmp_path])

    def found(name):
        split = SPLITS[name](members, 2, RUN)
        with Comparison(members, split, RUN) as comparison:
            data = comparison.cross_validate(quick("hirpara")).as_data(0)
        return split.leaks, data["overall"]["window_sensitivity"] > 0.8

    assert (found("person"), found("shuffled-70-30")) == ((False, False), (True, True))

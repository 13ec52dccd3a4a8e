from dataclasses import replace

import numpy as np
import pytest

import reviewer
from reviewer.learning.datasets import Member, find_members
from reviewer.learning.recipes import RECIPES
from reviewer.learning.training import label_windows, train
from tests.edf_files import noise, sine, write_edf

RECIPE = replace(RECIPES["hirpara"], growth=replace(RECIPES["hirpara"].growth, trees=40))


def person(path, seed, marked=True):
    """Its "seizure" is fast and no louder than the rest, so only training can have taught it."""
    signals = noise(400, seed=seed, labels="Fp1-F7 F7-T7")
    for signal in signals:
        signal.digital[100 * 256 : 160 * 256] = (
            sine("", 24, 15, 60).digital + signal.digital[: 60 * 256] / 3
        )
    lists = {0: b"+100\x1560\x14seizure\x14\0"} if marked else {}
    return write_edf(path, signals, 400, stamps=range(400), lists=lists)


def test_a_model_learns_what_is_marked_and_is_the_same_each_time(tmp_path):
    members = [Member(person(tmp_path / f"{seed}.edf", seed), str(seed)) for seed in range(3)]
    model = train(members, RECIPE, credits=["Simulated"])
    assert train(members, RECIPE, credits=["Simulated"]).digest == model.digest
    model.save(tmp_path / "own.model")
    unseen = reviewer.open_recording(person(tmp_path / "unseen.edf", 9, marked=False))
    (event,) = reviewer.score(unseen, tmp_path / "own.model").events()
    assert (event.onset_s, event.end_s) == pytest.approx((100, 160), abs=5)


def test_training_names_what_it_leaves_out_and_needs_seizures(tmp_path):
    person(tmp_path / "healthy.edf", 0, marked=False)
    (tmp_path / "broken.edf").write_text("not EDF")
    warnings = []
    with pytest.raises(reviewer.ReviewerError, match="too little to learn from"):
        train(find_members(tmp_path), RECIPE, warn=warnings.append)
    assert warnings == ["Left out of training: broken.edf is not an EDF or BDF file."]


def test_windows_at_a_seizures_edge_are_neither_seizure_nor_background():
    seizure, background = label_windows(np.arange(8) * 2.5, 5, [reviewer.Mark(6, 7.5, "sz")])
    assert seizure.tolist() == [0, 0, 1, 1, 1, 0, 0, 0]
    assert background.tolist() == [1, 0, 0, 0, 0, 0, 1, 1]


def test_leaving_a_person_out_drops_all_their_files(tmp_path):
    (tmp_path / "index.csv").write_text("file,person\na.edf,one\nb.edf,two\nc.edf,one\n")
    assert find_members(tmp_path, ["one"]) == [Member(tmp_path / "b.edf", "two")]
    with pytest.raises(reviewer.ReviewerError, match="nobody called three"):
        find_members(tmp_path / "index.csv", ["three"])

"""A sample of every version of every stored format, which each later release must still open."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import reviewer
from reviewer.batch.ledger import Ledger
from reviewer.batch.worklist import stored_worklist
from reviewer.detection.events import Thresholds
from reviewer.recording.own_montages import format_montage, own_montages
from reviewer.report.letterhead import logo_size_mm, stored_letterhead
from reviewer.review.review import Review
from reviewer.storage import data_folder
from reviewer.ui.state.settings import read_settings
from tests.clinic import SEIZURE, person
from tests.edf_files import Stored, noise, write_edf
from tests.reviews import opened
from tests.torchless import skip_without_torch

SAMPLES = Path(__file__).with_name("stored")
SCORES = json.loads((SAMPLES / "model-1-scores.json").read_text())


def test_review_1(tmp_path):
    shutil.copy(SAMPLES / "review-1.json", tmp_path / "a.review.json")
    path = write_edf(tmp_path / "a.edf", [Stored("Cz", np.arange(1000))], 10)
    review = Review(reviewer.open_recording(path))
    review.load()
    kept = [(each.onset_s, each.end_s, each.text) for each in review.trail.kept]
    assert kept == [(1, 3, "rejected chewing 0.90 1ch"), (5, 8, "accepted seizure")]
    assert review.trail.redoing().after[0].note == "left arm"
    assert review.place.thresholds == Thresholds(0.7, 10, 5, 2, ("Fz-Cz",))
    assert (review.place.page.montage, review.place.seen) == ("Average", ((0, 10),))


def test_review_2_from_when_its_file_was_shorter(tmp_path):
    shutil.copy(SAMPLES / "review-2.json", tmp_path / "a.review.json")
    trail = opened(write_edf(tmp_path / "a.edf", [Stored("Cz", np.arange(1000))], 10)).trail
    assert [change.action for change in trail.changes] == ["alarm", "acknowledge"]
    assert [each.text for each in trail.kept] == ["unreviewed detection 0.90 1ch"]


def test_review_1_of_a_study_with_imported_marks(tmp_path):
    shutil.copy(SAMPLES / "review-1-study.json", tmp_path / "a.study.review.json")
    for name, time in {"a": "21.04.00", "b": "21.05.00"}.items():
        write_edf(
            tmp_path / f"{name}.edf", [Stored("Cz", np.arange(1000) + ord(name))], 10, time=time
        )
    review = Review(reviewer.open_recording(tmp_path))
    review.load()
    assert review.trail.marks == (reviewer.Mark(62, 3, "fall"),)
    assert review.trail.meanings == {"fall": True}


@pytest.mark.parametrize("recipe", ["default", "hirpara", "hirpara-forest"])
def test_model_1(tmp_path, recipe):
    recording = reviewer.open_recording(person(tmp_path / "a.edf", 7))
    (event,) = reviewer.score(recording, SAMPLES / f"model-1-{recipe}.model").events()
    assert (event.onset_s, event.end_s) == pytest.approx(SEIZURE, abs=7.5)


@pytest.mark.parametrize("recipe", SCORES)
def test_model_1_with_one_score_for_all_channels_scores_as_it_did(tmp_path, recipe):
    skip_without_torch(recipe)
    signals = noise(40, seed=7, labels="Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8")
    recording = reviewer.open_recording(write_edf(tmp_path / "a.edf", signals, 40))
    values = reviewer.score(recording, SAMPLES / f"model-1-{recipe}.model").values[:, 0]
    assert values[:: len(values) // 5] == pytest.approx(SCORES[recipe], abs=0.01)


def test_review_1_with_details_and_letterhead_1(tmp_path):
    shutil.copy(SAMPLES / "review-1-details.json", tmp_path / "a.review.json")
    review = opened(write_edf(tmp_path / "a.edf", [Stored("Cz", np.arange(1000))], 10))
    assert (review.details.patient.name, review.details.impression) == ("Test Ω", "Two\nlines")
    data_folder().mkdir(parents=True, exist_ok=True)
    shutil.copy(SAMPLES / "letterhead-1.json", data_folder() / "letterhead.json")
    stored = stored_letterhead()
    assert (stored.clinic, stored.paper, stored.left_out) == ("Test clinic", "Letter", ("marks",))
    assert logo_size_mm(stored.logo) == (34, 17)


def test_worklist_1_and_batch_1(tmp_path):
    data_folder().mkdir(parents=True)
    shutil.copy(SAMPLES / "worklist-1.json", data_folder() / "worklist.json")
    assert stored_worklist() == [(Path("/eeg/ü 100%.edf"),)]
    shutil.copy(SAMPLES / "batch-1.json", tmp_path / ".batch.json")
    assert Ledger(tmp_path).outputs_for([(Path("a.edf"),)]) == [tmp_path / "a-2_events.tsv"]


def test_montages_1_and_settings_1():
    data_folder().mkdir(parents=True)
    for name in ("montages", "settings"):
        shutil.copy(SAMPLES / f"{name}-1.json", data_folder() / f"{name}.json")
    assert format_montage(own_montages()["Temporal"]) == "F7-T7 T7-avg"
    settings = read_settings()
    assert (settings.theme, settings.reviewer, settings.side_width) == ("Dark", "reader", 400)

from pathlib import Path

import numpy as np
import pytest

from reviewer import ReviewerError, open_recording
from reviewer.detection.events import Thresholds
from reviewer.learning.datasets import DatasetEntry, find_dataset
from reviewer.learning.labels import Labels, read_labels
from reviewer.learning.splicing import splice_recording
from reviewer.review import edits
from reviewer.review.contents import ViewState
from reviewer.review.findings import Finding, FindingSource, Verdict
from reviewer.review.review import Review
from tests.edf_files import noise, write_edf

SUMMARY = "File Name: chb21_03.edf\nSeizure Start Time: 10 seconds\nSeizure End Time: 25 seconds"
SIENA = "File name: PN05-2.edf\nSeizure start time: 21.04.10\nSeizure end time: 21.04.25"
TUH = "# montage\nchannel,start_time,stop_time,label,confidence\nTERM,10.0,25.0,seiz,1.0"
BIDS = "onset\tduration\teventType\n10\t15\tsz_foc"
TUH_FILE = "edf/train/aaaaaaac/s001_2002/02_tcp_le/aaaaaaac_s001_t000.edf"
BIDS_FILE = "sub-07/ses-01/eeg/sub-07_ses-01_run-00_eeg.edf"


def write_recording(path, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    return write_edf(path, noise(60, labels="Fp1-F7"), 60, **options)


@pytest.mark.parametrize(
    ("file", "beside", "text", "person"),
    [
        ("chb21/chb21_03.edf", "chb21-summary.txt", SUMMARY, "chb01"),
        ("PN05/PN05-2.edf", "Seizures-list-PN05.txt", SIENA, "PN05"),
        (TUH_FILE, "aaaaaaac_s001_t000.csv_bi", TUH, "aaaaaaac"),
        (TUH_FILE, "aaaaaaac_s001_t000.tse", "version = tse_v1.0.0\n\n10 25 fnsz 1", "aaaaaaac"),
        (BIDS_FILE, "sub-07_ses-01_run-00_events.tsv", BIDS, "sub-07"),
        ("smith/day1.edf", "day1_events.tsv", BIDS, "smith"),
        ("smith/day1.edf", "day1_seizures.csv", "start,end\n10,25", "smith"),
        ("smith/day1.edf", "day1_labels.csv", "start,end,label\n10,25,FIAS", "smith"),
        ("day1.edf", "Seizures.csv", "file,start,end\nday2.edf,1,9\nday1.edf,10,25", "day1"),
    ],
)
def test_each_layout_gives_the_person_and_the_seizures(tmp_path, file, beside, text, person):
    write_recording(tmp_path / file).with_name(beside).write_text(text, "utf-8-sig")
    write_recording(tmp_path / "derivatives" / Path(file).name)
    (entry,) = find_dataset([tmp_path])
    assert entry.person == person
    assert read_labels(open_recording(entry.path), pytest.fail) == Labels([(10, 25)], [], [])


def test_a_detectors_output_beside_a_recording_is_not_read_as_marks(tmp_path):
    (tmp_path / "a_events.tsv").write_text("onset\tduration\teventType\tconfidence\n1\t9\tsz\t0.9")
    (tmp_path / "a.csv").write_text("onset_s,duration_s,text\n1,9,unreviewed detection")
    assert not read_labels(
        open_recording(write_recording(tmp_path / "a.edf")), pytest.fail
    ).seizures


def test_a_verdict_overrides_a_mark_and_an_unsure_event_is_not_background(tmp_path):
    lists = {0: b"+5\x1510\x14seizure\x14\0"}
    recording = open_recording(write_recording(tmp_path / "a.edf", stamps=range(60), lists=lists))
    review = Review(recording)
    for stretch, verdict in zip([(20, 30), (5, 15), (40, 50)], Verdict, strict=True):
        review.apply(edits.judge([Finding(*stretch, FindingSource.DETECTOR)], verdict))
    labels = read_labels(recording, pytest.fail)
    assert (labels.seizures, labels.unknown) == ([(20, 30)], [(40, 50)])
    assert [(mark.onset_s, mark.end_s) for mark in labels.rejected] == [(5, 15)]


def test_a_verdict_on_part_of_a_marked_seizure_does_not_make_the_rest_background(tmp_path):
    lists = {0: b"+5\x1540\x14seizure\x14\0"}
    recording = open_recording(write_recording(tmp_path / "a.edf", stamps=range(60), lists=lists))
    Review(recording).apply(
        edits.judge([Finding(20, 30, FindingSource.DETECTOR)], Verdict.ACCEPTED)
    )
    labels = read_labels(recording, pytest.fail)
    assert (labels.seizures, labels.unknown) == ([(20, 30)], [(5, 20), (30, 45)])


def test_a_mark_to_check_is_neither_seizure_nor_background_until_it_has_a_verdict(tmp_path):
    lists = {0: b"+20\x1510\x14?sz\x14\0"}
    recording = open_recording(write_recording(tmp_path / "a.edf", stamps=range(60), lists=lists))
    assert read_labels(recording, pytest.fail) == Labels([], [], [(0, 330)])
    Review(recording).apply(
        edits.judge([Finding(20, 30, FindingSource.CLINICIAN)], Verdict.ACCEPTED)
    )
    assert read_labels(recording, pytest.fail) == Labels([(20, 30)], [], [])


def test_a_review_gives_the_same_labels_whatever_model_and_sliders_it_was_left_with(patient):
    review = Review(recording := open_recording(patient))
    review.apply(edits.judge([Finding(20, 30, FindingSource.DETECTOR)], Verdict.ACCEPTED))
    before = read_labels(recording, pytest.fail)
    review.view_state = ViewState(model="gone.model", thresholds=Thresholds(0.01, 1))
    review.save_view_state()
    assert read_labels(recording, pytest.fail) == before


@pytest.mark.parametrize("column", ["Subject", "patient_id", "Participant ID"])
def test_an_index_may_have_another_word_for_the_person(tmp_path, column):
    (tmp_path / "index.csv").write_text(f"file,{column}\na.edf,one\nb.edf,one\n")
    assert [entry.person for entry in find_dataset([tmp_path])] == ["one", "one"]


def test_a_seizure_with_a_mistyped_end_keeps_only_its_onset(tmp_path):
    (tmp_path / "a.tsv").write_text("onset\tduration\teventType\n10\t3660\tsz")
    warnings = []
    labels = read_labels(open_recording(write_recording(tmp_path / "a.edf")), warnings.append)
    assert (labels.seizures, labels.unknown[0][0]) == ([(10, 12)], 12)
    assert "ends long after the recording" in warnings[0]


def test_windows_at_a_seizures_edge_are_neither_seizure_nor_background():
    labels, grid = Labels([(6, 13.5)]), (np.arange(8) * 2.5, 5)
    assert labels.seizure_windows(*grid).tolist() == [0, 0, 1, 1, 1, 0, 0, 0]
    assert labels.background_windows(*grid).tolist() == [1, 0, 0, 0, 0, 0, 1, 1]


def test_leaving_a_person_out_drops_all_their_files(tmp_path):
    (tmp_path / "index.csv").write_text("file,person,corpus\na.edf,one\nb.edf,two,x\nc.edf,one\n")
    assert find_dataset([tmp_path], ["one"]) == [DatasetEntry(tmp_path / "b.edf", "two", "x")]
    with pytest.raises(ReviewerError, match="nobody called three"):
        find_dataset([tmp_path / "index.csv"], ["three"])


def test_an_event_stays_rejected_whatever_an_imported_list_gave_as_its_reason(tmp_path):
    recording = open_recording(write_recording(tmp_path / "a.edf"))
    finding = Finding(20, 30, FindingSource.DETECTOR, reason="seizure")
    Review(recording).apply(edits.judge([finding], Verdict.REJECTED))
    _, labels = splice_recording(
        recording, read_labels(recording, pytest.fail), np.random.default_rng(0)
    )
    assert (len(labels.seizures), len(labels.rejected)) == (0, 1)

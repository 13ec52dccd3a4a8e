"""Tests reading the lists of seizures of CHB-MIT, Siena and TUH."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from reviewer import Mark, ReviewerError, open_recording
from tests.edf_files import Stored, write_edf
from tests.lists import marks_in


def recording_at(path, time="21.04.00"):
    return open_recording(write_edf(path, [Stored("Cz", [0] * 100)], 100, record_s=100, time=time))


@pytest.mark.parametrize(
    ("name", "file", "time", "seizures"),
    [
        ("chb01-summary.txt", "chb01_03", "13.43.04", [(2996, 40)]),
        ("chb01-summary.txt", "chb01_01", "11.42.54", []),
        ("chb12-summary.txt", "chb12_06", "22.44.34", [(1665, 61), (3415, 32)]),
        ("chb24-summary.txt", "chb24_01", "00.00.00", [(480, 25), (2451, 25)]),
        ("Seizures-list-PN00.txt", "PN00-1", "19.39.33", [(1143, 70)]),
        ("Seizures-list-PN16.txt", "PN16-2", "00.53.55", [(8574, 107)]),
    ],
)
def test_the_public_summaries_give_each_files_seizures(
    tmp_path, public_samples, name, file, time, seizures
):
    marks = marks_in(public_samples / name, recording_at(tmp_path / f"{file}.edf", time))
    assert marks == [Mark(*each, "seizure") for each in seizures]


def test_a_seizure_past_midnight_in_a_file_whose_name_is_mistyped(tmp_path):
    (tmp_path / "list.txt").write_text(
        "File name: PNO6-1.edf\nSeizure start time: 23.59.50\nSeizure end time: 00.0 0.20"
    )
    recording = recording_at(tmp_path / "PN06-1.edf", "23.00.00")
    assert marks_in(tmp_path / "list.txt", recording) == [Mark(3590, 30, "seizure")]


def test_tuhs_rows_for_each_channel_make_one_seizure(tmp_path):
    (tmp_path / "a.csv").write_text(
        "# version = csv_v1.0.0\n#\nchannel,start_time,stop_time,label,confidence\n"
        "FP1-F7,0.0,10.5,bckg,1.0\nFP1-F7,10.5,20.0,cpsz,1.0\nF7-T3,12.0,31.0,cpsz,1.0\n"
    )
    marks = marks_in(tmp_path / "a.csv", recording_at(tmp_path / "a.edf"))
    assert marks == [Mark(10.5, 20.5, "cpsz")]


WORDS = "File Name:|a.edf|Seizure|Start Time:|End Time:|Registration|seconds|21.05.00|7|nan|-|\n"


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.sampled_from(WORDS.split("|"))), st.sampled_from([".txt", ".tse"]))
def test_any_list_gives_marks_or_an_error_that_names_the_file(tmp_path, words, suffix):
    path = (tmp_path / "list").with_suffix(suffix)
    path.write_text(("File Name: a.edf\n" if suffix == ".txt" else "") + " ".join(words))
    try:
        marks, refusal = marks_in(path, recording_at(tmp_path / "a.edf")), path.name
    except ReviewerError as error:
        marks, refusal = [], str(error)
    assert path.name in refusal
    assert all(0 <= mark.onset_s <= mark.end_s < 1e9 for mark in marks)

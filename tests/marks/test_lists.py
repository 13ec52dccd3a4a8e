"""Tests reading each format of list, and finding the lists beside a recording."""

from datetime import datetime

import pytest

from reviewer import Mark, ReviewerError, open_recording
from reviewer.marks.lists import read_list
from reviewer.marks.sidecars import read_sidecars
from reviewer.recording.edf.writer import write_annotations
from tests.lists import lasting, marks_in

SZCORE = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"


@pytest.fixture
def recording(tmp_path):
    return lasting(tmp_path / "a.edf", 8)


@pytest.fixture
def study(tmp_path, recording):
    """Return a study of two files, of which the second begins a day after the first."""
    lasting(tmp_path / "b.edf", 9, date="02.03.26")
    return open_recording(tmp_path)


def test_edf_annotations_are_aligned_by_the_two_starts(tmp_path, recording):
    start = datetime(2026, 3, 1, 21, 5, 0, 500000)
    write_annotations(tmp_path / "b.edf", start, [Mark(1, 2, "sz")])
    assert marks_in(tmp_path / "b.edf", recording) == [Mark(61.5, 2, "sz")]


def test_annotations_with_no_date_start_with_the_recording_and_say_so(tmp_path, recording):
    write_annotations(tmp_path / "b.edf", None, [Mark(1, 2, "sz")])
    found = read_list(tmp_path / "b.edf", recording)
    assert (found.marks, "has no date" in found.warnings[0]) == ([Mark(1, 2, "sz")], True)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("bids.tsv", "onset\tduration\ttrial_type\tresponse_time\tsample\n9.5\t2\tsz\t0.4\t950"),
        ("szcore.tsv", f"{SZCORE}0\t9\tbckg\n9.50\t2.00\tsz\tn/a\tn/a\t2026-03-01 21:04:00\t28800"),
        ("tuh.tse", "version = tse_v1.0.0\n\n0.0 9.5 bckg 1.0\n9.5000 11.5000 sz 1.0000"),
        ("tuh.csv_bi", "# a\nchannel,start_time,stop_time,label,confidence\nTERM,9.5,11.5,sz,1.0"),
        ("persyst.lay", "[FileInfo]\nFile=a.edf\nFileType=Edf\n[Comments]\n9.5,2.000,0,65536,sz"),
        ("edfbrowser.txt", "Onset,Duration,Annotation\n+9.5000000,2,sz"),
        ("edfbrowser.txt", "Onset\tDuration\tAnnotation\n21:04:09.5000\t2\tsz"),
        ("edfbrowser.txt", "Onset,Duration,Annotation\n2026-03-01T21:04:09.500,2,sz"),
        ("mne.txt", "# MNE-Annotations\n# onset, duration, description\n9.5,2.0,sz"),
    ],
)
def test_each_format_gives_the_same_mark_without_warnings(tmp_path, recording, name, text):
    (tmp_path / name).write_text(text)
    found = read_list(tmp_path / name, recording)
    assert (found.marks, found.warnings) == ([Mark(9.5, 2, "sz")], [])


def test_a_persyst_comment_keeps_its_commas(tmp_path, recording):
    (tmp_path / "b.lay").write_text("[Comments]\n1,0,0,65536,left, then = right")
    assert marks_in(tmp_path / "b.lay", recording) == [Mark(1, 0, "left, then = right")]


def test_the_public_lists_of_events_and_of_sleep_stages(public_samples, recording):
    found = read_list(public_samples / "szcore_events.tsv", recording)
    assert [mark.onset_s for mark in found.marks] == [36.89, 304.56, 1023.45]
    assert "began at 2000-01-01" in found.warnings[0]
    found = read_list(public_samples / "annotations-only.edf", recording)
    assert "154 of its 154 marks outside" in found.warnings[-1]


def test_a_list_for_one_file_of_a_study_counts_from_that_file(tmp_path, study):
    (tmp_path / "b_events.tsv").write_text("onset\tduration\n5\t1")
    (tmp_path / "x.tsv").write_text(f"{SZCORE}5\t1\tevent\tn/a\tn/a\t2026-03-02 21:04:00\t32400")
    (tmp_path / "y.txt").write_text("File Name: b.edf\nStart Time: 5 seconds\nEnd Time: 6 seconds")
    (tmp_path / "z.csv").write_text("EEG file,Onset,Duration\nb.edf,5,1\nc.edf,7,1")
    for name in ("b_events.tsv", "x.tsv", "y.txt", "z.csv"):
        assert [(m.onset_s, m.end_s) for m in marks_in(tmp_path / name, study)] == [(86405, 86406)]


def test_an_export_with_shortened_clock_times_gets_a_warning_in_a_study(tmp_path, study):
    heading = "onset_s,duration_s,clock_time,source,verdict,reason,note,text"
    (tmp_path / "x.csv").write_text(f"{heading}\n5,1,04:05.0,clinician,,,,sz")
    assert (
        "from the start of the study's first file"
        in read_list(tmp_path / "x.csv", study).warnings[0]
    )


def test_the_lists_beside_a_recording_are_found_and_nothing_else(tmp_path, recording):
    table = "Start;End;Note\n1;2;sz"
    files = {
        "A_Annotations.TXT": table,
        "a.tse_bi": "version = tse_v1.0.0\n1 2 seiz 1",
        "a.tse": "version = tse_v1.0.0\n1 2 fnsz 1",
        "a_marks.csv": "onset,duration\nsoon,1",
        "a.txt": "Dear colleague,\nat 21:30 the patient slept.",
        "a.tsv": "time\tFp1\tF7\n0.0\t1.5\t2.5",
        "a_events.tsv": f"{SZCORE}1\t2\tsz\t0.93\tFp1-F7\tn/a\t9",
        "a2.csv": table,
        "chb01-summary.txt": "File Name: other.edf\nSeizure Start Time: 5 seconds",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    found = {path.name: each for path, each in read_sidecars(recording).items()}
    assert set(found) == {"A_Annotations.TXT", "a.tse_bi", "a_marks.csv"}
    assert isinstance(found["a_marks.csv"], ReviewerError)

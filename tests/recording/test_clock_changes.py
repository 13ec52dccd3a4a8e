"""A study that spans a clock change is placed in real elapsed time, and so is its diary."""

import time
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from reviewer import Mark, ReviewerError
from reviewer.marks.lists import read_list
from reviewer.recording.formats import open_recording
from reviewer.recording.options import ReadOptions
from reviewer.review.annotations import Annotations
from reviewer.review.outputs import write_output
from tests.clock_changes import AUTUMN, BERLIN, SPRING, files_at
from tests.edf_files import spans


def test_files_across_the_autumn_change_have_no_gap_and_show_local_time(tmp_path):
    study = open_recording(files_at(tmp_path, AUTUMN, {"02.58": 2, "02.00": 1}), BERLIN)
    assert spans(study) == [(0, 180)]
    assert [study.clock.time_of_day(s) for s in (119, 120)] == ["02:59:59", "02:00:00"]
    assert any("back from 03:00 to 02:00" in sentence for sentence in study.warnings)


@pytest.mark.parametrize(
    ("date", "starts"),
    [
        (AUTUMN, ["01.00", "02.00", "02.00 ", "03.00"]),
        (SPRING, ["00.00", "01.00", "03.00", "04.00"]),
        (AUTUMN, ["01.00", "02.00", "03.00", "04.00"]),  # This recorder never changes its clock.
        (SPRING, ["00.00", "01.00", "02.00", "03.00"]),
    ],
)
def test_hourly_files_make_four_hours_in_their_order(tmp_path, date, starts):
    study = open_recording(files_at(tmp_path, date, dict.fromkeys(starts, 60)), BERLIN)
    assert spans(study) == [(0, 14_400)]
    assert [part.recording.path.stem for part in study.parts] == ["0", "1", "2", "3"]


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="Windows takes its zone from no variable")
def test_the_computers_zone_is_used_unless_another_is_chosen(tmp_path):
    folder = files_at(tmp_path, SPRING, {"01.00": 60, "03.00": 60})
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
            time.tzset()
            assert open_recording(folder).gaps == []
            assert open_recording(folder, ReadOptions(zone=ZoneInfo("UTC"))).gaps == [(3600, 7200)]
    finally:
        time.tzset()


def test_a_clock_that_is_set_hours_after_the_change_leaves_no_gap(tmp_path):
    folder = files_at(tmp_path, SPRING, {"01.00": 120, "03.00": 120, "06.00": 60})
    assert spans(open_recording(folder, BERLIN)) == [(0, 18_000)]


def test_files_that_all_lie_in_the_repeated_hour_get_a_warning(tmp_path):
    folder = files_at(tmp_path, AUTUMN, {"02.00": 20, "02.40": 19})
    assert "occurred twice" in open_recording(folder, BERLIN).warnings[0]


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".edf"])
@pytest.mark.parametrize("third", ["02.00 ", "03.00"])
def test_one_files_output_is_placed_in_its_study_or_called_ambiguous(tmp_path, third, suffix):
    folder = files_at(tmp_path, AUTUMN, {"01.00": 60, "02.00": 60, third: 60})
    path, annotations = tmp_path / f"out{suffix}", Annotations([Mark(100, 5, "sz")])
    write_output(path, open_recording(folder / "2.edf", BERLIN), annotations)
    found = read_list(path, open_recording(folder, BERLIN))
    is_ambiguous = any("ambiguous" in sentence for sentence in found.warnings)
    assert (found.marks[0].onset_s, is_ambiguous) == (
        (7300, False) if third == "03.00" else (3700, True)
    )


def test_a_siena_list_follows_the_change(tmp_path):
    recording = open_recording(files_at(tmp_path, SPRING, {"01.00": 240}), BERLIN)
    (path := tmp_path / "list.txt").write_text(
        "File name: 0.edf\nSeizure start time: 04.00.00\nSeizure end time: 04.01.00\n"
    )
    assert read_list(path, recording).marks == [Mark(7200, 60, "seizure")]


def read_diary(tmp_path, date, rows):
    recording = open_recording(files_at(tmp_path, date, {"01.00": 240}), BERLIN)
    (path := tmp_path / "diary.csv").write_text(f"start,end,text\n{rows}")
    return read_list(path, recording)


@pytest.mark.parametrize(
    ("date", "row", "mark"),
    [
        (SPRING, "03:30:00,,sz", Mark(5400, 0, "sz")),
        (SPRING, "2026-03-29 01:59:00,2026-03-29 03:01:00,sz", Mark(3540, 120, "sz")),
        (SPRING, "05:30:00,,sz", Mark(12_600, 0, "sz")),
        (AUTUMN, "01:59:00,01:59:30,sz", Mark(3540, 30, "sz")),
        (AUTUMN, "03:30:00,03:31:00,sz", Mark(12_600, 60, "sz")),
    ],
)
def test_a_diarys_times_are_placed_in_elapsed_time(tmp_path, date, row, mark):
    found = read_diary(tmp_path, date, row)
    assert found.marks == [mark]
    assert not any("Row" in sentence for sentence in found.warnings)


def test_a_time_that_occurred_twice_is_placed_by_the_rows_order_and_its_row_named(tmp_path):
    found = read_diary(tmp_path, AUTUMN, "02:59:00,02:01:00,a\n02:10:00,,b")
    assert found.marks == [Mark(7140, 120, "a"), Mark(7800, 0, "b")]
    (sentence,) = (each for each in found.warnings if each.startswith("Row 3 of diary.csv"))
    assert "ambiguous" in sentence
    assert "The second of the two times is used" in sentence


def test_an_end_after_the_repeated_hour_puts_its_onset_in_the_second_hour(tmp_path):
    assert read_diary(tmp_path, AUTUMN, "02:58:00,03:01:00,sz").marks == [Mark(10_680, 180, "sz")]


def test_a_skipped_time_gets_a_warning_that_names_its_row(tmp_path):
    found = read_diary(tmp_path, SPRING, "02:30:00,,sz")
    assert found.marks == [Mark(5400, 0, "sz")]
    assert any("Row 2" in each and "did not exist" in each for each in found.warnings)


def test_an_end_before_its_onset_is_still_refused(tmp_path):
    with pytest.raises(ReviewerError, match="end before it starts"):
        read_diary(tmp_path, AUTUMN, "03:30:00,03:20:00,sz")


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".edf"])
@pytest.mark.parametrize("written_with", [BERLIN, ReadOptions()], ids=["in the zone", "without"])
@pytest.mark.parametrize("date", [SPRING, AUTUMN])
def test_our_own_outputs_come_back_to_the_same_samples(tmp_path, date, written_with, suffix):
    folder, marks = files_at(tmp_path, date, {"01.00": 240}), [Mark(9000, 5, "sz")]
    path = tmp_path / f"out{suffix}"
    write_output(path, open_recording(folder, written_with), Annotations(marks))
    found = read_list(path, open_recording(folder, BERLIN))
    assert (found.marks, found.warnings) == (marks, [])


def test_a_day_with_a_change_has_its_true_length(tmp_path):
    clock = open_recording(files_at(tmp_path, AUTUMN, {"01.00": 25 * 60}), BERLIN).clock
    assert [stop_s - start_s for start_s, stop_s in clock.days(25 * 3600)] == [90_000, 86_400]
    assert clock.moment(86_400) == datetime(2026, 10, 26)

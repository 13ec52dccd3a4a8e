"""Tests reading Excel workbooks with several sheets."""

import openpyxl
import pytest

from reviewer import Mark, ReviewerError, open_recording
from reviewer.marks.lists import read_list
from reviewer.marks.mark_list import ListOptions
from tests.lists import lasting, marks_in


@pytest.fixture
def three_days(tmp_path):
    return lasting(tmp_path / "a.edf", 72, patient="77 F X Doe")


@pytest.fixture
def save_workbook(tmp_path):
    def save(sheets):
        book = openpyxl.Workbook()
        for title, text in sheets.items():
            sheet = book.create_sheet(title)
            for line in text.splitlines():
                sheet.append(line.split(","))
        book.save(tmp_path / "x.xlsx")
        return tmp_path / "x.xlsx"

    return save


def test_every_sheet_of_marks_is_read_and_every_other_is_named(save_workbook, three_days):
    sheets = {
        "Cover": "Start,on admission\nEnd,when the battery is flat",
        "Diary": "Onset,Duration,Text\n10,2,lunch\n50,5,sz",
        "Seizures": "Start,End\n100,130",
        "Summary": "Text,Onset,Duration\nsz,50,5\nfall,70,0",
        "Codes": "1,focal seizure\n2,absence seizure",
        "Spare": "Onset,Duration,Text",
    }
    found = read_list(save_workbook(sheets), three_days)
    assert found.marks == [
        Mark(10, 2, "lunch"),
        Mark(50, 5, "sz"),
        Mark(100, 30, "Seizures"),
        Mark(70, 0, "fall"),
    ]
    assert "'Diary', 'Seizures', 'Summary'" in found.warnings[0]
    assert found.warnings[1:] == ["In x.xlsx, nothing is read from the sheets 'Cover', 'Codes'."]


def test_a_fault_on_any_sheet_is_named_with_its_sheet_and_row(save_workbook, three_days):
    path = save_workbook({"One": "Onset,Duration,Text\n1,2,sz", "Two": "Onset,Text\n5,a\nsoon,b"})
    with pytest.raises(ReviewerError, match=r"Row 3 of x\.xlsx \(sheet 'Two'\) has 'soon'"):
        marks_in(path, three_days)


def test_a_sheet_for_each_day_is_placed_on_its_day(save_workbook, three_days):
    sheets = dict.fromkeys(("Day 1", "2026-03-02", "3.3.2026"), "Time,Text\n22:04:00,sz")
    found = read_list(save_workbook(sheets), three_days)
    assert [mark.onset_s for mark in found.marks] == [3600, 90_000, 176_400]
    assert "(sheet '3.3.2026') is assumed to begin on day 3" in found.warnings[-1]


def test_the_answer_about_the_day_serves_one_sheet_only(save_workbook, three_days):
    sheets = {"Dated": "Day,Time,Text\n1,22:04:00,a", "Marks 2": "Time,Text\n22:04:00,b"}
    with pytest.raises(ReviewerError, match=r"'Marks 2'.* on 3 days"):
        marks_in(save_workbook(sheets), three_days)
    assert marks_in(save_workbook(sheets), three_days, day=3) == [
        Mark(3600, 0, "a"),
        Mark(176_400, 0, "b"),
    ]
    with pytest.raises(ReviewerError, match=r"'More'.* put the day in each sheet's name"):
        marks_in(save_workbook(sheets | {"More": "Time,Text\n23:00:00,c"}), three_days, day=3)


@pytest.mark.parametrize(
    "sheets",
    [
        {"76": "Onset,Duration,Text\n1,0,theirs", "77": "Onset,Text\n2,ours"},
        {"76": "Patient,Onset,Text\n76,1,theirs", "Next": "Patient,Onset,Text\n77,2,ours"},
        {"76": "File,Onset,Text\nb.edf,1,x\nc.edf,1,y", "Next": "File,Onset,Text\na.edf,2,ours"},
    ],
)
def test_another_patients_or_files_sheet_is_left_out_and_named(save_workbook, three_days, sheets):
    found = read_list(save_workbook(sheets), three_days)
    assert found.marks == [Mark(2, 0, "ours")]
    assert found.warnings == ["In x.xlsx, nothing is read from the sheet '76'."]


def test_a_sheet_that_is_named_after_a_file_counts_from_that_file(
    tmp_path, save_workbook, three_days
):
    study = open_recording([three_days.path, lasting(tmp_path / "b.edf", 2, date="05.03.26").path])
    path = save_workbook(dict.fromkeys(("a", "b.edf"), "Onset,Text\n5,sz"))
    assert [mark.onset_s for mark in marks_in(path, study)] == [5, 4 * 86400 + 5]


def test_verdicts_keep_their_rows_when_another_sheet_comes_first(save_workbook, three_days):
    own = "onset_s,duration_s,source,verdict,reason,note,text\n9,2,reviewer,accepted,,arm,x"
    found = read_list(save_workbook({"Diary": "Onset,Text\n5,lunch", "Review": own}), three_days)
    assert {found.marks[at].onset_s: row["note"] for at, row in found.verdict_rows.items()} == {
        9: "arm"
    }


def test_am_or_pm_in_a_column_without_a_heading_moves_no_other_cell(save_workbook, three_days):
    path = save_workbook({"Diary": "Time,,Event\n11:30,PM,seizure"})
    found = read_list(path, three_days, ListOptions(day=1))
    assert [mark.text for mark in found.marks] == ["seizure"]

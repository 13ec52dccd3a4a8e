"""Tests reading tables of marks in the many forms in which people save them."""

from datetime import datetime, time, timedelta

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer import Mark, ReviewerError
from reviewer.marks.lists import read_list
from reviewer.marks.spreadsheets import escape_cell, unescape_cell
from tests.lists import lasting, marks_in

CLEAN = [Mark(1234.5, 90, "début"), Mark(11_160, 0, "button")]
HEADING = "onset,duration,text\n"


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    return lasting(tmp_path_factory.mktemp("night") / "night.edf", 8, patient="77 F X Doe")


@pytest.fixture(scope="module")
def three_days(tmp_path_factory):
    return lasting(tmp_path_factory.mktemp("days") / "days.edf", 72)


@pytest.fixture
def save_list(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "b.csv").write_bytes(text.encode(encoding))
        return tmp_path / "b.csv"

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        f"{HEADING}1234.5,90,début\n11160,,button\n",
        "sep=;\r\nEEG log;;\r\nONSET;DURATION;TEXT\r\n1234,5;90;début\r\n;;\r\n11.160;0;button",
        'Start time:,21:04:00\nText, End (s) , Start (s)\ndébut, 1324.5, "1,234.5"\nbutton,,11160',
        "Beginn\tEnde\tBemerkung\r21:24:34,5\t21:26:04,5\tdébut\r00:10:00\t\tbutton\r",
        "Time|Duration (min)|Event\n9:24:34.5 PM|1.5|début\n12:10 a.m.|n/a|button",
        "Heure;Durée;Note\n21.24.34,5;1 min 30 s;début\n00h10;-;button\n;90;Total",
        "Onset zone,Time,Length,Note\n,hh:mm:ss,mm:ss\nL,21:24:34.5,1:30,début\n,24:10:00,,button",
        "Elapsed time,Duration,Label\n0:20:34.5,0:01:30,début\n3:06:00,0:00:00,button",
        "latency_ms,duration_ms,type,\n1234500,9e4,début,\n11160000,0,button,",
        "Start,Duration,Text\n46082.892065972,90,début\n46083.006944444,0,button",
        f"File name: a.edf\nStart time: 21:04:00\n{HEADING}1234.5,90,début\n11160,,button",
        "Time,AM/PM,Seconds,How long,Event name\n9:24:34.5,PM,1,1'30\",début\n12:10,AM,2,,button",
        "Time Duration Event\n9:24:34.5 PM ~90s début\n12:10 AM 0 button\nSigned",
        "1234.5,90,début\n11160,0,button",
        "Patient,Start,End,Text\n76,1,2,x\n77,1234.5,1324.5,début\n,11160,,button\n78,3,4,y",
    ],
)
def test_a_table_as_people_save_it_gives_the_marks_of_a_clean_one(save_list, night, text, encoding):
    assert marks_in(save_list(text, encoding), night) == CLEAN


@pytest.mark.parametrize(
    "rows",
    [
        "Date,Time\n03/03/2026,01:00\n02/03/2026,13:00",
        "Date,Time\n3/3/26,1:00 AM\n3/2/26,1:00 PM",
        "Datum;Uhrzeit\n3. März 2026;1.00 Uhr\n02.03.;13:00",
        "Day,Time\n3,01:00\nDay 2,13:00",
        "Day,Date,Hour\n1,03/03/2026,01:00\n1,02/03/2026,13:00",
        "Day,Time (hhmm)\nTue,0100\nMonday,13.00",
        "Date,Start\n46084,01:00\n46083,13:00",
        "Onset,Text\n2026-03-03T01:00:00,\nMon 2 Mar 2026 1 pm,",
        "Time\tTitle\nd3 01:00:00\t\nd2 13:00:00\t",
    ],
)
def test_a_date_in_any_form_tells_the_day(save_list, three_days, rows):
    assert [mark.onset_s for mark in marks_in(save_list(rows), three_days)] == [100_560, 57_360]


def test_a_row_with_no_date_follows_the_one_above_or_lies_just_before_it(save_list, three_days):
    marks = marks_in(save_list("Date,Time\n2026-03-02,14:00\n,13:58\n,01:00"), three_days)
    assert [mark.onset_s for mark in marks] == [60_960, 60_840, 100_560]


def test_an_unread_column_and_another_patient_get_warnings(save_list, night):
    text = "MRN,Time,Event,Time to recovery,Unit\n12,23:00:00,sz,00:10:00,min"
    found = read_list(save_list(text), night)
    assert found.marks == [Mark(6960, 0, "sz")]
    assert found.warnings == [
        "b.csv names another patient in the column 'MRN'.",
        "b.csv has columns that are not used: nothing is read from 'Time to recovery', 'Unit'.",
    ]


def test_an_end_past_midnight_follows_its_onset(save_list, night):
    assert marks_in(save_list("From,To\n23:59:50,00:00:20"), night) == [Mark(10_550, 30, "event")]


def test_a_clock_time_that_fits_several_days_is_asked_about(save_list, three_days):
    path = save_list("Time,Text\n\n23:00:00,a\n01:00:00,b\n23:30:00,c")
    with pytest.raises(ReviewerError, match=r"Row 3 of b\.csv has '23:00:00'.* on 3 days"):
        marks_in(path, three_days)
    assert [m.onset_s - 86400 for m in marks_in(path, three_days, day=2)] == [6960, 14_160, 95_160]


def test_times_that_may_be_elapsed_are_asked_about_or_get_a_warning(save_list, night):
    with pytest.raises(ReviewerError, match="fit the recording only as time from its start"):
        marks_in(path := save_list("Onset,Text\n06:00:00,a"), night)
    assert marks_in(path, night, times="elapsed") == [Mark(21_600, 0, "a")]
    found = read_list(save_list("Onset,Text\n01:00:00,a"), night)
    assert (found.marks[0].onset_s, "as clock times" in found.warnings[0]) == (14_160, True)


def test_another_code_page_is_asked_about(save_list, night):
    with pytest.raises(ReviewerError, match=r"Row 2 .* code page"):
        marks_in(path := save_list(f"{HEADING}1,2,приступ", "cp1251"), night)
    assert marks_in(path, night, encoding="cp1251") == [Mark(1, 2, "приступ")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{HEADING}1,2,a\nsoon,2,b", "Row 3 .* 'soon' for its onset, which is not a time"),
        (f"{HEADING}1,2,a\n,2,b", "Row 3 .* '' for its onset"),
        (f"{HEADING}#REF!,2,a", "Row 2 .* '#REF!'"),
        (f"{HEADING}inf,2,a", "Row 2 .* 'inf'"),
        (f'{HEADING}"1,234",2,a', "Row 2 .* decimals or thousands"),
        (f"{HEADING}1,5,2,a", "Row 2 .* more cells than the heading"),
        (f"{HEADING}1,-2,a", "Row 2 .* end before it starts"),
        (f"{HEADING}24:34.5,2,a", "Row 2 .* not a time"),
        (f"{HEADING}0.8785,2,a", "Row 2 .* seconds or a fraction of a day"),
        ("start,end\n22:00:10,22:00:05", "Row 2 .* end before it starts"),
        ("start,end,duration\n10,130,2", "Row 2 .* does not agree with the duration"),
        ("date,time\n31/02/2026,22:00", "Row 2 .* not a valid date"),
        ("date,time\n04/05/2026,22:00", "Row 2 .* either number may be the month"),
        ("onset (samples),text\n256,a", "Row 2 .* not in a unit of time"),
        ("file,onset\nx.edf,1\ny.edf,2", "does not show which rows"),
        ("Time,Event\n2315,a\n0130,b", "Row 2 .* a clock time, or seconds"),
        ("Time,Event\n23:15:00,a\n95,b", "Row 3 .* not a clock time"),
        ("Time,Event\n10:30 PM,a\n11:45,b", "Row 3 .* other rows say AM or PM"),
        ("Time,Event\n23:00-23:05,a", "Row 2 .* is a range"),
        ("Hours,Minutes,Seconds,Event\n23,15,10,a", "not a list of marks"),
        ("Dear colleague", "not a list of marks"),
    ],
)
def test_an_unreadable_table_is_refused_with_its_row_and_the_cause(save_list, night, text, cause):
    with pytest.raises(ReviewerError, match=cause):
        marks_in(save_list(text), night)


def test_a_stray_quote_or_separator_in_a_text_loses_nothing(save_list, night):
    marks = marks_in(save_list(f'{HEADING}1,0,"big one\n2,0,left, then right'), night)
    assert [mark.text for mark in marks] == ['"big one', "left, then right"]


def test_an_entry_under_a_seizure_heading_makes_its_row_a_seizure(save_list, night):
    marks = marks_in(save_list("Seizure start,Type,Comment\n1,focal,left arm\n2,,"), night)
    assert [mark.text for mark in marks] == ["seizure: focal: left arm", "seizure"]
    marks = marks_in(save_list("Onset,Seizure type,Note\n1,focal,\n2,,lunch"), night)
    assert [mark.text for mark in marks] == ["seizure: focal", "lunch"]


@pytest.mark.parametrize(
    "rows",
    [
        [[1234.5, 90, "début"], [11_160, None, "button"]],
        [[time(21, 24, 34, 500000), time(0, 1, 30), "début"], [time(0, 10), 0, "button"]],
        [
            [datetime(2026, 3, 1, 21, 24, 34, 500000), timedelta(seconds=90), "début"],
            [datetime(2026, 3, 2, 0, 10), None, "button"],
        ],
    ],
)
def test_a_workbook_gives_the_marks_of_a_clean_table(tmp_path, night, rows):
    book = openpyxl.Workbook()
    book.active.append(["Notes on this study"])
    sheet = book.create_sheet("Events")
    for row in [["EEG log"], [], ["Onset", "Duration", "Event"], *rows]:
        sheet.append([None, *row])
    book.save(tmp_path / "b.xlsx")
    assert marks_in(tmp_path / "b.xlsx", night) == CLEAN


def test_a_workbooks_times_are_read_as_they_were_typed(tmp_path, three_days):
    book = openpyxl.Workbook()
    book.active.append(["Elapsed time", "Duration"])
    book.active.append([50 / 24, time(1, 30)])
    book.active["A2"].number_format, book.active["B2"].number_format = "h:mm:ss", "h:mm"
    book.save(tmp_path / "b.xlsx")
    assert marks_in(tmp_path / "b.xlsx", three_days) == [Mark(180_000, 90, "event")]


@given(st.text("'=+-@ \t\rn/a1"))
def test_no_cell_is_a_formula_and_every_text_comes_back(text):
    assert not escape_cell(text).lstrip().startswith(tuple("=+-@"))
    assert unescape_cell(escape_cell(text)) == text


@given(
    st.lists(st.tuples(st.integers(0, 28_000_000), st.integers(0, 600_000)), min_size=1),
    st.sampled_from(
        ["%H:%M:%S.%f", "%I:%M:%S,%f %p", "%d.%m.%Y %H.%M.%S.%f", "%m/%d/%y %H:%M:%S.%f"]
    ),
)
def test_any_clock_times_come_back_as_their_seconds(night, stretches_ms, form):
    def clock(ms):
        return (night.start + timedelta(milliseconds=ms)).strftime(form)

    rows = "".join(f"{clock(onset)};{clock(onset + length)}\n" for onset, length in stretches_ms)
    (path := night.path.with_name("b.csv")).write_text(f"start;end\n{rows}")
    assert marks_in(path, night) == [Mark(a / 1000, b / 1000, "event") for a, b in stretches_ms]


PIECES = '1|07|1e9|-|.|,|;|:|/|"|\n|\t| |PM|min|2026|21:05:00|n/a|sz|\0|²|start|end|date|duration'


@given(st.lists(st.sampled_from(PIECES.split("|"))), st.sampled_from(["", HEADING, "date;time\n"]))
def test_any_table_gives_marks_or_an_error_that_names_the_file(three_days, pieces, heading):
    (path := three_days.path.with_name("b.csv")).write_text(heading + "".join(pieces), "utf-8")
    try:
        marks, refusal = marks_in(path, three_days), path.name
    except ReviewerError as error:
        marks, refusal = [], str(error)
    assert path.name in refusal
    assert all(-1e12 < mark.onset_s <= mark.end_s < 1e12 for mark in marks)

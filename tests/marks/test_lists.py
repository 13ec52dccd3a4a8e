from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer import Mark, ReviewerError, open_recording
from reviewer.marks.lists import read_list
from reviewer.marks.spreadsheets import as_cell, from_cell
from reviewer.recording.edf.writer import write_annotations
from tests.edf_files import noise, write_edf


@pytest.fixture
def recording(tmp_path):
    return open_recording(write_edf(tmp_path / "a.edf", noise(2), 2))


def test_edf_annotations_are_aligned_by_the_two_starts(tmp_path, recording):
    write_annotations(
        tmp_path / "b.edf", datetime(2026, 3, 1, 21, 5, 0, 500000), [Mark(1, 2, "sz")]
    )
    assert read_list(tmp_path / "b.edf", recording) == [Mark(61.5, 2, "sz")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_events_are_read_without_their_background(tmp_path, recording, encoding):
    text = "Title\r\nOnset\tDuration\teventType\r\n0\t9\tbckg\r\n\r\n9,5\tn/a\tdébut\r\n"
    (tmp_path / "b.tsv").write_bytes(text.encode(encoding))
    assert read_list(tmp_path / "b.tsv", recording) == [Mark(9.5, 0, "début")]


def test_a_bad_row_is_named(tmp_path, recording):
    (tmp_path / "b.tsv").write_text("onset\tduration\n1\t2\nsoon\t2\n")
    with pytest.raises(ReviewerError, match=r"Line 3 of b\.tsv has 'soon' for its onset"):
        read_list(tmp_path / "b.tsv", recording)


@given(st.text("'=+-@ \t\ra1"))
def test_no_cell_is_a_formula_and_every_text_comes_back(text):
    assert not as_cell(text).lstrip().startswith(tuple("=+-@"))
    assert from_cell(as_cell(text)) == text

"""Tests that written annotations are read back unchanged, here and by other libraries."""

from datetime import datetime

import edfio
import mne
import numpy as np
import pyedflib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer import Mark
from reviewer.recording.edf.file import EdfFile
from reviewer.recording.edf.writer import write_annotations

_FEW_MARKS = [
    Mark(0, 0, "Anfall ü"),
    Mark(12.25, 42, "accepted seizure"),
    Mark(259_000.5, 3, "день 3"),
]
_MANY_MARKS = [Mark(25.5 * index, 1, f"mark {index}") for index in range(10_000)]


@pytest.mark.parametrize("marks", [[], _FEW_MARKS, _MANY_MARKS], ids=["none", "few", "many"])
@pytest.mark.parametrize("start", [datetime(2026, 3, 1, 21, 4, 0, 250000), None])
def test_pyedflib_mne_and_edfio_read_the_same_annotations(tmp_path, marks, start):
    path = tmp_path / "a.edf"
    write_annotations(path, start, marks)
    with pyedflib.EdfReader(str(path)) as reader:
        onsets, durations, texts = reader.readAnnotations()
    # pyedflib gives -1 for a missing duration.
    assert list(map(Mark, onsets, np.maximum(durations, 0), texts)) == marks
    by_mne = mne.read_annotations(path)
    assert list(map(Mark, by_mne.onset, by_mne.duration, by_mne.description)) == marks
    assert [
        Mark(a.onset, a.duration or 0, a.text) for a in edfio.read_edf(path).annotations
    ] == marks


@given(
    st.lists(
        st.builds(
            Mark,
            st.integers(-(10**6), 10**9).map(lambda ms: ms / 1000),
            st.integers(0, 10**6).map(lambda ms: ms / 1000),
            st.text(st.characters(codec="utf-8", exclude_characters="\0\x14\x15"), min_size=1),
        )
    ),
    st.datetimes(datetime(1985, 1, 1), datetime(2084, 12, 31)),
)
def test_any_marks_and_start_are_read_back_unchanged(tmp_path_factory, marks, start):
    path = tmp_path_factory.getbasetemp() / "round-trip.edf"
    write_annotations(path, start, marks)
    file = EdfFile(path)
    assert sorted(file.read_marks()) == sorted(marks)
    assert file.start == start

from datetime import datetime

import edfio
import mne
import numpy as np
import pyedflib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer import Mark, open_recording
from reviewer.recording.edf.file import EdfFile
from reviewer.recording.edf.writer import write_annotated_copy, write_annotations
from tests.edf_files import Stored, noise, samples_of, write_edf

MARKS = [Mark(0, 0, "Anfall ü"), Mark(12.25, 42, "accepted seizure"), Mark(259_000.5, 3, "день 3")]
MANY = [Mark(25.5 * index, 1, f"mark {index}") for index in range(10_000)]


@pytest.mark.parametrize("marks", [[], MARKS, MANY], ids=["none", "few", "many"])
@pytest.mark.parametrize("start", [datetime(2026, 3, 1, 21, 4, 0, 250000), None])
def test_pyedflib_mne_and_edfio_read_the_same_annotations(tmp_path, marks, start):
    path = tmp_path / "a.edf"
    write_annotations(path, start, marks)
    with pyedflib.EdfReader(str(path)) as reader:
        onsets, durations, texts = reader.readAnnotations()
    assert list(map(Mark, onsets, np.maximum(durations, 0), texts)) == marks  # It has -1 for none.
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
    st.datetimes(datetime(1900, 1, 1), datetime(2200, 1, 1)),
)
def test_any_marks_come_back_whole(tmp_path_factory, marks, start):
    path = tmp_path_factory.getbasetemp() / "round-trip.edf"
    write_annotations(path, start, marks)
    file = EdfFile(path)
    assert sorted(file.read_marks()) == sorted(marks)
    assert file.start == start


@pytest.mark.parametrize("bdf", [False, True])
def test_an_annotated_copy_keeps_samples_gaps_and_start(tmp_path, bdf):
    stamps = [0.5, 1.5, 600.5, 601.5]
    original = open_recording(write_edf(tmp_path / "a.edf", noise(4), 4, stamps=stamps, bdf=bdf))
    write_annotated_copy(tmp_path / "b.edf", original, MANY[:50])
    copy = open_recording(tmp_path / "b.edf")
    assert (copy.start, copy.segments) == (original.start, original.segments)
    assert copy.marks == tuple(MANY[:50])
    assert np.array_equal(samples_of(copy, 18, 1), samples_of(original, 18, 1))
    assert copy.fingerprint == original.fingerprint


def test_a_copy_of_plain_edf_is_edf_plus_that_pyedflib_accepts(tmp_path):
    signals = noise(4)
    path = write_edf(tmp_path / "a.edf", signals, 4, patient="Jörg", recording="ward 3")
    write_annotated_copy(tmp_path / "b.edf", open_recording(path), MARKS[:2])
    with pyedflib.EdfReader(str(tmp_path / "b.edf")) as reader:
        assert np.array_equal(reader.readSignal(3, digital=True), signals[3].digital)
        assert list(reader.readAnnotations()[0]) == [0, 12.25]
        assert reader.getStartdatetime() == datetime(2026, 3, 1, 21, 4)


@pytest.mark.parametrize("unit", ["µV", b"\xb5V", "uv", "", b"uV\0\0"])
def test_a_copy_mends_the_spellings_that_other_readers_get_wrong(tmp_path, unit):
    signal = Stored("Cz", np.full(512, 200), unit, ("-3276,8", "3276,7"))
    path = write_edf(tmp_path / "a.edf", [signal], 2, stamps=[0, 1], patient="Jörg M")
    write_annotated_copy(tmp_path / "b.edf", open_recording(path), [])
    with pyedflib.EdfReader(str(tmp_path / "b.edf")) as reader:
        assert reader.readSignal(0) == pytest.approx(20)
    assert mne.io.read_raw_edf(tmp_path / "b.edf", verbose="error").get_data() == pytest.approx(
        20e-6
    )

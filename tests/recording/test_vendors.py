"""Tests the behaviour that the readers of all formats other than EDF share."""

import tracemalloc

import mne
import numpy as np
import pytest

from reviewer import Mark, ReviewerError, open_recording
from tests import vendor_files
from tests.edf_files import samples_of, spans
from tests.vendor_files import (
    MARK,
    MICROVOLTS,
    PAUSE_AT,
    START,
    brainvision,
    eeglab,
    fif,
    nicolet,
    nihon_kohden,
    persyst,
)

WRITERS = [brainvision, eeglab, fif, nicolet, nihon_kohden, persyst]
"""The functions that write a small recording, one for each format."""


@pytest.mark.parametrize("write", WRITERS)
def test_each_format_gives_its_microvolts_electrodes_start_and_marks(tmp_path, write):
    recording = open_recording(write(tmp_path))
    assert [signal.kind for signal in recording.signals] == ["eeg", "eeg", "eeg", "ecg"]
    assert [signal.lead.electrode for signal in recording.signals[:3]] == ["Fp1", "F7", "Cz"]
    for index, microvolts in enumerate(MICROVOLTS):
        assert samples_of(recording, index) == pytest.approx(microvolts, abs=1e-3)
    assert recording.start == (None if write is eeglab else START)
    assert recording.marks == (() if write is nicolet else (MARK,))
    assert len(recording.warnings) == (write is eeglab)


@pytest.mark.parametrize("write", WRITERS)
def test_the_fingerprint_is_the_same_in_every_format_and_release(tmp_path, write):
    assert open_recording(write(tmp_path)).fingerprint[:16] == "ed8b34faf368b7e4"


@pytest.mark.parametrize("write", [brainvision, eeglab, nihon_kohden, persyst])
def test_a_pause_is_a_gap_and_the_marks_after_it_move_with_it(tmp_path, write):
    recording = open_recording(write(tmp_path, pause_s=600))
    assert recording.gaps == [(4, 604)]
    assert recording.marks == (Mark(606, 0, MARK.text),)
    assert samples_of(recording, 1, 1) == pytest.approx(MICROVOLTS[1, PAUSE_AT:], abs=1e-3)


def test_a_pause_of_unknown_length_takes_no_time_and_gives_a_warning(tmp_path):
    recording = open_recording(brainvision(tmp_path, pause_s=-3600))
    assert spans(recording) == [(0, 4), (4, 10)]
    assert "how long 1 pause lasted" in recording.warnings[0]


@pytest.mark.parametrize("write", WRITERS)
def test_a_recording_opens_from_any_of_its_files_or_its_folder(tmp_path, write):
    path = write(tmp_path)
    assert {open_recording(each).path for each in (tmp_path, *tmp_path.iterdir())} == {path}


@pytest.mark.parametrize("write", [brainvision, eeglab, nihon_kohden, persyst])
def test_a_recording_opens_after_its_files_are_renamed(tmp_path, write):
    path = write(tmp_path)
    for each in list(tmp_path.iterdir()):
        each.rename(each.with_stem("b"))
    assert open_recording(path.with_stem("b")).marks == (MARK,)


@pytest.mark.parametrize("write", WRITERS)
def test_reading_a_stretch_does_not_load_the_whole_recording(tmp_path, monkeypatch, write):
    open_recording(write(tmp_path))  # The reader's imports happen here, before measuring.
    (tmp_path / "long").mkdir()
    digital = np.tile(vendor_files.DIGITAL, 500)
    monkeypatch.setattr(vendor_files, "DIGITAL", digital)
    monkeypatch.setattr(vendor_files, "MICROVOLTS", digital / 10)
    path = write(tmp_path / "long")
    tracemalloc.start()
    recording = open_recording(path)
    recording.read(recording.signals, recording.segments[0], 200, 500_000, 502_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert recording.duration_s == 5000
    assert peak < digital.size  # The samples take at least twice as many bytes in the file.


@pytest.mark.parametrize("write", WRITERS)
def test_an_emptied_file_and_a_damaged_file_each_give_a_clear_error(tmp_path, write):
    recording = open_recording(path := write(tmp_path))
    recording.files[-1].write_bytes(b"")
    with pytest.raises(ReviewerError, match=r"^a.* since it was opened"):
        samples_of(recording)
    for each in tmp_path.iterdir():
        each.write_bytes(b"Dear colleague" * 99)
    with pytest.raises(ReviewerError, match=f"^{path.name} "):
        open_recording(path)


def test_persyst_samples_agree_with_mne(tmp_path):
    path = persyst(tmp_path, encoding="utf-8")
    volts = mne.io.read_raw_persyst(path, verbose="error").get_data()
    assert samples_of(open_recording(path), 2) == pytest.approx(volts[2] * 1e6)


def test_a_persyst_layout_may_have_a_header_its_own_order_and_no_patient(tmp_path):
    (tmp_path / "a.dat").write_bytes(b"head" + np.array([1, 2, 3, 4], "<i4").tobytes())
    (tmp_path / "a.lay").write_text(
        f"[FileInfo]\nFile=C:\\{300 * 'x'}\nSamplingRate=2\nHeaderLength=4\nCalibration=0,5\n"
        "WaveformCount=2\nDataType=7\n[ChannelMap]\nO2=2\nO1=1\n"
    )
    recording = open_recording(tmp_path / "a.lay")
    assert (recording.signals[1].label, list(samples_of(recording, 1))) == ("O2", [1, 2])


def test_a_closed_format_is_refused_with_advice_on_converting_it(tmp_path):
    (tmp_path / "a.e").write_bytes(bytes(999))
    with pytest.raises(ReviewerError, match=r"Nicolet's \.e format.*export it as EDF\+"):
        open_recording(tmp_path / "a.e")

import tracemalloc
from datetime import datetime

import edfio
import mne
import numpy as np
import pyedflib
import pytest

from reviewer import Mark, ReviewerError, open_recording
from reviewer.review import edits
from reviewer.review.annotations import Annotations
from reviewer.review.copies import write_with_signals
from tests.edf_files import Stored, noise, samples_of, write_edf
from tests.reviews import GAPLESS
from tests.vendor_files import MICROVOLTS, PAUSE_AT, START, persyst

MANY = [Mark(index / 200, index % 3, f"発作 приступ نوبة {index}") for index in range(10_000)]
NAMED = {"patient": "MRN77 F 02-MAY-1951 Doe_Jane", "recording": "Startdate 01-MAR-2026 S12 Roe X"}


def copied(recording, marks=(), name="b.edf", findings=(), **options):
    path = recording.path.with_name(name)
    write_with_signals(path, recording, Annotations(marks, findings), **options)
    return open_recording(path)


def spans(recording):
    return [(segment.start_s, segment.stop_s) for segment in recording.segments]


@pytest.mark.parametrize("bdf", [False, True])
def test_an_annotated_copy_keeps_samples_gaps_and_start(tmp_path, bdf):
    stamps = [0.5, 1.5, 600.5, 601.5]
    original = open_recording(write_edf(tmp_path / "a.edf", noise(4), 4, stamps=stamps, bdf=bdf))
    copy = copied(original, MANY[:50], "b.bdf" if bdf else "b.edf")
    assert (copy.start, copy.segments) == (original.start, original.segments)
    assert copy.marks == tuple(MANY[:50])
    assert np.array_equal(samples_of(copy, 18, 1), samples_of(original, 18, 1))
    assert copy.fingerprint == original.fingerprint


def test_a_copy_of_plain_edf_is_edf_plus_that_pyedflib_accepts(tmp_path):
    signals = noise(4)
    path = write_edf(tmp_path / "a.edf", signals, 4, patient="Jörg", recording="ward 3")
    copied(open_recording(path), [Mark(0, 0, "a"), Mark(12.25, 42, "b")])
    with pyedflib.EdfReader(str(tmp_path / "b.edf")) as reader:
        assert np.array_equal(reader.readSignal(3, digital=True), signals[3].digital)
        assert list(reader.readAnnotations()[0]) == [0, 12.25]
        assert reader.getStartdatetime() == datetime(2026, 3, 1, 21, 4)


@pytest.mark.parametrize("unit", ["µV", b"\xb5V", "uv", "", b"uV\0\0"])
def test_a_copy_mends_the_spellings_that_other_readers_get_wrong(tmp_path, unit):
    signal = Stored("Cz", np.full(512, 200), unit, ("-3276,8", "3276,7"))
    path = write_edf(tmp_path / "a.edf", [signal], 2, stamps=[0, 1], patient="Jörg M")
    copied(open_recording(path), [])
    with pyedflib.EdfReader(str(tmp_path / "b.edf")) as reader:
        assert reader.readSignal(0) == pytest.approx(20)
    assert mne.io.read_raw_edf(tmp_path / "b.edf", verbose="error").get_data() == pytest.approx(
        20e-6
    )


def test_ten_thousand_marks_in_any_script_and_a_long_one_reach_the_other_readers(tmp_path):
    signals, marks = noise(60, labels="Cz O1"), [*MANY, Mark(55, 0, "ü" * 9000)]
    copy = copied(open_recording(write_edf(tmp_path / "a.edf", signals, 60)), marks)
    assert list(copy.marks) == marks
    by_edfio = edfio.read_edf(copy.path)
    assert [Mark(a.onset, a.duration or 0, a.text) for a in by_edfio.annotations] == marks
    assert np.array_equal(by_edfio.signals[1].digital, signals[1].digital)
    by_mne = mne.io.read_raw_edf(copy.path, verbose="error").annotations
    assert list(map(Mark, by_mne.onset, by_mne.duration, by_mne.description)) == marks
    with pyedflib.EdfReader(str(copy.path)) as reader:  # It cuts a long text.
        assert list(reader.readAnnotations()[2][:-1]) == [mark.text for mark in MANY]


def test_edfio_finds_a_copys_gaps_and_its_part_of_a_second(tmp_path):
    path = write_edf(tmp_path / "a.edf", noise(4), 4, stamps=[0.25, 1.25, 600.25, 601.25])
    other = edfio.read_edf(copied(open_recording(path), [Mark(600.5, 1, "sz")]).path)
    assert (other.is_continuous, other.starttime.microsecond) == (False, 250000)
    assert [each.onset for each in other.annotations] == [600.5]


def test_memory_is_flat_in_a_copys_length(tmp_path):
    peaks = []
    for seconds in (5000, 25_000):
        path = write_edf(
            tmp_path / f"{seconds}.edf", [Stored("Cz", np.ones(seconds * 1000))], seconds
        )
        tracemalloc.start()
        copied(open_recording(path), name=f"{seconds}-copy.edf")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]


def test_a_copy_may_be_made_again_and_a_copy_of_it_has_each_event_once(tmp_path):
    recording = open_recording(write_edf(tmp_path / "a.edf", noise(9), 9))
    findings = edits.draw(GAPLESS, 2, 4).after
    copied(recording)
    copy = copied(recording, findings=findings)
    assert copied(copy, copy.marks, "c.edf", findings).marks == (Mark(2, 2, "accepted seizure"),)


def test_a_study_in_many_files_is_copied_bit_for_bit_into_one(tmp_path):
    for seed, time in enumerate(("21.04.00", "21.04.04", "22.04.00")):
        write_edf(tmp_path / f"{seed}.edf", noise(4, seed=seed), 4, time=time)
    study = open_recording(tmp_path)
    copy = copied(study)
    assert spans(copy) == [(0, 8), (3600, 3604)]
    for segment in (0, 1):
        assert np.array_equal(samples_of(copy, 7, segment), samples_of(study, 7, segment))


def test_files_that_overlap_by_part_of_a_record_lose_nothing_in_a_copy(tmp_path):
    for seed, time in enumerate(("21.04.00", "21.04.59")):
        write_edf(tmp_path / f"{seed}.edf", noise(60, seed=seed), 2, record_s=30, time=time)
    study = open_recording(tmp_path)
    assert samples_of(copied(study)) == pytest.approx(samples_of(study), abs=0.01)


def test_a_clip_keeps_both_marks_of_a_seizure_that_runs_over_its_edge(tmp_path):
    marks = [Mark(1, 0, "sz onset"), Mark(2, 0, "falls"), Mark(6, 0, "sz end")]
    clip = copied(open_recording(write_edf(tmp_path / "a.edf", noise(9), 9)), marks, clip=(4, 8))
    assert clip.marks == (Mark(-3, 0, "sz onset"), Mark(2, 0, "sz end"))


@pytest.mark.parametrize(("name", "step_uv"), [("b.edf", 3e-3), ("b.bdf", 2e-5)])
def test_another_format_is_converted_and_says_so(tmp_path, name, step_uv):
    recording = open_recording(persyst(tmp_path, pause_s=600))
    written = write_with_signals(tmp_path / name, recording, Annotations(recording.marks))
    assert "rounded to" in written.remarks[0]
    copy = open_recording(written.path)
    assert (copy.start, spans(copy), copy.marks) == (START, spans(recording), recording.marks)
    assert samples_of(copy, 3, 1) == pytest.approx(MICROVOLTS[3, PAUSE_AT:], abs=step_uv)
    clip = copied(recording, name=f"clip-{name}", clip=(1, 3))
    with pyedflib.EdfReader(str(clip.path)) as reader:
        assert reader.readSignal(0) == pytest.approx(MICROVOLTS[0, 200:600], abs=step_uv)


def test_a_clip_has_its_stretch_at_the_same_clock_time_with_the_marks_that_touch_it(tmp_path):
    signals, stamps = noise(20), 0.5 + np.r_[0:10, 90_000:90_010]
    recording = open_recording(write_edf(tmp_path / "a.edf", signals, 20, stamps=stamps, **NAMED))
    marks = [
        Mark(3, 0, "early"),
        Mark(90_001, 3, "sz"),
        Mark(90_005, 0, "in"),
        Mark(90_008, 0, "x"),
    ]
    clip = copied(recording, marks, clip=(90_002.3, 90_006.1))
    assert clip.start == datetime(2026, 3, 2, 22, 4, 2, 500000)
    assert clip.marks == (Mark(-1, 3, "sz"), Mark(3, 0, "in"))
    with pyedflib.EdfReader(str(clip.path)) as reader:
        assert np.array_equal(reader.readSignal(2, digital=True), signals[2].digital[3072:4352])
        assert reader.getPatientName() == "Doe Jane"
    assert spans(copied(recording, name="c.edf", clip=(8, 90_001))) == [(0, 2), (89_992, 89_993)]
    with pytest.raises(ReviewerError, match="nothing recorded from 50 to 60 s"):
        copied(recording, name="d.edf", clip=(50, 60))


def test_an_anonymous_clip_has_no_name_number_or_date_anywhere(tmp_path):
    path = write_edf(tmp_path / "a.edf", noise(9, labels="Cz"), 9, stamps=range(9), **NAMED)
    raw = path.read_bytes()
    path.write_bytes(raw[:288] + b"Jane's cap" + raw[298:])  # In the transducer's field.
    marks = [Mark(2, 0, "Jane reads"), Mark(3, 2, "Sz, Dr Roe, 1.3.2026"), Mark(4, 0, "button")]
    findings = edits.set_note(edits.draw(GAPLESS, 5, 6).after, "Jane").after
    clip = copied(open_recording(path), marks, findings=findings, clip=(1, 8), anonymous=True)
    for secret in (b"Jane", b"Doe", b"Roe", b"MRN77", b"S12", b"1951", b"2026", b"01.03.26"):
        assert secret not in clip.path.read_bytes()
    assert [mark.text for mark in clip.marks] == ["seizure", "patient button", "accepted seizure"]
    with pyedflib.EdfReader(str(clip.path)) as reader:
        assert reader.getStartdatetime() == datetime(1985, 1, 1, 21, 4, 1)
    assert edfio.read_edf(clip.path).duration == 7

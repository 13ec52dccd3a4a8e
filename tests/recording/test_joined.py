"""Several files open as one study, or are refused with the reason."""

import shutil
import sys

import numpy as np
import pytest

from reviewer import Mark, ReviewerError, open_recording
from reviewer.recording.edf.writer import write_annotations
from reviewer.review.annotations import Annotations
from reviewer.review.copies import write_with_signals
from tests.edf_files import Stored, noise, samples_of, sine, spans, write_edf

(WAVE,) = (signal.digital for signal in noise(100, 100, labels="Cz"))


@pytest.fixture
def write_part(tmp_path):
    """Return a function that writes a part of one long recording, which begins at 21:04:00."""

    def write(name, start_s, stop_s, signals=None, **options):
        signals = signals or [Stored("Cz", WAVE[100 * start_s : 100 * stop_s])]
        options = {"patient": "7 F X Doe_Jane", "time": f"21.04.{start_s:02}"} | options
        return write_edf(tmp_path / name, signals, stop_s - start_s, **options)

    return write


def test_files_are_one_timeline_in_order_of_their_starts(tmp_path, write_part):
    paths = [write_part("a.edf", 40, 50), write_part("b.edf", 10, 20), write_part("c.edf", 0, 10)]
    for recording in map(open_recording, (paths, tmp_path)):
        assert spans(recording) == [(0, 20), (40, 50)]
        assert samples_of(recording) == pytest.approx(WAVE[:2000] / 10)
        assert samples_of(recording, segment=1) == pytest.approx(WAVE[4000:5000] / 10)
        assert (recording.name, recording.warnings) == ("c.edf + 2 files", ())
        # Stored reviews are found by this fingerprint, so it must never change.
        assert recording.fingerprint[:16] == "f094a2f124f53fb0"


def test_resampling_runs_through_a_join_as_through_one_file(write_part):
    whole = open_recording(write_part("whole.edf", 0, 20))
    joined = open_recording([write_part("a.edf", 0, 10), write_part("b.edf", 10, 20)])
    one, other = (r.read(r.signals, r.segments[0], 64, 600, 700) for r in (whole, joined))
    assert np.array_equal(one, other)


def test_marks_keep_their_time_even_outside_their_own_file_and_count_once(write_part):
    first = write_part("a.edf", 0, 10, stamps=range(10), lists={0: b"+45\x152\x14sz\x14\0"})
    lists = {0: b"-37\x14before\x14\0+5\x152\x14sz\x14\0+6\x14own\x14\0"}
    recording = open_recording([first, write_part("b.edf", 40, 50, stamps=range(10), lists=lists)])
    assert recording.marks == (Mark(3, 0, "before"), Mark(45, 2, "sz"), Mark(46, 0, "own"))


def test_signals_match_in_another_order_rate_unit_and_spelling(write_part):
    first = [sine("T3", 2, 50, 10, 100), sine("Cz", 2, 9, 10, 100), sine("O1", 2, 9, 10, 100)]
    second = [sine("Cz", 2, 9, 10, 200), sine("EEG T7", 2, 50, 10, 200)]
    second[1].unit, second[1].physical = "mV", ("-3.2768", "3.2767")
    recording = open_recording(
        [write_part("a.edf", 0, 10, first), write_part("b.edf", 10, 20, second)]
    )
    assert [(s.label, s.rate_hz) for s in recording.signals] == [("T3", 200), ("Cz", 200)]
    expected = sine("", 2, 50, 20, 200).digital / 10
    assert samples_of(recording)[50:1950] == pytest.approx(expected[50:1950], abs=0.3)
    assert samples_of(recording)[2000:] == pytest.approx(expected[2000:])
    assert "not in every file are left out: O1" in recording.warnings[0]


@pytest.mark.parametrize(("start_s", "signals"), [(4, None), (9, noise(11, 100, 1, "Cz"))])
def test_an_overlap_from_repeated_samples_or_rounding_is_shown_once_with_a_warning(
    write_part, start_s, signals
):
    recording = open_recording(
        [write_part("a.edf", 0, 10), write_part("b.edf", start_s, 20, signals)]
    )
    assert spans(recording) == [(0, 20)]
    later = signals[0].digital[100:] if signals else WAVE[1000:2000]
    assert samples_of(recording) == pytest.approx(np.r_[WAVE[:1000], later] / 10)
    assert "overlap the file before" in recording.warnings[0]
    assert "b.edf" in recording.warnings[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"patient": "8 F X Roe_Jane"}, "belong to different patients"),
        ({"time": "21.04.05"}, "overlap by 5 s"),
        ({"date": "42.00.00"}, "is unknown"),
        ({"date": "01.03.27"}, "31 days"),
        ({"signals": noise(10, 100, labels="O1")}, "different channels"),
    ],
)
def test_files_that_are_not_one_study_are_refused_without_naming_the_patient(
    write_part, options, cause
):
    with pytest.raises(ReviewerError, match=cause) as refusal:
        open_recording([write_part("a.edf", 0, 10), write_part("b.edf", 10, 20, **options)])
    assert ".edf" in str(refusal.value)
    assert "Jane" not in str(refusal.value)


def test_files_that_name_nobody_are_joined_with_a_warning(write_part):
    recording = open_recording(
        [write_part("a.edf", 0, 10), write_part("b.edf", 10, 20, patient="X X X X")]
    )
    assert "not every file identifies the patient" in recording.warnings[0]


def test_a_folder_may_hold_copies_clips_annotations_and_a_broken_file(tmp_path, write_part):
    first = open_recording(write_part("a.edf", 0, 10))
    write_part("c.edf", 20, 30)
    shutil.copy(first.path, tmp_path / "a copy.edf")
    write_with_signals(tmp_path / "clip.edf", first, Annotations(), clip=(2, 5), anonymous=True)
    write_annotations(tmp_path / "a.annotations.edf", first.start, [])
    (tmp_path / "b.edf").write_text("text")
    recording = open_recording(tmp_path)
    assert spans(recording) == [(0, 10), (20, 30)]
    assert recording.warnings == (
        "A file is left out. b.edf is not an EDF or BDF file.",
        "A file is left out. a copy.edf is the same recording as a.edf; you can still import its "
        "marks.",
    )


def test_an_empty_folder_is_refused(tmp_path):
    with pytest.raises(ReviewerError, match="There is no recording in"):
        open_recording(tmp_path)


@pytest.mark.skipif(sys.platform == "win32", reason="there is no limit to set")
def test_a_study_may_have_more_files_than_can_be_open(tmp_path, write_part):
    import resource

    for minute in range(300):
        write_part(f"{minute}.edf", 0, 1, time=f"{minute // 60:02}.{minute % 60:02}.00")
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, limits[1]))
    try:
        recording = open_recording(tmp_path)
        assert samples_of(recording, segment=299) == pytest.approx(WAVE[:100] / 10)
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)

"""Checks that a file beyond the limits is refused with the cause named, using little memory."""

import tracemalloc
import zipfile

import numpy as np
import pytest

import reviewer
from reviewer import ReviewerError, limits, open_recording
from reviewer.detection.model import load_model
from reviewer.marks.lists import read_list
from reviewer.recording.edf.stamps import find_segments
from tests.edf_files import Stored, write_edf
from tests.lists import lasting
from tests.vendor_files import brainvision, persyst

CZ = [Stored("Cz", np.arange(400))]


def assert_refused(cause, attempt, *arguments):
    """Assert that the call raises an error that matches `cause`, and peaks under 60 MB."""
    tracemalloc.start()
    try:
        with pytest.raises(ReviewerError, match=cause):
            attempt(*arguments)
        assert tracemalloc.get_traced_memory()[1] < 60 * limits.MB
    finally:
        tracemalloc.stop()


def test_a_recording_exactly_at_a_limit_opens(tmp_path):
    assert lasting(tmp_path / "a.edf", 31 * 24).duration_s == 31 * 86400
    assert len(open_recording(write_edf(tmp_path / "b.edf", CZ * 1024, 4)).signals) == 1024


@pytest.mark.parametrize(
    ("signals", "fields", "cause"),
    [
        (CZ * 1025, {}, "1,024 signals"),
        (CZ, {"signal_count": 9999}, "cut off"),
        (CZ, {"record_s": "99999999"}, "31 days"),
        (CZ, {"record_s": "1e300"}, "31 days"),
        (CZ, {"record_s": "1e-300"}, "samples a second"),
        (CZ, {"stamps": [0, 1, 2, 10**19]}, "31 days"),
    ],
)
def test_an_absurd_header_or_time_stamp_is_refused(tmp_path, signals, fields, cause):
    assert_refused(cause, open_recording, write_edf(tmp_path / "a.edf", signals, 4, **fields))


def test_an_oversized_data_record_is_refused(tmp_path):
    raw = (path := write_edf(tmp_path / "a.edf", CZ, 4)).read_bytes()
    path.write_bytes(raw[:472] + b"99999999" + raw[480:])
    assert_refused("64 MB in one data record", open_recording, path)


def test_a_few_samples_that_claim_a_month_are_not_analysed(tmp_path):
    assert_refused("too coarse", reviewer.score, lasting(tmp_path / "a.edf", 700))


def test_the_search_for_gaps_ends_at_their_limit(tmp_path):
    assert len(find_segments(lambda record: 2 * record, 10**9, 1, 0.01)) == limits.GAPS.maximum + 2
    signals, stamps = [Stored("Cz", np.zeros(20_002))], range(0, 40_004, 2)
    with pytest.raises(ReviewerError, match="20,000 gaps"):
        open_recording(write_edf(tmp_path / "a.edf", signals, 20_002, stamps=stamps))


def test_too_many_marks_in_a_recording_or_a_list_are_refused(tmp_path):
    lists = dict.fromkeys(range(4), b"+1\x14" + b"a\x14" * 250_001 + b"\0")
    recording = open_recording(write_edf(tmp_path / "a.edf", CZ, 4, stamps=range(4), lists=lists))
    assert_refused("1,000,000 marks", recording.read_marks)
    (tmp_path / "b.csv").write_text("onset,text\n" + "1,a\n" * 1_100_000)
    assert_refused("1,000,000 marks", read_list, tmp_path / "b.csv", recording)


@pytest.mark.parametrize(
    ("write", "usual", "absurd", "cause"),
    [
        (brainvision, b"NumberOfChannels=4", b"NumberOfChannels=999999999", "1,024 signals"),
        (brainvision, b"SamplingInterval=5000", b"SamplingInterval=1e15", "31 days"),
        (persyst, b"SamplingRate=200", b"SamplingRate=1e12", "samples a second"),
    ],
)
def test_an_absurd_header_of_another_format_is_refused(tmp_path, write, usual, absurd, cause):
    # The valid file is opened first, so that the reader's imports are not counted as memory used.
    open_recording(path := write(tmp_path))
    path.write_bytes(path.read_bytes().replace(usual, absurd))
    assert_refused(cause, open_recording, path)


def test_a_model_or_a_workbook_that_unpacks_to_too_much_is_refused(tmp_path):
    path = tmp_path / "packed.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("manifest.json", "{}")
        archive.getinfo("manifest.json").file_size = 600 * limits.MB
    assert_refused("512 MB", load_model, path)
    assert_refused("256 MB", read_list, path, lasting(tmp_path / "a.edf", 1))

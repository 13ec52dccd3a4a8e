"""Tests that each field that changes a vendor file's meaning is honoured, or refused by name."""

import numpy as np
import pytest

from reviewer import Mark, ReviewerError, open_recording
from reviewer.recording.plausibility import SIDES_UNKNOWN
from tests.edf_files import samples_of
from tests.vendor_files import (
    DIGITAL,
    LABELS,
    MARK,
    MICROVOLTS,
    START,
    brainvision,
    eeglab,
    nicolet,
    nihon_kohden,
    nihon_kohden_1200,
    persyst,
)


def replace_in_file(path, old, new):
    """Replace a text that must be in the file, and return the path."""
    assert old.encode() in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))
    return path


def assert_has_the_samples(path, microvolts=MICROVOLTS):
    """Assert that the recording at `path` opens and has exactly these signals, in microvolts."""
    recording = open_recording(path)
    assert len(recording.signals) == len(LABELS)
    for index, row in enumerate(microvolts):
        assert samples_of(recording, index) == pytest.approx(row, abs=1e-3)


def write_patient_file(path, code, name):
    """Write a `.PNT` file with this code and name beside a Nihon Kohden recording."""
    raw = bytearray(b"EEG-1100C V01.00".ljust(0x700, b"\0"))
    raw[0x604 : 0x604 + len(code)], raw[0x62E : 0x62E + len(name)] = code, name
    path.with_suffix(".PNT").write_bytes(raw)


def test_nihon_kohden_1200_is_read_from_its_second_table(tmp_path):
    assert_has_the_samples(nihon_kohden_1200(tmp_path), MICROVOLTS[:, ::-1])


def test_nihon_kohden_version_2_opens_and_an_unknown_version_is_refused_by_name(tmp_path):
    assert_has_the_samples(nihon_kohden(tmp_path, version=b"EEG-1100C V02.00"))
    with pytest.raises(ReviewerError, match=r"format EEG-1300Z V07\.00, which cannot be read"):
        open_recording(nihon_kohden(tmp_path, version=b"EEG-1300Z V07.00"))


@pytest.mark.parametrize(("write", "width"), [(nihon_kohden, 10), (nicolet, 8)])
def test_a_file_that_is_cut_off_has_its_true_length_and_a_warning(tmp_path, write, width):
    path = write(tmp_path)
    path.write_bytes(path.read_bytes()[: -400 * width])
    recording = open_recording(path)
    assert recording.duration_s == 8
    assert "it is 2 s shorter than its header says" in recording.warnings[0]
    assert samples_of(recording) == pytest.approx(MICROVOLTS[0, :1600], abs=1e-3)


def test_an_eeglab_sample_file_that_is_cut_off_is_refused(tmp_path):
    path = eeglab(tmp_path)
    (tmp_path / "a.fdt").write_bytes((tmp_path / "a.fdt").read_bytes()[: -400 * 16])
    with pytest.raises(ReviewerError, match="cut off"):
        open_recording(path)


def test_a_nihon_kohden_comment_takes_the_place_of_its_log_entry(tmp_path):
    path = nihon_kohden(tmp_path, note="P_COMMENT")
    assert "put the recording's .CMT file in the same folder" in open_recording(path).warnings[0]
    stamp = b"20260302000004000000"
    path.with_suffix(".CMT").write_bytes(bytes(0x420) + stamp.ljust(44, b"\0") + b"seizure\0")
    assert open_recording(path).marks == (Mark(MARK.onset_s, 0, "seizure"),)


def test_two_nihon_kohden_patients_are_not_one_study(tmp_path):
    paths = []
    for code, pause_s in ((b"17", 0), (b"18", 60)):
        (folder := tmp_path / code.decode()).mkdir()
        write_patient_file(path := nihon_kohden(folder, pause_s), code, b"Test " + code)
        paths.append(path)
    paths[1].write_bytes(paths[1].read_bytes().replace(b"\x26\x03\x01", b"\x26\x02\x01", 1)[:-10])
    assert open_recording(paths[0]).patient.name == "Test 17"
    with pytest.raises(ReviewerError, match="different patients"):
        open_recording(paths)


def test_without_the_21e_file_no_nihon_kohden_input_is_given_a_side(tmp_path):
    nihon_kohden(tmp_path).with_suffix(".21E").unlink()
    recording = open_recording(tmp_path / "a.EEG")
    assert [signal.lead for signal in recording.signals] == [None] * 4
    assert any(SIDES_UNKNOWN in sentence for sentence in recording.warnings)


def test_nicolet_samples_may_have_four_bytes_and_no_other_size(tmp_path):
    path = nicolet(tmp_path)
    path.write_bytes(DIGITAL.T.astype("<i4").tobytes())
    replace_in_file(path.with_suffix(".head"), "pat_id", "sample_bytes=4\npat_id")
    assert_has_the_samples(path)
    replace_in_file(path.with_suffix(".head"), "bytes=4", "bytes=3")
    with pytest.raises(ReviewerError, match="samples of 3 bytes"):
        open_recording(path)


def test_a_persyst_channel_map_that_is_missing_is_named(tmp_path):
    path = replace_in_file(persyst(tmp_path), "[ChannelMap]", "[Other]")
    warnings = open_recording(
        replace_in_file(path, "DataType", "ChannelMap=Cap19\nDataType")
    ).warnings
    assert "channel map Cap19" in warnings[0]


def as_text(rows, template="{}"):
    """Return the rows as lines of space-separated values, each formatted with `template`."""
    return "\n".join(" ".join(map(template.format, row)) for row in rows).encode()


_TO_ASCII = ("=BINARY", "=ASCII")
_TO_VECTORISED = ("MULTIPLEXED", "VECTORIZED")
_LABELLED_ROWS = [[label, *row] for label, row in zip(LABELS, DIGITAL, strict=True)]


@pytest.mark.parametrize(
    ("changes", "samples"),
    [
        ([("INT_16", "INT_16\nUseBigEndianOrder=YES")], DIGITAL.T.astype(">i2").tobytes()),
        ([("INT_16", "INT_16\nDataOffset=6")], b"header" + DIGITAL.T.astype("<i2").tobytes()),
        ([("INT_16", "IEEE_FLOAT_32"), _TO_VECTORISED], DIGITAL.astype("<f4").tobytes()),
        ([_TO_ASCII], as_text(DIGITAL.T)),
        ([_TO_ASCII, _TO_VECTORISED], as_text(DIGITAL)),
        (
            [
                _TO_ASCII,
                _TO_VECTORISED,
                ("[Binary", "[ASCII Infos]\nSkipColumns=1\nSkipLines=1\n[Binary"),
            ],
            b"A title\n" + as_text(_LABELLED_ROWS),
        ),
        (
            [_TO_ASCII, ("[Binary", "[ASCII Infos]\nDecimalSymbol=,\n[Binary")],
            as_text(DIGITAL.T, "{},0"),
        ),
    ],
    ids=["big-endian", "offset", "floats", "text", "vectorised text", "skipped", "decimal comma"],
)
def test_each_brainvision_layout_gives_the_same_samples(tmp_path, changes, samples):
    path = brainvision(tmp_path)
    for old, new in changes:
        replace_in_file(path, old, new)
    path.with_suffix(".eeg").write_bytes(samples)
    assert_has_the_samples(path)


def test_a_brainvision_ahdr_has_one_signal_more_in_its_samples(tmp_path):
    path = replace_in_file(brainvision(tmp_path), "a.vmrk", "a.amrk").rename(tmp_path / "a.ahdr")
    (tmp_path / "a.vmrk").rename(tmp_path / "a.amrk")
    (tmp_path / "a.eeg").write_bytes(np.vstack([DIGITAL, DIGITAL[:1]]).T.astype("<i2").tobytes())
    assert_has_the_samples(path)
    assert (open_recording(tmp_path).start, open_recording(path).marks) == (START, (MARK,))


def test_brainvision_spectra_are_refused_by_the_field_that_says_so(tmp_path):
    path = replace_in_file(
        brainvision(tmp_path), "DataFormat", "DataType=FREQUENCYDOMAIN\nDataFormat"
    )
    with pytest.raises(ReviewerError, match="DataType=FREQUENCYDOMAIN"):
        open_recording(path)

"""What other programs make of our files: EDFlib of our copies, and SzCORE of our tables."""

import csv
from dataclasses import replace

import numpy as np
import pyedflib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reviewer import Mark, open_recording
from reviewer.marks.lists import read_list
from reviewer.recording.options import Overrides, ReadOptions
from reviewer.review import edits
from reviewer.review.annotations import Annotations
from reviewer.review.copies import write_with_signals
from reviewer.review.findings import SEIZURE_TYPES, Finding, FindingSource, Verdict
from reviewer.review.imports import plan_import
from reviewer.review.opening import open_study
from reviewer.review.outputs import write_output
from tests.edf_files import Stored, noise, samples_of, write_edf
from tests.reviews import GAPLESS

RAMP = np.arange(400) - 200
MARKS = [Mark(0.125, 0.25, "Anfall ü")]


def field(size, *odd):
    return st.sampled_from(odd) | st.binary(max_size=size)


NUMBERS = st.sampled_from(["0", "1", "-1", "+100", "-3276,8", "1e3", ".5", "7.", "", "x", "1E-9"])
DIGITAL = st.sampled_from([0, -2048, 2047, -32768, 32767, 65535, "-100.0", "0.5", "", "+9"])
SIGNALS = st.builds(
    Stored,
    label=field(16, "Fp2", "-", "", "ЭКГ"),
    digital=st.sampled_from([RAMP, RAMP[:4], RAMP[:0]]),
    unit=field(8, "uV", "mV", b"\xb5V", "%"),
    physical=st.tuples(NUMBERS, NUMBERS),
    digital_range=st.tuples(DIGITAL, DIGITAL),
)
HEADERS = st.fixed_dictionaries(
    {
        "patient": field(
            80,
            "P1 F 02-MAI-1951 Test",
            "P1 w 2-Dez-1951 Test more",
            "P1 M 00-XYZ-0000 Test",
            "P1  M  31-FEB-1951  Test",
            f"{'1' * 72} M X T",
            "",
        ),
        "recording": field(
            80,
            "Startdate 01-MAR-1979 X X X",
            "Startdate 01-MAR-2090 X X X",
            f"Startdate X {'c' * 64} t e",
            f"Startdate 01-MAR-2026 code {'t' * 51} e",
            "Startdate X",
            "Startdate 01-MÄR-2026  a  b  c",
        ),
        "date": st.sampled_from(["01.03.26", "1.3.1979", "31.02.26", "", "01.03.yy"]),
        "time": st.sampled_from(["21.04.00", "9:4:0", "25.00.00"]),
        "record_s": st.sampled_from(["1", "0,5", "1e-1", ".2500001", "10.", "+2"]),
        "bdf": st.booleans(),
    }
)


def copied(recording):
    path = recording.path.with_name(f"copy{recording.path.suffix}")
    path.unlink(missing_ok=True)
    write_with_signals(path, recording, Annotations(MARKS))
    return path


@settings(max_examples=200)
@given(HEADERS, st.lists(SIGNALS, max_size=3))
def test_pyedflib_opens_every_gapless_copy_and_finds_the_same(tmp_path_factory, header, others):
    path = tmp_path_factory.getbasetemp() / f"odd.{'bdf' if header['bdf'] else 'edf'}"
    source = open_recording(write_edf(path, [Stored("Fp1", RAMP), *others], 4, **header))
    copy = copied(source)
    kept = [signal for signal in source.signals if signal.rate_hz]
    with pyedflib.EdfReader(str(copy)) as reader:
        assert list(reader.readAnnotations()[2]) == ["Anfall ü"]
        for row, signal in enumerate(kept):
            if signal.usable:
                ours = samples_of(source, signal.index) / signal.scale
                theirs = reader.readSignal(row, digital=True).astype(float)
                ends = reader.getSignalHeader(row)
                gain = (ends["physical_max"] - ends["physical_min"]) / (
                    ends["digital_max"] - ends["digital_min"]
                )
                within = (theirs > ends["digital_min"]) & (theirs < ends["digital_max"])
                room = 1e-2 * (abs(ends["physical_max"]) + abs(ends["physical_min"])) + abs(gain)
                assert reader.readSignal(row)[within] == pytest.approx(ours[within], abs=room)
    again = open_recording(copy)
    assert (again.fingerprint, again.is_export) == (source.fingerprint, True)
    assert [signal.usable for signal in again.signals] == [signal.usable for signal in kept]


def test_a_foreign_month_is_translated_and_a_date_before_1985_is_kept_as_a_remark(tmp_path):
    header = {"patient": "P1 F 02-MAI-1951 Test", "recording": "Startdate 01-MAR-1979 S7 X X"}
    source = open_recording(write_edf(tmp_path / "a.edf", [Stored("Fp1", RAMP)], 4, **header))
    with pyedflib.EdfReader(str(copied(source))) as reader:
        assert (reader.getBirthdate(), reader.getAdmincode()) == ("02 may 1951", "S7")
        assert "1979-03-01" in reader.getRecordingAdditional()


def test_a_gapless_file_whose_stamps_drift_is_copied_as_continuous(tmp_path):
    stamps = [round(1.0002 * record, 4) for record in range(400)]
    path = write_edf(tmp_path / "a.edf", noise(400, 100, labels="Fp1"), 400, stamps=stamps)
    source = open_recording(path)
    with pyedflib.EdfReader(str(copied(source))) as reader:
        assert reader.file_duration == pytest.approx(source.duration_s, abs=0.001)


def test_a_copy_has_the_corrected_unit_and_labels(tmp_path):
    path = write_edf(tmp_path / "a.edf", [Stored("Ch1", RAMP, "mV")], 4)
    source = open_study(path, ReadOptions(Overrides("uV", labels={"Ch1": "Fp1"})))
    with pyedflib.EdfReader(str(copied(source))) as reader:
        assert (reader.getLabel(0), reader.getPhysicalDimension(0)) == ("Fp1", "uV")


@pytest.fixture
def recording(tmp_path):
    return open_recording(write_edf(tmp_path / "a.edf", noise(100, labels="Fp1"), 100))


def exported(recording, annotations):
    write_output(path := recording.path.with_name("out.tsv"), recording, annotations)
    with path.open(encoding="utf-8") as file:
        return path, list(csv.DictReader(file, delimiter="\t"))


def seizure_seconds(rows):
    """As SzCORE's loader makes its mask."""
    mask = np.zeros(100, bool)
    for row in rows:
        onset_s, duration_s = float(row["onset"]), float(row["duration"])
        mask[int(onset_s) : int(onset_s + duration_s)] |= row["eventType"] != "bckg"
    return np.flatnonzero(mask).tolist()


def test_every_row_has_a_type_every_seizure_a_second_and_all_comes_back_exactly(recording):
    marks = [Mark(-2, 4, "sz"), Mark(5, 0, "button"), Mark(20.5, 0, "sz"), Mark(100, 0, "sz")]
    marks += [Mark(300, 5, "sz")]
    found = [
        Finding(40, 50, FindingSource.DETECTOR, 0.9),
        Finding(60, 60.25, FindingSource.DETECTOR, 0.9),
    ]
    rejected = edits.judge(found[:1], Verdict.REJECTED).after
    findings = [*rejected, *edits.judge(found[1:], Verdict.ACCEPTED).after]
    path, rows = exported(recording, Annotations(marks, findings))
    assert {row["eventType"] for row in rows} == {"sz", "bckg"}
    assert seizure_seconds(rows) == [0, 1, 20, 60, 99]
    plan = plan_import(read_list(path, recording), [], [])
    assert (plan.marks, plan.findings) == (marks, findings)


def test_a_seizure_on_three_channels_is_one_row_of_that_type(recording):
    marks = [Mark(10 + n, 20, f"seizure@@{name}") for n, name in enumerate(("F7", "T7", "P7"))]
    path, rows = exported(recording, Annotations(marks))
    assert [(r["onset"], r["duration"]) for r in rows if r["eventType"] == "sz"] == [
        ("10.00", "22.00")
    ]
    assert read_list(path, recording).marks == marks


def test_a_myoclonic_seizure_is_exported_as_a_motor_one_and_comes_back_myoclonic(recording):
    (key,) = (key for key, kind in SEIZURE_TYPES.items() if kind.name == "Myoclonic")
    finding = replace(edits.draw(GAPLESS, 10, 15).after[0], seizure_type=key)
    path, (row,) = exported(recording, Annotations((), [finding]))
    assert row["eventType"] == "sz_gen_m"
    assert plan_import(read_list(path, recording), [], []).findings == [finding]

"""Tests the EDF reader on files that are built byte by byte, and on public sample files."""

import contextlib
from datetime import datetime

import numpy as np
import pyedflib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer import Mark, ReviewerError, open_recording
from reviewer.recording.edf.stamps import find_segments
from tests.edf_files import Stored, noise, samples_of, sine, spans, write_edf

RAMP = np.arange(-200, 200)
"""Digital values that all differ, so that a misplaced sample is noticed."""


@pytest.fixture
def open_edf(tmp_path):
    """Return a function that writes an EDF file with the options of `write_edf`, and opens it."""

    def build(signals=None, records=4, **options):
        signals = signals or [Stored("Fp1", RAMP)]
        return open_recording(write_edf(tmp_path / "a.edf", signals, records, **options))

    return build


@pytest.mark.parametrize("bdf", [False, True])
def test_samples_map_from_the_digital_to_the_physical_range(open_edf, bdf):
    assert samples_of(open_edf(bdf=bdf)) == pytest.approx(RAMP / 10)


@pytest.mark.parametrize(
    ("unit", "factor"),
    [
        ("uv", 1),
        ("UV", 1),
        ("uVolt", 1),
        (b"\xb5V", 1),
        ("µV", 1),
        ("μV", 1),
        ("mV", 1e3),
        ("V", 1e6),
    ],
)
def test_every_spelling_of_a_voltage_gives_microvolts(open_edf, unit, factor):
    recording = open_edf([Stored("Fp1", RAMP, unit)])
    assert samples_of(recording) == pytest.approx(RAMP / 10 * factor, abs=1e-6)
    assert not any("assumed" in sentence for sentence in recording.warnings)


def test_a_blank_unit_on_eeg_is_microvolts_with_a_warning(open_edf):
    recording = open_edf([Stored("Fp1", RAMP, "")])
    assert recording.signals[0].unit == "µV"
    assert "Fp1" in recording.warnings[0]


def test_oxygen_in_per_cent_is_not_the_electrode_o2(open_edf):
    assert open_edf([Stored("O2", RAMP, "%")]).signals[0].kind == "other"


def test_decimal_commas_and_an_inverted_range_are_read(open_edf):
    recording = open_edf([Stored("Fp1", RAMP, physical=("3276,8", "-3276,7"))])
    assert samples_of(recording) == pytest.approx(-RAMP / 10)


def test_an_empty_range_or_no_samples_spoils_only_that_signal(open_edf):
    recording = open_edf(
        [Stored("F3", RAMP, physical=(0, 0)), Stored("F4", []), Stored("Cz", RAMP)]
    )
    assert [signal.usable for signal in recording.signals] == [False, False, True]
    assert samples_of(recording, 2) == pytest.approx(RAMP / 10)
    assert "F3, F4" in recording.warnings[0]


@pytest.mark.parametrize(
    ("fields", "start"),
    [
        ({"date": "1.3.26", "time": "21:04:00"}, datetime(2026, 3, 1, 21, 4)),
        ({"date": "01.03.85"}, datetime(1985, 3, 1, 21, 4)),
        ({"recording": "Startdate 02-MAR-2091 X X X"}, datetime(2091, 3, 2, 21, 4)),
        ({"date": "42.00.00"}, None),
        ({"time": "26.00.99"}, None),
        ({"stamps": [0.25, 1.25, 2.25, 3.25]}, datetime(2026, 3, 1, 21, 4, 0, 250000)),
    ],
)
def test_the_start_is_parsed_or_else_unknown_with_a_warning(open_edf, fields, start):
    recording = open_edf(**fields)
    assert recording.start == start
    assert bool(recording.warnings) == (start is None)


@pytest.mark.parametrize("reserved", ["EDF+C", "EDF+D"])
@pytest.mark.parametrize(
    ("stamps", "expected"),
    [
        ([0, 1, 62.5, 63.5], [(0, 2), (62.5, 64.5)]),
        ([0.5, 1.5, 2.5, 13.5], [(0, 3), (13, 14)]),
        ([0, 1.004, 1.998, 3.002], [(0, 4)]),
        ([0, 1, 12, None], [(0, 2), (12, 14)]),
        ([0, 1, 12, 0], [(0, 2), (12, 14)]),
    ],
)
def test_the_stamps_decide_where_gaps_are(open_edf, reserved, stamps, expected):
    assert spans(open_edf(stamps=stamps, reserved=reserved)) == expected


def test_samples_and_marks_after_a_gap_have_their_true_times(open_edf):
    recording = open_edf(stamps=[0.5, 1.5, 60.5, 61.5], lists={0: b"+61\x152\x14sz\x14\0"})
    assert recording.marks == (Mark(60.5, 2, "sz"),)
    assert samples_of(recording, segment=1) == pytest.approx(RAMP[200:] / 10)


def test_stamps_that_drift_stretch_the_segment_and_are_no_gaps(open_edf):
    digital = np.zeros(30000)
    digital[29900] = 1000  # The first sample of the last record.
    stamps = np.round(np.arange(300) * 1.002, 3)
    recording = open_edf([Stored("Cz", digital)], 300, stamps=stamps)
    assert spans(recording) == [(0, pytest.approx(300.6))]
    assert samples_of(recording).argmax() / 100 == pytest.approx(stamps[-1], abs=0.01)


def test_backward_stamps_are_refused_unless_the_file_says_it_is_continuous(open_edf):
    with pytest.raises(ReviewerError, match="run backward"):
        open_edf(stamps=[0, 5, 1, 2])
    recording = open_edf(stamps=[0, 5, 1, 2], reserved="EDF+C")
    assert spans(recording) == [(0, 4)]
    assert "run backward" in recording.warnings[0]


@given(st.lists(st.tuples(st.integers(1, 40), st.integers(1, 10**6)), min_size=1, max_size=8))
def test_any_pattern_of_gaps_is_found(pattern):
    stamps, expected, now_s = [], [], 0.0
    for records, gap_cs in pattern:
        stamps += [round(now_s + 0.1 * record, 4) for record in range(records)]
        expected.append(pytest.approx((now_s, now_s + 0.1 * records)))
        now_s += 0.1 * records + gap_cs / 100
    segments = find_segments(stamps.__getitem__, len(stamps), 0.1, 1 / 250)
    assert [(segment.start_s, segment.stop_s) for segment in segments] == expected


@pytest.mark.parametrize("seed", range(20))
def test_jitter_in_the_stamps_is_no_gap_and_hides_none(seed):
    jitter_s = np.random.default_rng(seed).uniform(-0.003, 0.003, 500)
    stamps = np.arange(500) + 600 * (np.arange(500) >= 123) + jitter_s
    first, second = find_segments(stamps.__getitem__, 500, 1, 1 / 256)
    assert (first.stop_s, second.start_s, second.stop_s) == pytest.approx(
        (123, 723, 1100), abs=0.007
    )


def test_opening_three_days_reads_a_few_dozen_stamps():
    asked = []

    def stamp(record):
        asked.append(record)
        return record + 600 * (record >= 100_000)

    assert list(find_segments(stamp, 259_200, 1, 1 / 256).values()) == [0, 100_000]
    assert len(asked) < 60


@pytest.mark.parametrize(
    ("count", "tail", "warns"),
    [(-1, b"", False), (0, b"", False), (9, b"", True), (2, b"", True), (-1, b"ab", True)],
)
def test_every_whole_record_is_read_whatever_the_count_says(tmp_path, count, tail, warns):
    path = write_edf(tmp_path / "a.edf", [Stored("Cz", RAMP)], 4, count=count)
    path.write_bytes(path.read_bytes() + tail)
    recording = open_recording(path)
    assert recording.duration_s == 4
    assert bool(recording.warnings) == warns


def test_each_signal_keeps_its_own_rate(open_edf):
    signals = [Stored("Cz", np.zeros(3996)), Stored("SpO2", np.zeros(20), "%")]
    recording = open_edf(signals, record_s="5")
    assert [signal.rate_hz for signal in recording.signals] == [199.8, 1]


def test_marks_keep_their_onset_duration_and_text(open_edf):
    lists = {
        0: b"-5\x14before\x14\0+1.5\x14one\x14two\x14\0",
        1: "+2\x150.5\x14Anfälle\nzwei\x14\0".encode() + b"+3\x14d\xe9but\x14\0",
        3: b"+99\x14after\x14\0",
    }
    assert open_edf(stamps=range(4), lists=lists).marks == (
        Mark(-5, 0, "before"),
        Mark(1.5, 0, "one"),
        Mark(1.5, 0, "two"),
        Mark(2, 0.5, "Anfälle\nzwei"),
        Mark(3, 0, "début"),
        Mark(99, 0, "after"),
    )


def test_ten_thousand_marks_in_a_second_annotation_signal_are_read(open_edf):
    def lists(onsets_s):
        return b"".join(b"+%d\x14mark\x14\0" % onset_s for onset_s in onsets_s)

    second = np.frombuffer(lists(range(10_000, 20_000)), "<i2")
    first = np.frombuffer(b"+0\x14\x14\0\0", "<i2")
    signals = [Stored("Cz", RAMP), *(Stored("EDF Annotations", each) for each in (first, second))]
    recording = open_edf(signals, 1)
    assert [mark.onset_s for mark in recording.marks] == list(range(10_000, 20_000))
    assert len(recording.signals) == 1


@pytest.mark.parametrize("name", ["Jörg".encode(), "Jörg".encode("latin-1"), b"J\xf6rg\0\0junk"])
def test_header_text_is_decoded_from_utf_8_or_latin_1(open_edf, name):
    recording = open_edf([Stored(name, RAMP)], patient=name)
    assert (recording.patient.name, recording.signals[0].label) == ("Jörg", "Jörg")


@pytest.mark.parametrize(("record_s", "samples"), [(0.1, 25), (9.59375, 1228), (30, 90), (5, 999)])
def test_no_rate_or_length_of_record_drifts_by_day_three(tmp_path, record_s, samples):
    records, at = round(3 * 86400 / record_s), round(2.9 * 86400 / record_s)
    pulse = write_edf(
        tmp_path / "a.edf",
        [Stored("Cz", [9999] + [0] * (samples - 1))],
        1,
        record_s=record_s,
        count=records,
    )
    raw = pulse.read_bytes()
    with pulse.open("wb") as file:
        file.write(raw[:512])
        file.truncate(512 + 2 * samples * records)
        file.seek(512 + 2 * samples * at)
        file.write(raw[512:])
    recording, first = open_recording(pulse), round((at * record_s - 5) * 200)
    wave = recording.read(recording.signals, recording.segments[0], 200, first, first + 2000)
    assert (first + wave.argmax()) / 200 == pytest.approx(at * record_s, abs=0.01)


def test_repeated_labels_and_spacer_signals_stay_separate_signals(open_edf):
    labels = ["T8-P8", "-", "T8-P8", ".", "ECG", "EOG", "EMG", "SpO2", "Photic", "Event"]
    recording = open_edf([Stored(label, RAMP + place) for place, label in enumerate(labels)])
    assert [signal.label for signal in recording.signals] == labels
    kinds = "eeg other eeg other ecg eog emg other other other"
    assert " ".join(signal.kind for signal in recording.signals) == kinds
    assert samples_of(recording, 2) == pytest.approx((RAMP + 2) / 10)


def test_a_file_without_eeg_warns_and_one_of_annotations_only_is_refused(open_edf):
    assert open_edf([Stored("ECG", RAMP)]).warnings == ("No signal is labelled as EEG.",)
    with pytest.raises(ReviewerError, match="holds annotations only"):
        open_edf([Stored("EDF Annotations", RAMP)])


def test_a_mark_may_share_the_stamps_list_or_follow_an_unterminated_stamp(open_edf):
    lists = {1: b"+1\x14\x14shared\x14\0", 2: b"+2\x14\x14+2.5\x14unended\x14\0"}
    recording = open_edf(stamps=[0, None, None, 3], lists=lists)
    assert recording.marks == (Mark(1, 0, "shared"), Mark(2.5, 0, "unended"))


@pytest.mark.parametrize(
    ("content", "sentence"),
    [
        (b"", "a.edf is empty."),
        (b"%PDF-1.7" * 99, "a.edf is not an EDF or BDF file."),
        (b"0       X", "The header of a.edf is damaged: it is cut off."),
    ],
)
def test_a_file_that_is_not_edf_is_refused_in_one_sentence(tmp_path, content, sentence):
    (tmp_path / "a.edf").write_bytes(content)
    with pytest.raises(ReviewerError) as refusal:
        open_recording(tmp_path / "a.edf")
    assert str(refusal.value) == sentence


def test_a_file_that_shrinks_while_open_gives_a_clear_error(open_edf):
    recording = open_edf()
    recording.path.write_bytes(b"0")
    with pytest.raises(ReviewerError, match="shorter"):
        samples_of(recording)


@given(st.lists(st.tuples(st.integers(0, 1400), st.sampled_from(b"\0 -.019e\x14\xff")), max_size=6))
def test_a_damaged_file_opens_or_is_refused_with_a_sentence(tmp_path_factory, damage):
    path = tmp_path_factory.getbasetemp() / "damaged.edf"
    signals = noise(4, 16, labels="Fp1 F7")
    write_edf(path, signals, 4, stamps=[0, 1, 9, 10], lists={1: b"+1\x152\x14sz\x14\0"})
    raw = bytearray(path.read_bytes())
    for position, byte in damage:
        raw[position % len(raw)] = byte
    path.write_bytes(raw)
    with contextlib.suppress(ReviewerError):
        recording = open_recording(path)
        assert recording.duration_s > 0
        assert all(mark.duration_s >= 0 for mark in recording.marks)


def test_the_fingerprint_follows_the_samples_and_not_the_patient_or_the_marks(open_edf):
    original = open_edf().fingerprint
    # Stored reviews are found by this value, so it must never change.
    assert original == "7b74073343b85fcba83446f062808b72d8a70c45de2830c5caa819dc9459ebb4"
    assert open_edf(patient="X F X Anna", stamps=range(4)).fingerprint == original
    assert open_edf([Stored("Fp1", RAMP + 1)]).fingerprint != original


@pytest.mark.parametrize(
    ("options", "whole", "beginning"),
    [
        ({}, "cb87f58ca811706a", "682e228e989f2e86"),
        ({"bdf": True}, "9a322cc688685400", "6d511b0927cd0651"),
        ({"stamps": [*range(70), *range(100, 130)]}, "268c13e22b6b5081", "682e228e989f2e86"),
    ],
)
def test_the_fingerprints_of_a_longer_file_are_the_same_in_every_release(
    open_edf, options, whole, beginning
):
    digital = np.arange(40_000) % 3001
    recording = open_edf([Stored("Fp1", digital), Stored("Cz", digital[:1000])], 100, **options)
    assert recording.fingerprint[:16] == whole
    assert recording.fingerprint_of_first(75)[:16] == beginning


def test_the_fingerprint_of_a_flat_beginning_includes_the_start_time(open_edf):
    flat = [Stored("Fp1", np.zeros(40_000))]
    assert open_edf(flat, 100).fingerprint_of_first(75)[:16] == "d296ddb97b94cf14"
    assert open_edf(flat, 100, time="21.04.01").fingerprint_of_first(75)[:16] != "d296ddb97b94cf14"


def test_to_mne_gives_volts_marks_and_gaps_at_their_times(open_edf):
    signals = [
        sine("EEG Cz", 5, 50, 4, 100),
        sine("EEG Cz", 5, 50, 4, 100),
        sine("ECG", 1, 9, 4, 50),
    ]
    recording = open_edf(signals, stamps=[0, 1, 5, 6], lists={2: b"+5.5\x151\x14sz\x14\0"})
    raw = recording.to_mne(start_s=1, stop_s=7)
    assert raw.ch_names == ["EEG Cz", "EEG Cz (2)", "ECG"]
    assert raw.get_channel_types() == ["eeg", "eeg", "ecg"]
    stored = signals[0].digital / 1e7
    assert raw.get_data()[0] == pytest.approx(np.r_[stored[100:200], np.zeros(300), stored[200:]])
    notes = [(each["onset"], each["duration"], each["description"]) for each in raw.annotations]
    assert notes == [(1, 3, "BAD_ACQ_SKIP"), (4.5, 1, "sz")]
    for stretch in [(8, 9), (-1, 2), (np.nan, 2), (0, np.nan), (np.inf, None)]:
        with pytest.raises(ReviewerError, match="runs from 0 to 7 s"):
            recording.to_mne(*stretch)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("140-signals.edf", ("2014-04-29 22:19:44", 6.0, 139, 20)),
        ("biosemi.bdf", ("2013-08-01 13:21:46", 1.0, 73, 66)),
        ("chbmit-bare-labels.edf", ("2051-01-28 17:07:12", 34.0, 29, 24)),
        ("chbmit-cs2-reference.edf", ("2051-01-28 16:07:06", 25.0, 29, 24)),
        ("chbmit-dummy-channels.edf", ("2058-02-27 04:20:55", 57.0, 28, 23)),
        ("chbmit-labels.edf", ("2076-11-06 11:42:54", 2.0, 23, 23)),
        ("half-second-records.bdf", ("2000-01-01 00:00:00", 30.0, 5, 0)),
        ("impossible-date.edf", (None, 110.0, 2, 0)),
        ("mixed-rates-30s-records.edf", ("1989-04-24 16:13:00", 300.0, 7, 2)),
        ("odd-header.edf", ("2015-06-02 10:41:57", 9.59375, 25, 19)),
        ("persyst-duplicate-labels.edf", ("2018-04-01 14:12:44", 10.0, 3, 3)),
        ("siena-labels.edf", ("2016-01-01 22:22:04", 2.0, 35, 29)),
        ("two-second-records.bdf", ("2000-01-01 00:00:00", 30.0, 5, 0)),
        ("uneven-rates.edf", ("2000-07-13 12:05:48", 110.0, 2, 0)),
    ],
)
def test_each_public_sample_has_its_start_duration_and_signals(public_samples, name, expected):
    recording = open_recording(public_samples / name)
    eeg = sum(signal.kind == "eeg" for signal in recording.signals)
    start = recording.start and f"{recording.start:%Y-%m-%d %H:%M:%S}"
    assert (start, recording.duration_s, len(recording.signals), eeg) == expected


def test_public_samples_open_and_agree_with_pyedflib(public_samples):
    compared = 0
    for path in set(public_samples.glob("*.?df")) - {public_samples / "annotations-only.edf"}:
        recording = open_recording(path)
        with contextlib.suppress(OSError), pyedflib.EdfReader(str(path)) as other:
            factor = {"V": 1e6}.get(other.getPhysicalDimension(0), 1)
            assert samples_of(recording) == pytest.approx(other.readSignal(0) * factor, abs=1e-3)
            compared += 1
    assert compared >= 10
    with pytest.raises(ReviewerError, match="annotations only"):
        open_recording(public_samples / "annotations-only.edf")

import shutil
from dataclasses import replace

import numpy as np
import pytest

from reviewer import open_recording
from reviewer.live.alarm_log import AlarmLog
from reviewer.live.alarms import Alarm, AlarmKind
from reviewer.review import edits
from reviewer.review.findings import Verdict
from reviewer.review.review import Review
from reviewer.review.snapshot import StudySnapshot
from tests.edf_files import Stored, noise, write_edf
from tests.recorder import Recorder
from tests.reviews import GAPLESS, opened

ALARM = Alarm(AlarmKind.SEIZURE, 20, 30, 30, confidence=0.9, channels=("C3-Cz",))


def recorder_of(folder, name="a.edf", seed=0, **fields):
    signals = noise(100, rate_hz=32, seed=seed, labels="C3 Cz")
    return Recorder(write_edf(folder / "whole", signals, 100, **fields), folder / name)


@pytest.fixture
def recorder(tmp_path):
    return recorder_of(tmp_path)


@pytest.fixture
def review(recorder):
    """A review that was opened at the first record, of a file that now has forty."""
    review = opened(recorder.write(1).path)
    review.follow(open_recording(recorder.write(40.5).path))
    return review


@pytest.fixture
def alarm_log(review):
    alarm_log = AlarmLog(review, "default")
    alarm_log.record(ALARM, None)
    return alarm_log


def stored(path):
    return [(each.onset_s, each.end_s, each.status) for each in opened(path).trail.saved_findings]


@pytest.mark.parametrize("ending", ["closed", "died", "lost its last records", "renamed"])
def test_alarms_and_verdicts_are_there_when_the_file_is_finished(
    recorder, review, alarm_log, ending
):
    review.apply(edits.judge(alarm_log.saved_findings(), Verdict.ACCEPTED))
    review.follow(open_recording(recorder.write(80).path))
    alarm_log.record(Alarm(AlarmKind.SEIZURE, 70, 75, 75, confidence=0.8), None)
    path = recorder.write(99.5 if ending == "died" else 100).path
    if ending == "lost its last records":
        path.write_bytes(path.read_bytes()[: 768 + 35 * 128])
    elif ending != "died":
        recorder.count()
    path = path.rename(path.with_name("b.edf")) if ending == "renamed" else path
    assert stored(path) == [(20, 30, "accepted"), (70, 75, "unreviewed")]
    opened(path).apply(edits.draw(GAPLESS, 1, 2))
    assert len(stored(path)) == 3
    assert [each.name for each in path.parent.glob("*.json")] == ["a.review.json"]


def test_a_recording_that_only_began_alike_has_a_review_of_its_own(recorder, alarm_log):
    raw = recorder.write(100).count().path.read_bytes()
    recorder.path.write_bytes(raw[: 768 + 10 * 128] + raw[: 768 + 10 * 128 - 1 : -1])
    assert stored(recorder.path) == []


def test_a_study_takes_over_the_alarms_of_its_files(recorder, alarm_log, tmp_path):
    recorder.write(100).count()
    recorder_of(tmp_path, "b.edf", seed=1, time="21.00.00").write(100).count()
    assert stored(tmp_path) == [(260, 270, "unreviewed")]


def test_alarms_in_a_read_only_folder_are_found_later(recorder, review, tmp_path):
    shutil.move(recorder.path, tmp_path / "away")  # No review is written beside a missing file.
    AlarmLog(review, "default").record(ALARM, None)
    assert not list(tmp_path.glob("*.json"))
    shutil.move(tmp_path / "away", recorder.path)
    assert stored(recorder.write(100).count().path) == [(20, 30, "unreviewed")]


def test_a_damaged_review_of_a_grown_file_is_recovered(recorder, alarm_log, tmp_path):
    (tmp_path / "a.review.json").write_bytes(b"\0" * 50)
    assert stored(recorder.write(100).count().path) == [(20, 30, "unreviewed")]


def test_a_window_that_was_opened_earlier_shares_the_review(recorder):
    window = opened(recorder.write(10).path)
    AlarmLog(opened(recorder.write(60).path), "default").record(ALARM, None)
    assert window.reload()
    window.apply(edits.draw(GAPLESS, 1, 2))
    assert stored(recorder.write(100).path) == [(1, 2, "accepted"), (20, 30, "unreviewed")]


def test_acknowledging_is_no_verdict_and_undo_leaves_alarms(recorder, review, alarm_log):
    alarm_log.acknowledge(ALARM)
    trail = opened(recorder.path).trail
    assert [(each.action, each.by) for each in trail.changes] == [
        ("alarm", "detector"),
        ("acknowledge", review.reviewer),
    ]
    assert stored(recorder.path) == [(20, 30, "unreviewed")]
    assert trail.undo_edit() is None
    assert not StudySnapshot.of(
        open_recording(recorder.path), (), opened(recorder.path), ()
    ).reviewers


def test_an_alarm_grows_in_two_entries(recorder, review, alarm_log):
    for end_s in (32, 34, 36):
        alarm_log.record(replace(ALARM, end_s=end_s), None)
    assert alarm_log.saved_findings()[0].end_s == 36
    alarm_log.record(replace(ALARM, end_s=36, is_over=True), None)
    assert stored(recorder.path) == [(20, 36, "unreviewed")]
    assert len(review.trail.changes) == 2


def test_a_verdict_is_never_extended_or_duplicated(recorder, review, alarm_log):
    review.apply(edits.judge(alarm_log.saved_findings(), Verdict.REJECTED))
    alarm_log.record(replace(ALARM, end_s=38, is_over=True), None)
    AlarmLog(opened(recorder.path), "default").record(ALARM, None)
    assert stored(recorder.path) == [(20, 30, "rejected")]


def test_a_review_that_cannot_be_read_is_left_alone_with_a_warning(recorder, tmp_path):
    (tmp_path / "a.review.json").write_text("{")
    alarm_log = AlarmLog(Review(open_recording(recorder.write(40).path)), "default")
    alarm_log.record(ALARM, None)
    assert "not saved" in alarm_log.new_warnings()[0]
    assert (tmp_path / "a.review.json").read_text() == "{"


def test_a_replays_alarm_is_in_the_trail_and_covers_no_event(recorder, review):
    AlarmLog(review, "default", is_replay=True).record(replace(ALARM, is_over=True), None)
    assert [each.action for each in opened(recorder.path).trail.changes] == ["alarm"]
    assert stored(recorder.path) == []


def test_a_new_start_in_the_header_loses_no_alarm(recorder, alarm_log):
    raw = recorder.write(100).count().path.read_bytes()
    recorder.path.write_bytes(raw[:176] + b"00.00.00" + raw[184:])
    assert stored(recorder.path) == [(20, 30, "unreviewed")]


def test_two_recordings_that_begin_flat_are_told_apart_by_their_starts(tmp_path):
    flat = [Stored("Cz", np.zeros(3200))]
    paths = (write_edf(tmp_path / f"{h}.edf", flat, 100, time=f"{h}.00.00") for h in (10, 11))
    assert len({open_recording(path).fingerprint_of_first(30) for path in paths}) == 2

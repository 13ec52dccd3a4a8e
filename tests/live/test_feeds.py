import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer import Mark, ReviewerError, open_recording
from reviewer.live.feeds import GrowingFile, Replay
from tests.edf_files import noise, samples_of, write_edf
from tests.recorder import Recorder


def recorder_of(folder, seed=0, records=40, **options):
    signals = noise(records, rate_hz=32, seed=seed, labels="C3 Cz")
    return Recorder(write_edf(folder / "whole.edf", signals, records, **options), folder / "a.edf")


@pytest.fixture
def recorder(tmp_path):
    return recorder_of(tmp_path)


def state_after(feed, *times_s):
    for now_s in times_s:
        feed.poll(now_s)
    return feed.recording.duration_s if feed.recording else None, feed.fault, feed.has_ended


def test_a_feed_waits_for_the_file_its_header_and_a_whole_record(recorder):
    feed = GrowingFile(recorder.path)
    assert state_after(feed, 0) == (None, "", False)
    assert "does not exist" in state_after(feed, 15)[1]
    for size in (0, 5, 100, 256, 500):
        recorder.write_bytes(size)
        assert state_after(feed, 16) == (None, "a.edf has no whole header yet.", False)
    recorder.write(0.9)
    assert state_after(feed, 17) == (None, "a.edf has no data yet.", False)
    recorder.write(2.5)
    assert state_after(feed, 18) == (2, "", False)
    assert feed.initial_duration_s == 0


@given(
    gaps=st.lists(st.sampled_from([0, 0, 0, 0.25, 7]), min_size=29, max_size=29),
    cuts=st.lists(st.floats(0, 30), max_size=8),
    bdf=st.booleans(),
)
def test_any_way_of_writing_gives_the_finished_recording(tmp_path_factory, gaps, cuts, bdf):
    folder, stamps = tmp_path_factory.mktemp("feed"), np.arange(30) + np.cumsum([0, *gaps])
    recorder = recorder_of(folder, records=30, stamps=stamps, bdf=bdf)
    feed = GrowingFile(recorder.path)
    for now_s, records in enumerate([*sorted(cuts), 30]):
        recorder.write(records)
        feed.poll(now_s)
    whole = open_recording(folder / "whole.edf")
    assert feed.recording.segments == whole.segments
    assert np.array_equal(samples_of(feed.recording, 1, -1), samples_of(whole, 1, -1))


def test_marks_come_with_their_records(tmp_path):
    recorder = recorder_of(tmp_path, stamps=range(40), lists={20: b"+20.5\x14button\x14\0"})
    feed = GrowingFile(recorder.write(10).path)
    feed.poll(0)
    for records in (21, 30):
        recorder.write(records)
        feed.poll(records)
    assert feed.marks == (Mark(20.5, 0, "button"),)


def test_a_recorder_that_dies_is_a_fault_until_it_writes_again(recorder):
    feed = GrowingFile(recorder.write(10.5).path)
    assert state_after(feed, 0, 14) == (10, "", False)
    assert state_after(feed, 15) == (10, "No data has been added to a.edf for 15 s.", False)
    recorder.write(11)
    assert state_after(feed, 500) == (11, "", False)


def test_long_records_lengthen_the_default_stall_time(tmp_path):
    path = recorder_of(tmp_path, record_s="30").write(2).path
    assert not state_after(GrowingFile(path), 0, 74)[1]
    assert state_after(GrowingFile(path), 0, 75)[1]
    assert state_after(GrowingFile(path, stall_s=40), 0, 40)[1]


@pytest.mark.parametrize("renamed", [False, True])
def test_a_recorder_that_closes_its_file_ends_the_feed(recorder, renamed):
    feed = GrowingFile(recorder.write(40).path)
    feed.poll(0)
    recorder.count()
    if renamed:
        recorder.path.rename(recorder.path.with_name("done.edf"))
    assert state_after(feed, 1) == (40, "", False)
    assert state_after(feed, 4) == (40, "", True)


def test_a_recorder_that_updates_its_count_never_seems_to_have_ended(recorder):
    feed = GrowingFile(recorder.write(5).path)
    feed.poll(0)
    for records in range(6, 10):
        recorder.write(records).count()
        assert state_after(feed, records) == (records, "", False)
    _, fault, has_ended = state_after(feed, 20, 30)
    assert "may have closed it" in fault
    assert not has_ended


def test_a_finished_file_is_not_passed_off_as_live(recorder):
    with pytest.raises(ReviewerError, match="--speed replays it"):
        state_after(GrowingFile(recorder.write(40).count().path), 0, 15)


@pytest.mark.parametrize(("size", "words"), [(None, "deleted"), (0, "emptied"), (1000, "shorter")])
def test_a_file_that_goes_or_shrinks_is_a_fault_until_it_is_back(recorder, tmp_path, size, words):
    feed = GrowingFile(recorder.write(10).path)
    feed.poll(0)
    raw = recorder.path.read_bytes()
    recorder.path.unlink() if size is None else recorder.path.write_bytes(raw[:size])
    assert words in state_after(feed, 1, 3)[1]
    shutil.copy(Recorder(tmp_path / "whole.edf", tmp_path / "b").write(20).path, recorder.path)
    assert state_after(feed, 4) == (20, "", False)


@pytest.mark.parametrize("records", [3, 30])
def test_another_recording_in_its_place_is_not_taken_for_it(recorder, tmp_path, records):
    feed = GrowingFile(recorder.write(10).path)
    feed.poll(0)
    recorder.path.unlink()
    recorder_of(tmp_path, seed=1).write(records)
    with pytest.raises(ReviewerError, match="replaced by another recording"):
        feed.poll(1)


def test_a_replay_keeps_its_speed_and_skips_pauses(tmp_path):
    recorder_of(tmp_path, stamps=[*range(20), *range(600, 620)])
    feed = Replay(open_recording(tmp_path / "whole.edf"), speed=4)
    lengths_s = [state_after(feed, now_s)[0] for now_s in (50, 51, 54, 55, 56, 60)]
    assert lengths_s == [None, 4, 16, 16, 604, 620]
    assert feed.has_ended

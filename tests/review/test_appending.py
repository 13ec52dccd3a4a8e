"""A verdict is appended to the review file, which stays whole whatever happens meanwhile."""

import math
import os
import shutil
import threading
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from reviewer import ReviewerError
from reviewer.detection.events import Thresholds
from reviewer.review import edits, writer
from reviewer.review.contents import FORMAT, ReviewContents, ViewState
from reviewer.review.file import ReviewFile
from reviewer.review.findings import Finding, FindingSource, Verdict
from reviewer.review.trail import ALARM
from tests.reviews import opened, verdicts


def reject(review, onset_s):
    finding = Finding(onset_s, onset_s + 1, FindingSource.DETECTOR)
    review.apply(edits.judge([finding], Verdict.REJECTED))


def test_a_late_verdict_encodes_only_itself_and_reads_nothing_back(path, monkeypatch):
    review = opened(path)
    for onset_s in range(30):
        reject(review, onset_s)
    encoded, encode = [], writer.encode_json
    with monkeypatch.context() as patch:
        patch.setattr(writer, "encode_json", lambda value: encoded.append(value) or encode(value))
        patch.setattr(ReviewFile, "read", None)
        reject(review, 30)
    assert [each for each in encoded if each in review.trail.changes] == review.trail.changes[
        -1:
    ] * 2
    assert len(verdicts(path)) == 31
    assert review.path.read_bytes() == review.path.with_suffix(".json.bak").read_bytes()


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 2), st.text(max_size=900)), max_size=6))
def test_the_file_holds_what_was_written_last_however_the_rest_grows_and_shrinks(
    path, tmp_path_factory, steps
):
    review = opened(shutil.copy(path, tmp_path_factory.mktemp("study")))
    reject(review, 0)
    stored, trail = review.path.with_name("other.json"), ()
    appending = writer.ReviewWriter(stored)
    for changes, text in steps:
        trail += tuple(review.trail.changes) * changes
        contents = ReviewContents("0" * 64, ViewState(model=text), trail)
        appending.write(contents)
        assert FORMAT.read(stored) == contents


@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
@pytest.mark.parametrize("interrupted_write", [0, 1], ids=["review", "backup"])
def test_a_power_cut_during_an_append_loses_no_earlier_verdict(
    path, monkeypatch, interrupted_write, share
):
    review, writes, overwrite = opened(path), [], writer._overwrite
    reject(review, 1)
    reject(review, 3)

    def cut_short(file, position, content):
        writes.append(content)
        if len(writes) <= interrupted_write:
            return overwrite(file, position, content)
        file.seek(position)
        file.write(content[: int(share * len(content))])
        raise SystemExit

    with monkeypatch.context() as patch:
        patch.setattr(writer, "_overwrite", cut_short)
        with pytest.raises(SystemExit):
            reject(review, 5)
    review.release()
    reject(opened(path), 7)
    assert [onset_s for onset_s, _ in verdicts(path)] == [1, 3, *[5] * interrupted_write, 7]


def test_two_programs_that_take_turns_keep_each_others_changes(path):
    window, monitor = opened(path), opened(path)
    for onset_s in (0, 4):
        window.reload()
        reject(window, onset_s)
        reject(window, onset_s + 1)
        for later_s in (onset_s + 2, onset_s + 3):
            alarm = Finding(later_s, later_s + 1, FindingSource.DETECTOR, covers=(later_s, later_s))
            monitor.record(edits.Edit(ALARM, (), (alarm,)), "detector")
    assert [onset_s for onset_s, _ in verdicts(path)] == list(range(8))


@pytest.mark.parametrize("disturb", [os.remove, lambda path: path.write_bytes(b"{")])
def test_a_review_that_is_deleted_or_damaged_while_open_is_written_whole_again(path, disturb):
    review = opened(path)
    reject(review, 1)
    reject(review, 3)
    disturb(review.path)
    reject(review, 5)
    assert len(FORMAT.read(review.path).trail) == 3


def test_a_backup_made_by_a_hard_link_does_not_change(path):
    review = opened(path)
    reject(review, 1)
    (link := path.with_name("backup")).hardlink_to(review.path)
    reject(review, 3)
    assert (len(FORMAT.read(link).trail), len(verdicts(path))) == (1, 2)


@pytest.mark.parametrize("fault", ["deleted", "not written"])
def test_a_power_cut_loses_no_verdict_when_the_backup_is_not_up_to_date(path, monkeypatch, fault):
    review, write = opened(path), writer.ReviewWriter.write

    def refuse_backups(self, *arguments, **options):
        if self._path.suffix == ".bak":
            raise ReviewerError("The disk is full.")
        write(self, *arguments, **options)

    def cut_short(file, position, content):
        file.seek(position)
        file.write(content[: len(content) // 2])
        raise SystemExit

    reject(review, 1)
    if fault == "not written":
        monkeypatch.setattr(writer.ReviewWriter, "write", refuse_backups)
    reject(review, 3)
    if fault == "deleted":
        review.path.with_suffix(".json.bak").unlink()
    monkeypatch.setattr(writer, "_overwrite", cut_short)
    with suppress(SystemExit):
        reject(review, 5)
    assert verdicts(path)[:2] == [(1, "rejected"), (3, "rejected")]


def test_a_verdict_is_noticed_on_a_drive_whose_file_times_are_coarse(path):
    window = opened(path)
    window.view_state = ViewState(seen=tuple((2.0 * n, 2.0 * n + 1) for n in range(99)))
    reject(window, 1)
    monitor, status = opened(path), window.path.stat()
    window.view_state = ViewState(seen=((0.0, 197.0),))  # The tail shrinks by more than a change.
    reject(window, 3)
    os.utime(window.path, ns=(status.st_atime_ns, status.st_mtime_ns))
    monitor.record(edits.Edit(ALARM, (), (Finding(7, 8, FindingSource.DETECTOR),)), "detector")
    assert verdicts(path) == [(1, "rejected"), (3, "rejected")]


ALARM_EDIT = edits.Edit(ALARM, (), (Finding(7, 8, FindingSource.DETECTOR, covers=(7, 8)),))
ALL_THREE = [(1, "rejected"), (3, "rejected"), (7, "unreviewed")]


def test_a_monitor_does_not_overwrite_a_verdict_that_is_given_while_it_saves(path, monkeypatch):
    window, rename = opened(path), Path.replace
    reject(window, 1)
    monitor = opened(path)

    def give_verdict():
        try:
            reject(window, 3)
        except ReviewerError:  # The window has seen the alarm, and asks for the verdict again.
            reject(window, 3)

    verdict = threading.Thread(target=give_verdict)

    def give_verdict_and_rename(temporary, target):
        if verdict.ident is None:
            verdict.start()
            verdict.join(0.3)  # The window should still be waiting for its turn after this.
        return rename(temporary, target)

    monkeypatch.setattr(Path, "replace", give_verdict_and_rename)
    monitor.record(ALARM_EDIT, "detector")
    verdict.join()
    assert verdicts(path) == ALL_THREE


def test_another_computer_does_not_overwrite_a_verdict_that_is_given_while_it_saves(
    path, monkeypatch, tmp_path_factory
):
    window, write_bytes = opened(path), Path.write_bytes
    reject(window, 1)
    monitor = opened(path)

    def give_verdict_and_write(temporary, content):
        with monkeypatch.context() as patch:
            for name in ("XDG_DATA_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"):  # It has its own locks.
                patch.setenv(name, str(tmp_path_factory.mktemp("computer")))
            monkeypatch.setattr(Path, "write_bytes", write_bytes)
            reject(window, 3)
        return write_bytes(temporary, content)

    monkeypatch.setattr(Path, "write_bytes", give_verdict_and_write)
    monitor.record(ALARM_EDIT, "detector")
    assert verdicts(path) == ALL_THREE
    window.reload()
    window.save_view_state()
    assert len(FORMAT.read(path.with_name("a.review.json")).trail) == 3


@pytest.mark.parametrize("is_reopened", [False, True], ids=["appended", "replaced"])
def test_a_value_that_json_cannot_hold_is_refused_and_spoils_nothing(path, is_reopened):
    reject(review := opened(path), 1)
    review.release()
    review = opened(path) if is_reopened else review
    edit = edits.judge([Finding(3, 4, FindingSource.DETECTOR)], Verdict.REJECTED)
    with pytest.raises(ReviewerError, match=r"cannot store .*min_duration_s"):
        review.apply(edit, None, Thresholds(0.5, 2, min_duration_s=math.inf))
    assert verdicts(path) == [(1, "rejected")]

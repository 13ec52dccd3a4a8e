import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from reviewer import ReviewerError, open_recording
from reviewer.detection.events import Thresholds
from reviewer.review import edits
from reviewer.review.file import Place
from reviewer.review.findings import Finding, Source, Verdict
from reviewer.review.review import Review
from tests.edf_files import noise, write_edf

FIRST, SECOND = Finding(1, 3, Source.DETECTOR, 0.9, ("a",)), Finding(5, 8, Source.DETECTOR, 0.7)


@pytest.fixture
def path(tmp_path):
    return write_edf(tmp_path / "a.edf", noise(10, labels="Cz"), 10)


def opened(path):
    review = Review(open_recording(path), "reader")
    review.load()
    return review


def reviewed(path):
    review = opened(path)
    review.apply(edits.judge([FIRST], Verdict.ACCEPTED), "hirpara", Thresholds(0.6, 12))
    review.release()
    return review


def verdicts(path):
    return [(finding.onset_s, finding.status) for finding in opened(path).trail.kept]


def test_a_verdict_is_stored_with_who_when_and_at_which_thresholds(path):
    reviewed(path)
    stored = json.loads(path.with_name("a.review.json").read_text())
    (change,) = stored["trail"]
    assert (stored["version"], change["by"], change["model"]) == (1, "reader", "hirpara")
    assert change["thresholds"]["min_channels"] == 12
    assert opened(path).trail.changes[0].at.tzinfo


@pytest.mark.skipif(sys.platform == "win32", reason="there is no SIGKILL")
def test_a_verdict_survives_a_kill_and_the_lock_does_not(path):
    script = (
        "import os, sys, reviewer; from reviewer.review import edits, review\n"
        "review.Review(reviewer.open_recording(sys.argv[1])).apply(edits.draw(5, 8))\n"
        "os.kill(os.getpid(), 9)"
    )
    assert (
        subprocess.run([sys.executable, "-c", script, path], check=False).returncode
        == -signal.SIGKILL
    )
    reviewed(path)
    assert verdicts(path) == [(1, "accepted"), (5, "accepted")]


def test_undo_and_redo_add_to_the_trail_and_work_after_reopening(path):
    review = reviewed(path)
    review.apply(edits.judge(review.trail.kept, Verdict.REJECTED))
    review.release()
    review = opened(path)
    for step, expected in [
        (review.trail.undoing, [(1, "accepted")]),
        (review.trail.undoing, []),
        (review.trail.redoing, [(1, "accepted")]),
    ]:
        review.apply(step())
        assert verdicts(path) == expected
    review.apply(edits.draw(5, 8))
    assert review.trail.redoing() is None
    actions = [change.action for change in opened(path).trail.changes]
    assert actions == ["accept", "reject", "undo", "undo", "redo", "draw"]


def test_no_time_gets_two_verdicts(path):
    with pytest.raises(ReviewerError, match="overlap the event at 21:04:01"):
        reviewed(path).apply(edits.draw(2, 6))


def test_a_second_window_cannot_write_until_the_first_closes_and_then_loses_nothing(path):
    first, second = opened(path), opened(path)
    first.apply(edits.judge([FIRST], Verdict.ACCEPTED))
    with pytest.raises(ReviewerError, match="close that one"):
        second.apply(edits.judge([FIRST], Verdict.REJECTED))
    first.release()
    with pytest.raises(ReviewerError, match="now shown as it stands"):
        second.apply(edits.judge([FIRST], Verdict.REJECTED))
    second.apply(edits.judge([SECOND], Verdict.UNSURE))
    assert verdicts(path) == [(1, "accepted"), (5, "unsure")]


def test_a_review_follows_its_recording_through_a_rename_and_no_other_takes_it(path):
    reviewed(path)
    renamed = path.rename(path.with_name("b.edf"))
    write_edf(path, noise(10, seed=1, labels="Cz"), 10)
    assert verdicts(path) == []
    opened(path).apply(edits.draw(5, 8))
    assert (verdicts(renamed), verdicts(path)) == ([(1, "accepted")], [(5, "accepted")])


def test_a_read_only_folder_sends_the_review_to_the_data_folder_and_back(path, monkeypatch):
    reviewed(path)
    write_bytes = Path.write_bytes

    def refuse_beside(self, content):
        if self.parent == path.parent:
            raise PermissionError(13, "Permission denied")
        return write_bytes(self, content)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", refuse_beside)
        review = opened(path)
        review.apply(edits.draw(5, 8))
    assert review.path.parent != path.parent
    assert verdicts(path) == [(1, "accepted"), (5, "accepted")]
    review.save_place()
    assert len(json.loads(path.with_name("a.review.json").read_text())["trail"]) == 2


def test_a_verdict_that_cannot_be_stored_is_not_shown_as_given(path, monkeypatch):
    def full(self, content):
        raise OSError(28, "No space left on device")

    review = reviewed(path)
    monkeypatch.setattr(Path, "write_bytes", full)
    with pytest.raises(ReviewerError, match="no space left"):
        review.apply(edits.draw(5, 8))
    assert len(review.trail.kept) == 1
    assert verdicts(path) == [(1, "accepted")]


@pytest.mark.parametrize(
    ("content", "cause"),
    [('{"format": "aeeg-reviewer review", "version": 2}', "newer"), ('{"format": "aee', "damaged")],
)
def test_a_newer_or_damaged_review_is_named_and_left_alone(path, content, cause):
    path.with_name("a.review.json").write_text(content)
    review = Review(open_recording(path))
    for attempt in (review.load, review.save_place, lambda: review.apply(edits.draw(5, 8))):
        with pytest.raises(ReviewerError, match=rf"a\.review\.json.*{cause}"):
            attempt()
    assert path.with_name("a.review.json").read_text() == content


def test_only_looking_remembers_the_place_and_leaves_nothing_beside_the_recording(path):
    review = opened(path)
    review.place = Place(4.0, seen=((0.0, 9.0),))
    review.save_place()
    assert opened(path).place == review.place
    assert list(path.parent.iterdir()) == [path]

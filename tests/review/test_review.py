import json

import pytest

from reviewer import ReviewerError
from reviewer.review import edits
from reviewer.review.contents import ViewState
from reviewer.review.findings import Verdict
from tests.reviews import FIRST, GAPLESS, SECOND, opened, reviewed, verdicts


def test_a_verdict_is_stored_with_who_when_and_at_which_thresholds(path):
    reviewed(path)
    stored = json.loads(path.with_name("a.review.json").read_text())
    (change,) = stored["trail"]
    assert (stored["version"], change["by"], change["model"]) == (5, "reader", "hirpara")
    assert change["thresholds"]["min_channels"] == 12
    assert opened(path).trail.changes[0].at.tzinfo


def test_undo_and_redo_add_to_the_trail_and_work_after_reopening(path):
    review = reviewed(path)
    review.apply(edits.judge(review.trail.saved_findings, Verdict.REJECTED))
    review.release()
    review = opened(path)
    for step, expected in [
        (review.trail.undo_edit, [(1, "accepted")]),
        (review.trail.undo_edit, []),
        (review.trail.redo_edit, [(1, "accepted")]),
    ]:
        review.apply(step())
        assert verdicts(path) == expected
    review.apply(edits.draw(GAPLESS, 5, 8))
    assert review.trail.redo_edit() is None
    actions = [change.action for change in opened(path).trail.changes]
    assert actions == ["accept", "reject", "undo", "undo", "redo", "draw"]


def test_no_time_gets_two_verdicts(path):
    with pytest.raises(ReviewerError, match="overlap the event at 21:04:01"):
        reviewed(path).apply(edits.draw(GAPLESS, 2, 6))


def test_a_second_window_cannot_write_until_the_first_closes_and_then_loses_nothing(path):
    first, second = opened(path), opened(path)
    first.apply(edits.judge([FIRST], Verdict.ACCEPTED))
    with pytest.raises(ReviewerError, match="Close that window"):
        second.apply(edits.judge([FIRST], Verdict.REJECTED))
    first.release()
    with pytest.raises(ReviewerError, match="now up to date"):
        second.apply(edits.judge([FIRST], Verdict.REJECTED))
    second.apply(edits.judge([SECOND], Verdict.UNSURE))
    assert verdicts(path) == [(1, "accepted"), (5, "unsure")]


def test_only_looking_remembers_the_view_state_and_leaves_nothing_beside_the_recording(path):
    review = opened(path)
    review.view_state = ViewState(4.0, seen=((0.0, 9.0),))
    review.save_view_state()
    assert opened(path).view_state == review.view_state
    assert list(path.parent.iterdir()) == [path]

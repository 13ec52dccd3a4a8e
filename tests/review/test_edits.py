"""The rules of an edit hold for a script as they do for a key."""

import pytest

from reviewer import Mark, ReviewerError, open_recording
from reviewer.review import edits
from reviewer.review.contents import with_page_viewed
from reviewer.review.findings import Verdict
from reviewer.review.study_marks import StudyMarks
from tests.edf_files import noise, write_edf
from tests.reviews import FIRST, SECOND


@pytest.fixture
def with_gap(tmp_path):
    """Nothing is recorded from 4 to 6 s."""
    stamps = [*range(4), *range(6, 10)]
    return open_recording(write_edf(tmp_path / "a.edf", noise(8, labels="Cz"), 8, stamps=stamps))


def times(edit):
    return [(each.onset_s, each.end_s) for each in edit.after]


def test_an_edge_never_lies_in_a_gap_or_outside_the_recording(with_gap):
    assert times(edits.draw(with_gap, 5, 99)) == [(6, 10)]
    assert times(edits.move(with_gap, FIRST, -3, 5.00004)) == [(0, 4)]
    with pytest.raises(ReviewerError, match="Nothing was recorded there"):
        edits.draw(with_gap, 4.2, 5.8)


def test_events_are_not_merged_across_a_gap(with_gap):
    with pytest.raises(ReviewerError, match="across a gap"):
        edits.merge(with_gap, [FIRST, SECOND])


def test_one_verdict_on_many_events_skips_those_that_have_another():
    (accepted,) = edits.judge([FIRST], Verdict.ACCEPTED).after
    assert edits.judge([accepted, SECOND], Verdict.REJECTED).before == (SECOND,)


@pytest.mark.parametrize(("duration_s", "expected"), [(2, (0.5, 2.5)), (0, (0.5, 3))])
def test_an_event_takes_a_marks_times_and_keeps_its_end_if_the_mark_has_none(
    with_gap, duration_s, expected
):
    marks = StudyMarks([Mark(0.5, duration_s, "seizure")], (), {}, 10)
    assert times(edits.move_to_mark(with_gap, FIRST, marks)) == [expected]


def test_viewed_pages_are_joined_and_a_page_too_long_to_read_does_not_count():
    seen = [(0, 10), (20, 30), (50, 60)]
    assert with_page_viewed(seen, 10, 10) == [(0, 30), (50, 60)]
    assert with_page_viewed(seen, 35, 10) == [(0, 10), (20, 30), (35, 45), (50, 60)]
    assert with_page_viewed(seen, 0, 120) == seen

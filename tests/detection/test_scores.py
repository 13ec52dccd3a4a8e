import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer import Event, ReviewerError
from reviewer.detection.events import Thresholds
from tests.scores import scores_of

QUIET, TWO, THREE, DEAD = [0, 0, 0], [0.9, 0.8, 0], [0.7, 0.6, 0.7], [np.nan, np.nan, 0]


def spans(events):
    return [(event.onset_s, event.end_s) for event in events]


def test_consecutive_windows_with_enough_votes_make_one_event():
    scores = scores_of([QUIET, TWO, THREE, QUIET, QUIET, [1, 0, 0]])
    assert scores.events() == [Event(2.5, 7.5, 0.8, ("a", "b", "c"))]
    assert scores.events(confidence=0.8) == [Event(2.5, 5, 0.8, ("a", "b"))]
    assert spans(scores.events(min_channels=3)) == [(5, 10)]
    assert spans(scores.events(min_channels=1, min_duration_s=6)) == [(2.5, 10)]
    assert scores.events(confidence=0.95) == []


def test_an_events_confidence_is_a_threshold_that_still_finds_it():
    scores = scores_of([[0.9, 0.71238, 0]])
    (event,) = scores.events()
    assert (event.confidence, scores.events(confidence=event.confidence)) == (0.7123, [event])


def test_events_merge_over_a_pause_but_never_over_a_gap():
    scores = scores_of([TWO, QUIET, QUIET, QUIET, TWO], [TWO])
    assert spans(scores.events_at(Thresholds(0.6, 2, merge_gap_s=5))) == [(0, 15), (16, 21)]


def test_a_channel_that_is_left_out_has_no_vote():
    events = scores_of([TWO, QUIET, QUIET, THREE]).events_at(Thresholds(0.6, 2, left_out=("a",)))
    assert list(events) == [Event(7.5, 5, 0.6, ("b", "c"))]


def test_time_with_too_few_usable_channels_is_not_analysed():
    scores = scores_of([QUIET, DEAD, DEAD, DEAD, QUIET])
    assert scores.not_analysed(Thresholds(0.6, 2)) == [(5, 10)]
    assert scores.not_analysed(Thresholds(0.6, 1)) == []


@pytest.mark.parametrize(
    "wrong", [{"min_channels": 4}, {"min_channels": 0}, {"min_channels": 1.5}, {"confidence": 60}]
)
def test_a_threshold_that_nothing_could_meet_is_refused(wrong):
    with pytest.raises(ReviewerError):
        scores_of([TWO]).events(**wrong)


@given(
    st.lists(st.lists(st.sampled_from([0, 0.5, 1]), min_size=3, max_size=3), min_size=1),
    st.builds(Thresholds, st.sampled_from([0.4, 0.9]), st.integers(1, 3), *[st.integers(0, 9)] * 2),
)
def test_events_match_a_plain_loop(rows, thresholds):
    expected = []
    for index, row in enumerate(rows):
        if sum(value >= thresholds.confidence for value in row) >= thresholds.min_channels:
            if expected and 2.5 * index - expected[-1][1] <= thresholds.merge_gap_s:
                expected[-1] = (expected[-1][0], 2.5 * index + 5)
            else:
                expected.append((2.5 * index, 2.5 * index + 5))
    expected = [(start, end) for start, end in expected if end - start >= thresholds.min_duration_s]
    scores = scores_of(rows)
    assert spans(scores.events_at(thresholds)) == expected
    assert scores.event_counts(thresholds, [thresholds.confidence]) == [len(expected)]

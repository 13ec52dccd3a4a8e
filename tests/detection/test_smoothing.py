import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from reviewer.detection.scores import smooth_scores
from reviewer.recording.timeline import Segment

SCORES = st.lists(st.sampled_from([0.0, 0.0, 0.3, 0.6, 0.9]), min_size=1, max_size=30)


def smooth(values, name, starts_s=(0,)):
    segments = [Segment(start_s, 1) for start_s in starts_s]
    column = np.array(values, np.float32)[:, None]
    return smooth_scores(column, name, np.arange(len(values)), segments)[:, 0]


@given(SCORES, st.sampled_from([0.2, 0.5, 0.8]))
def test_a_positive_window_is_removed_if_it_is_alone_inside_a_run_of_five(values, confidence):
    is_positive = [False] * 4 + [value >= confidence for value in values] + [False] * 4
    kept = is_positive.copy()
    for first in range(len(is_positive) - 4):
        five = is_positive[first : first + 5]
        if not five[0] and not five[4] and sum(five) == 1:
            kept[first : first + 5] = [False] * 5
    assert list(smooth(values, "no_lone_of_five") >= confidence) == kept[4:-4]


@given(SCORES, st.sampled_from([0.2, 0.5, 0.8]))
def test_five_of_nine_make_a_majority(values, confidence):
    votes = np.convolve(np.array(values) >= confidence, np.ones(9))[4:-4]
    assert list(smooth(values, "majority_of_nine") >= confidence) == list(votes >= 5)


def test_no_neighbour_counts_across_a_gap_and_a_missing_score_stays_missing():
    assert not smooth([0, 1, 1, 0], "no_lone_of_five", starts_s=(0, 2)).any()
    for name in ("no_lone_of_five", "majority_of_nine"):
        assert np.isnan(smooth([1] * 9 + [np.nan] + [1] * 9, name)).nonzero()[0].tolist() == [9]

from dataclasses import replace

import numpy as np

from reviewer.review.finding_list import FindingList
from reviewer.review.findings import Finding, FindingSource, Verdict
from reviewer.review.order import ListOrder
from reviewer.review.ranking import rank_findings
from reviewer.review.study_marks import MarkColumns
from tests.scores import scores_of

QUIET = [[0, 0, 0]] * 3
LEFT, RIGHT = [[0.7, 0.7, 0]], [[0, 0.95, 0.95]]


def ranked(scores, verdicts, extra=()):
    events = scores.events_at(scores.defaults)
    saved = [replace(Finding.of(events[at]), verdict=verdict) for at, verdict in verdicts.items()]
    finding_list = FindingList([*saved, *extra], events, [])
    ranking = rank_findings(finding_list, scores)
    return ListOrder(ranked=True).rows(finding_list, MarkColumns(), ranking).tolist(), ranking


def test_with_no_verdict_the_order_is_by_confidence():
    rows, ranking = ranked(scores_of((LEFT + QUIET + RIGHT + QUIET) * 2), {})
    assert (rows, set(ranking.resembles)) == ([1, 3, 0, 2], {-1})


def test_verdicts_raise_and_lower_events_in_the_same_channels_and_hide_none():
    scores = scores_of((LEFT + QUIET + RIGHT + QUIET) * 3)
    rows, ranking = ranked(scores, {0: Verdict.ACCEPTED, 1: Verdict.REJECTED})
    assert rows == [0, 2, 4, 3, 5, 1]
    assert ranking.resembles.tolist() == [-1, -1, 0, 1, 0, 1]


def test_events_in_the_same_channels_are_told_apart_by_how_they_look():
    scores = scores_of((LEFT + QUIET) * 3)
    scores.signatures[[0, 4]] = 2
    assert ranked(scores, {0: Verdict.REJECTED})[0] == [2, 1, 0]


def test_a_verdict_on_time_that_was_not_analysed_suggests_nothing():
    scores = scores_of(LEFT + [[np.nan] * 3] * 9)
    rows, ranking = ranked(
        scores, {}, [Finding(10, 20, FindingSource.REVIEWER, verdict=Verdict.ACCEPTED)]
    )
    assert (rows, set(ranking.resembles)) == ([1, 0], {-1})

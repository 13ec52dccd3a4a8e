"""Each kind of finding has its own verdicts and its own rule for overlap."""

from dataclasses import replace

import pytest

from reviewer import ReviewerError
from reviewer.detection.events import Thresholds
from reviewer.review import edits
from reviewer.review.finding_list import Detection, study_findings
from reviewer.review.findings import (
    FINDING_KINDS,
    Finding,
    FindingKind,
    FindingSource,
    OverlapRule,
    Verdict,
)
from tests.reviews import FIRST, GAPLESS, opened, reviewed
from tests.scores import scores_of

PAGE = "sample page"
DETECTION = Detection(None, scores_of([[0.9] * 3] * 2 + [[0] * 3] * 9), Thresholds(0.6, 2))


@pytest.fixture(autouse=True)
def _a_second_kind(monkeypatch):
    kind = FindingKind(PAGE, (Verdict.ACCEPTED,), OverlapRule(may_overlap=True))
    monkeypatch.setitem(FINDING_KINDS, PAGE, kind)


def page(onset_s, end_s):
    return Finding(onset_s, end_s, FindingSource.REVIEWER, kind=PAGE)


def test_a_verdict_on_one_kind_neither_hides_nor_blocks_another(path):
    review = opened(path)
    review.apply(edits.judge([page(0, 10)], Verdict.ACCEPTED))
    (event,) = study_findings(review.trail.saved_findings, detection=DETECTION)
    review.apply(edits.judge([event], Verdict.REJECTED, "chewing"))
    saved = opened(path).trail.saved_findings
    assert [each.reason for each in study_findings(saved, detection=DETECTION)] == ["chewing"]
    pages = study_findings(saved, detection=DETECTION, kind=PAGE)
    assert [each.text for each in pages] == ["accepted sample page"]


def test_only_a_kind_that_allows_it_may_overlap_itself(path):
    review = reviewed(path)
    for onset_s in (0, 2):
        review.apply(edits.judge([page(onset_s, 10)], Verdict.ACCEPTED))
    assert len(review.trail.saved_findings) == 3
    with pytest.raises(ReviewerError, match="overlap"):
        review.apply(edits.judge([replace(FIRST, end_s=9)], Verdict.UNSURE))


def test_a_kind_takes_only_its_own_verdicts_and_merges_only_with_itself():
    with pytest.raises(ReviewerError, match="sample page cannot have the verdict 'rejected'"):
        edits.judge([page(0, 10)], Verdict.REJECTED)
    with pytest.raises(ReviewerError, match="different kinds"):
        edits.merge(GAPLESS, [FIRST, page(4, 10)])

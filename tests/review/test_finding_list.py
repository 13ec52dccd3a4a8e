import pytest

from reviewer import ReviewerError
from reviewer.detection.events import Thresholds
from reviewer.review import edits
from reviewer.review.finding_list import FindingList
from reviewer.review.findings import REASONS, SEIZURE_TYPES, Finding, FindingSource, Verdict
from tests.reviews import GAPLESS
from tests.scores import scores_of

# At 0.8 an event from 25 to 35 s; at 0.6 from 22.5 to 37.5 s; at 0.4 from 22.5 to 77.5 s.
SCORES = scores_of(
    [[level] * 3 for level in [0] * 9 + [0.7] + [0.9] * 3 + [0.7] + [0.5] * 16 + [0] * 30]
)


def listed(saved, confidence, seizures=()):
    return FindingList(saved, SCORES.events_at(Thresholds(confidence, 2)), seizures)


def rows(finding_list):
    return [(finding.onset_s, finding.end_s, finding.status) for finding in finding_list]


@pytest.mark.parametrize("confidence", [0.6, 0.8, 0.99])
def test_no_threshold_changes_a_verdict_or_asks_for_it_again(confidence):
    saved = edits.judge(list(listed([], 0.8)), Verdict.ACCEPTED).after
    assert rows(listed(saved, confidence)) == [(25, 35, "accepted")]


def test_a_rejection_does_not_hide_what_a_lower_threshold_finds_beyond_it():
    saved = edits.judge(list(listed([], 0.8)), Verdict.REJECTED).after
    assert rows(listed(saved, 0.4)) == [(25, 35, "rejected"), (35, 77.5, "unreviewed")]


def test_what_is_trimmed_off_an_event_does_not_come_back():
    assert rows(listed(edits.move(GAPLESS, listed([], 0.4)[0], 24, 30).after, 0.4)) == [
        (24, 30, "unreviewed")
    ]


def test_an_edge_that_is_dragged_over_an_event_and_back_does_not_hide_it():
    (drawn,) = edits.draw(GAPLESS, 2, 6).after
    for finding in (drawn, Finding(2, 6, FindingSource.CLINICIAN)):
        (too_far,) = edits.move(GAPLESS, finding, 2, 40).after
        assert len(listed([too_far], 0.8)) == 1
        assert len(listed(edits.move(GAPLESS, too_far, 2, 7).after, 0.8)) == 2


def test_a_rejection_never_spreads_to_an_unreviewed_event_by_merging():
    first, second = Finding(0, 5, FindingSource.DETECTOR), Finding(9, 50, FindingSource.DETECTOR)
    with pytest.raises(ReviewerError, match="different verdicts"):
        edits.merge(GAPLESS, [*edits.judge([first], Verdict.REJECTED).after, second])
    assert (
        edits.merge(GAPLESS, [*edits.judge([first], Verdict.ACCEPTED).after, second])
        .after[0]
        .verdict
        == "accepted"
    )


def test_clearing_takes_back_the_verdict_first_and_then_the_edits():
    (trimmed,) = edits.move(GAPLESS, listed([], 0.8)[0], 26, 30).after
    once = edits.clear(edits.judge([trimmed], Verdict.REJECTED).after).after
    assert rows(listed(once, 0.8)) == [(26, 30, "unreviewed")]
    assert rows(listed(edits.clear(once).after, 0.8)) == [(25, 35, "unreviewed")]


def test_a_marked_seizure_is_listed_on_its_own_only_where_it_was_missed():
    finding_list = listed([], 0.8, [(20, 20), (120, 130)])
    assert [finding.source for finding in finding_list] == [
        FindingSource.DETECTOR,
        FindingSource.CLINICIAN,
    ]
    assert finding_list.missed.tolist() == [False, True]
    assert (finding_list.seizures_found, finding_list.seizures_marked) == (1, 2)
    assert not FindingList([], None, [(120, 130)]).missed.any()


def test_splitting_and_merging_keep_the_verdict_type_and_note():
    finding = Finding(
        10,
        50,
        FindingSource.DETECTOR,
        0.9,
        ("a",),
        Verdict.ACCEPTED,
        "sz_foc",
        "",
        "left",
        (10, 50),
    )
    first, second = edits.split(finding, 20).after
    assert (first.end_s, second.onset_s, second.note) == (20, 20, "left")
    assert edits.merge(GAPLESS, [first, second]).after == (finding,)
    with pytest.raises(ReviewerError, match="different verdicts"):
        edits.merge(GAPLESS, [first, *edits.judge([second], Verdict.REJECTED).after])


def test_annotation_texts_lead_with_the_verdict_and_fit_40_bytes():
    event = Finding(0, 5, FindingSource.DETECTOR, 0.931, tuple("abcdefghijklmn"))
    (accepted,) = edits.judge([event], Verdict.ACCEPTED).after
    assert event.text == "unreviewed detection 0.93 14ch"
    assert accepted.text == "accepted seizure 0.93 14ch"
    for code, seizure_type in SEIZURE_TYPES.items():
        (typed,) = edits.set_seizure_type([accepted], code).after
        assert typed.text.endswith(seizure_type.short)
        assert len(typed.text.encode()) <= 40
        assert (
            edits.judge([typed], Verdict.REJECTED).after[0].text == "rejected detection 0.93 14ch"
        )
    for reason in REASONS:
        assert edits.set_reason([accepted], reason).after[0].text == f"rejected {reason} 0.93 14ch"

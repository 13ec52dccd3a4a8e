from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer import Mark
from reviewer.marks.lists import read_list
from reviewer.marks.mark_list import MarkList
from reviewer.marks.seizures import seizure_stretches
from reviewer.review import edits
from reviewer.review.annotations import Annotations
from reviewer.review.findings import Finding, FindingSource, Verdict
from reviewer.review.imports import plan_import
from reviewer.review.outputs import write_output
from reviewer.review.review import Review
from tests.lists import lasting
from tests.reviews import GAPLESS, opened

FORMATS = [".edf", ".tsv", ".csv"]
MARKS = [Mark(1, 0, "sz onset"), Mark(9, 0, "sz end"), Mark(40, 5, "Seizure"), Mark(50, 0, "n/a")]
DETECTED = Finding(0, 5, FindingSource.DETECTOR, 0.9312, ("Fp1-F7", "F7-T7"))
FINDINGS = [
    replace(finding, onset_s=onset_s, end_s=onset_s + 5, covers=(onset_s, onset_s + 5))
    for onset_s, finding in {
        10: replace(DETECTED, verdict=Verdict.ACCEPTED, seizure_type="sz_foc_a", note="=a,\n'b'"),
        20: replace(DETECTED, verdict=Verdict.REJECTED, reason="sleep pattern"),
        30: replace(DETECTED, verdict=Verdict.UNSURE),
        40: Finding(0, 0, FindingSource.CLINICIAN, verdict=Verdict.ACCEPTED),
        60: Finding(0, 0, FindingSource.REVIEWER, verdict=Verdict.ACCEPTED),
    }.items()
]


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    return lasting(tmp_path_factory.mktemp("study") / "a.edf", 72)


def export_and_import(recording, suffix, annotations, marks=(), saved_findings=()):
    write_output(path := recording.path.with_name(f"out{suffix}"), recording, annotations)
    return plan_import(read_list(path, recording), marks, saved_findings)


@pytest.mark.parametrize("suffix", FORMATS)
def test_each_output_comes_back_as_the_same_marks_and_verdicts(recording, suffix):
    plan = export_and_import(
        recording, suffix, Annotations(MARKS, [DETECTED, *FINDINGS], [(70, 80)])
    )
    assert plan.marks == MARKS
    assert plan.left_out == ["1 detection with no verdict"]
    if suffix == ".edf":  # Its 40 bytes have no room for a note, nor for the channels' names.
        assert [(f.covered_stretch, f.source, f.text) for f in plan.findings] == [
            (f.covered_stretch, f.source, f.text) for f in FINDINGS
        ]
    else:
        assert plan.findings == FINDINGS


@pytest.mark.parametrize("suffix", FORMATS)
def test_an_event_that_names_no_channels_keeps_its_confidence(recording, suffix):
    joint = replace(FINDINGS[2], channels=(), confidence=0.93)
    assert export_and_import(recording, suffix, Annotations([], [joint], [])).findings == [joint]


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("verdict", Verdict)
def test_a_verdict_on_a_seizure_that_is_marked_at_an_instant_comes_back(recording, suffix, verdict):
    marks = [Mark(7, 0, "sz"), Mark(9, 0, "rejected mark")]
    judged = edits.judge([Finding(7, 7, FindingSource.CLINICIAN)], verdict).after
    plan = export_and_import(recording, suffix, Annotations(marks, judged))
    assert (plan.marks, plan.findings) == (marks, list(judged))
    assert not export_and_import(recording, suffix, Annotations(marks, judged), marks, judged)


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_verdict_with_a_long_type_and_a_hundred_channels_comes_back(recording, suffix):
    wide = replace(FINDINGS[0], seizure_type="sz_uo", channels=tuple(map(str, range(100))))
    assert len(wide.text.encode()) <= 40
    (finding,) = export_and_import(recording, suffix, Annotations([], [wide])).findings
    assert (finding.verdict, finding.seizure_type) == (Verdict.ACCEPTED, "sz_uo")


def test_a_list_whose_name_is_not_valid_unicode_can_be_imported(path):
    review = opened(path)
    review.apply(plan_import(MarkList(Path("J\udcf6rg.csv"), MARKS, ""), [], []).edit)
    assert list(opened(path).trail.marks) == MARKS


@pytest.mark.parametrize("suffix", FORMATS)
@given(
    marks=st.lists(
        st.builds(
            Mark,
            st.integers(-(10**9), 10**12).map(lambda n: n / 1e7),
            st.integers(0, 10**6).map(lambda ms: ms / 1000),
            st.text(st.characters(codec="utf-8", exclude_characters="\0\x14\x15"), min_size=1)
            | st.text(" \t\r\n,;\"'=n/a#", min_size=1)
            | st.sampled_from(["bckg", "Total", "[Comments]", "a\n[Comments]\n", "not analysed "]),
        ),
        max_size=5,
    )
)
def test_any_marks_come_back_whole(recording, suffix, marks):
    assert sorted(export_and_import(recording, suffix, Annotations(marks)).marks) == sorted(marks)


@pytest.mark.parametrize("suffix", FORMATS)
def test_ten_thousand_marks_and_a_long_text_come_back(recording, suffix):
    marks = [Mark(0, 0, "発作 " * 70_000), *(Mark(n + 1, 0, f"نوبة {n}") for n in range(10_000))]
    assert export_and_import(recording, suffix, Annotations(marks)).marks == marks


def test_what_the_study_has_is_not_added_again_and_no_verdict_is_replaced(recording):
    saved = edits.draw(GAPLESS, 22, 32).after
    plan = export_and_import(recording, ".csv", Annotations(MARKS, FINDINGS), MARKS[:3], saved)
    assert (plan.marks, [each.onset_s for each in plan.findings]) == (MARKS[3:], [10, 40, 60])


def test_an_import_and_a_meaning_are_stored_and_can_be_undone(tmp_path):
    def seizures():
        trail = opened(tmp_path / "a.edf").trail
        return seizure_stretches(trail.marks, 99, trail.meanings), len(trail.saved_findings)

    review = Review(recording := lasting(tmp_path / "a.edf", 1))
    review.apply(export_and_import(recording, ".tsv", Annotations(MARKS, FINDINGS)).edit)
    review.apply(edits.set_meanings({}, {"Seizure": False, "n/a": True, "sz end": True}))
    assert seizures() == ([(1, 9), (50, 50)], 5)
    review.apply(review.trail.undo_edit())
    assert seizures() == ([(1, 9), (40, 45)], 5)
    review.apply(review.trail.undo_edit())
    assert seizures() == ([], 0)


def test_verdicts_on_one_day_are_carried_into_the_whole_study_and_not_hidden_from_a_day(tmp_path):
    def days(*names):
        return opened([tmp_path / f"{name}.edf" for name in names])

    for day in (1, 2, 3):
        lasting(tmp_path / f"{day}.edf", day, date=f"0{day}.03.26")
    days(2).apply(edits.draw(GAPLESS, 5, 8))
    days(2, 3).apply(edits.draw(GAPLESS, 86_410, 86_420))
    whole = days(1, 2, 3)
    assert [each.onset_s for each in whole.trail.saved_findings] == [86_405, 172_810]
    assert whole.new_warnings() == [
        "This review includes the verdicts given earlier on some of these files."
    ]
    assert "2.study.review.json has verdicts that are not shown" in days(3).new_warnings()[0]

import pytest

from reviewer import Mark
from reviewer.marks.seizures import marked_seizures, names_seizure, seizure_stretches


@pytest.mark.parametrize(
    "text",
    ["Sz", "SEIZURE", "Anfall", "crise", "sz_foc_ia", "Sz2 onset", "accepted seizure 0.93 14ch"],
)
def test_these_are_seizures(text):
    assert names_seizure(text)


@pytest.mark.parametrize(
    "text",
    ["no seizure", "?sz", "patient button", "kein Anfall", "post-ictal", "interictal", "size 3"],
)
def test_these_are_not(text):
    assert not names_seizure(text)


def test_an_onset_and_an_end_are_one_seizure():
    marks = [
        Mark(10, 0, "sz onset"),
        Mark(20, 0, "eyes open"),
        Mark(55, 0, "sz end"),
        Mark(90, 0, "sz"),
    ]
    assert marked_seizures(marks) == [Mark(10, 45, "sz onset"), Mark(90, 0, "sz")]


def test_a_seizure_that_two_people_marked_counts_once_and_one_outside_not_at_all():
    marks = [Mark(10, 30, "sz"), Mark(12, 35, "Seizure"), Mark(500, 10, "sz")]
    assert seizure_stretches(marks, 100) == [(10, 47)]

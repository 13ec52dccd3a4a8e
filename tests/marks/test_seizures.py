"""Tests how several marks are joined into one seizure."""

import pytest

from reviewer import Mark
from reviewer.marks.seizures import marked_seizures, marks_to_check, seizure_stretches


@pytest.mark.parametrize(("length_s", "merged_s"), [(40, 40.5), (0, 0)])
def test_a_seizure_that_is_marked_on_three_channels_counts_once(length_s, merged_s):
    onsets_s = {"F7": 100, "T7": 100, "P7": 100.5}
    marks = [Mark(at_s, length_s, f"seizure@@{name}") for name, at_s in onsets_s.items()]
    assert [(each.onset_s, each.duration_s) for each in marked_seizures(marks)] == [(100, merged_s)]


def test_onsets_on_other_channels_are_one_seizure_and_repeated_jerks_are_several():
    assert len(marked_seizures([Mark(10, 0, "sz onset F7"), Mark(14, 0, "sz onset T3")])) == 1
    assert len(marked_seizures([Mark(10, 0, "myoclonic Cz"), Mark(14, 0, "myoclonic Cz")])) == 2


def test_an_end_on_each_channel_leaves_nothing_to_check():
    marks = [Mark(10, 0, "sz onset"), Mark(50, 0, "sz end@@F7"), Mark(52, 0, "sz end@@T7")]
    assert (len(marked_seizures(marks)), marks_to_check(marks)) == (1, [])


ENDS = "sz end|Seizure 2 OFFSET|end of the seizure|Anfallsende|sz: end?|sz end, aware?"
ENDS += "|sz end F7|Seizure ended at 14:32|sz offset clinical"


@pytest.mark.parametrize("end", ENDS.split("|"))
@pytest.mark.parametrize("instant_s", [0, 1])
def test_what_lies_between_an_onset_and_an_end_is_one_seizure(end, instant_s):
    marks = [
        Mark(0, 0, "sz"),
        *(
            Mark(at_s, instant_s, text)
            for at_s, text in ((900, "sz onset"), (910, "sz spreads"), (950, end))
        ),
    ]
    assert marked_seizures(marks) == [marks[0], Mark(900, 50, "sz onset")]


def test_overlapping_marks_count_once_and_a_mark_outside_the_recording_is_dropped():
    marks = [Mark(10, 30, "sz"), Mark(12, 35, "Seizure"), Mark(500, 10, "sz")]
    assert seizure_stretches(marks, 100) == [(10, 47)]

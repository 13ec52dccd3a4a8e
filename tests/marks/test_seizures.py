import re

import pytest

from reviewer import Mark
from reviewer.marks.seizures import marked_seizures, seizure_stretches

SEIZURES = """Sz|SEIZURE|Anfall|crise|sz_foc_ia|Sz2 onset|accepted seizure 0.93 14ch|SeizureOnset
Focal non-motor seizure|non-convulsive seizure|focal seizure without awareness|Anfallsbeginn
Sz, no clinical signs|no warning; seizure|seizure after HV
sz over left temporal|Sz - stops talking|Seizure: wife pressed the button
Seizure: aware?|Seizure (left or right?)|sz, missed her tablets?|Seizure. How long?|sz ?focal
Seizure – fell?|Asleep?; seizure|Seizure, possibly left temporal|sz; unsure if aware
sz stopped, lasted 2 min|Anfall, fraglich links|seizure, movement artefact, aware?"""
NOT_SEIZURES = """no seizure|?sz|patient button|kein Anfall|post-ictal|interictal|size 3|V.a. Anfall
denies seizure|didn't have a seizure|no clinical seizure|seizure precautions|seizure-free|r/o sz
non-epileptic seizure|@SeizureDetected|confused after seizure|sz end
seizure button|button: seizure
seizure?|sz ?|? sz|jerking ?sz|jerking? sz|seizure (?)|seizure - ??|?: seizure|seizure (focal)?
seizure? aware|left temporal seizure?|Seizure: real?|sz, artefact?|sz ?syncope|sz, or a stumble?
Seizure: was it one?|Seizure: possible|poss. sz|sz (suspected by mother)|Seizure, not sure
possible focal, unaware seizure|?focal, unaware seizure|seizure: ?sz|Seizure: aware? PNES"""


@pytest.mark.parametrize("text", re.split(r"[|\n]", SEIZURES))
def test_these_are_seizures(text):
    assert marked_seizures([Mark(5, 0, text)]) == [Mark(5, 0, text)]


@pytest.mark.parametrize("text", re.split(r"[|\n]", NOT_SEIZURES))
def test_these_are_not(text):
    assert marked_seizures([Mark(5, 0, text)]) == []


ENDS = "sz end|Seizure 2 OFFSET|end of the seizure|Anfallsende|sz: end?|sz end, aware?"


@pytest.mark.parametrize("end", ENDS.split("|"))
@pytest.mark.parametrize("tick_s", [0, 1])
def test_what_lies_between_an_onset_and_an_end_is_one_seizure(end, tick_s):
    marks = [
        Mark(0, 0, "sz"),
        *(
            Mark(at_s, tick_s, text)
            for at_s, text in ((900, "sz onset"), (910, "sz spreads"), (950, end))
        ),
    ]
    assert marked_seizures(marks) == [marks[0], Mark(900, 50, "sz onset")]


def test_a_seizure_that_two_people_marked_counts_once_and_one_outside_not_at_all():
    marks = [Mark(10, 30, "sz"), Mark(12, 35, "Seizure"), Mark(500, 10, "sz")]
    assert seizure_stretches(marks, 100) == [(10, 47)]


def test_a_detail_is_found_behind_any_number_of_hedges():
    assert marked_seizures([Mark(5, 0, f"sz, {'not sure ' * 100}which side")])

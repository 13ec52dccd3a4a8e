"""Tests which texts of marks are seizures, are not, or must be checked."""

import re

import pytest

from reviewer import Mark
from reviewer.marks.classification import is_button_press, is_seizure
from reviewer.marks.seizures import marked_seizures, marks_to_check
from reviewer.review.findings import SEIZURE_TYPES

SEIZURES = """Sz|SEIZURE|Anfall|crise|sz_foc_ia|Sz2 onset|accepted seizure 0.93 14ch|SeizureOnset
Focal non-motor seizure|non-convulsive seizure|focal seizure without awareness|Anfallsbeginn
Sz, no clinical signs|no warning; seizure|seizure after HV
sz over left temporal|Sz - stops talking|Seizure: wife pressed the button
Seizure: aware?|Seizure (left or right?)|sz, missed her tablets?|Seizure. How long?|sz ?focal
Seizure – fell?|Asleep?; seizure|Seizure, possibly left temporal|sz; unsure if aware
sz stopped, lasted 2 min|Anfall, fraglich links|seizure, movement artefact, aware?"""
SEIZURES += """
No response during seizure|Patient pressed button, seizure|Electrographic seizure detected
tonic-clonic|status epilepticus|Absence|atypical absence|myoclonic|Atonic|tonic|clonic|grand mal
focal impaired awareness|Focal to bilateral tonic-clonic|epileptic spasms|eyelid myoclonia|GTCS|FBTC
FIAS|CPS|NCSE|focal aware|sz_gen_m_tonicClonic|sz_foc_f2b|sz_gen_nm|seizure@@F7|had a fit|cpsz
patient had a typical seizure while eating|seizure with no aura|left temporal seizure, post-ictal
button: seizure|seizure, no aura|приступ|начало приступа|发作|発作|癫痫发作开始|Seizure #3 F7-T3
subclinical seizure|EEG onset of seizure|seizure lasting 2 min|absence during HV|ictal onset
seizure: same as the previous one|seizure: said wrong words|Seizure, not responding
sz_gen_m_myoTC|non-convulsive status|EEG onset, seizure|HV induced absence
Seizure no. 3|Seizure (No. 4)|Seizure #3 pads on|@ 14:30 seizure|non-clinical seizure|epileptic fit
Fit started|fit 2 min|had a fit in bed|Focal onset impaired awareness|SZONSET|seisure|Anfallsserie
nonconvulsive status epilepticus|судорожный приступ|seizure, muscle artifact hides the EEG"""
NOT_SEIZURES = """no seizure|patient button|kein Anfall|post-ictal|interictal|size 3|seizure button
denies seizure|didn't have a seizure|no clinical seizure|seizure precautions|seizure-free|PNES
non-epileptic seizure|@SeizureDetected|seizure protocol started|@SeizuresProcessed(P14) v=2021
no evidence of seizure activity|Seizures: none|seizure not seen|not a seizure
anti-seizure medication
history of seizures|absence of alpha|3 cps spike and wave|cap does not fit|Impedance status
нет приступа|PNES attack
Status: recording|gin and tonic water|seizure detection on|pas de crise|no aura|发作间期|Eyes closed
no seizures or auras|functional seizure|rejected mark|unsure detection 0.93 2ch|seizure ruled out
seizure (non-epileptic)|psychogenic non-epileptic seizure|pseudoseizure|Montage: SE
0 seizures|seizures: 0|TC 0.3|Absence from ward|No spikes or seizures|无发作|発作なし|aucune crise
fit of coughing|anfallsfrei"""
TO_CHECK = """?sz|V.a. Anfall|r/o sz|confused after seizure|sz end|seizure-like movements|aura
seizure?|sz ?|? sz|jerking ?sz|jerking? sz|seizure (?)|seizure - ??|?: seizure|seizure (focal)?
seizure? aware|left temporal seizure?|Seizure: real?|sz, artefact?|sz ?syncope|sz, or a stumble?
Seizure: was it one?|Seizure: possible|poss. sz|sz (suspected by mother)|Seizure, not sure
possible focal, unaware seizure|?focal, unaware seizure|seizure: ?sz|Seizure: aware? PNES
absence?|seizing
mother asks about seizures|had a seizure yesterday|press the button if seizure
seizure, no EEG change
seizure vs PNES|Seizure detected|seizure marked by mistake|seizure (artifact)
myoclonic jerk|?GTC|clinical onset
couldn't stop seizure|seizure: false teeth fell out|seizure nurse called|seizure not confirmed
not her typical seizure|seizure, not epileptic|first seizure at age 5|had a seizure button pressed
Seizure: none|Seizure: N|Seizure (-)|Seizure - chewing artifact|seizure (NES)|Seizure, uncertain
Indication: seizures|first seizure in 2015|Told to press button during seizure|Persyst: Seizure
seizure alarm|mother has seizures|Referral: seizure|seizure - normal EEG|seizure, I think
Hustenanfall|pt is fitting|fit in bed|cluster of spasms|no clinical signs electrographic seizure
felt a seizure coming|seizure, on review not a seizure|not able to say if seizure
possible seizure"""


@pytest.mark.parametrize("text", re.split(r"[|\n]", SEIZURES))
def test_a_text_that_states_a_seizure_is_a_seizure(text):
    assert marked_seizures([Mark(5, 0, text)]) == [Mark(5, 0, text)]
    assert marks_to_check([Mark(5, 0, text)]) == []


@pytest.mark.parametrize("text", re.split(r"[|\n]", NOT_SEIZURES))
def test_a_text_that_denies_a_seizure_or_names_none_is_ignored(text):
    assert marked_seizures([Mark(5, 0, text)]) == marks_to_check([Mark(5, 0, text)]) == []


@pytest.mark.parametrize("text", re.split(r"[|\n]", TO_CHECK))
def test_a_doubtful_text_is_a_mark_to_check(text):
    assert marked_seizures([Mark(5, 0, text)]) == []
    assert marks_to_check([Mark(5, 0, text)]) == [Mark(5, 0, text)]


@pytest.mark.parametrize("kind", SEIZURE_TYPES.values(), ids=lambda kind: kind.name)
def test_our_own_accepted_seizures_are_seizures_whatever_their_type(kind):
    assert is_seizure(f"accepted seizure 0.93 14ch {kind.short}")


def test_one_text_can_be_both_a_button_press_and_a_seizure():
    text = "Patient pressed button, seizure"
    assert is_seizure(text)
    assert is_button_press(text)


def test_a_reviewer_can_decide_a_text_either_way():
    marks = [Mark(5, 0, "?sz")]
    assert marks_to_check(marks, {"?sz": False}) == marked_seizures(marks, {"?sz": False}) == []
    assert marked_seizures(marks, {"?sz": True}) == marks


def test_any_number_of_hedges_about_a_detail_leave_the_seizure_certain():
    assert marked_seizures([Mark(5, 0, f"sz, {'not sure ' * 100}which side")])

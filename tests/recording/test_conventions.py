"""Other clinics' labels, units, code pages and buttons are read, or the user is told what to do."""

import numpy as np
import pytest

from reviewer import Mark, ReviewerError, score
from reviewer.recording.derivations import AVERAGE
from reviewer.recording.electrodes import Lead, Side, recognise_labels
from reviewer.recording.formats import open_recording
from reviewer.recording.montages import MONTAGES
from reviewer.recording.options import Overrides, ReadOptions
from tests.edf_files import Stored, noise, samples_of, write_edf


@pytest.fixture
def open_signals(tmp_path):
    def open_(signals, overrides=None, **fields):
        path = write_edf(tmp_path / "a.edf", signals, 20, **fields)
        return open_recording(path, ReadOptions(overrides or Overrides()))

    return open_


def eeg_in_unit(unit):
    return [Stored(each.label, each.digital, unit) for each in noise(20, labels="Fp1 F7 T3")]


@pytest.mark.parametrize(
    ("label", "lead"),
    [
        ("Sp1", ("Sp1", None)),
        ("Fp1A1", ("Fp1", "A1")),
        ("T4A2", ("T8", "A2")),
        ("\u04213-\u04101", ("C3", "A1")),  # The C and the A are Cyrillic.
        ("T3G2", ("T7", None)),
        ("Fp1A1A2", ("Fp1", None)),
        ("L-BTE", None),
        ("BTEleft SD", None),
        ("CROSStop SD", None),
        ("FFC5h", None),
    ],
)
def test_less_common_labels_are_recognised_as_eeg(label, lead):
    ((kind, found),) = recognise_labels([label])
    assert kind == "eeg"
    assert (found and found.electrode) == (lead and lead[0])
    assert not (lead and lead[1]) or found == Lead(*lead)


@pytest.mark.parametrize("labels", ["BTEleft BTEright", "BTE_L BTE_R", "L-BTE R-BTE"])
def test_channels_behind_the_ears_have_the_sides_that_their_labels_spell(open_signals, labels):
    recording = open_signals(noise(20, labels=labels))
    (chain,) = MONTAGES["As recorded"](recording.signals)
    assert ([each.side for each in chain], recording.warnings) == ([Side.LEFT, Side.RIGHT], ())


def test_unknown_labels_are_named_and_can_be_corrected(open_signals):
    signals = noise(20, labels="K1 K2")
    with pytest.raises(
        ReviewerError, match=r"not names of electrodes: 'K1', 'K2'.*--channel OLD=NEW"
    ):
        score(open_signals(signals))
    recording = open_signals(signals, Overrides(labels={"K1": "C3", "K2": "C4"}))
    assert [each.lead.electrode for each in recording.signals] == ["C3", "C4"]
    assert recording.warnings == ()


@pytest.mark.parametrize(
    ("unit", "is_guess"),
    [("мкВ".encode("cp1251"), False), ("μV".encode("gbk"), False), (".V", True)],
)
def test_microvolts_are_recognised_in_any_code_page_and_a_guess_gets_a_warning(
    open_signals, unit, is_guess
):
    recording = open_signals(eeg_in_unit(unit))
    assert samples_of(recording).std() == pytest.approx(20, rel=0.1)
    assert ["microvolts are assumed" in each for each in recording.warnings] == [True] * is_guess


@pytest.mark.parametrize(
    ("unit", "words"), [("mV", "unit of the EEG may be wrong"), ("cnt", "'cnt'")]
)
def test_a_wrong_unit_is_refused_and_can_be_corrected(open_signals, unit, words):
    with pytest.raises(ReviewerError, match=f"{words}.*--unit"):
        score(open_signals(eeg_in_unit(unit)))
    recording = open_signals(eeg_in_unit(unit), Overrides("uV"))
    assert samples_of(recording).std() == pytest.approx(20, rel=0.1)
    assert np.isfinite(score(recording).values).any()


@pytest.mark.parametrize("resting", [0, 900])
@pytest.mark.parametrize("label", ["Patient Event", "Event marker", "Taste"])
def test_pulses_in_a_button_signal_are_presses(open_signals, label, resting):
    button = np.full(200, resting) + np.random.default_rng(0).integers(0, resting // 20 + 1, 200)
    button[[*range(31, 45), 150]] = 1000 - resting
    recording = open_signals([*eeg_in_unit("uV"), Stored(label, button, "")])
    assert recording.marks == tuple(Mark(s, 0, f"patient button ({label})") for s in (3.1, 15))


TENTHS = np.arange(200)


@pytest.mark.parametrize(
    "digital",
    [
        (TENTHS // 5 == 10) + 64 * (TENTHS == 120),
        30_000 * (TENTHS == 0) + 100 * np.isin(TENTHS, (50, 120)),
        (TENTHS >= 50) * 1 + (TENTHS >= 120),
        2 * TENTHS + 300 * np.isin(TENTHS // 10, (5, 12)),
    ],
    ids=["two codes", "a spike at the start", "a counter", "a drift"],
)
def test_presses_are_found_in_any_shape(open_signals, digital):
    marks = open_signals([*eeg_in_unit("uV"), Stored("Patient Trigger", digital, "")]).marks
    assert [mark.onset_s for mark in marks] == [5, 12]


def test_a_wrong_unit_on_a_few_channels_gets_a_warning(open_signals):
    signals = [*noise(20), Stored("A1", noise(20)[0].digital, "mV")]
    assert "The unit of A1 may be wrong" in open_signals(signals).warnings[0]


@pytest.mark.parametrize(
    "signal", [Stored("Photic trigger", np.arange(200) % 50 == 0, ""), *noise(20, labels="Event")]
)
def test_machine_triggers_and_noise_are_not_presses(open_signals, signal):
    assert open_signals([*eeg_in_unit("uV"), signal]).marks == ()


@pytest.mark.parametrize(
    ("labels", "is_offered"),
    [
        ("Fp1-F7 F7-T3 T3-T5 T5-O1 Fp2-F8 F8-T4 T4-T6 T6-O2", False),
        ("Fp1-A1 F7-A1 T3-A1 O1-A1 Fp2-A2 F8-A2 T4-A2 O2-A2", False),
        ("Fp1-Cz F7-Cz T3-Cz O1-Cz Fp2-Cz F8-Cz T4-Cz O2-Cz", True),
    ],
)
def test_the_average_montage_is_available_only_if_both_sides_are_linked(
    open_signals, labels, is_offered
):
    signals = open_signals(noise(20, labels=labels)).signals
    derivations = [each for chain in MONTAGES["Average"](signals) for each in chain]
    assert {each.lead.reference for each in derivations} == {AVERAGE}
    assert any(each.available for each in derivations) == is_offered

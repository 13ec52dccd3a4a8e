"""Labels are recognised, and montages give the right differences between electrodes."""

import numpy as np
import pytest

from reviewer import open_recording
from reviewer.recording.derivations import read_derivations
from reviewer.recording.electrodes import recognise_labels
from reviewer.recording.montages import LONGITUDINAL, MONTAGES
from tests.edf_files import TEN_TWENTY, Stored, noise, sine, write_edf

OLD_NAMES = {"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"}


def read_montage(tmp_path, signals, montage=LONGITUDINAL):
    """Return the samples of each available derivation of the montage, by name."""
    recording = open_recording(write_edf(tmp_path / "a.edf", signals, 2))
    derivations = [
        d for chain in MONTAGES[montage](recording.signals) for d in chain if d.available
    ]
    samples = read_derivations(recording, derivations, recording.segments[0], 256, 0, 512)
    return {d.name: row for d, row in zip(derivations, samples, strict=True)}


def scalp_uv(signals):
    by_label = {signal.label: signal.digital / 10 for signal in signals}
    return by_label | {new: by_label[old] for new, old in OLD_NAMES.items()}


@pytest.mark.parametrize(
    ("label", "kind", "lead"),
    [
        ("EEG Fp1-REF", "eeg", "Fp1-REF"),
        ("FP1-LE", "eeg", "Fp1-LE"),
        ("Fp1-A1", "eeg", "Fp1-A1"),
        ("Fp1.", "eeg", "Fp1-REF"),
        ("EEG FP1-F7", "eeg", "Fp1-F7"),
        ("POL T3", "eeg", "T7-REF"),
        ("F7-CS2", "eeg", "F7-CS2"),
        ("T5-01", "eeg", "P7-O1"),
        ("T8-P8-1", "eeg", "T8-P8"),
        ("EEG 26-REF", "eeg", "None"),
        ("EEG EKG1-REF", "ecg", "None"),
        ("EEG ROC-REF", "eog", "None"),
        ("EMG submental", "emg", "None"),
        ("POL $A1", "other", "None"),
        ("SpO2", "other", "None"),
        ("-", "other", "None"),
    ],
)
def test_labels_are_recognised(label, kind, lead):
    ((found_kind, found_lead),) = recognise_labels([label])
    assert (found_kind, str(found_lead)) == (kind, lead)


def test_contacts_of_a_numbered_bank_are_not_places_on_the_scalp():
    bank = [f"C{number}" for number in range(1, 17)]
    assert {lead for _, lead in recognise_labels(bank)} == {None}
    assert str(recognise_labels(["F3", "F11", "F12"])[0][1]) == "F3-REF"


@pytest.mark.parametrize(
    ("montage", "count"),
    [(LONGITUDINAL, 18), ("Transverse bipolar", 18), ("Referential to Cz", 18)],
)
def test_a_referential_recording_gives_the_differences(tmp_path, montage, count):
    signals = noise(2)
    scalp, derived = scalp_uv(signals), read_montage(tmp_path, signals, montage)
    assert len(derived) == count
    for name, samples in derived.items():
        first, second = name.split("-")
        assert samples == pytest.approx(scalp[first] - scalp[second])


@pytest.mark.parametrize("montage", [LONGITUDINAL, "Average"])
def test_a_bipolar_recording_gives_what_the_referential_one_does(tmp_path, montage):
    referential = noise(2)
    labels = TEN_TWENTY.split()
    chain = [
        Stored(f"{labels[i]}-{labels[i + 1]}", referential[i].digital - referential[i + 1].digital)
        for i in range(18)
    ]
    expected = read_montage(tmp_path, referential, montage)
    derived = read_montage(tmp_path, chain, montage)
    assert derived.keys() == expected.keys()
    assert np.allclose(list(derived.values()), list(expected.values()))


def test_the_average_reference_is_the_mean_of_the_scalp(tmp_path):
    signals = noise(2)
    mean = np.mean([signal.digital / 10 for signal in signals], axis=0)
    assert read_montage(tmp_path, signals, "Average")["T7-avg"] == pytest.approx(
        scalp_uv(signals)["T7"] - mean
    )


def test_electrodes_against_different_references_are_not_subtracted(tmp_path):
    assert list(read_montage(tmp_path, noise(2, labels="Fp1-A1 F7-A1 Fz-A1 Cz-A2"))) == ["Fp1-F7"]


def test_signals_at_different_rates_are_subtracted_at_the_same_instants(tmp_path):
    signals = [sine("Fp1", 5, 100, 2, 256), sine("F7", 5, 100, 2, 200)]
    difference = read_montage(tmp_path, signals)["Fp1-F7"]
    assert np.abs(difference[30:-30]).max() < 0.5

import mne
import numpy as np
import pytest
from scipy.signal import resample_poly

import reviewer
from reviewer.recording.timeline import overlapping
from tests.edf_files import Stored, noise, samples_of, write_edf
from tests.simulated import SEIZURES

SIXTY_FOUR = " ".join(mne.channels.make_standard_montage("biosemi64").ch_names)


@pytest.mark.parametrize(
    ("labels", "channels", "votes"),
    [
        ("Pz-Oz", "Pz-Oz", 1),
        ("C3-A2", "C3-A2", 1),
        ("C3-A2 C4-A1", "C3-A2 C4-A1", 1),
        ("F7 T3 F8 T4", "F7-T7 F8-T8", 1),
        ("AF7 AF8 TP9 TP10", "AF7-TP9 AF8-TP10", 1),
        ("EEG EEG", None, 1),
        (SIXTY_FOUR, None, None),
    ],
)
def test_any_montage_gives_channels_and_a_threshold_that_they_can_meet(
    tmp_path, patient_scores, labels, channels, votes
):
    path = write_edf(tmp_path / "a.edf", noise(20, labels=labels), 20)
    scores = reviewer.score(reviewer.open_recording(path))
    assert len(set(scores.channels)) == len(scores.channels)
    assert channels in (None, " ".join(scores.channels))
    assert scores.defaults.min_channels == (votes or patient_scores.defaults.min_channels)
    assert (scores.events(), scores.not_analysed()) == ([], [])


@pytest.mark.parametrize(("labels", "rate_hz"), [("F7 T7", 100), ("F7 T7 P7 F8 T8 P8", 2048)])
def test_seizures_are_found_on_few_electrodes_at_any_rate(tmp_path, patient, labels, rate_hz):
    source = reviewer.open_recording(patient)
    signals = [
        Stored(each.label, 10 * resample_poly(samples_of(source, each.index), rate_hz, 256))
        for each in source.signals
        if each.lead and each.lead.electrode in labels.split()
    ]
    scores = reviewer.score(reviewer.open_recording(write_edf(tmp_path / "a.edf", signals, 600)))
    events = np.array([(event.onset_s, event.end_s) for event in scores.events(confidence=0.3)])
    assert overlapping(*np.transpose(SEIZURES), events).all()
    assert overlapping(*events.T, SEIZURES).all()
    assert "only part of the head" in scores.warnings[0]

import numpy as np
import pytest

import reviewer
from reviewer.detection.corroboration import corroborate
from tests.edf_files import noise, sine, write_edf

CHAINS = "Fp1-F7 F7-T7 T7-P7 P7-O1 Fp2-F8 F8-T8 T8-P8 P8-O2 Fz-Cz"
BAD = slice(60 * 256, 120 * 256)
FAULTS = {
    "flat": lambda: 1234,
    "saturated": lambda: np.clip(sine("", 0.7, 9000, 60).digital, -8000, 8000),
    "open input": lambda: np.random.default_rng(1).normal(0, 3000, 60 * 256),
    "too large": lambda: sine("", 2, 3000, 60).digital,
    "50 Hz": lambda: sine("", 50, 600, 60).digital + noise(60)[0].digital,
    "60 Hz": lambda: sine("", 60, 600, 60).digital + noise(60)[0].digital,
}


def score_with_fault(tmp_path, fault, count, labels=CHAINS, model=None):
    signals = noise(180, labels=labels)
    for signal in signals[:count]:
        signal.digital[BAD] = fault()
    recording = reviewer.open_recording(write_edf(tmp_path / "a.edf", signals, 180))
    return reviewer.score(recording, model)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_poor_channel_leaves_the_vote_for_just_that_time(tmp_path, fault):
    scores = score_with_fault(tmp_path, FAULTS[fault], 2)
    poor = np.isnan(scores.values)
    assert scores.onsets_s[poor[:, 0]][[0, -1]] == pytest.approx((60, 115), abs=2.5)
    assert poor.any(axis=0).tolist() == [True] * 2 + [False] * 7
    assert (scores.events(), scores.not_analysed()) == ([], [])


@pytest.mark.parametrize("model", ["default", "hirpara"])
def test_time_with_too_few_good_channels_is_not_analysed(tmp_path, model):
    scores = score_with_fault(tmp_path, FAULTS["50 Hz"], 7, model=model)
    assert scores.not_analysed() == [pytest.approx((60, 120), abs=2.5)]


def test_a_dead_electrode_spoils_both_of_its_derivations(tmp_path):
    scores = score_with_fault(tmp_path, FAULTS["flat"], 1, labels="F7 Fp1 T7 P7")
    poor = np.array(scores.channels)[np.isnan(scores.values).any(axis=0)]
    assert poor.tolist() == ["Fp1-F7", "F7-T7"]


@pytest.mark.parametrize(
    "wave", [sine("", 50, 100, 60).digital, np.clip(sine("", 3, 900, 60).digital, -8000, 8000)]
)
def test_ordinary_hum_and_a_seizure_clipped_at_its_peaks_keep_their_vote(tmp_path, wave):
    scores = score_with_fault(
        tmp_path, lambda: np.clip(wave + noise(60)[0].digital, -8000, 8000), 9
    )
    assert np.isfinite(scores.values).all()


def test_one_electrode_alone_cannot_raise_a_score_but_a_field_can():
    values = np.full((2, 9), 0.1, np.float32)
    values[0, :2] = values[1, :3] = 0.9
    limited = corroborate(values, CHAINS.split())
    assert limited[:, :3] == pytest.approx(np.array([[0.1, 0.1, 0.1], [0.9, 0.1, 0.9]]))


def test_a_neighbour_must_corroborate_a_channel_if_all_distant_channels_are_poor():
    values = np.full((1, 9), np.nan, np.float32)
    values[0, :2] = 0.9, 0.2
    assert corroborate(values, CHAINS.split())[0, :2] == pytest.approx([0.2, 0.2])

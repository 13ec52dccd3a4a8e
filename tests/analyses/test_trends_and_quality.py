import numpy as np
import pytest

import reviewer
from reviewer.analyses.signal_quality import SignalQuality, poor_channels
from reviewer.analyses.trends import Trends
from reviewer.processing.runner import run_analyses
from reviewer.processing.signal_faults import SignalFault
from tests.edf_files import noise, sine, write_edf


def run_analysis(analysis, tmp_path, signals, duration_s):
    recording = reviewer.open_recording(write_edf(tmp_path / "a.edf", signals, duration_s))
    return run_analyses([analysis(recording)], use_cache=False).require(analysis)


def test_trends_show_a_rhythm_on_its_own_side(tmp_path):
    signals = [
        sine("C3", 6.5, 60, 40),
        sine("P3", 20, 1, 40),
        sine("C4", 6.5, 20, 40),
        sine("P4", 20, 1, 40),
    ]
    row = run_analysis(Trends, tmp_path, signals, 40).values[7]
    assert row["spectrum_db"][:, 5] == pytest.approx(10 * np.log10([1800, 200]), abs=0.2)
    assert row["aeeg_uv"] == pytest.approx(np.array([[120, 120], [40, 40]]), rel=0.1)
    assert row["asymmetry"] == pytest.approx(-0.5, abs=0.01)


def test_hum_and_flat_channels_count_as_poor_signal(tmp_path):
    signals = [sine("Fp1-F7", 50, 400, 20), sine("F7-T7", 1, 0, 20), sine("T7-P7", 9, 90, 20)]
    faults = run_analysis(SignalQuality, tmp_path, signals, 20).values[3]
    assert faults.tolist() == [SignalFault.HUM, SignalFault.FLAT, SignalFault.NONE]


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda digital: 0 * digital, SignalFault.FLAT),
        (lambda digital: digital + sine("", 50, 900, 40).digital, SignalFault.HUM),
        (lambda digital: digital + sine("", 2, 2900, 40).digital, SignalFault.TOO_LARGE),
        (lambda digital: np.clip(100 * digital, -3000, 3000), SignalFault.SATURATED),
    ],
)
def test_a_loose_electrode_is_named_and_shows_in_no_trend(tmp_path, spoil, fault):
    signals = noise(40)
    before = run_analysis(Trends, tmp_path, signals, 40).values[7]
    (t3,) = (each for each in signals if each.label == "T3")
    t3.digital = spoil(t3.digital)
    after = run_analysis(Trends, tmp_path, signals, 40).values[7]
    assert after["asymmetry"] == pytest.approx(before["asymmetry"], abs=0.01)
    assert after["spectrum_db"].mean(axis=1) == pytest.approx(
        before["spectrum_db"].mean(axis=1), abs=0.5
    )
    quality = run_analysis(SignalQuality, tmp_path, signals, 40)
    assert poor_channels(quality, (10, 20)) == {fault: ["F7-T7", "T7-P7"]}

"""The spectrum, Morlet map and correlations of a stretch agree with known signals."""

import numpy as np
import pytest
from scipy import signal as scipy_signal

from reviewer import open_recording
from reviewer.errors import ReviewerError
from reviewer.recording.derivations import signal_as_derivation
from reviewer.recording.spectral_summary import MORLET_HZ, mean_db, spectral_summary
from tests.edf_files import Stored, noise, sine, write_edf


def summarise(tmp_path, signals, records, stretch, **options):
    recording = open_recording(write_edf(tmp_path / "a.edf", signals, records, **options))
    return spectral_summary(
        recording, [signal_as_derivation(each) for each in recording.signals], stretch
    )


def test_a_sine_has_its_known_peak_power_and_onset(tmp_path):
    burst = sine("Cz", 23, 40, 60)
    burst.digital[: 30 * 256] = 0
    summary = summarise(tmp_path, [sine("Fz", 10, 50, 60), burst], 60, (10, 50))
    assert summary.frequencies_hz[summary.spectrum.argmax(axis=1)].tolist() == [10, 23]
    powers = np.trapezoid(summary.spectrum, summary.frequencies_hz)
    assert powers == pytest.approx([50**2 / 2, 40**2 / 4], rel=0.02)
    loud = summary.morlet[1, :, 22] > summary.morlet[1, -1, 22] / 4
    assert 10 + 40 * loud.argmax() / len(loud) == pytest.approx(30, abs=0.1)
    assert MORLET_HZ[summary.morlet[:, -1].argmax(axis=1)].tolist() == [10, 23]
    assert summary.morlet[0, 100].sum() == pytest.approx(50**2 / 2, rel=0.02)
    # With half as many cycles as hertz, a wavelet's amplitude has a deviation of 2 Hz.
    assert summary.morlet[0, 100, 11] / summary.morlet[0, 100, 9] == pytest.approx(
        1 / np.e, rel=0.02
    )


def test_the_spectrum_matches_scipys_welch(tmp_path):
    (signal,) = noise(30, rate_hz=200, labels="Cz")
    summary = summarise(tmp_path, [signal], 30, (5, 25))
    hz, expected = scipy_signal.welch(signal.digital[1000:5000] / 10, 200, nperseg=400, nfft=800)
    assert summary.spectrum[0] == pytest.approx(expected[(hz >= 0.5) & (hz <= 70)], rel=1e-3)


def test_correlation_finds_shared_activity_and_ignores_drift_and_flat_channels(tmp_path):
    a, b, c = (each.digital for each in noise(60, labels="a b c"))
    drift = sine("", 0.05, 1000, 60).digital
    mixtures = {"Fz": a + drift, "Cz": -a, "Pz": a + b, "O1": c + drift, "O2": 0 * a + 77}
    summary = summarise(tmp_path, [Stored(*each) for each in mixtures.items()], 60, (5, 55))
    assert summary.correlation[0] == pytest.approx([1, -1, 0.5**0.5, 0], abs=0.04)
    assert [channel.name for channel in summary.flat] == ["O2"]


def test_densities_are_nan_in_a_gap_and_above_half_a_channels_rate(tmp_path):
    signals = [sine("Fz", 10, 50, 20), sine("Cz", 5, 50, 20, rate_hz=32)]
    stamps = [*range(10), *range(30, 40)]
    summary = summarise(tmp_path, signals, 20, (0, 40), stamps=stamps)
    assert summary.recorded_s == 20
    assert (
        np.isnan(summary.morlet[0, :, 9]).tolist() == [False] * 150 + [True] * 300 + [False] * 150
    )
    assert np.trapezoid(summary.spectrum[0], summary.frequencies_hz) == pytest.approx(
        1250, rel=0.02
    )
    assert summary.frequencies_hz[np.isfinite(summary.spectrum[1])].max() == 15.75
    assert MORLET_HZ[np.isfinite(summary.morlet[1, 0])].max() == 15
    assert np.isfinite(mean_db(summary.spectrum)).all()
    with pytest.raises(ReviewerError, match="Nothing was recorded"):
        summarise(tmp_path, signals, 20, (12, 28), stamps=stamps)


@pytest.mark.parametrize(("rate_hz", "stretch"), [(256, (5, 5.01)), (8, (5, 5)), (50, (-3, 0.6))])
def test_a_very_short_stretch_of_one_channel_can_be_analysed(tmp_path, rate_hz, stretch):
    summary = summarise(tmp_path, [sine("Cz", 3, 50, 10, rate_hz)], 10, stretch)
    assert summary.frequencies_hz[np.nanargmax(summary.spectrum)] == pytest.approx(3, abs=0.5)
    assert np.isnan(summary.spectrum[0, 0])  # Not one wave of 0.5 Hz fits.
    assert np.isfinite(summary.morlet[0, :, 2]).all()


def test_hours_are_sampled_from_end_to_end(tmp_path):
    halves = [sine("", hz, 50, 3600, rate_hz=64).digital for hz in (6, 20)]
    summary = summarise(tmp_path, [Stored("Cz", np.concatenate(halves))], 7200, (0, 7200))
    assert (summary.is_sampled, summary.read_s) == (True, pytest.approx(300))
    peaks_hz = MORLET_HZ[np.nanargmax(summary.morlet[0], axis=1)]
    assert (set(peaks_hz[:37]), set(peaks_hz[38:])) == ({6}, {20})


@pytest.mark.parametrize(
    ("signal", "cause"),
    [(Stored("Cz", np.zeros(2560)), "flat"), (sine("Cz", 1, 9, 10, rate_hz=4), "8 Hz or more")],
)
def test_a_flat_or_slowly_sampled_channel_is_refused_with_the_cause(tmp_path, signal, cause):
    with pytest.raises(ReviewerError, match=cause):
        summarise(tmp_path, [signal], 10, (0, 10))

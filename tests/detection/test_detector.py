import tracemalloc

import numpy as np
import pytest

import reviewer
from reviewer.detection.detector import Detector
from reviewer.detection.extraction import measure_recording
from reviewer.detection.model import load_model
from reviewer.processing import cache
from reviewer.processing.runner import compute_arrays
from reviewer.processing.workers import WorkerPool
from reviewer.progress import CancelledError
from tests.edf_files import noise, sine, write_edf
from tests.simulated import SEIZURES, write_patient

SETTINGS = load_model().manifest.settings


def write_and_open(tmp_path, signals, records, **options):
    return reviewer.open_recording(write_edf(tmp_path / "a.edf", signals, records, **options))


def measure_features(recording, settings=SETTINGS, **options):
    with WorkerPool() as workers:
        blocks = list(
            measure_recording(recording, settings.channels(recording), settings, workers, **options)
        )
    return np.concatenate(blocks)


@pytest.mark.parametrize("model", ["default", "hirpara"])
def test_a_shipped_model_finds_the_simulated_seizures_and_nothing_else(patient, model):
    events = reviewer.score(reviewer.open_recording(patient), model).events()
    assert len(events) == len(SEIZURES)
    for event, (start_s, stop_s) in zip(events, SEIZURES, strict=True):
        assert start_s - 5 <= event.onset_s < event.end_s <= stop_s + 5


def test_the_clinicians_marks_play_no_part(tmp_path, patient_scores):
    unmarked = reviewer.open_recording(write_patient(tmp_path / "unmarked.edf", marks=[]))
    assert np.array_equal(reviewer.score(unmarked).values, patient_scores.values)


def test_scores_do_not_depend_on_threads_and_on_blocks_only_by_rounding(patient, patient_scores):
    detector = Detector(reviewer.open_recording(patient), load_model())
    for jobs in (1, 3):
        assert np.array_equal(
            detector.score(jobs=jobs, use_cache=False).values, patient_scores.values
        )
    values = compute_arrays([detector], block_windows=37)[Detector.name]["values"]
    assert np.isclose(values, patient_scores.values, atol=1e-6).mean() > 0.99
    assert values == pytest.approx(patient_scores.values, abs=0.02)


@pytest.mark.parametrize(("rate_hz", "record_s"), [(256, 1), (199.8, 5), (173.6, 5)])
@pytest.mark.parametrize("model", ["default", "hirpara"])
def test_features_do_not_depend_on_where_blocks_are_cut(tmp_path, rate_hz, record_s, model):
    settings = load_model(model).manifest.settings
    signals = noise(95, rate_hz, labels="Fp1 F7 T3")
    recording = write_and_open(tmp_path, signals, 95 // record_s, record_s=record_s)
    whole = measure_features(recording, settings=settings, block_windows=1000)
    for block_windows in (1, 7):
        assert measure_features(
            recording, settings=settings, block_windows=block_windows
        ) == pytest.approx(whole, rel=1e-5, abs=1e-6)


def test_nothing_spans_a_gap_so_a_jump_at_one_changes_nothing(tmp_path):
    stamps = [*range(20), *range(100, 120)]
    signals = noise(40, labels="Fp1 F7")
    steady = measure_features(write_and_open(tmp_path, signals, 40, stamps=stamps))
    signals[0].digital[20 * 256 :] += 20_000
    recording = write_and_open(tmp_path, signals, 40, stamps=stamps)
    assert measure_features(recording) == pytest.approx(steady, rel=1e-4, abs=1e-5)
    assert SETTINGS.onsets_s(recording)[6:8].tolist() == [15, 100]


def test_memory_use_does_not_grow_with_a_recordings_length(tmp_path):
    model, peaks = load_model(), []
    for duration_s in (30, 7200, 3 * 7200):  # The first run pays for the imports.
        recording = write_and_open(tmp_path, noise(duration_s, 100, labels="Fp1 F7"), duration_s)
        tracemalloc.start()
        scores = Detector(recording, model).score(jobs=1, use_cache=False)
        kept = scores.signatures.nbytes
        peaks.append(tracemalloc.get_traced_memory()[1] - kept)
        tracemalloc.stop()
    assert peaks[2] < 1.15 * peaks[1]


def test_flat_time_is_not_analysed_and_a_flat_recording_is_refused(tmp_path):
    signals = noise(200, labels="Fp1 F7")
    for signal in signals:
        signal.digital[60 * 256 : 140 * 256] = 0
    scores = reviewer.score(write_and_open(tmp_path, signals, 200))
    assert scores.not_analysed() == [pytest.approx((60, 140), abs=7.5)]
    with pytest.raises(reviewer.ReviewerError, match="it is flat"):
        reviewer.score(write_and_open(tmp_path, [sine("Fp1", 1, 0, 20), sine("F7", 1, 0, 20)], 20))


def test_dead_channels_are_named_and_the_threshold_is_a_share_of_the_others(tmp_path):
    signals = noise(30, labels="Fp1-F7 F7-T7 T7-P7 P7-O1 Fz-Cz Cz-Pz")
    for signal in signals[:3]:
        signal.digital = np.sign(signal.digital) * 2
    scores = reviewer.score(write_and_open(tmp_path, signals, 30), "hirpara")
    assert (scores.defaults.min_channels, scores.not_analysed()) == (2, [])
    assert "have no vote at those times: Fp1-F7, F7-T7, T7-P7." in scores.warnings[0]


def test_the_channel_threshold_is_scaled_to_the_channels_there_are(tmp_path):
    scores = reviewer.score(
        write_and_open(tmp_path, noise(20, labels="Fp1 F7 T3 T5 Fp2 F8 T4 T6"), 20), "hirpara"
    )
    assert scores.defaults.min_channels == 4
    assert "6 of the model's 18" in scores.warnings[0]
    assert "too short" in scores.warnings[1]


@pytest.mark.parametrize(
    ("labels", "duration_s", "cause"),
    [("ECG", 20, "has no EEG"), ("Pz-Oz", 20, "give none of"), ("Fp1 F7", 4, "too short")],
)
def test_a_recording_that_cannot_be_scored_is_refused_with_the_cause(
    tmp_path, labels, duration_s, cause
):
    with pytest.raises(reviewer.ReviewerError, match=cause):
        reviewer.score(
            write_and_open(tmp_path, noise(duration_s, labels=labels), duration_s), "hirpara"
        )


def test_progress_rises_to_1_and_a_cancelled_run_leaves_nothing(tmp_path):
    def cancel(share):
        raise CancelledError

    detector = Detector(write_and_open(tmp_path, noise(700, labels="Fp1 F7"), 700), load_model())
    with pytest.raises(CancelledError):
        detector.score(progress=cancel)
    shares = []
    detector.score(progress=shares.append)
    assert shares == sorted(shares)
    assert (len(shares), shares[-1]) == (5, 1)


def test_the_cache_answers_a_second_run_and_survives_damage(tmp_path):
    detector = Detector(write_and_open(tmp_path, noise(30, labels="Fp1 F7"), 30), load_model())
    first, shares = detector.score(), []
    assert np.array_equal(detector.score(progress=shares.append).values, first.values)
    assert shares == []
    entry = detector.cache_entry
    whole = entry.read_bytes()
    huge = whole.replace(b"'shape': (11, 1), }" + b" " * 9, b"'shape': (11000000000, 1), }", 1)
    for damaged in (b"", whole[:-99], whole.replace(b"values", b"valuez"), huge):
        entry.write_bytes(damaged)
        again = detector.score()
        assert np.array_equal(again.values, first.values)
        assert "cached scores were damaged" in again.warnings[-1]


def test_the_cache_is_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES", 20_000)
    for name in "abcde":
        cache.write_entry(tmp_path / name, {"values": np.zeros(1000)})
    assert len(list(tmp_path.iterdir())) == 2

from dataclasses import replace

import numpy as np
import pytest

from reviewer import open_recording
from reviewer.detection.baseline import BaselineEstimator, estimate_baseline
from reviewer.detection.features.table import FEATURES
from reviewer.detection.inputs import RecordingFeatures
from reviewer.detection.learners.boosters import BOOSTERS
from reviewer.detection.learners.ensemble import MIN_EXACT_SCORE, load_ensemble
from reviewer.detection.model import ANY_CHANNEL, load_model
from reviewer.learning.recipes.table import RECIPES
from reviewer.processing.filtering import FourierFilter
from reviewer.processing.preprocessing import denoise
from reviewer.processing.reading import RawSignals, read_raw_signals
from reviewer.processing.signal_faults import window_faults
from reviewer.processing.windows import SignalWindows
from reviewer.recording.resampling import plan_resampling
from reviewer.recording.timeline import Segment
from tests.detection import plain
from tests.edf_files import Stored, write_edf

DEFAULT, HIRPARA = RECIPES["default"].settings, RECIPES["hirpara"].settings


def brown_noise(*shape, seed=0):
    """Return noise whose power falls with frequency, as that of EEG does."""
    from scipy.signal import lfilter

    return lfilter([10], [1, -0.9], np.random.default_rng(seed).normal(size=shape))


@pytest.mark.parametrize("settings", [DEFAULT, HIRPARA], ids=["default", "hirpara"])
@pytest.mark.parametrize("rate_hz", [50, 100, 128, 200, 250, 256, 1024])
def test_one_transform_resamples_and_filters_as_scipy_does(tmp_path, settings, rate_hz):
    waves = 10 * brown_noise(2, 60 * rate_hz) + [[25_000], [0]]
    path = write_edf(tmp_path / "a.edf", [Stored("Fp1", waves[0]), Stored("F7", waves[1])], 60)
    recording, preprocessing = open_recording(path), settings.preparation
    channels, (segment,) = settings.channels(recording), recording.segments
    margin = round(10 * preprocessing.rate_hz)
    samples = range(-margin, 5 * margin)
    plan = plan_resampling(rate_hz, preprocessing.rate_hz, samples.start, samples.stop)
    raw = read_raw_signals(recording, channels, segment, plan.sources)
    fast = FourierFilter(raw.channels, plan, preprocessing.rate_hz).band_passed((1, 40), 4)
    expected = plain.preprocessed(recording, channels, segment, preprocessing, samples)
    assert (fast - expected)[:, margin:-margin].std() < 2e-3 * expected.std()


def test_single_precision_reads_the_same_samples(patient):
    recording = open_recording(patient)
    signals, (segment,) = recording.signals[:3], recording.segments
    for first in (-100, 77):
        where = (signals, segment, signals[0].rate_hz, first, 3000)
        assert recording.read_float32(*where) == pytest.approx(recording.read(*where), abs=1e-3)


def test_denoising_matches_the_plain_version():
    waves = (brown_noise(3, 6000) * np.where(np.arange(6000) % 900 < 30, 8, 1)).astype(np.float32)
    expected = plain.denoised(waves.astype(float), HIRPARA.preparation.denoising, 3)
    assert np.abs(expected - waves).max() > 100
    assert denoise(waves, HIRPARA.preparation) == pytest.approx(expected, abs=1e-2)


@pytest.mark.parametrize("rate_hz", [100, 200])
def test_features_match_their_plain_versions(rate_hz):
    waves = brown_noise(60, 5 * rate_hz).astype(np.float32)
    waves[:20] += 80 * np.sin(np.arange(1, 21)[:, None] * np.arange(5 * rate_hz) / 40)
    windows, doubles = SignalWindows(waves, rate_hz), waves.astype(float)
    expected = plain.paper_features(doubles, rate_hz) | plain.further_features(doubles, rate_hz)
    for name, values in expected.items():
        assert FEATURES[name](windows) == pytest.approx(values, rel=1e-4, abs=1e-4), name


@pytest.mark.parametrize("rate_hz", [64, 100, 256, 500])
def test_skipping_spectra_misses_no_poor_window(rate_hz):
    """Each fault comes at strengths on both sides of its limit."""
    random, time_s = np.random.default_rng(1), np.arange(5 * rate_hz) / rate_hz
    eeg = brown_noise(2, 300, len(time_s))
    for number, strength in enumerate(np.geomspace(0.1, 10, 300)):
        first, second = eeg[:, number]
        noise = random.normal(size=len(time_s))
        first[:] = [
            first + 300 * strength * np.sin(2 * np.pi * 50 * time_s + 1),
            first + 5 * strength * rate_hz**0.5 * noise,
            second + 0.3 * strength * noise,
            np.clip(first, -15 * strength, 15 * strength) - 4000,
            first * 60 * strength,
            0.3 * strength * noise + 900,
        ][number % 6]
    signals = eeg.reshape(2, -1).astype(np.float32)
    raw = RawSignals(rate_hz, 0, signals, signals[:1] - signals[1:], np.float32([[1, -1]]))
    by_window = signals.astype(float).reshape(2, 300, 5, rate_hz).swapaxes(0, 1)
    expected = [plain.is_poor(*window) for window in by_window]
    assert 60 < sum(expected) < 240
    assert (window_faults(raw, 5.0 * np.arange(300), 5)[0] > 0).tolist() == expected


def random_features(windows):
    features = np.random.default_rng(0).normal(size=(windows, 3, len(DEFAULT.features)))
    features[np.random.default_rng(1).random((windows, 3)) < 0.1] = np.nan
    return features.astype(np.float32)


def test_the_rolling_baseline_is_that_of_the_windows_of_medium_loudness():
    features = random_features(2500)
    baseline = estimate_baseline(features, DEFAULT)
    around = features[120:2040, 1]
    around = around[~np.isnan(around[:, 0])]
    ranked = around[np.argsort(around[:, 0] + around[:, 1])]
    usual = ranked[int(0.1 * len(ranked)) : int(np.ceil(0.7 * len(ranked)))]
    assert baseline.mean[1, 1] == pytest.approx(usual.mean(axis=0), abs=1e-5)
    assert baseline.spread[1, 1] == pytest.approx(usual.std(axis=0) + 0.1, abs=1e-5)


def test_z_scores_that_are_called_final_never_change():
    features = random_features(2500)
    estimator = BaselineEstimator(features[:2200], DEFAULT, len(features))
    final = features[: estimator.advance()]
    assert len(final) > 1000
    expected = estimate_baseline(features, DEFAULT).z_scores(final)
    assert np.array_equal(estimator.baseline.z_scores(final), expected, equal_nan=True)


def test_input_groups_match_the_plain_version():
    features = random_features(40)
    settings = replace(
        DEFAULT, views=tuple(replace(each, relative=False) for each in DEFAULT.views)
    )
    segments, baseline = (Segment(0, 102.5),), estimate_baseline(features, DEFAULT)
    measured = RecordingFeatures(
        settings, tuple("abc"), np.arange(40) * 2.5, segments, features, baseline
    )
    for (window, channel), fast in zip(
        np.ndindex(30, 3), measured.inputs(slice(10, 40)).reshape(90, -1), strict=True
    ):
        expected = np.concatenate(
            [
                plain.group_inputs(
                    features[..., [*map(settings.features.index, group.features)]],
                    group,
                    10 + window,
                    channel,
                )
                for group in settings.views
            ]
        )
        is_poor = np.isnan(features[10 + window, channel, 0])
        assert np.isnan(fast).all() if is_poor else fast == pytest.approx(expected, abs=1e-5)


def test_skipping_the_slowest_booster_changes_only_low_scores():
    model = load_model()
    width = sum(len(group.features) for group in model.manifest.settings.views)
    random, ensemble = np.random.default_rng(0), model.ensembles[ANY_CHANNEL]
    rows = (random.normal(size=(3000, width)) + random.uniform(-1, 3, (3000, 1))).astype(np.float32)
    median = np.median([BOOSTERS[n].load(each, 1)(rows) for n, each in ensemble.items()], axis=0)
    fast, is_low = load_ensemble(ensemble, 1)(rows), median < MIN_EXACT_SCORE
    assert 0.1 < is_low.mean() < 0.9
    assert fast[~is_low] == pytest.approx(median[~is_low])
    assert fast[is_low].max() < MIN_EXACT_SCORE

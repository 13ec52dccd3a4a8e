from dataclasses import replace

import numpy as np
import pytest

import reviewer
from reviewer.detection.baseline import estimate_baseline
from reviewer.detection.extraction import measure_recording
from reviewer.detection.inputs import RecordingFeatures
from reviewer.learning.recipes.table import RECIPES
from reviewer.processing.workers import WorkerPool


def recording_features(path, name, block_windows=50):
    recording, settings = reviewer.open_recording(path), RECIPES[name].settings
    channels = settings.channels(recording)
    with WorkerPool(1) as workers:
        blocks = measure_recording(
            recording, channels, settings, workers, block_windows=block_windows
        )
        features = np.concatenate(list(blocks))
    names, onsets_s = tuple(each.name for each in channels), settings.onsets_s(recording)
    baseline = estimate_baseline(features, settings, np.ones(len(features), bool))
    return RecordingFeatures(settings, names, onsets_s, recording.segments, features, baseline)


@pytest.mark.parametrize("name", ["araujo-b", "araujo-d"])
def test_where_a_block_begins_changes_no_input(name, patient):
    whole, in_small_blocks = (
        recording_features(patient, name, n).rows(slice(0, 76))[0] for n in (100, 13)
    )
    np.testing.assert_allclose(in_small_blocks, whole, rtol=1e-3, atol=2e-3)


def test_a_standardised_signal_has_unit_power_in_each_channel(patient):
    rows, good = recording_features(patient, "araujo-d").rows(slice(0, 76))
    assert good.all()
    assert rows.shape == (76, 1, 6, 2000)
    assert (rows**2).mean(axis=(0, 1, 3)) == pytest.approx(np.ones(6), rel=1e-3)


def test_the_mean_of_the_good_channels_replaces_the_others_if_at_least_half_are_good(patient):
    whole = recording_features(patient, "araujo-a")
    features = whole.features[:, 1:].copy()
    features[1, :2] = features[2, :3] = np.nan
    baseline = estimate_baseline(features, whole.settings)
    fewer = replace(whole, channels=whole.channels[1:], features=features, baseline=baseline)
    rows, good = fewer.rows(slice(0, 3))
    expected = whole.rows(slice(0, 3))[0][:, 0]
    expected[0, 0], expected[1, :3] = expected[0, 1:].mean(axis=0), expected[1, 3:].mean(axis=0)
    assert good[:, 0].tolist() == [True, True, False]
    np.testing.assert_allclose(rows[:2, 0], expected[:2], rtol=1e-5)

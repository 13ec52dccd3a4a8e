import numpy as np
import pytest

from reviewer.detection.baseline import estimate_baseline
from reviewer.learning.recipes.table import RECIPES

ROLLING, WHOLE = (RECIPES[name].settings for name in ("default", "hirpara"))
HOUR = 1440


def features(windows, settings=ROLLING, mean=0, spread=0.2):
    shape = (windows, 2, len(settings.features))
    return np.random.default_rng(0).normal(mean, spread, shape).astype(np.float32)


def z_scores(values, settings=ROLLING):
    return estimate_baseline(values, settings).z_scores(values)


def test_whole_file_z_scores_have_mean_0_and_deviation_1_and_skip_poor_windows():
    values = features(2 * HOUR, WHOLE, 50, 9)
    values[:40, 1] = np.nan
    values[:, 0, 2] = 7
    z = z_scores(values, WHOLE)
    assert np.nanmean(z, axis=0) == pytest.approx(0, abs=1e-4)
    assert np.nanstd(z, axis=0) == pytest.approx(1.0 * (values[-1] != 7), abs=1e-4)


def test_the_rolling_baseline_follows_a_day_of_change():
    values = features(24 * HOUR)
    values += np.linspace(0, 2, len(values), dtype=np.float32)[:, None, None]
    values[8 * HOUR : 16 * HOUR] += 1.5
    by_hour = z_scores(values).reshape(24, -1).mean(axis=1)
    assert np.abs(np.delete(by_hour, [7, 8, 15, 16])).max() < 0.3


@pytest.mark.parametrize("onset", [0, 2 * HOUR])
def test_twenty_minutes_of_seizure_stand_out_as_much_as_one(onset):
    def height(windows):
        values = features(4 * HOUR)
        values[onset : onset + windows] += 1
        return z_scores(values)[onset : onset + windows].mean()

    assert height(HOUR // 3) == pytest.approx(height(HOUR // 60), rel=0.05)


@pytest.mark.parametrize("settings", [ROLLING, WHOLE])
def test_a_third_of_a_clip_does_not_become_its_baseline(settings):
    values = features(90, settings, mean=5)
    values[30:60] += 3
    assert z_scores(values, settings)[30:60].mean() > 6


@pytest.mark.parametrize("settings", [ROLLING, WHOLE])
def test_even_one_window_has_a_baseline(settings):
    assert not z_scores(features(1, settings, mean=5), settings).any()


def test_a_channel_that_is_dead_for_hours_has_z_scores_as_soon_as_it_returns():
    values = features(8 * HOUR)
    values[2 * HOUR + 7 : 6 * HOUR + 7, 0] = np.nan
    assert np.array_equal(np.isnan(z_scores(values)), np.isnan(values))

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from reviewer.errors import ReviewerError
from reviewer.learning.datasets import DatasetEntry, find_dataset
from reviewer.learning.feature_study import effects, sample
from reviewer.learning.feature_study.importance import OVERALL, rank_features
from reviewer.learning.feature_study.sample import (
    SampledRecording,
    WindowSample,
    draw_sample,
    pool_windows,
)
from reviewer.learning.feature_study.structure import correlations, embed_windows
from reviewer.learning.labelled_recordings import RunOptions
from reviewer.learning.recipes.table import RECIPES
from tests.clinic import person, quick
from tests.edf_files import noise, write_edf

SETTINGS = RECIPES["hirpara"].settings


def synthetic_windows(number, seizure_windows=60, background_windows=60, gain=1.0, fold=3.0):
    """Return windows in whose seizures `power` is `fold` times as high on the first channel."""
    values = np.random.default_rng(number).normal(size=(seizure_windows + background_windows, 2, 4))
    is_seizure = np.arange(len(values)) < seizure_windows
    values[..., 0] = gain * np.exp(values[..., 0] / 4)
    values[is_seizure, 0, 0] *= fold
    values[..., 3] = 7
    entry, onsets_s = DatasetEntry(Path("a.edf"), f"p{number}", "c"), np.arange(len(values)) * 5.0
    return SampledRecording(
        entry, 600, 1, onsets_s, ("a", "b"), values.astype(np.float32), is_seizure
    )


def sample_of(*sampled):
    return WindowSample(("power", "skewness", "ln_noise", "constant"), sampled, [])


def test_mann_whitney_counts_pairs_as_by_hand_and_skips_poor_windows():
    values = np.random.default_rng(0).integers(0, 9, (50, 2, 1)).astype(np.float32)
    is_seizure = np.arange(50) < 20
    values[:20] += 2
    values[:3, 0] = values[:20, 1] = np.nan
    found, a, b = effects.window_tests(values, is_seizure), values[3:20, 0], values[20:, 0, 0]
    assert found.effect[0, 0] == pytest.approx(np.sign(a - b).mean())
    assert found.p[0, 0] == pytest.approx(stats.mannwhitneyu(a[:, 0], b).pvalue, rel=1e-4)
    assert (found.seizure_windows[0, 0], found.corrected_p[0, 0]) == (17, found.p[0, 0])
    assert np.isnan(found.corrected_p[1, 0])


def test_holms_correction_of_a_worked_example():
    corrected = effects.holm_correction(np.array([[0.01, 0.04, np.nan], [0.03, 0.005, 0.9]]))
    expected = np.array([[0.04, 0.09, np.nan], [0.09, 0.025, 0.9]])
    assert corrected == pytest.approx(expected, nan_ok=True)


def test_a_planted_effect_is_found_in_its_feature_and_channel_alone():
    sampled = sample_of(*(synthetic_windows(n, gain=n + 1) for n in range(10)))
    for each in sampled.with_seizures:  # Otherwise one seed in twenty gives a chance finding.
        each.features[:60, :, 1:] = each.features[60:, :, 1:]
    pool = pool_windows(sampled, RunOptions())
    people = effects.people_tests(effects.effects_by_person(sampled))
    for tests in (effects.window_tests(pool.z_scores, pool.is_seizure), people):
        assert np.argwhere(tests.corrected_p < 0.05).tolist() == [[0, 0]]
    assert (people.higher[0, 0], people.p[0, 0]) == (10, pytest.approx(2 / 2**10))
    # The two channels have fold changes of 3 and 1, so their median is 2.
    power, signed, _, constant = np.median(effects.fold_changes(sampled), axis=0)
    assert (power, np.isnan(signed), constant) == (pytest.approx(2, rel=0.05), True, 1)


def test_a_logarithm_is_undone_for_its_fold_change():
    sampled = synthetic_windows(0)
    sampled.features[..., 2] = np.log(np.where(sampled.is_seizure, 0.5, 0.1))[:, None]
    assert effects.fold_changes(sample_of(sampled))[0, 2] == pytest.approx(5)


def test_one_persons_effect_is_significant_over_windows_but_not_across_people():
    sampled = sample_of(
        synthetic_windows(0, 400, 400),
        *(synthetic_windows(n, 20, 20, fold=1) for n in range(1, 12)),
    )
    pool = pool_windows(sampled, RunOptions())
    assert effects.window_tests(pool.z_scores, pool.is_seizure).corrected_p[0, 0] < 1e-9
    assert effects.people_tests(effects.effects_by_person(sampled)).corrected_p[0, 0] > 0.05


def test_a_high_amplitude_recording_with_many_seizures_is_no_effect():
    pool = pool_windows(
        sample_of(synthetic_windows(0, 200, 50, 100, 1), synthetic_windows(1, 20, 300, 1, 1)),
        RunOptions(),
    )
    assert np.abs(effects.window_tests(pool.measured, pool.is_seizure).effect).max() < 0.2


def test_correlations_are_scipys():
    sampled = synthetic_windows(0)
    sampled.features[:60, :, 2] += sampled.features[:60, :, 1]
    found = correlations(sampled.features, sampled.is_seizure)
    seizure, other = (stats.spearmanr(h)[0] for h in sampled.features[..., :3].reshape(2, -1, 3))
    assert found["seizure"][:3, :3] == pytest.approx(seizure)
    assert found["difference"][:3, :3] == pytest.approx(seizure - other)
    assert np.isnan(found["other"][3]).all()


def test_the_map_keeps_apart_what_is_apart():
    pool = pool_windows(sample_of(synthetic_windows(0, 30, 30, fold=100)), RunOptions())
    found = embed_windows(pool, RunOptions())
    distances = np.linalg.norm(found.points[:, None] - found.points, axis=2)
    is_seizure = pool.is_seizure[found.windows]
    assert (is_seizure[distances.argsort(axis=1)[:, 1]] == is_seizure).all()
    assert 0.9 < found.trustworthiness <= 1


def test_every_booster_ranks_the_planted_feature_first_and_noise_earns_no_auc(monkeypatch):
    monkeypatch.setitem(RECIPES, "hirpara", quick("hirpara"))
    found = rank_features(
        pool_windows(sample_of(*(synthetic_windows(n, 100, 100) for n in range(4))), RunOptions()),
        RunOptions(),
    )
    assert (found.per_channel, found.on_unseen_people) == (True, True)
    assert list(found.by_booster) == ["xgboost", "lightgbm", "catboost", OVERALL]
    assert {tuple(each.ranks[[0, 3]]) for each in found.by_booster.values()} == {(1, 4)}
    assert found.by_booster["xgboost"].auc > 0.8
    nothing = sample_of(*(synthetic_windows(n, fold=1) for n in range(4)))
    auc = rank_features(pool_windows(nothing, RunOptions()), RunOptions()).by_booster["xgboost"].auc
    assert auc == pytest.approx(0.5, abs=0.07)


def test_windows_are_apart_and_rightly_labelled_and_the_healthy_are_not_compared(clinic):
    sampled = draw_sample(find_dataset([clinic]), SETTINGS, RunOptions())
    assert (sampled.people, len(sampled.reference)) == (["p0", "p1", "p2", "p3"], 2)
    first = sampled.with_seizures[0]
    assert first.onsets_s[first.is_seizure].tolist() == [100, 105, 110, 115, 120, 125]
    assert np.diff(first.onsets_s).min() == 5
    beta = first.features[..., sampled.features.index("beta_power")]
    assert beta[first.is_seizure] == pytest.approx(15**2 / 2, rel=0.25)


def test_of_a_long_recording_only_what_the_seed_draws_is_measured(tmp_path, monkeypatch):
    entries = find_dataset([person(tmp_path / "a.edf", 0)])
    blocks, measure = [], sample.measure_block
    monkeypatch.setattr(sample, "_BACKGROUND_QUOTA", (12, 12, 12))
    monkeypatch.setattr(sample, "measure_block", lambda *a: blocks.append(a[-1]) or measure(*a))
    first = draw_sample(entries, SETTINGS, RunOptions()).with_seizures[0]
    assert ((~first.is_seizure).sum(), len(blocks) <= 6) == (12, True)  # There are 14 blocks.
    other = draw_sample(entries, SETTINGS, replace(RunOptions(), seed=1)).with_seizures[0]
    assert other.onsets_s.tolist() != first.onsets_s.tolist()


def test_a_recording_that_is_all_seizure_is_named_and_left_out(tmp_path):
    lists, warnings = {0: b"+0\x1560\x14seizure\x14\0"}, []
    path = write_edf(tmp_path / "a.edf", noise(60), 60, stamps=range(60), lists=lists)
    with pytest.raises(ReviewerError, match="both in and out of seizures"):
        draw_sample(find_dataset([path]), SETTINGS, RunOptions(warn=warnings.append))
    assert warnings == ["a.edf is left out. It has too little good signal outside seizures."]

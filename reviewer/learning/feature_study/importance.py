"""Ranks the features by their importance to the boosters, as measured by SHAP values."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import stats

from reviewer.detection.learners.boosters import BOOSTERS
from reviewer.detection.learners.learner import Examples, FitOptions, TreeParams
from reviewer.learning.feature_study.sample import PooledWindows
from reviewer.learning.labelled_recordings import RunOptions
from reviewer.learning.recipes.table import RECIPES
from reviewer.processing.workers import WorkerPool
from reviewer.progress import Progress, ignore_progress
from reviewer.recording.signals import Mask, Samples

OVERALL = "overall"
"""The name under which the mean of the boosters' importances is listed."""

_MIN_EXAMPLES_PER_CLASS = 10
# With fewer seizure windows, the trees of a single channel could hardly branch.
_MIN_SEIZURE_WINDOWS_PER_CHANNEL = 200


@dataclass(frozen=True, eq=False)
class Importance:
    """The importance of each feature to one booster. The arrays have the shape (features,)."""

    mean_shap: Samples
    """The mean absolute SHAP value, in log-odds."""
    share: Samples
    """The feature's share of the sum of `mean_shap`."""
    auc: float
    """The booster's AUC on the windows that it explained, or NaN for `OVERALL`."""

    @property
    def ranks(self) -> Samples:
        """The rank of each feature, where 1 is the most important."""
        return stats.rankdata(-self.share, method="min").astype(np.float64)


@dataclass(frozen=True, eq=False)
class FeatureRanking:
    """The importances from all boosters, and the way in which those were trained."""

    by_booster: dict[str, Importance]
    """The importances by booster, with `OVERALL` last. A booster that learned nothing has none."""
    per_channel: bool
    """True if each channel had its own boosters."""
    on_unseen_people: bool
    """True if the boosters explained people whom they were not trained on."""


def rank_features(
    pool: PooledWindows, options: RunOptions, progress: Progress = ignore_progress
) -> FeatureRanking:
    """Train each kind of booster on the z-scores, and rank the features by their SHAP values.

    Each half of the people is explained by boosters that were trained on the other half. If a half
    has too few examples, the boosters explain their own training data.
    """
    people = options.random("halves").permutation(pool.people.max() + 1)
    half, everyone = np.isin(pool.people, people[::2]), np.ones(len(pool.people), bool)
    can_hold_out = all(_can_train(_examples(pool, each, slice(None))) for each in (half, ~half))
    splits = [(half, ~half), (~half, half)] if can_hold_out else [(everyone, everyone)]
    per_channel = all(
        pool.is_seizure[train].sum() >= _MIN_SEIZURE_WINDOWS_PER_CHANNEL for train, _ in splits
    )
    pairs = list(_train_test_pairs(pool, splits, per_channel))
    by_booster: dict[str, Importance] = {}
    with WorkerPool(options.threads) as workers:
        for index, name in enumerate(BOOSTERS):
            parts = []
            for part in workers.map(partial(_fit_and_explain, name, options.seed), pairs):
                parts.append(part)
                progress((index + len(parts) / len(pairs)) / len(BOOSTERS))
            if parts and (shap_values := np.concatenate(parts))[:, :-1].any():
                is_seizure = np.concatenate([test.is_seizure for _, test in pairs])
                by_booster[name] = _importance(shap_values, is_seizure)
    if by_booster:
        mean_shap = np.mean([each.mean_shap for each in by_booster.values()], axis=0)
        share = np.mean([each.share for each in by_booster.values()], axis=0)
        by_booster[OVERALL] = Importance(mean_shap, share, np.nan)
    return FeatureRanking(by_booster, per_channel, can_hold_out)


def _train_test_pairs(
    pool: PooledWindows, splits: list[tuple[Mask, Mask]], per_channel: bool
) -> Iterator[tuple[Examples, Examples]]:
    """Yield the examples to train on and the examples to explain, for each booster to be fitted."""
    single_channels = [slice(index, index + 1) for index in range(pool.z_scores.shape[1])]
    for channels in single_channels if per_channel else [slice(None)]:
        for split in splits:
            train, test = (_examples(pool, windows, channels) for windows in split)
            if _can_train(train) and len(test.rows):
                yield train, test


def _examples(pool: PooledWindows, windows: Mask, channels: slice) -> Examples:
    """Return an example for each good window of each channel, weighted to balance the classes."""
    values = pool.z_scores[windows, channels]
    good = np.isfinite(values).all(axis=2)
    is_seizure = pool.is_seizure[windows][np.nonzero(good)[0]]
    weights = np.where(is_seizure, float(pool.background_ratio), 1.0)
    return Examples(values[good], is_seizure, weights)


def _can_train(examples: Examples) -> bool:
    return bool(np.bincount(examples.is_seizure, minlength=2).min() >= _MIN_EXAMPLES_PER_CLASS)


def _fit_and_explain(booster_name: str, seed: int, pair: tuple[Examples, Examples]) -> Samples:
    """Return the SHAP values of each test row, with the base value in the last column."""
    booster, (train, test) = BOOSTERS[booster_name], pair
    params = RECIPES["hirpara"].hyperparameters
    assert booster.shap
    assert isinstance(params, TreeParams)
    # Each fit has one thread, so that its sums are in the same order with any number of jobs.
    fitted = booster.fit(train, params, FitOptions(seed))
    return np.asarray(booster.shap(fitted, test.rows), np.float64)


def _importance(shap_values: Samples, is_seizure: Mask) -> Importance:
    from sklearn.metrics import roc_auc_score

    mean_shap = np.abs(shap_values[:, :-1]).mean(axis=0)
    auc = roc_auc_score(is_seizure, shap_values.sum(axis=1))
    return Importance(mean_shap, mean_shap / mean_shap.sum(), float(auc))

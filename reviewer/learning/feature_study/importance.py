"""Which features the boosters lean on, by their SHAP values."""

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

_FEWEST_ROWS = 10  # Of each kind.
_ENOUGH_FOR_A_CHANNEL = 200  # Seizure windows. With fewer, its trees could hardly branch.


@dataclass(frozen=True, eq=False)
class Importance:
    mean_shap: Samples
    """(features,): the mean absolute SHAP value, in log-odds."""
    share: Samples
    auc: float
    """On the windows that were explained."""

    @property
    def ranks(self) -> Samples:
        """1 for the most important."""
        return stats.rankdata(-self.share, method="min").astype(np.float64)


@dataclass(frozen=True, eq=False)
class FeatureRanking:
    by_booster: dict[str, Importance]
    """With `OVERALL` last. A booster that learned nothing is missing."""
    by_channel: bool
    on_unseen_people: bool


def rank_features(
    pool: PooledWindows, run: RunOptions, progress: Progress = ignore_progress
) -> FeatureRanking:
    """Each half of the people is explained by boosters that learned from the other half."""
    people = run.random("halves").permutation(pool.people.max() + 1)
    half, everyone = np.isin(pool.people, people[::2]), np.ones(len(pool.people), bool)
    is_split = all(_can_teach(_examples(pool, each, slice(None))) for each in (half, ~half))
    splits = [(half, ~half), (~half, half)] if is_split else [(everyone, everyone)]
    by_channel = all(pool.is_seizure[each].sum() >= _ENOUGH_FOR_A_CHANNEL for each, _ in splits)
    lessons = list(_lessons(pool, splits, by_channel))
    found: dict[str, Importance] = {}
    with WorkerPool(run.threads) as workers:
        for number, name in enumerate(BOOSTERS):
            parts = []
            for part in workers.map(partial(_explained, name, run.seed), lessons):
                parts.append(part)
                progress((number + len(parts) / len(lessons)) / len(BOOSTERS))
            if parts and (values := np.concatenate(parts))[:, :-1].any():
                is_seizure = np.concatenate([explained.is_seizure for _, explained in lessons])
                found[name] = _importance(values, is_seizure)
    if found:
        columns = zip(*((f.mean_shap, f.share) for f in found.values()), strict=True)
        mean_shap, share = (np.mean(column, axis=0) for column in columns)
        found[OVERALL] = Importance(mean_shap, share, np.nan)
    return FeatureRanking(found, by_channel, is_split)


def _lessons(
    pool: PooledWindows, splits: list[tuple[Mask, Mask]], by_channel: bool
) -> Iterator[tuple[Examples, Examples]]:
    """What to learn from, and what to explain."""
    each_channel = [slice(place, place + 1) for place in range(pool.z_scores.shape[1])]
    for channels in each_channel if by_channel else [slice(None)]:
        for split in splits:
            taught, explained = (_examples(pool, windows, channels) for windows in split)
            if _can_teach(taught) and len(explained.rows):
                yield taught, explained


def _examples(pool: PooledWindows, windows: Mask, channels: slice) -> Examples:
    values = pool.z_scores[windows, channels]
    good = np.isfinite(values).all(axis=2)
    is_seizure = pool.is_seizure[windows][np.nonzero(good)[0]]
    weights = np.where(is_seizure, float(pool.others_a_seizure_window), 1.0)
    return Examples(values[good], is_seizure, weights)


def _can_teach(examples: Examples) -> bool:
    return bool(np.bincount(examples.is_seizure, minlength=2).min() >= _FEWEST_ROWS)


def _explained(name: str, seed: int, lesson: tuple[Examples, Examples]) -> Samples:
    """Each row's SHAP values, and the base value. One thread each keeps the sums in one order."""
    booster, (taught, explained) = BOOSTERS[name], lesson
    growth = RECIPES["hirpara"].tuning
    assert booster.shap
    assert isinstance(growth, TreeParams)
    stored = booster.fit(taught, growth, FitOptions(seed))
    return np.asarray(booster.shap(stored, explained.rows), np.float64)


def _importance(values: Samples, is_seizure: Mask) -> Importance:
    from sklearn.metrics import roc_auc_score

    mean_shap = np.abs(values[:, :-1]).mean(axis=0)
    auc = roc_auc_score(is_seizure, values.sum(axis=1))
    return Importance(mean_shap, mean_shap / mean_shap.sum(), float(auc))

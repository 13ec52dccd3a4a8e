"""How the features go together, and how the windows lie among each other."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from reviewer.detection.features.table import Features
from reviewer.learning.feature_study.effects import median_of
from reviewer.learning.feature_study.sample import PooledWindows, good_rows
from reviewer.learning.labelled_recordings import RunOptions
from reviewer.recording.signals import Indices, Mask, Samples

NEIGHBOURS = 5

_MOST_POINTS, _FEWEST_POINTS = 2000, 12
_PERPLEXITY = 30.0


@dataclass(frozen=True, eq=False)
class Embedding:
    windows: Indices
    """Of the pool."""
    points: Samples
    perplexity: float
    trustworthiness: float


def correlations(values: Features, is_seizure: Mask) -> dict[str, Samples]:
    """Spearman's, since a few loud windows would decide Pearson's. NaN for a constant feature."""
    seizure, other = (_spearman(good_rows(values[kind])) for kind in (is_seizure, ~is_seizure))
    return {"seizure": seizure, "other": other, "difference": seizure - other}


def embed_windows(pool: PooledWindows, run: RunOptions) -> Embedding | None:
    """None for too few windows. A window is its median channel, with outliers drawn in."""
    from sklearn.manifold import TSNE, trustworthiness
    from threadpoolctl import threadpool_limits

    windows = run.random("t-SNE").permutation(len(pool.is_seizure))[:_MOST_POINTS]
    if len(windows) < _FEWEST_POINTS:
        return None
    rows = np.arcsinh(median_of(pool.z_scores[windows], 1))
    perplexity = min(_PERPLEXITY, (len(rows) - 1) / 3)
    start = "pca" if rows.shape[1] > 1 else "random"
    with threadpool_limits(1):  # Sums in another order would give another map.
        points = TSNE(perplexity=perplexity, init=start, random_state=run.seed).fit_transform(rows)
        trust = trustworthiness(rows, points, n_neighbors=NEIGHBOURS)
    return Embedding(windows, points, perplexity, float(trust))


def _spearman(rows: Features) -> Samples:
    ranks = stats.rankdata(rows.astype(np.float64), axis=0) - (len(rows) + 1) / 2
    sizes = np.linalg.norm(ranks, axis=0)
    units = ranks / np.where(sizes > 0, sizes, np.nan)
    return np.asarray(units.T @ units)

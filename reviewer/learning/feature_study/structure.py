"""Computes the correlations between the features, and a t-SNE map of the windows."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from reviewer.detection.features.table import Features
from reviewer.learning.feature_study.effects import nan_median
from reviewer.learning.feature_study.sample import PooledWindows, good_rows
from reviewer.learning.labelled_recordings import RunOptions
from reviewer.recording.signals import Indices, Mask, Samples

NEIGHBOURS = 5
"""The number of nearest neighbours by which the trustworthiness of the map is judged."""

_MAX_POINTS, _MIN_POINTS = 2000, 12
_PERPLEXITY = 30.0


@dataclass(frozen=True, eq=False)
class Embedding:
    """A two-dimensional t-SNE map of some of the pooled windows."""

    windows: Indices
    """The index of each point's window in the pool."""
    points: Samples
    """The coordinates, in the shape (windows, 2)."""
    perplexity: float
    trustworthiness: float
    """A score up to 1, at which all neighbours on the map are neighbours in the features too."""


def correlations(values: Features, is_seizure: Mask) -> dict[str, Samples]:
    """Return the correlation matrices in "seizure" and "other" windows, and their "difference".

    The correlation is Spearman's, since a few windows of high amplitude would dominate Pearson's.
    A constant feature gets NaN.
    """
    seizure, other = (_spearman(good_rows(values[mask])) for mask in (is_seizure, ~is_seizure))
    return {"seizure": seizure, "other": other, "difference": seizure - other}


def embed_windows(pool: PooledWindows, options: RunOptions) -> Embedding | None:
    """Return a t-SNE map of a random subset of the windows, or None if there are too few.

    A window is represented by its median z-scores over the channels. An inverse hyperbolic sine
    reduces the outliers.
    """
    from sklearn.manifold import TSNE, trustworthiness
    from threadpoolctl import threadpool_limits

    windows = options.random("t-SNE").permutation(len(pool.is_seizure))[:_MAX_POINTS]
    if len(windows) < _MIN_POINTS:
        return None
    rows = np.arcsinh(nan_median(pool.z_scores[windows], 1))
    perplexity = min(_PERPLEXITY, (len(rows) - 1) / 3)
    initialisation = "pca" if rows.shape[1] > 1 else "random"
    tsne = TSNE(perplexity=perplexity, init=initialisation, random_state=options.seed)
    with threadpool_limits(1):  # More threads would sum in another order, and give another map.
        points = tsne.fit_transform(rows)
        trust = trustworthiness(rows, points, n_neighbors=NEIGHBOURS)
    return Embedding(windows, points, perplexity, float(trust))


def _spearman(rows: Features) -> Samples:
    ranks = stats.rankdata(rows.astype(np.float64), axis=0) - (len(rows) + 1) / 2
    norms = np.linalg.norm(ranks, axis=0)
    unit_vectors = ranks / np.where(norms > 0, norms, np.nan)
    return np.asarray(unit_vectors.T @ unit_vectors)

"""The balanced random forest and RUSBoost, with which Hirpara et al. compare their boosters.

imbalanced-learn grows them. It can store them only as pickles, so their trees are kept as arrays.
"""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.boosters import Examples, Growth, Learner, Predict, Rows, library

_NODE = np.dtype(
    [("children", "<i4", 2), ("feature", "<i4"), ("threshold", "<f8"), ("score", "<f8")]
)


def _fit_forest(examples: Examples, growth: Growth, seed: int, threads: int) -> bytes:
    forest = library("imblearn.ensemble").BalancedRandomForestClassifier(
        growth.trees,
        max_depth=growth.depth,
        max_features=growth.feature_share,
        min_samples_leaf=growth.least_leaf,
        random_state=seed,
        n_jobs=threads,
    )
    forest.fit(examples.rows, examples.is_seizure, examples.weights)
    trees = [each.tree_ for each in forest.estimators_]
    return _stored(trees, [tree.value[:, 0, 1] / len(trees) for tree in trees])


def _fit_rusboost(examples: Examples, growth: Growth, seed: int, threads: int) -> bytes:
    """Its score is the weighted share of its trees that vote for a seizure."""
    boosted = library("imblearn.ensemble").RUSBoostClassifier(
        library("sklearn.tree").DecisionTreeClassifier(max_depth=growth.depth),
        n_estimators=growth.trees,
        learning_rate=growth.learning_rate,
        random_state=seed,
    )
    boosted.fit(examples.rows, examples.is_seizure, examples.weights)
    trees = [each.tree_ for each in boosted.estimators_]
    weights = boosted.estimator_weights_ / boosted.estimator_weights_.sum()
    votes = [(t.value[:, 0, 1] > 0.5) * weight for t, weight in zip(trees, weights, strict=False)]
    return _stored(trees, votes)


def _stored(trees: Sequence[Any], scores: Sequence[NDArray[np.float64]]) -> bytes:
    """(trees, nodes) in NumPy's format. A leaf is its own child."""
    nodes = np.zeros((len(trees), max(tree.node_count for tree in trees)), _NODE)
    for row, tree, score in zip(nodes, trees, scores, strict=True):
        used, own = row[: tree.node_count], np.arange(tree.node_count)[:, None]
        children = np.stack([tree.children_left, tree.children_right], axis=1)
        used["children"] = np.where(children < 0, own, children)
        used["feature"], used["threshold"] = np.maximum(tree.feature, 0), tree.threshold
        used["score"] = score
    np.save(file := io.BytesIO(), nodes, allow_pickle=False)
    return file.getvalue()


def _load(stored: bytes, threads: int) -> Predict:
    trees = np.load(io.BytesIO(stored), allow_pickle=False)
    return lambda rows: np.sum([_leaf_scores(tree, rows) for tree in trees], axis=0).clip(0, 1)


def _leaf_scores(tree: NDArray[np.void], rows: Rows) -> NDArray[np.float64]:
    children, features, thresholds = (tree[n].copy() for n in ("children", "feature", "threshold"))
    at, each = np.zeros(len(rows), np.intp), np.arange(len(rows))
    for _ in tree:  # No path is longer, even in a damaged file.
        at, before = children[at, (rows[each, features[at]] > thresholds[at]).astype(int)], at
        if np.array_equal(at, before):
            break
    return np.asarray(tree["score"][at])


FORESTS = {
    "balanced_forest": Learner("npy", _fit_forest, _load),
    "rusboost": Learner("npy", _fit_rusboost, _load),
}

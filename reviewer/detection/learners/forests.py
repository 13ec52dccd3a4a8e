"""The trees of scikit-learn and imbalanced-learn.

Those libraries can store them only as pickles, so they are kept as arrays.
"""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.learners.learner import (
    Examples,
    FitOptions,
    Learner,
    Predict,
    Rows,
    TreeParams,
    import_library,
    probability,
)

_NODE = np.dtype(
    [("children", "<i4", 2), ("feature", "<i4"), ("threshold", "<f8"), ("score", "<f8")]
)


def _fit_balanced_forest(examples: Examples, growth: TreeParams, work: FitOptions) -> bytes:
    forest = import_library("imblearn.ensemble").BalancedRandomForestClassifier(
        growth.trees,
        max_depth=growth.depth,
        max_features=growth.feature_share,
        min_samples_leaf=growth.least_leaf,
        random_state=work.seed,
        n_jobs=work.threads,
    )
    return _stored_mean(forest.fit(examples.rows, examples.is_seizure, examples.weights))


def _fit_random_forest(examples: Examples, growth: TreeParams, work: FitOptions) -> bytes:
    """Each split chooses among the square root of the number of inputs."""
    forest = import_library("sklearn.ensemble").RandomForestClassifier(
        growth.trees,
        max_depth=growth.depth,
        min_samples_leaf=growth.least_leaf,
        random_state=work.seed,
        n_jobs=work.threads,
    )
    return _stored_mean(forest.fit(examples.rows, examples.is_seizure, examples.weights))


def _fit_tree(examples: Examples, growth: TreeParams, work: FitOptions) -> bytes:
    tree = import_library("sklearn.tree").DecisionTreeClassifier(
        max_depth=growth.depth, min_samples_leaf=growth.least_leaf, random_state=work.seed
    )
    return _stored_mean([tree.fit(examples.rows, examples.is_seizure, examples.weights)])


def _fit_gradient_boosting(examples: Examples, growth: TreeParams, work: FitOptions) -> bytes:
    """Its trees add up to log-odds, and the first holds the prior too."""
    boosted = import_library("sklearn.ensemble").GradientBoostingClassifier(
        n_estimators=growth.trees,
        max_depth=growth.depth,
        learning_rate=growth.learning_rate,
        subsample=growth.row_share,
        min_samples_leaf=growth.least_leaf,
        random_state=work.seed,
    )
    boosted.fit(examples.rows, examples.is_seizure, examples.weights)
    trees = [each.tree_ for each in boosted.estimators_[:, 0]]
    steps = [growth.learning_rate * tree.value[:, 0, 0] for tree in trees]
    others, seizures = boosted.init_.class_prior_
    return _stored(trees, [steps[0] + np.log(seizures / others), *steps[1:]])


def _fit_rusboost(examples: Examples, growth: TreeParams, work: FitOptions) -> bytes:
    """Its score is the weighted share of its trees that vote for a seizure."""
    boosted = import_library("imblearn.ensemble").RUSBoostClassifier(
        import_library("sklearn.tree").DecisionTreeClassifier(max_depth=growth.depth),
        n_estimators=growth.trees,
        learning_rate=growth.learning_rate,
        random_state=work.seed,
    )
    boosted.fit(examples.rows, examples.is_seizure, examples.weights)
    trees = [each.tree_ for each in boosted.estimators_]
    weights = boosted.estimator_weights_ / boosted.estimator_weights_.sum()
    votes = [(t.value[:, 0, 1] > 0.5) * weight for t, weight in zip(trees, weights, strict=False)]
    return _stored(trees, votes)


def _stored_mean(classifiers: Iterable[Any]) -> bytes:
    trees = [each.tree_ for each in classifiers]
    return _stored(trees, [tree.value[:, 0, 1] / len(trees) for tree in trees])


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
    total = _load_sum(stored)
    return lambda rows: total(rows).clip(0, 1)


def _load_log_odds(stored: bytes, threads: int) -> Predict:
    total = _load_sum(stored)
    return lambda rows: probability(total(rows))


def _load_sum(stored: bytes) -> Predict:
    trees = np.load(io.BytesIO(stored), allow_pickle=False)
    return lambda rows: np.sum([_leaf_scores(tree, rows) for tree in trees], axis=0)


def _leaf_scores(tree: NDArray[np.void], rows: Rows) -> NDArray[np.float64]:
    children, features, thresholds = (tree[n].copy() for n in ("children", "feature", "threshold"))
    at, each = np.zeros(len(rows), np.intp), np.arange(len(rows))
    for _ in tree:  # No path is longer, even in a damaged file.
        at, before = children[at, (rows[each, features[at]] > thresholds[at]).astype(int)], at
        if np.array_equal(at, before):
            break
    return np.asarray(tree["score"][at])


BALANCED_FOREST = Learner("npy", _fit_balanced_forest, _load)
RUSBOOST = Learner("npy", _fit_rusboost, _load)
RANDOM_FOREST = Learner("npy", _fit_random_forest, _load)
DECISION_TREE = Learner("npy", _fit_tree, _load)
GRADIENT_BOOSTING = Learner("npy", _fit_gradient_boosting, _load_log_odds)

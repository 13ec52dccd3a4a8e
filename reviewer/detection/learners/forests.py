"""Fits and runs the tree classifiers of scikit-learn and imbalanced-learn.

Those libraries can store trees only as pickles, so this module stores them as arrays and walks them
itself. Leaf scores are scaled before they are stored, so that the trees' scores can be summed.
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
    sigmoid,
)

_NODE_DTYPE = np.dtype(
    [("children", "<i4", 2), ("feature", "<i4"), ("threshold", "<f8"), ("score", "<f8")]
)


def _fit_balanced_forest(examples: Examples, params: TreeParams, options: FitOptions) -> bytes:
    forest = import_library("imblearn.ensemble").BalancedRandomForestClassifier(
        params.trees,
        max_depth=params.depth,
        max_features=params.feature_share,
        min_samples_leaf=params.least_leaf,
        random_state=options.seed,
        n_jobs=options.threads,
    )
    return _pack_averaged_trees(forest.fit(examples.rows, examples.is_seizure, examples.weights))


def _fit_random_forest(examples: Examples, params: TreeParams, options: FitOptions) -> bytes:
    """Fit a random forest in which each split chooses among √n of the n inputs."""
    forest = import_library("sklearn.ensemble").RandomForestClassifier(
        params.trees,
        max_depth=params.depth,
        min_samples_leaf=params.least_leaf,
        random_state=options.seed,
        n_jobs=options.threads,
    )
    return _pack_averaged_trees(forest.fit(examples.rows, examples.is_seizure, examples.weights))


def _fit_tree(examples: Examples, params: TreeParams, options: FitOptions) -> bytes:
    tree = import_library("sklearn.tree").DecisionTreeClassifier(
        max_depth=params.depth, min_samples_leaf=params.least_leaf, random_state=options.seed
    )
    return _pack_averaged_trees([tree.fit(examples.rows, examples.is_seizure, examples.weights)])


def _fit_gradient_boosting(examples: Examples, params: TreeParams, options: FitOptions) -> bytes:
    """Fit boosted trees whose scores add up to log-odds. The first tree includes the prior."""
    boosted = import_library("sklearn.ensemble").GradientBoostingClassifier(
        n_estimators=params.trees,
        max_depth=params.depth,
        learning_rate=params.learning_rate,
        subsample=params.row_share,
        min_samples_leaf=params.least_leaf,
        random_state=options.seed,
    )
    boosted.fit(examples.rows, examples.is_seizure, examples.weights)
    trees = [each.tree_ for each in boosted.estimators_[:, 0]]
    contributions = [params.learning_rate * tree.value[:, 0, 0] for tree in trees]
    other_prior, seizure_prior = boosted.init_.class_prior_
    return _pack_trees(
        trees, [contributions[0] + np.log(seizure_prior / other_prior), *contributions[1:]]
    )


def _fit_rusboost(examples: Examples, params: TreeParams, options: FitOptions) -> bytes:
    """Fit RUSBoost, and store each tree's vote for a seizure times the tree's weight."""
    boosted = import_library("imblearn.ensemble").RUSBoostClassifier(
        import_library("sklearn.tree").DecisionTreeClassifier(max_depth=params.depth),
        n_estimators=params.trees,
        learning_rate=params.learning_rate,
        random_state=options.seed,
    )
    boosted.fit(examples.rows, examples.is_seizure, examples.weights)
    trees = [each.tree_ for each in boosted.estimators_]
    weights = boosted.estimator_weights_ / boosted.estimator_weights_.sum()
    votes = [
        (tree.value[:, 0, 1] > 0.5) * weight for tree, weight in zip(trees, weights, strict=False)
    ]
    return _pack_trees(trees, votes)


def _pack_averaged_trees(classifiers: Iterable[Any]) -> bytes:
    trees = [each.tree_ for each in classifiers]
    return _pack_trees(trees, [tree.value[:, 0, 1] / len(trees) for tree in trees])


def _pack_trees(trees: Sequence[Any], scores: Sequence[NDArray[np.float64]]) -> bytes:
    """Return the trees as a (trees, nodes) array in NumPy's file format.

    `scores` holds each tree's score at each of its nodes. A leaf is stored as its own child.
    """
    nodes = np.zeros((len(trees), max(tree.node_count for tree in trees)), _NODE_DTYPE)
    for row, tree, score in zip(nodes, trees, scores, strict=True):
        used, indices = row[: tree.node_count], np.arange(tree.node_count)[:, None]
        children = np.stack([tree.children_left, tree.children_right], axis=1)
        used["children"] = np.where(children < 0, indices, children)
        used["feature"], used["threshold"] = np.maximum(tree.feature, 0), tree.threshold
        used["score"] = score
    np.save(file := io.BytesIO(), nodes, allow_pickle=False)
    return file.getvalue()


def _load_probabilities(stored: bytes, threads: int) -> Predict:
    total = _load_sum(stored)
    return lambda rows: total(rows).clip(0, 1)


def _load_log_odds(stored: bytes, threads: int) -> Predict:
    total = _load_sum(stored)
    return lambda rows: sigmoid(total(rows))


def _load_sum(stored: bytes) -> Predict:
    trees = np.load(io.BytesIO(stored), allow_pickle=False)
    return lambda rows: np.sum([_leaf_scores(tree, rows) for tree in trees], axis=0)


def _leaf_scores(tree: NDArray[np.void], rows: Rows) -> NDArray[np.float64]:
    """Walk all rows down one tree together, and return the score of each row's leaf."""
    children, features, thresholds = (tree[n].copy() for n in ("children", "feature", "threshold"))
    nodes, row_indices = np.zeros(len(rows), np.intp), np.arange(len(rows))
    # No path has more steps than the tree has nodes. This bound also ends a damaged file's cycle.
    for _ in tree:
        goes_right = rows[row_indices, features[nodes]] > thresholds[nodes]
        nodes, previous = children[nodes, goes_right.astype(int)], nodes
        if np.array_equal(nodes, previous):
            break
    return np.asarray(tree["score"][nodes])


BALANCED_FOREST = Learner("npy", _fit_balanced_forest, _load_probabilities)
"""A random forest in which each tree learns from as many seizure examples as others."""
RUSBOOST = Learner("npy", _fit_rusboost, _load_probabilities)
"""AdaBoost with random undersampling. The score is the weighted share of votes for a seizure."""
RANDOM_FOREST = Learner("npy", _fit_random_forest, _load_probabilities)
"""A random forest, whose score is the mean of its trees' probabilities."""
DECISION_TREE = Learner("npy", _fit_tree, _load_probabilities)
"""A single decision tree, whose score is the weighted share of seizures in the leaf."""
GRADIENT_BOOSTING = Learner("npy", _fit_gradient_boosting, _load_log_odds)
"""The gradient-boosted trees of scikit-learn."""

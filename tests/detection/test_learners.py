"""Checks the stored learners against scikit-learn, and the steps that prepare their input."""

import io

import numpy as np
import pytest
from scipy.special import expit
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import GradientBoostingClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from reviewer.detection.learners import forests
from reviewer.detection.learners.classical import most_informative, principal_components
from reviewer.detection.learners.ensemble import LEARNERS
from reviewer.detection.learners.learner import Examples, FitOptions, TreeParams, unpack_arrays
from reviewer.detection.learners.networks import SCALOGRAM_FREQUENCIES, scalograms, smote

RANDOM = np.random.default_rng(0)
ROWS, UNSEEN = (RANDOM.normal(3, 1, (2, 300, 8)) * np.arange(1, 9)).astype(np.float32)
EXAMPLES = Examples(ROWS, ROWS[:, 1] + ROWS[:, 2] + RANDOM.normal(size=300) > 17, np.ones(300))
TREE_PARAMS = TreeParams(trees=9, depth=3, learning_rate=0.5, least_leaf=1)


def with_scaler(classifier):
    return make_pipeline(StandardScaler(), classifier)


@pytest.mark.parametrize(
    ("learner", "reference"),
    [
        (LEARNERS["logistic"], with_scaler(LogisticRegression())),
        (LEARNERS["lda"], with_scaler(LinearDiscriminantAnalysis("eigen", "auto"))),
        (LEARNERS["knn"], with_scaler(KNeighborsClassifier())),
        (LEARNERS["svm"], with_scaler(SVC())),
        (LEARNERS["decision_tree"], DecisionTreeClassifier(max_depth=3, random_state=0)),
        (LEARNERS["random_forest"], RandomForestClassifier(9, max_depth=3, random_state=0)),
        (
            forests.GRADIENT_BOOSTING,
            GradientBoostingClassifier(n_estimators=9, learning_rate=0.5, random_state=0),
        ),
    ],
)
def test_a_stored_learner_gives_the_same_scores_as_scikit_learn(learner, reference):
    scores = learner.load(learner.fit(EXAMPLES, TREE_PARAMS, FitOptions()), 1)(UNSEEN)
    # A random forest draws different bootstrap samples when it is given weights, even equal ones.
    weights = [EXAMPLES.weights] if isinstance(reference, RandomForestClassifier) else []
    reference.fit(ROWS, EXAMPLES.is_seizure, *weights)
    if hasattr(reference, "predict_proba"):
        assert scores == pytest.approx(reference.predict_proba(UNSEEN)[:, 1], abs=2e-3)
    else:
        assert scores == pytest.approx(expit(reference.decision_function(UNSEEN)), abs=2e-3)


def test_projections_keep_the_most_informative_inputs_or_the_largest_variance():
    assert set(most_informative(2)(EXAMPLES, FitOptions())[1].argmax(axis=0)) == {1, 2}
    assert abs(principal_components(1)(EXAMPLES, FitOptions())[1]).argmax() == 7


def test_smote_balances_the_classes_by_interpolating_between_seizures():
    balanced = smote(Examples(ROWS.reshape(-1, 2, 4), EXAMPLES.is_seizure, EXAMPLES.weights), 0)
    assert balanced.is_seizure.mean() == 0.5
    assert balanced.rows.shape == (len(balanced.weights), 2, 4)
    assert balanced.rows[300:, 0, 2].min() >= ROWS[EXAMPLES.is_seizure, 2].min()


def test_a_scalogram_shows_a_burst_at_its_frequency_time_and_amplitude():
    times = np.arange(2000)
    burst = 3 * np.sin(2 * np.pi * SCALOGRAM_FREQUENCIES[15] * times) * (times > 1000)
    (image,) = scalograms(burst[None, None].astype(np.float32))[0]
    assert image[:, 24].argmax() == 15
    assert image[15, [8, 24]] == pytest.approx([0, np.log(31)], abs=0.02)


def test_stored_arrays_never_load_a_pickle():
    np.savez(file := io.BytesIO(), weights=[{}])
    with pytest.raises(ValueError, match="allow_pickle"):
        unpack_arrays(file.getvalue())

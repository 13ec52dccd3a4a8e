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
from reviewer.detection.learners.networks import FREQUENCIES, scalograms, smote

RANDOM = np.random.default_rng(0)
ROWS, UNSEEN = (RANDOM.normal(3, 1, (2, 300, 8)) * np.arange(1, 9)).astype(np.float32)
EXAMPLES = Examples(ROWS, ROWS[:, 1] + ROWS[:, 2] + RANDOM.normal(size=300) > 17, np.ones(300))
GROWTH = TreeParams(trees=9, depth=3, learning_rate=0.5, least_leaf=1)


def scaled(classifier):
    return make_pipeline(StandardScaler(), classifier)


@pytest.mark.parametrize(
    ("learner", "theirs"),
    [
        (LEARNERS["logistic"], scaled(LogisticRegression())),
        (LEARNERS["lda"], scaled(LinearDiscriminantAnalysis("eigen", "auto"))),
        (LEARNERS["knn"], scaled(KNeighborsClassifier())),
        (LEARNERS["svm"], scaled(SVC())),
        (LEARNERS["decision_tree"], DecisionTreeClassifier(max_depth=3, random_state=0)),
        (LEARNERS["random_forest"], RandomForestClassifier(9, max_depth=3, random_state=0)),
        (
            forests.GRADIENT_BOOSTING,
            GradientBoostingClassifier(n_estimators=9, learning_rate=0.5, random_state=0),
        ),
    ],
)
def test_what_is_stored_scores_as_scikit_learn_does(learner, theirs):
    ours = learner.load(learner.fit(EXAMPLES, GROWTH, FitOptions()), 1)(UNSEEN)
    weights = [EXAMPLES.weights] if isinstance(theirs, RandomForestClassifier) else []
    theirs.fit(ROWS, EXAMPLES.is_seizure, *weights)  # It draws its rows by them.
    if hasattr(theirs, "predict_proba"):
        assert ours == pytest.approx(theirs.predict_proba(UNSEEN)[:, 1], abs=2e-3)
    else:
        assert ours == pytest.approx(expit(theirs.decision_function(UNSEEN)), abs=2e-3)


def test_the_projections_keep_what_tells_the_label_and_what_varies_most():
    assert set(most_informative(2)(EXAMPLES, FitOptions())[1].argmax(axis=0)) == {1, 2}
    assert abs(principal_components(1)(EXAMPLES, FitOptions())[1]).argmax() == 7


def test_smote_evens_the_classes_with_rows_between_the_seizures():
    more = smote(Examples(ROWS.reshape(-1, 2, 4), EXAMPLES.is_seizure, EXAMPLES.weights), 0)
    assert more.is_seizure.mean() == 0.5
    assert more.rows.shape == (len(more.weights), 2, 4)
    assert more.rows[300:, 0, 2].min() >= ROWS[EXAMPLES.is_seizure, 2].min()


def test_a_scalogram_shows_a_burst_at_its_frequency_time_and_amplitude():
    times = np.arange(2000)
    burst = 3 * np.sin(2 * np.pi * FREQUENCIES[15] * times) * (times > 1000)
    (picture,) = scalograms(burst[None, None].astype(np.float32))[0]
    assert picture[:, 24].argmax() == 15
    assert picture[15, [8, 24]] == pytest.approx([0, np.log(31)], abs=0.02)


def test_stored_arrays_never_load_a_pickle():
    np.savez(file := io.BytesIO(), weights=[{}])
    with pytest.raises(ValueError, match="allow_pickle"):
        unpack_arrays(file.getvalue())

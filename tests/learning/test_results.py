"""Scripts read figures.json, so removing a key or changing its meaning needs a new version."""

import json
from types import SimpleNamespace

import pytest

from reviewer.learning.augmentation import Augmentation
from reviewer.learning.datasets import DatasetEntry
from reviewer.learning.labels import Labels
from reviewer.learning.results import EvaluationResult, results_as_json
from reviewer.recording.timeline import Mark
from reviewer.simulation.artifacts import ARTIFACTS
from tests.scores import scores_of

LOW, HIGH = [[0, 0, 0]], [[1, 1, 1]]


@pytest.fixture(scope="module")
def document():
    """Return figures.json for three people, each with one event. In two, that is a seizure."""
    scores = scores_of(40 * LOW + 11 * HIGH + 92 * LOW)
    result = EvaluationResult("a recipe", thresholds=[scores.defaults])
    seizure = Labels([(100, 130)])
    for person, augmentation, labels in [
        ("a", Augmentation.SPLICED, seizure),
        ("b", Augmentation.RECORDED, seizure),
        ("c", Augmentation.RECORDED, Labels()),
        ("c", Augmentation.ARTIFACTS, Labels(rejected=[Mark(100, 30, kind) for kind in ARTIFACTS])),
    ]:
        labelled = SimpleNamespace(
            augmentation=augmentation, labels=labels, entry=DatasetEntry("", person, "north")
        )
        result.add(labelled, scores, scores.defaults)
    return json.loads(
        json.dumps(results_as_json("by hand", [result], 7, leaks=False), allow_nan=False)
    )


def test_version_1_says_what_it_is_and_keeps_its_outline(document):
    assert (document["format"], document["version"]) == ("aeeg-reviewer evaluation", 1)
    assert " ".join(document) == "format version program protocol leaks seed results"
    (result,) = document["results"]
    assert " ".join(result) == (
        "name thresholds spliced_recordings overall by_corpus by_person by_confidence roc"
    )
    assert " ".join(result["thresholds"][0]) == (
        "confidence min_channels min_duration_s merge_gap_s left_out"
    )
    assert " ".join(result["by_confidence"][0]) == (
        "confidence sensitivity pooled_sensitivity flagged_share false_alarms_per_hour "
        "patients_false_alarms_per_hour"
    )
    assert result["by_corpus"] == {"north": result["overall"]}
    assert result["by_person"]["a"]["corpus"] == "north"


def test_version_1_keeps_the_name_and_the_meaning_of_each_metric(document):
    overall = dict(document["results"][0]["overall"])
    assert overall.pop("intervals")["sensitivity"] == [1, 1]
    assert overall.pop("confusion") == {
        "true_positive": 2 * 12,
        "false_negative": 2 * 1,
        "false_positive": 12,
        "true_negative": 2 * 130 + 131,
    }
    kinds = ("blinking", "chewing", "muscle", "movement", "electrode_pops")
    kinds += ("eyelid_flutter", "eye_movements", "heartbeat", "common_signal")
    expected = {
        "people": 3,
        "analysed_hours": 0.3,
        "seizures": 2,
        "seizures_found": 2,
        "false_alarms": 1,
        "sensitivity": 1,
        "sensitivity_without_grace": 1,
        "pooled_sensitivity": 1,
        "close_onset_share": 1,
        "precision": 1,
        "f1": 1,
        "flagged_share": 0,
        "patients_false_alarms_per_hour": 0,
        "false_alarms_per_hour": 10,
        "seizure_free_flagged_share": 12 / 143,
        "analysed_share": 1,
        "onset_error_s": 0,
        "wki": 2 * 2 / (2 + 2 + 1),
        "window_sensitivity": 12 / 13,
        "window_accuracy": (12 / 13 + 1) / 2,
        "window_auc": (11 / 13 + 1) / 2,
    } | {f"{kind}_alarm_share": 1 for kind in kinds}
    assert overall == pytest.approx(expected, abs=1e-5)

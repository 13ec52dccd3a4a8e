from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from reviewer.detection.events import Thresholds
from reviewer.learning.augmentation import Augmentation
from reviewer.learning.datasets import DatasetEntry
from reviewer.learning.labels import Labels
from reviewer.learning.metrics import bootstrap_intervals, compute_metric
from reviewer.learning.operating_point import FalseAlarmBudget, ThresholdSearch
from reviewer.learning.tally import (
    Tally,
    onset_counts,
    onset_errors_s,
    szcore_counts,
    tally_recording,
)
from tests.scores import scores_of

WINDOWS_PER_HOUR = 1439


def scored(seizures, *score_stretches):
    """Return a labelled hour and its scores, with each (start_s, stop_s, score) on all channels."""
    values = np.zeros((WINDOWS_PER_HOUR, 3))
    for start_s, stop_s, score in score_stretches:
        values[round(start_s / 2.5) : round(stop_s / 2.5) - 1] = score
    labelled = SimpleNamespace(
        augmentation=Augmentation.RECORDED,
        labels=Labels(seizures),
        entry=DatasetEntry("", "a", "x"),
    )
    return labelled, scores_of(values)


def tally_of(seizures, *score_stretches):
    return tally_recording(*scored(seizures, *score_stretches), Thresholds(0.6, 2))


def test_events_are_counted_as_szcore_does():
    events = [(975, 980), (2085, 2100), (3000, 3010), (3050, 3060)]
    counts = szcore_counts([(1000, 1030), (2000, 2030), (2500, 2530)], events, 3600)
    assert counts == Counter(seizures=3, found=2, false=1)


def test_an_event_in_unsure_time_is_no_false_alarm_and_that_time_is_not_counted():
    labelled, scores = scored([], (100, 130, 1), (3000, 3030, 1))
    labelled.labels = Labels(unknown=[(0, 1800)])
    tally = tally_recording(labelled, scores, Thresholds(0.6, 2))
    assert tally.counts["false"] == 1
    assert compute_metric("false_alarms_per_hour", [tally]) == pytest.approx(2)


def test_an_alarm_that_is_always_on_is_revealed_by_its_share_of_time():
    always = [tally_of([(1000, 1030)], (0, 3600, 1))]
    assert compute_metric("sensitivity", always) == 1
    assert compute_metric("flagged_share", always) == 1


def test_metrics_are_means_over_patients_and_alarms_are_over_analysed_hours():
    people = [
        tally_of([(500, 530), (1000, 1030), (1500, 1530)], (500, 530, 1), (3000, 3035, 1)),
        tally_of([(500, 530)], (510, 530, 1)),
        tally_of([], (100, 110, 1), (1800, 3605, np.nan)),
    ]
    expected = {
        "sensitivity": (1 / 3 + 1) / 2,
        "precision": (1 / 2 + 1) / 2,
        "f1": (2 / 5 + 1) / 2,
        "false_alarms_per_hour": 2,
        "patients_false_alarms_per_hour": 0.5,
        "flagged_share": 35 / 3500 / 2,
        "analysed_share": 5 / 6,
        "onset_error_s": (120 / 3 + 10) / 2,
        "wki": 2 * 2 / (2 + 4 + 1),
    }
    assert {name: compute_metric(name, people) for name in expected} == pytest.approx(
        expected, rel=0.01
    )


def test_a_seizure_in_time_that_was_not_analysed_is_missed():
    assert compute_metric("sensitivity", [tally_of([(500, 530)], (400, 700, np.nan))]) == 0


def test_an_onset_is_hit_within_30_s_and_its_error_is_capped():
    counts = onset_counts([(100, 130), (500, 530), (900, 930)], [110, 120, 545])
    assert counts == Counter(onsets=3, onsets_hit=1, onset_error_s=10 + 45 + 60)


def test_the_auc_is_scikit_learns():
    labelled, scores = scored([(1000, 1500)])
    is_seizure = labelled.labels.seizure_windows(scores.onsets_s, 5)
    values = 1 / (1 + np.exp(-np.random.default_rng(0).normal(2 * is_seizure - 3, 2)))
    auc = compute_metric(
        "window_auc",
        [tally_recording(labelled, scores_of(np.c_[values, values, values]), scores.defaults)],
    )
    assert auc == pytest.approx(roc_auc_score(is_seizure, values), abs=0.002)


def test_the_interval_of_a_mean_is_two_standard_errors_to_either_side():
    people = [Tally(Counter(seizures=1, found=number % 2)) for number in range(100)]
    interval = bootstrap_intervals(people, np.random.default_rng(0))["sensitivity"]
    assert interval == pytest.approx((0.4, 0.6), abs=0.015)


@pytest.mark.parametrize(("alarms_per_hour", "finds_the_faint_one"), [(1.5, True), (0.5, False)])
def test_thresholds_find_most_within_the_budget(alarms_per_hour, finds_the_faint_one):
    hour = scored(
        [(500, 530), (1000, 1030)], (500, 530, 0.9), (1000, 1030, 0.55), (2000, 2010, 0.75)
    )
    chosen = ThresholdSearch(
        [hour], FalseAlarmBudget(0.01, alarms_per_hour, 9), Thresholds(0.7, 3), 3
    ).best()
    low, high = (0.4, 0.55) if finds_the_faint_one else (0.75, 0.9)
    assert low <= chosen.confidence <= high


def test_a_persons_own_false_alarms_do_not_choose_the_threshold_that_judges_them():
    clean = scored([(500, 530)], (500, 530, 0.6))
    noisy = scored([(500, 530)], (500, 530, 0.9), (2000, 2010, 0.75))
    noisy[0].entry = DatasetEntry("b.edf", "noisy", "x")
    search = ThresholdSearch([clean, noisy], FalseAlarmBudget(1, 0.1, 9), Thresholds(0.7, 3), 3)
    tallies = search.held_out_tallies([{clean[0].entry.person}, {"noisy"}])
    assert [(each.counts["found"], each.counts["false"]) for each in tallies] == [(0, 0), (1, 1)]


def test_an_onsets_error_is_that_of_the_first_event_that_overlaps_the_seizure():
    seizures, events = [(100, 150), (300, 310), (500, 520)], [(80, 95), (97, 110), (120, 130)]
    assert onset_errors_s(seizures, [*events, (508, 530)]) == [-3, 8]

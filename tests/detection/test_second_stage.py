"""The second stage, on first-stage scores that are written out by hand."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reviewer.detection.baseline import Baseline
from reviewer.detection.inputs import RecordingFeatures
from reviewer.detection.model import load_model
from reviewer.detection.scorer import build_scores
from reviewer.detection.second_stage.candidates import REACH
from reviewer.detection.second_stage.judgement import SecondStage
from reviewer.errors import ReviewerError
from reviewer.learning.recipes.default import DEFAULT
from reviewer.recording.timeline import Segment

CHANNELS = DEFAULT.settings.layout
LEFT = [CHANNELS.index(name) for name in ("F7-T7", "T7-P7", "F3-C3", "C3-P3")]
STAGE = SecondStage(DEFAULT.second_stage.settings, {}, threads=1)


def quiet(windows=400):
    return np.full((windows, len(CHANNELS)), 0.005, np.float32)


def measured_like(values, gap_at=None):
    """Return features that rise with the scores, on one segment or on two."""
    onsets_s = 2.5 * np.arange(len(values))
    segments = (Segment(0, onsets_s[-1] + 5),)
    if gap_at:
        onsets_s[gap_at:] += 100
        segments = Segment(0, onsets_s[gap_at - 1] + 5), Segment(onsets_s[gap_at], onsets_s[-1] + 5)
    shape = (1, len(CHANNELS), len(DEFAULT.settings.features))
    noise = np.random.default_rng(0).normal(0, 0.02, (len(values), *shape[1:]))
    features = (0.5 * np.sqrt(values)[..., None] + noise).astype(np.float32)
    baseline = Baseline(np.zeros(1), np.zeros(shape, np.float32), np.full(shape, 0.1, np.float32))
    return RecordingFeatures(DEFAULT.settings, CHANNELS, onsets_s, segments, features, baseline)


def final_scores(values, gap_at=None):
    measured = measured_like(values, gap_at)
    judged = STAGE.judge_peaks(measured, values, range(len(values)))
    return build_scores(
        replace(load_model().manifest, thresholds=DEFAULT.thresholds),
        CHANNELS,
        measured.onsets_s,
        measured.segments,
        values=STAGE.rescore(values, CHANNELS, judged),
        signatures=np.zeros((len(values), 1), np.float16),
        baseline=measured.baseline,
    )


def test_an_event_begins_where_its_pattern_does_at_any_confidence():
    values = quiet()
    values[200:210, LEFT], values[210:220, LEFT] = 0.15, 0.95
    scores = final_scores(values)
    for confidence in (0.7, 0.8, 0.95):
        (event,) = scores.events(confidence=confidence)
        assert (event.onset_s, event.end_s) == pytest.approx((501.25, 551.25), abs=1.3)
        assert event.channels == tuple(CHANNELS[index] for index in LEFT)


def test_an_events_confidence_is_the_highest_threshold_that_finds_it():
    values = quiet()
    values[200:210, LEFT] = [0.9, 0.8, 0.7, 0.6]
    scores = final_scores(values)
    (event,) = scores.events()
    assert len(scores.events(confidence=event.confidence)) == 1
    assert not scores.events(confidence=event.confidence + 0.0002)
    assert scores.events(min_channels=4)
    assert not scores.events(min_channels=5)


def test_one_bad_electrode_is_less_certain_than_a_field():
    values = quiet()
    values[100:110, :2], values[300:310, LEFT] = 0.95, 0.95
    electrode, seizure = final_scores(values).events(confidence=0.2)
    assert electrode.confidence < DEFAULT.thresholds.confidence < seizure.confidence


def test_a_pattern_that_keeps_recurring_counts_less_than_the_same_pattern_alone():
    alone, recurring = quiet(), quiet()
    alone[200:204, LEFT] = 0.45
    for first in range(100, 320, 20):
        recurring[first : first + 4, LEFT] = 0.45
    assert len(final_scores(alone).events()) == 1
    assert not [each for each in final_scores(recurring).events() if 350 < each.onset_s < 650]


def test_a_long_seizure_does_not_count_against_itself():
    values = quiet(800)
    values[160:640, LEFT] = np.random.default_rng(0).uniform(0.55, 0.7, (480, 1))
    flagged_s = sum(event.duration_s for event in final_scores(values).events())
    assert flagged_s == pytest.approx(1200, rel=0.05)


def test_poor_signal_stays_without_a_score_and_no_event_spans_a_gap():
    values = quiet()
    values[190:210, LEFT] = 0.95
    values[195, 0] = values[300:320] = np.nan
    scores = final_scores(values, gap_at=200)
    assert np.array_equal(np.isnan(scores.values), np.isnan(values))
    before, after = scores.events()
    assert (before.end_s, after.onset_s) == pytest.approx((502.5, 600), abs=2.5)


@settings(max_examples=10)
@given(st.integers(0, 1000), st.integers(1, 299))
def test_judging_in_parts_gives_what_judging_the_whole_does(seed, cut):
    random = np.random.default_rng(seed)
    bursts = np.repeat(random.random(60) ** 4, 5)[:, None]
    values = (bursts * random.uniform(0.7, 1, (300, len(CHANNELS)))).astype(np.float32)
    measured = measured_like(values)

    def rescored(*cuts):
        judged = []
        for start, stop in pairwise(cuts):
            judged += STAGE.judge_peaks(measured, values[: stop + REACH], range(start, stop))
        return STAGE.rescore(values, CHANNELS, judged)

    whole = rescored(0, 300)
    assert np.array_equal(rescored(0, cut, 300), whole)
    assert 0 <= whole.min() <= 0.1 < 0.5 < whole.max() <= 1


def test_a_model_that_lacks_a_feature_of_its_second_stage_is_called_damaged():
    values = quiet()
    values[200:210, LEFT] = 0.9
    measured = replace(measured_like(values), settings=replace(DEFAULT.settings, event_features=()))
    with pytest.raises(ReviewerError, match="second stage lacks the feature"):
        STAGE.judge_peaks(measured, values, range(len(values)))

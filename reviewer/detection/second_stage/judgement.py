"""Gives each candidate a confidence, and rewrites the first stage's scores to agree with it.

The result is again a score for each channel in each window. Events are derived from it at any
thresholds, exactly as they are for a model with one stage.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reviewer.detection.corroboration import corroborate
from reviewer.detection.inputs import RecordingFeatures
from reviewer.detection.learners.ensemble import Ensemble, load_ensemble
from reviewer.detection.learners.learner import Rows, log_odds, sigmoid
from reviewer.detection.scores import ScoreArray
from reviewer.detection.second_stage.artifacts import blink_likeness
from reviewer.detection.second_stage.candidates import (
    REACH,
    Candidate,
    find_candidates,
    run_around,
    voting_count,
    widen,
    window_strengths,
)
from reviewer.detection.second_stage.edges import COMPARED_WINDOWS, MAX_SHIFT, place_edges
from reviewer.detection.second_stage.measures import EventWindows, measure_event
from reviewer.detection.second_stage.settings import SecondStageSettings
from reviewer.recording.signals import Indices, Samples

# Outside the candidates, the first stage's scores are scaled down to below every usual threshold.
_OUTSIDE_SCALE = 0.1
# The strongest tenth of the surrounding windows says how common a candidate's pattern is. It counts
# from a strength of 0.18, and no further than 0.82, so that a cluster of seizures is still found.
_RECURRENCE_QUANTILE = 0.9
_RECURRENCE_RANGE = (-1.5, 1.5)
_MIN_SURROUNDING_WINDOWS = 9
_EPISODE_SHARE = 0.5
_EPISODE_GAP = 3
_EPISODE_MARGIN = 4
# The learners lower the confidence only if their log-odds for a seizure are below this. With few
# patients to learn from, they know the mimics better than they know the variety of seizures.
_MIMIC_BELOW = 1.0
# In a faint window, the channels of the core are the best guess at those that are involved.
_CORE_PRIOR = 0.25


@dataclass(frozen=True, eq=False)
class DescribedCandidate:
    """A candidate with all that the second stage finds out about it without its learners."""

    candidate: Candidate
    extent: range
    """The windows from its onset to its end."""
    recurrence: float
    """How high the surrounding minutes score, from 0 for quiet EEG up to 3."""
    blink_likeness: float
    """How far it has the field of blinking, from 0 to 1."""
    measures: Rows
    """The learners' inputs."""
    channel_scores: ScoreArray
    """The mean first-stage score of each channel in the core."""


@dataclass(frozen=True, eq=False)
class JudgedCandidate:
    """A candidate, and the log-odds of its confidence."""

    described: DescribedCandidate
    log_odds: float


def event_windows(
    measured: RecordingFeatures, values: ScoreArray, candidate: Candidate
) -> EventWindows:
    """Return the scores and features in and around a candidate's body."""
    context = widen(candidate.core, COMPARED_WINDOWS, candidate.context)
    return EventWindows(measured, values, candidate.body, context)


def describe_candidates(
    measured: RecordingFeatures,
    values: ScoreArray,
    peaks: range,
    settings: SecondStageSettings,
    ending_after: int = -1,
) -> list[DescribedCandidate]:
    """Find and describe the candidates whose peaks lie in `peaks`.

    `values` holds the first stage's scores from the recording's first window. If they stop less
    than `REACH` after a peak, its candidate is described as the monitor would see it then.
    Candidates that cannot reach beyond the window `ending_after` are skipped.
    """
    near = widen(peaks, REACH, range(len(values)))
    strengths, windows = np.zeros(near.stop, np.float32), slice(near.start, near.stop)
    strengths[windows] = window_strengths(
        values[windows], measured.channels, settings.channel_share
    )
    described = []
    for candidate in find_candidates(measured, strengths, peaks, settings.min_strength):
        if candidate.plateau.stop + MAX_SHIFT <= ending_after:
            continue
        event = event_windows(measured, values, candidate)
        extent, core = place_edges(candidate, event), candidate.core
        described.append(
            DescribedCandidate(
                candidate,
                extent,
                _recurrence(strengths, candidate, extent),
                blink_likeness(event),
                measure_event(event, settings.measures),
                np.nan_to_num(values[core.start : core.stop]).mean(axis=0),
            )
        )
    return described


def _recurrence(strengths: ScoreArray, candidate: Candidate, extent: range) -> float:
    """Return how high the minutes around a candidate score, from 0 to 3.

    Runs of blinking, interictal bursts and the slow waves after a seizure come again and again. The
    candidate's own unbroken episode is left out, so that a long seizure does not count against
    itself.
    """
    context, min_strength = candidate.context, _EPISODE_SHARE * candidate.strength
    episode = run_around(strengths, candidate.peak, context, min_strength, _EPISODE_GAP)
    own = range(min(episode.start, extent.start), max(episode.stop, extent.stop))
    own = widen(own, _EPISODE_MARGIN, context)
    others = np.append(strengths[context.start : own.start], strengths[own.stop : context.stop])
    if len(others) < _MIN_SURROUNDING_WINDOWS:
        return 0.0
    level = log_odds(np.sort(others)[round(_RECURRENCE_QUANTILE * (len(others) - 1))])
    return float(np.clip(level, *_RECURRENCE_RANGE) - _RECURRENCE_RANGE[0])


class SecondStage:
    """A second stage whose learners are loaded, so that it can judge candidates."""

    def __init__(self, settings: SecondStageSettings, ensemble: Ensemble, threads: int) -> None:
        self.settings = settings
        self._predict = load_ensemble(ensemble, threads) if ensemble else None

    def judge(self, described: Sequence[DescribedCandidate]) -> list[JudgedCandidate]:
        """Return each candidate with its confidence."""
        if not described:
            return []
        settings = self.settings
        totals = log_odds([each.candidate.strength for each in described]) + settings.offset
        totals -= settings.recurrence_weight * np.array([each.recurrence for each in described])
        totals -= settings.blink_weight * np.array([each.blink_likeness for each in described])
        if self._predict:
            opinions = log_odds(self._predict(np.stack([each.measures for each in described])))
            totals += settings.mimic_weight * np.minimum(opinions - _MIMIC_BELOW, 0)
        return [JudgedCandidate(*pair) for pair in zip(described, totals.tolist(), strict=True)]

    def judge_peaks(
        self, measured: RecordingFeatures, values: ScoreArray, peaks: range
    ) -> list[JudgedCandidate]:
        """Find, describe and judge the candidates whose peaks lie in `peaks`."""
        return self.judge(describe_candidates(measured, values, peaks, self.settings))

    def rescore(
        self,
        values: ScoreArray,
        channels: tuple[str, ...],
        judged: Sequence[JudgedCandidate],
        first_window: int = 0,
    ) -> ScoreArray:
        """Return the final scores of the windows of `values`, which start at `first_window`.

        From a candidate's onset to its end, as many channels as must vote score its confidence or
        more. The other channels move by as much as the candidate did, so its field is kept.
        """
        levels, owners = self._levels(judged, range(first_window, first_window + len(values)))
        final, inside = _OUTSIDE_SCALE * values, np.flatnonzero(owners >= 0)
        if not inside.size:
            return final
        described = [each.described for each in judged]
        strengths = np.array([each.candidate.strength for each in described])[owners[inside]]
        priors = np.stack([each.channel_scores for each in described])[owners[inside]]
        own, level = corroborate(values[inside], channels), levels[inside, None]
        moved = log_odds(own) + level - log_odds(strengths)[:, None]
        ranks = np.argsort(np.argsort(-(own + _CORE_PRIOR * priors), axis=1, kind="stable"), axis=1)
        last_voter = voting_count(self.settings.channel_share, len(channels)) - 1
        moved = np.where(ranks <= last_voter, np.maximum(moved, level), moved)
        final[inside] = sigmoid(np.where(ranks >= last_voter, np.minimum(moved, level), moved))
        return final

    def _levels(self, judged: Sequence[JudgedCandidate], windows: range) -> tuple[Samples, Indices]:
        """Return each window's highest log-odds, and the index of their candidate, or else -1."""
        levels, owners = np.full(len(windows), -np.inf), np.full(len(windows), -1)
        for index, each in enumerate(judged):
            extent = widen(each.described.extent, 0, windows)
            indices = np.arange(extent.start, extent.stop)
            is_tail = indices >= each.described.candidate.plateau.stop
            own = each.log_odds - self.settings.tail_penalty * is_tail
            is_higher = own > levels[indices - windows.start]
            changed = indices[is_higher] - windows.start
            levels[changed], owners[changed] = own[is_higher], index
        return levels, owners

"""Finds the candidate events in the first stage's scores.

All times here are indices of windows. A candidate depends only on the scores within `REACH` of its
peak, so a recording gives the same candidates whether it is searched whole or in parts.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reviewer.detection.corroboration import corroborate
from reviewer.detection.inputs import RecordingFeatures
from reviewer.detection.scores import ScoreArray
from reviewer.recording.signals import Indices, Mask

MAX_CORE_RADIUS = 24
"""The farthest that a candidate's core reaches from its peak."""
SURROUNDINGS = 60
"""The number of windows on each side of the core with which a candidate is compared."""
REACH = MAX_CORE_RADIUS + SURROUNDINGS + 1
"""The number of windows on each side of its peak that a candidate depends on, or changes."""

# These are shares of the strength at the peak.
_CORE_SHARE = 0.85
_PLATEAU_SHARE = 0.7
_BODY_SHARE = 0.5

_MIN_PLATEAU_WINDOWS = 36
_MAX_BODY_MARGIN = 12


@dataclass(frozen=True)
class Candidate:
    """A peak of the first stage's scores, with the windows around it that belong to it."""

    peak: int
    strength: float
    """The strength at the peak, from 0 to 1."""
    core: range
    """The windows around the peak that are nearly as strong."""
    plateau: range
    """The run of fairly strong windows around the core if that is long, or else the core.

    It keeps a long seizure in one piece.
    """
    body: range
    """The core, with the adjacent windows that are at least half as strong as the peak."""
    context: range
    """The windows with which the candidate may be compared. They lie in one segment."""


def voting_count(channel_share: float, channel_counts: int | Indices) -> Indices:
    """Return how many channels make up a share of the channels, rounded up to at least 1."""
    return np.asarray(np.maximum(1, np.ceil(channel_share * channel_counts - 1e-6)), np.intp)


def window_strengths(
    values: ScoreArray, channels: tuple[str, ...], channel_share: float
) -> ScoreArray:
    """Return one score from 0 to 1 for each window, from the scores of its best channels.

    It lies halfway between their mean, which favours a focal seizure, and the lowest of their
    corroborated scores, which ignores a bad electrode. A window with no good channel gets 0.
    """
    counts = voting_count(channel_share, np.isfinite(values).sum(axis=1))
    last = np.arange(len(values)), counts - 1
    mean = _descending(values).cumsum(axis=1)[last] / counts
    return np.asarray((mean + _descending(corroborate(values, channels))[last]) / 2, np.float32)


def find_candidates(
    measured: RecordingFeatures, strengths: ScoreArray, peaks: range, min_strength: float
) -> Iterator[Candidate]:
    """Yield the candidates whose peaks lie in `peaks`, in order of time.

    `strengths` starts at the recording's first window, and may stop before its last.
    """
    is_strong = strengths[peaks.start : peaks.stop] >= min_strength
    for peak in (peaks.start + np.flatnonzero(is_strong)).tolist():
        segment = measured.segment_windows(peak)
        segment = range(segment.start, min(segment.stop, len(strengths)))
        strength, near = float(strengths[peak]), widen(range(peak, peak + 1), 1, segment)
        if near.start + strengths[near.start : near.stop].argmax() != peak:
            continue
        near = widen(range(peak, peak + 1), MAX_CORE_RADIUS, segment)
        core = run_around(strengths, peak, near, _CORE_SHARE * strength, max_gap=1)
        if core.start + strengths[core.start : core.stop].argmax() != peak:
            continue  # This peak is the shoulder of a higher one.
        near = widen(core, _MAX_BODY_MARGIN, segment)
        run = run_around(strengths, peak, near, _BODY_SHARE * strength, max_gap=0)
        body = range(min(run.start, core.start), max(run.stop, core.stop))
        context = widen(core, SURROUNDINGS, segment)
        plateau = run_around(strengths, peak, context, _PLATEAU_SHARE * strength, max_gap=1)
        plateau = plateau if len(plateau) >= _MIN_PLATEAU_WINDOWS else core
        yield Candidate(peak, strength, core, plateau, body, context)


def widen(windows: range, margin: int, within: range) -> range:
    """Return the windows with a margin on each side, but no more than lie in `within`."""
    return range(max(within.start, windows.start - margin), min(within.stop, windows.stop + margin))


def run_around(
    strengths: ScoreArray, peak: int, within: range, min_strength: float, max_gap: int
) -> range:
    """Return the run of strong windows that holds `peak`, across gaps of up to `max_gap`."""
    is_strong: Mask = strengths[within.start : within.stop] >= min_strength
    strong = within.start + np.flatnonzero(is_strong)
    runs = np.cumsum(np.diff(strong, prepend=strong[0]) > 1 + max_gap)
    own = strong[runs == runs[np.searchsorted(strong, peak)]]
    return range(int(own[0]), int(own[-1]) + 1)


def _descending(values: ScoreArray) -> ScoreArray:
    return -np.sort(-np.nan_to_num(values), axis=1)

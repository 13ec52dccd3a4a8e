"""Places the onset and the end of a candidate, where the EEG changes to and from its pattern.

A seizure often begins with a faint form of its pattern, well before the score is high. So each
window before the core is rated from 0, like the EEG before, to 1, like the start of the core. The
onset is the point from which these ratings add up best, which is a change point by cumulative sum.
Of nearly equal points, the one with the most abrupt change wins. The end is found in the same way,
with time reversed.
"""

import numpy as np

from reviewer.detection.features.table import Features
from reviewer.detection.learners.learner import log_odds
from reviewer.detection.scores import ScoreArray
from reviewer.detection.second_stage.candidates import Candidate
from reviewer.detection.second_stage.measures import EventWindows
from reviewer.recording.signals import Samples32

MAX_SHIFT = 18
"""The farthest that an onset or an end is moved from the core, in windows."""
COMPARED_WINDOWS = 36
"""The number of windows on each side of the core that show the EEG outside the event."""

_MIN_COMPARED_WINDOWS = 4
_PATTERN_WINDOWS = 3
# A window counts towards the event if its rating is above this. A seizure ends more abruptly than
# it begins, and slow waves follow it.
_ONSET_RATING = 0.2
_END_RATING = 0.45


def place_edges(candidate: Candidate, event: EventWindows) -> range:
    """Return the candidate's windows from its onset to its end. They always hold its peak."""
    start, stop = (
        each - event.first_window for each in (candidate.core.start, candidate.core.stop)
    )
    scores, z_scores = event.scores, event.z_scores
    before = _windows_to_add(scores[:stop], z_scores[:stop], start, _ONSET_RATING)
    after = _windows_to_add(
        scores[start:][::-1], z_scores[start:][::-1], len(scores) - stop, _END_RATING
    )
    core, plateau = candidate.core, candidate.plateau
    first, stop = (
        min(core.start - before, candidate.peak),
        max(core.stop + after, candidate.peak + 1),
    )
    return range(
        min(first, plateau.start) if plateau.start < core.start else first,
        max(stop, plateau.stop) if plateau.stop > core.stop else stop,
    )


def _windows_to_add(
    scores: ScoreArray, z_scores: Features, core_start: int, min_rating: float
) -> int:
    """Return how many windows before `core_start` belong to the event, or -1 to drop its first."""
    if core_start < _MIN_COMPARED_WINDOWS:
        return 0
    pattern, count = slice(core_start, core_start + _PATTERN_WINDOWS), core_start + _PATTERN_WINDOWS

    def rate(series: Samples32) -> Samples32:
        outside = np.median(series[:core_start])
        return np.asarray((series - outside) / max(series[pattern].mean() - outside, 1e-3))

    channel_weights = (scores[pattern] ** 2).mean(axis=0) + 1e-6
    by_score = rate(log_odds(scores[:count]) @ (channel_weights / channel_weights.sum()))
    difference = z_scores[pattern].mean(axis=0) - z_scores[:core_start].mean(axis=0)
    by_features = rate(np.tensordot(z_scores[:count], difference))
    ratings = np.minimum((by_score + by_features) / 2, 1)[core_start::-1][: MAX_SHIFT + 1]
    totals = np.cumsum(ratings - min_rating) + _changes(z_scores, core_start, len(ratings))
    # The first window that shows the pattern began about a step before the pattern did.
    return int(totals.argmax()) - 1


def _changes(z_scores: Features, last: int, count: int) -> Samples32:
    """Return how abruptly the EEG changes at each of `count` windows, from `last` backwards.

    Three windows from each on are compared with three before it. A typical change gives 1.
    """
    rows = np.clip(np.arange(last - count - 3, last + 3), 0, len(z_scores) - 1)
    windows = z_scores[rows].reshape(len(rows), -1)
    sums = windows[:-2] + windows[1:-1] + windows[2:]
    changes = np.abs(sums[4:] - sums[:-4]).mean(axis=1)[::-1]
    return np.asarray(changes / (np.median(changes) + 1e-6))

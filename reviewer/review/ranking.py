"""Ranks findings by their similarity to those that the reviewer has accepted or rejected."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.scores import Scores
from reviewer.recording.signals import Samples
from reviewer.review.finding_list import FindingList
from reviewer.review.findings import Verdict

# These values were chosen with tests/benchmarks/ranking.py, without the held-out people.
_DISTANCE_SCALE = 0.5
_CONFIDENCE_WEIGHT = 0.5
_MIN_SIMILARITY = 0.5
_MIN_MARGIN = 0.15

_MAX_EXAMPLES = 200  # The limit for each verdict, since one key press can judge thousands.


@dataclass(frozen=True, eq=False)
class Ranking:
    """The ranking of a `FindingList`, with one value for each finding in each array."""

    priorities: Samples
    """Each finding's priority. A finding with a higher value should be read sooner."""
    resembles: NDArray[np.intp]
    """The index of the judged finding that an unreviewed one clearly resembles, or else -1."""


def rank_findings(finding_list: FindingList, scores: Scores) -> Ranking:
    """Rank findings so that those which are most likely to be accepted come first.

    A finding's priority is its weighted confidence, plus its similarity to the nearest accepted
    finding, minus its similarity to the nearest rejected one. A finding that the detector did not
    propose counts as fully confident. Accepted findings come first of all, and rejected ones last.
    """
    vectors = _feature_vectors(finding_list, scores)
    is_accepted = finding_list.with_verdict(Verdict.ACCEPTED)
    is_rejected = finding_list.with_verdict(Verdict.REJECTED)
    accepted_similarity, nearest_accepted = _nearest_judged(vectors, np.flatnonzero(is_accepted))
    rejected_similarity, nearest_rejected = _nearest_judged(vectors, np.flatnonzero(is_rejected))
    margin = accepted_similarity - rejected_similarity
    priorities = margin + _CONFIDENCE_WEIGHT * np.nan_to_num(finding_list.confidences, nan=1.0)
    priorities[is_accepted] = np.inf
    priorities[is_rejected] = -np.inf
    is_clear = np.maximum(accepted_similarity, rejected_similarity) >= _MIN_SIMILARITY
    is_clear &= (np.abs(margin) >= _MIN_MARGIN) & finding_list.with_verdict(None)
    nearest = np.where(margin > 0, nearest_accepted, nearest_rejected)
    return Ranking(priorities, np.where(is_clear, nearest, -1))


def _feature_vectors(finding_list: FindingList, scores: Scores) -> Samples:
    """Return how each finding differs from the baseline, and in which channels.

    The shape is (findings, features + channels). Windows with higher scores have more weight. A row
    is NaN if no part of the finding was analysed.
    """
    middles_s = scores.onsets_s + scores.window_s / 2
    firsts = np.searchsorted(middles_s, finding_list.onsets_s)
    counts = np.searchsorted(middles_s, finding_list.ends_s, side="right") - firsts
    starts = np.cumsum(counts) - counts
    windows = np.repeat(firsts - starts, counts) + np.arange(counts.sum())
    values = np.nan_to_num(scores.values[windows])
    weights = values.max(axis=1, keepdims=True)
    columns = np.hstack([weights, weights * scores.signatures[windows], values])
    sums = np.zeros((len(finding_list), columns.shape[1]))
    sums[counts > 0] = np.add.reduceat(columns, starts[counts > 0])
    means = sums[:, 1:] / np.where(sums[:, :1] > 0, sums[:, :1], np.nan)
    signatures, channel_scores = np.hsplit(means, [scores.signatures.shape[1]])
    return np.hstack([_scale_by_width(signatures), _scale_by_width(channel_scores)])


def _scale_by_width(columns: Samples) -> Samples:
    """Scale columns so that a distance does not grow with the number of channels or features."""
    return np.asarray(columns / np.sqrt(columns.shape[1]))


def _nearest_judged(vectors: Samples, judged: NDArray[np.intp]) -> tuple[Samples, NDArray[np.intp]]:
    """Return each finding's similarity (0 to 1) to the nearest judged one, and that one's index."""
    from scipy.spatial.distance import cdist

    if not judged.size:
        return np.zeros(len(vectors)), np.full(len(vectors), -1)
    judged = judged[:: math.ceil(judged.size / _MAX_EXAMPLES)]
    similarity = np.nan_to_num(np.exp(-cdist(vectors, vectors[judged]) / _DISTANCE_SCALE))
    return similarity.max(axis=1), judged[similarity.argmax(axis=1)]

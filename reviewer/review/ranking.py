"""Ranking findings by how like they are to those that the reviewer has judged."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.scores import Scores
from reviewer.recording.signals import Samples
from reviewer.review.finding_list import FindingList
from reviewer.review.findings import Verdict

# Chosen with tests/benchmarks/ranking.py, on the people who were not set aside.
_DISTANCE_SCALE = 0.5
_CONFIDENCE_WEIGHT = 0.5
_LEAST_LIKENESS = 0.5
_LEAST_LEAN = 0.15

_MOST_EXAMPLES = 200  # Of each verdict, since one key can judge thousands.


@dataclass(frozen=True, eq=False)
class Ranking:
    """For each finding of a listing."""

    merits: Samples
    """Higher for what is to be read sooner."""
    resembles: NDArray[np.intp]
    """The judged finding that it is clearly most like, or -1."""


def rank_findings(finding_list: FindingList, scores: Scores) -> Ranking:
    """Confidence, plus likeness to the nearest accepted event, less that to the nearest rejected.

    A seizure that only a clinician marked counts as fully confident.
    """
    looks = _looks(finding_list, scores)
    (toward, accepted), (away, rejected) = (
        _nearest(looks, np.flatnonzero(finding_list.with_verdict(verdict)))
        for verdict in (Verdict.ACCEPTED, Verdict.REJECTED)
    )
    lean = toward - away
    merits = lean + _CONFIDENCE_WEIGHT * np.nan_to_num(finding_list.confidences, nan=1.0)
    merits[finding_list.with_verdict(Verdict.ACCEPTED)] = np.inf
    merits[finding_list.with_verdict(Verdict.REJECTED)] = -np.inf
    clear = (np.maximum(toward, away) >= _LEAST_LIKENESS) & (np.abs(lean) >= _LEAST_LEAN)
    clear &= finding_list.with_verdict(None)
    return Ranking(merits, np.where(clear, np.where(lean > 0, accepted, rejected), -1))


def _looks(finding_list: FindingList, scores: Scores) -> Samples:
    """(findings, traits): how each departs from the baseline, and in which channels.

    NaN where none of it was analysed.
    """
    middles_s = scores.onsets_s + scores.window_s / 2
    firsts = np.searchsorted(middles_s, finding_list.onsets_s)
    counts = np.searchsorted(middles_s, finding_list.ends_s, side="right") - firsts
    starts = np.cumsum(counts) - counts
    windows = np.repeat(firsts - starts, counts) + np.arange(counts.sum())
    values = np.nan_to_num(scores.values[windows])
    weights = values.max(axis=1, keepdims=True)
    traits = np.hstack([weights, weights * scores.signatures[windows], values])
    sums = np.zeros((len(finding_list), traits.shape[1]))
    sums[counts > 0] = np.add.reduceat(traits, starts[counts > 0])
    means = sums[:, 1:] / np.where(sums[:, :1] > 0, sums[:, :1], np.nan)
    signatures, fields = np.hsplit(means, [scores.signatures.shape[1]])
    return np.hstack([_per_trait(signatures), _per_trait(fields)])


def _per_trait(traits: Samples) -> Samples:
    """So that a distance does not grow with the number of channels or features."""
    return np.asarray(traits / np.sqrt(traits.shape[1]))


def _nearest(looks: Samples, judged: NDArray[np.intp]) -> tuple[Samples, NDArray[np.intp]]:
    """Each finding's likeness, from 0 to 1, to the nearest of the judged, and which that is."""
    from scipy.spatial.distance import cdist

    if not judged.size:
        return np.zeros(len(looks)), np.full(len(looks), -1)
    judged = judged[:: -(-judged.size // _MOST_EXAMPLES)]
    likeness = np.nan_to_num(np.exp(-cdist(looks, looks[judged]) / _DISTANCE_SCALE))
    return likeness.max(axis=1), judged[likeness.argmax(axis=1)]

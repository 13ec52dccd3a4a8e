"""Scores written out by hand."""

import numpy as np

from reviewer.detection.baseline import Baseline
from reviewer.detection.events import Thresholds
from reviewer.detection.scores import Scores
from reviewer.recording.timeline import Segment


def scores_of(*segments):
    """Each segment is rows of three channels' scores; segments lie 1 s apart."""
    onsets_s, timeline, start_s = [], [], 0.0
    for rows in segments:
        onsets_s += [start_s + 2.5 * index for index in range(len(rows))]
        timeline.append(Segment(start_s, onsets_s[-1] + 5))
        start_s = timeline[-1].stop_s + 1
    return Scores(
        values=np.concatenate(segments).astype(np.float32),
        channels=("a", "b", "c"),
        onsets_s=np.array(onsets_s),
        window_s=5.0,
        segments=tuple(timeline),
        voter_count=3,
        signatures=np.zeros((len(onsets_s), 1), np.float16),
        defaults=Thresholds(0.6, 2),
        baseline=Baseline(np.zeros(1), np.zeros((1, 3, 1)), np.ones((1, 3, 1))),
    )


def arrays_of(scores):
    """As the cache keeps them."""
    arrays = {"values": scores.values, "signatures": scores.signatures}
    return arrays | {"poor_shares": np.zeros(len(scores.values))} | vars(scores.baseline)

"""Limits each channel's score by those of the other channels, since a seizure has a field."""

from collections.abc import Sequence

import numpy as np

from reviewer.detection.channel_layout import channel_layout
from reviewer.detection.scores import ScoreArray

MAX_SPARSE_CHANNELS = 6
"""The most channels that a sparse montage has.

With up to three channels a side, a focal seizure may show only in channels that share an electrode.
"""


def corroborate(values: ScoreArray, channels: Sequence[str]) -> ScoreArray:
    """Limit each channel's score to the best score among channels that share no electrode with it.

    A bad electrode shows only in its own channels. If all of the other channels that count are
    poor, the best of any other channel is the limit. The scores of a sparse montage are returned
    unchanged.
    """
    if len(channels) <= MAX_SPARSE_CHANNELS:
        return values
    by_channel, limited = np.ascontiguousarray(values.T), values.copy()
    for index, is_independent in enumerate(channel_layout(tuple(channels)).is_independent):
        best = _best_scores(by_channel[is_independent])
        if (is_unknown := np.isnan(best)).any():
            best[is_unknown] = _best_scores(np.delete(by_channel[:, is_unknown], index, axis=0))
        limited[:, index] = np.where(best < by_channel[index], best, by_channel[index])
    return limited


def _best_scores(by_channel: ScoreArray) -> ScoreArray:
    """Return the highest score in each window of (channels, windows), or NaN if it has none."""
    return np.asarray(np.fmax.reduce(by_channel, axis=0, initial=np.nan))

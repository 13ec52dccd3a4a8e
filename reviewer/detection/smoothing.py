"""The table of ways in which a window's neighbours correct its score.

Each only picks among scores, so it does at every confidence what its rule does to yes and no.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.detection.scores import Values
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Segment


def _around(values: Values, reach: int) -> Values:
    """(windows, channels, neighbours). What lies beyond the ends, or was not judged, says no."""
    padded = np.pad(np.nan_to_num(values), ((reach, reach), (0, 0)))
    return sliding_window_view(padded, 2 * reach + 1, axis=0)


def _no_lone_of_five(values: Values) -> Values:
    """Araujo et al.: a yes goes if it is alone in a run of five, and at neither end of it."""
    others = np.delete(_around(values, 3), 3, axis=2)
    return np.asarray(np.minimum(values, sliding_window_view(others, 4, axis=2).max(3).min(2)))


def _majority_of_nine(values: Values) -> Values:
    return np.where(np.isnan(values), np.nan, np.median(_around(values, 4), axis=2))


SMOOTHINGS: dict[str, Callable[[Values], Values]] = {
    "no_lone_of_five": _no_lone_of_five,
    "majority_of_nine": _majority_of_nine,
}


def smoothed(
    values: Values, name: str | None, onsets_s: Samples, segments: Sequence[Segment]
) -> Values:
    if name is None:
        return values
    parts = np.split(values, np.searchsorted(onsets_s, [each.start_s for each in segments]))
    return np.concatenate([SMOOTHINGS[name](part) for part in parts if len(part)])

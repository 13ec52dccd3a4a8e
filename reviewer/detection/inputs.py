"""What the boosters are shown of a window: its features, and those of the windows around it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from reviewer.detection.baseline import Baseline
from reviewer.detection.features.table import Features
from reviewer.detection.spool import FeatureRows
from reviewer.detection.windowing import FeatureSettings, View
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Segment

_STATISTICS: dict[str, Callable[[Features], Features]] = {
    "mean": lambda around: around.mean(axis=0),
    "wavering": lambda around: np.abs(np.diff(around, axis=0)).mean(axis=0),
    "trend": lambda around: (
        around[-(len(around) // 2) :].mean(axis=0) - around[: len(around) // 2].mean(axis=0)
    ),
}


@dataclass(frozen=True, eq=False)
class Measurement:
    """A recording as a model's settings measure it: all that scoring it takes."""

    settings: FeatureSettings
    channels: tuple[str, ...]
    onsets_s: Samples
    segments: tuple[Segment, ...]
    features: FeatureRows
    baseline: Baseline

    def inputs(self, windows: slice, views: Sequence[View] | None = None) -> Features:
        """(windows, channels, inputs), view by view. NaN where the channel is poor.

        A neighbour beyond a gap is the last window before that gap, and a poor one is the window
        itself. So no input tells where a segment ends.
        """
        reach, names = self.settings.reach, self.settings.features
        first = max(0, windows.start - reach)
        measured = self.features[first : windows.stop + reach]
        z_scores = self.baseline.z_scores(measured, first)
        starts_s = [segment.start_s for segment in self.segments]
        segments = np.searchsorted(starts_s, self.onsets_s[first:][: len(measured)], side="right")
        own = np.arange(windows.start, windows.stop) - first
        least = np.searchsorted(segments, segments[own], side="left")
        most = np.searchsorted(segments, segments[own], side="right") - 1
        poor = np.isnan(z_scores[..., :1])

        def seen(view: View) -> Features:
            columns = [names.index(name) for name in view.features]
            values = np.take(z_scores if view.relative else measured, columns, axis=2)
            offsets = np.arange(view.windows[0], view.windows[1] + 1)[:, None]
            neighbours = np.clip(own + offsets, least, most)
            around = values[neighbours]
            if poor.any():
                around = np.where(poor[neighbours], values[own], around)
            return _STATISTICS[view.statistic](around)

        inputs = np.concatenate([seen(view) for view in views or self.settings.views], axis=2)
        inputs[poor[own, :, 0]] = np.nan
        return inputs

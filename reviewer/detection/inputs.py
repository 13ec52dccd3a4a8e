"""What the learners are shown of a window: its features, and those of the windows around it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.baseline import Baseline
from reviewer.detection.feature_file import FeatureRows
from reviewer.detection.features.table import Features
from reviewer.detection.settings import MIN_JOINT_SHARE, FeatureSettings, InputGroup
from reviewer.processing.compiled import kernel
from reviewer.recording.signals import Samples, Samples32
from reviewer.recording.timeline import Segment


@dataclass(frozen=True, eq=False)
class RecordingFeatures:
    """A recording as a model's settings measure it: all that scoring it takes."""

    settings: FeatureSettings
    channels: tuple[str, ...]
    onsets_s: Samples
    segments: tuple[Segment, ...]
    features: FeatureRows
    baseline: Baseline

    @property
    def scored(self) -> tuple[str, ...]:
        """What each of a window's scores stands for."""
        return self.settings.scored(self.channels)

    def rows(self, windows: slice) -> tuple[Features, NDArray[np.bool_]]:
        """(windows, scored, ...): what each score is made from; and which of them can be made."""
        settings, inputs = self.settings, self.inputs(windows)
        if settings.waveform:
            inputs = np.dstack([inputs, self.features[windows][..., len(settings.features) :]])
        if settings.scaling == "standardised":
            usual_power = self.baseline.mean[..., settings.features.index("power")].mean(axis=0)
            inputs /= np.sqrt(usual_power)[:, None]
        elif settings.scaling == "logarithmic":
            inputs = np.sign(inputs) * np.log1p(np.abs(inputs))
        good = np.isfinite(inputs[..., 0])
        if not settings.joint:
            return inputs, good
        places = [settings.layout.index(name) for name in self.channels]
        enough = good.sum(axis=1, keepdims=True) >= MIN_JOINT_SHARE * len(settings.layout)
        return _side_by_side(inputs, good, places, len(settings.layout))[:, None], enough

    def inputs(self, windows: slice, views: Sequence[InputGroup] | None = None) -> Features:
        """(windows, channels, inputs), view by view. NaN where the channel is poor.

        A neighbour beyond a gap is the last window before that gap, and a poor one is the window
        itself. So no input tells where a segment ends.
        """
        reach, names = self.settings.context_windows, self.settings.features
        first = max(0, windows.start - reach)
        measured = self.features[first : windows.stop + reach]
        z_scores = self.baseline.z_scores(measured, first)
        starts_s = [segment.start_s for segment in self.segments]
        segments = np.searchsorted(starts_s, self.onsets_s[first:][: len(measured)], side="right")
        own = np.arange(windows.start, windows.stop) - first
        least = np.searchsorted(segments, segments[own], side="left")
        most = np.searchsorted(segments, segments[own], side="right") - 1
        poor, views = np.isnan(z_scores[..., 0]), views or self.settings.views
        width = sum(len(view.features) for view in views)
        inputs, column = np.zeros((len(own), len(self.channels), width), np.float32), 0
        for view in views:
            columns = [names.index(name) for name in view.features]
            values = np.take(z_scores if view.relative else measured, columns, axis=2)
            offsets = np.arange(view.windows[0], view.windows[1] + 1)
            neighbours = np.clip(own[:, None] + offsets, least[:, None], most[:, None])
            weights, of_steps = _weights(view.statistic, len(offsets)), view.statistic == "wavering"
            _add_weighted_neighbours(
                values, poor, own[0], neighbours, weights, of_steps, column, inputs
            )
            column += len(columns)
        inputs[poor[own]] = np.nan
        return inputs


def _side_by_side(
    inputs: Features, good: NDArray[np.bool_], places: list[int], count: int
) -> Features:
    """The mean of the good channels stands in for each that is absent or poor."""
    counts = np.maximum(good.sum(axis=1, dtype=np.float32), 1)[:, None, None]
    mean = inputs.sum(axis=1, where=good[..., None], keepdims=True) / counts
    joined = np.repeat(mean, count, axis=1)
    joined[:, places] = np.where(good[..., None], inputs, mean)
    return joined


def _weights(statistic: str, count: int) -> Samples32:
    """Of each neighbour, or for `wavering` of the step that leads to it."""
    places, half = np.arange(count), max(1, count // 2)
    weights = {
        "mean": np.full(count, 1 / count),
        "wavering": (places > 0) / max(1, count - 1),
        "trend": (1.0 * (places >= count - half) - (places < half)) / half,
    }
    return np.asarray(weights[statistic], np.float32)


@kernel
def _add_weighted_neighbours(
    values: Features,
    poor: NDArray[np.bool_],
    first: int,
    neighbours: NDArray[np.int64],
    weights: Samples32,
    of_steps: bool,
    column: int,
    inputs: Features,
) -> None:
    for window in range(len(inputs)):
        for channel in range(inputs.shape[1]):
            total, before = inputs[window, channel, column:], first + window
            for place in range(len(weights)):
                other, weight = neighbours[window, place], weights[place]
                other = first + window if poor[other, channel] else other
                now, then = values[other, channel], values[before, channel]
                for i in range(len(now)):
                    total[i] += weight * (abs(now[i] - then[i]) if of_steps else now[i])
                before = other

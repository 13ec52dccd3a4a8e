"""Builds the learners' inputs for a window from its own features and those of its neighbours."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.baseline import Baseline
from reviewer.detection.feature_file import FeatureRows
from reviewer.detection.features.table import Features
from reviewer.detection.settings import MIN_JOINT_SHARE, FeatureSettings, InputGroup
from reviewer.processing.compiled import kernel
from reviewer.recording.signals import Mask, Samples, Samples32
from reviewer.recording.timeline import Segment


@dataclass(frozen=True, eq=False)
class RecordingFeatures:
    """A recording's features and their baseline, which are all that a model needs to score it."""

    settings: FeatureSettings
    channels: tuple[str, ...]
    onsets_s: Samples
    """The start of each window."""
    segments: tuple[Segment, ...]
    features: FeatureRows
    baseline: Baseline

    @property
    def score_names(self) -> tuple[str, ...]:
        """The names of a window's scores: the channels, or `ALL_CHANNELS` for a joint model."""
        return self.settings.score_names(self.channels)

    def segment_windows(self, window: int) -> range:
        """Return the indices of all windows that lie in the same segment as this one."""
        following = bisect_right(self.segments, self.onsets_s[window], key=lambda s: s.start_s)
        segment = self.segments[following - 1]
        return range(*np.searchsorted(self.onsets_s, (segment.start_s, segment.stop_s)).tolist())

    def rows(self, windows: slice) -> tuple[Features, Mask]:
        """Return the learners' row for each score of some windows, and a mask of the usable rows.

        The rows have the shape (windows, channels, inputs), and the mask (windows, channels). For
        a joint model the shapes are (windows, 1, the model's channels, inputs) and (windows, 1).
        """
        settings, inputs = self.settings, self.inputs(windows)
        if settings.waveform:
            inputs = np.dstack([inputs, self.features[windows][..., len(settings.features) :]])
        if settings.scaling == "standardised":
            usual_power = self.baseline.mean[..., settings.features.index("power")].mean(axis=0)
            inputs /= np.sqrt(usual_power)[:, None]
        elif settings.scaling == "logarithmic":
            inputs = np.sign(inputs) * np.log1p(np.abs(inputs))
        is_good = np.isfinite(inputs[..., 0])
        if not settings.joint:
            return inputs, is_good
        positions = [settings.layout.index(name) for name in self.channels]
        is_usable = is_good.sum(axis=1, keepdims=True) >= MIN_JOINT_SHARE * len(settings.layout)
        return _fill_layout(inputs, is_good, positions, len(settings.layout))[:, None], is_usable

    def inputs(self, windows: slice, groups: Sequence[InputGroup] | None = None) -> Features:
        """Return some windows' inputs as (windows, channels, inputs), with NaN for a poor channel.

        The inputs are those of the `groups` in order, or by default of the model's own groups.
        A neighbour beyond a gap is replaced by the nearest window of the same segment, and a poor
        neighbour by the window itself. So no input reveals where a segment ends.
        """
        context, names = self.settings.context_windows, self.settings.features
        groups = groups or self.settings.views
        first = max(0, windows.start - context)
        measured = self.features[first : windows.stop + context]
        z_scores = self.baseline.z_scores(measured, first)
        is_poor = np.isnan(z_scores[..., 0])

        # The window indices below are counted from `first`.
        own = np.arange(windows.start, windows.stop) - first
        starts_s = [segment.start_s for segment in self.segments]
        segment_of = np.searchsorted(starts_s, self.onsets_s[first:][: len(measured)], side="right")
        segment_first = np.searchsorted(segment_of, segment_of[own], side="left")
        segment_last = np.searchsorted(segment_of, segment_of[own], side="right") - 1

        input_count = sum(len(group.features) for group in groups)
        inputs, first_column = np.zeros((len(own), len(self.channels), input_count), np.float32), 0
        for group in groups:
            columns = [names.index(name) for name in group.features]
            values = np.take(z_scores if group.relative else measured, columns, axis=2)
            offsets = np.arange(group.windows[0], group.windows[1] + 1)
            neighbours = np.clip(
                own[:, None] + offsets, segment_first[:, None], segment_last[:, None]
            )
            weights = _neighbour_weights(group.statistic, len(offsets))
            use_differences = group.statistic == "wavering"
            _add_weighted_neighbours(
                values, is_poor, own[0], neighbours, weights, use_differences, first_column, inputs
            )
            first_column += len(columns)
        inputs[is_poor[own]] = np.nan
        return inputs


def _fill_layout(
    inputs: Features, is_good: Mask, positions: list[int], channel_count: int
) -> Features:
    """Return the inputs with each channel at its position among a joint model's channels.

    The mean of the good channels replaces each channel that is absent or poor.
    """
    good_counts = np.maximum(is_good.sum(axis=1, dtype=np.float32), 1)[:, None, None]
    mean = inputs.sum(axis=1, where=is_good[..., None], keepdims=True) / good_counts
    filled = np.repeat(mean, channel_count, axis=1)
    filled[:, positions] = np.where(is_good[..., None], inputs, mean)
    return filled


def _neighbour_weights(statistic: str, count: int) -> Samples32:
    """Return the weights that turn `count` consecutive windows into an input group's statistic.

    For `wavering`, a weight applies to the window's absolute difference from the window before.
    """
    positions, half = np.arange(count), max(1, count // 2)
    weights = {
        "mean": np.full(count, 1 / count),
        "wavering": (positions > 0) / max(1, count - 1),
        "trend": (1.0 * (positions >= count - half) - (positions < half)) / half,
    }
    return np.asarray(weights[statistic], np.float32)


@kernel
def _add_weighted_neighbours(
    values: Features,
    is_poor: Mask,
    first_window: int,
    neighbours: NDArray[np.int64],
    weights: Samples32,
    use_differences: bool,
    first_column: int,
    inputs: Features,
) -> None:
    """Add the weighted sum of each window's neighbours to `inputs`, from `first_column` on.

    `first_window` is the row of `values` that belongs to the first row of `inputs`. `neighbours`
    holds rows of `values`, as (windows, weights).
    """
    for window in range(len(inputs)):
        for channel in range(inputs.shape[1]):
            total, previous = inputs[window, channel, first_column:], first_window + window
            for position in range(len(weights)):
                neighbour, weight = neighbours[window, position], weights[position]
                neighbour = first_window + window if is_poor[neighbour, channel] else neighbour
                now, before = values[neighbour, channel], values[previous, channel]
                for i in range(len(now)):
                    total[i] += weight * (abs(now[i] - before[i]) if use_differences else now[i])
                previous = neighbour

"""Describes a whole event as a reader would: its field, rhythm, evolution, start and aftermath.

Model files store the names in `MEASURES`, so neither a name nor what it computes may ever change.
No measure sees the length of a segment or the number of channels, which would tell the data sets
apart. A measure is NaN if the time that it needs was not recorded, or not yet.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, partial

import numpy as np

from reviewer.detection.baseline import compress
from reviewer.detection.channel_layout import channel_layout
from reviewer.detection.features.table import Features
from reviewer.detection.inputs import RecordingFeatures
from reviewer.detection.scores import ScoreArray
from reviewer.errors import DamagedFileError
from reviewer.recording.signals import Samples32

# The time before and after an event lies this many windows from it. The nearest two windows are
# left out, since they overlap the event.
_NEAR, _FAR = 2, 14
_SAME_FREQUENCY_LN = 0.15


class _Columns(dict[str, int]):
    """The column of each feature that the model measures."""

    def __missing__(self, name: str) -> int:
        raise DamagedFileError(f"The model is damaged: its second stage lacks the feature {name}.")


class EventWindows:
    """The first stage's scores and the features in and around one event.

    Arrays start at the first window of the context, and have 0 where a channel is poor.
    """

    def __init__(
        self, measured: RecordingFeatures, values: ScoreArray, event: range, context: range
    ) -> None:
        windows = slice(context.start, context.stop)
        self.layout = channel_layout(measured.channels)
        self.columns = _Columns((name, i) for i, name in enumerate(measured.settings.features))
        self.first_window = context.start
        self.event = slice(event.start - context.start, event.stop - context.start)
        self.is_poor = np.isnan(values[windows])
        self.scores: ScoreArray = np.nan_to_num(values[windows])
        features = measured.features[windows]
        z_scores = measured.baseline.z_scores(features, context.start)
        z_scores[self.is_poor] = 0
        self.z_scores: Features = compress(z_scores)
        """The compressed z-scores."""
        self.features: Features = np.where(
            self.is_poor[self.event, :, None], 0, features[self.event]
        )
        """The features as measured, in the event alone."""
        weights = self.scores[self.event] ** 3 + 1e-6 * ~self.is_poor[self.event]
        self.weights: Samples32 = (weights / weights.sum()).astype(np.float32)
        """The share of the event that each of its (windows, channels) holds, by its score."""
        self.window_weights, self.channel_weights = self.weights.sum(1), self.weights.sum(0)

    def feature(self, name: str) -> Features:
        """Return one feature in the event, as (windows, channels)."""
        return self.features[..., self.columns[name]]

    def mean(self, name: str) -> float:
        """Return a feature's mean where the event shows most."""
        return float(np.vdot(self.weights, self.feature(name)))

    def power_mean(self, name: str) -> float:
        """Return a feature's mean over the head, with each channel weighted by its power."""
        return float(self.window_weights @ self.feature(name) @ self.power_shares)

    def mean_z(self, name: str) -> float:
        """Return how far a feature is from its baseline where the event shows most."""
        return float(np.vdot(self.weights, self.z_scores[self.event, :, self.columns[name]]))

    @cached_property
    def power_shares(self) -> Samples32:
        """The share of the event's power that each channel has."""
        powers = self.window_weights @ np.exp(2 * self.feature("ln_amplitude"))
        return np.asarray(powers / powers.sum())

    @cached_property
    def times(self) -> Samples32:
        """The event's windows, counted from its centre of weight."""
        indices = np.arange(len(self.weights), dtype=np.float32)
        return np.asarray(indices - self.window_weights @ indices)

    @property
    def before(self) -> slice:
        """The windows shortly before the event."""
        return slice(max(0, self.event.start - _FAR), max(0, self.event.start - _NEAR))

    @property
    def after(self) -> slice:
        """The windows shortly after the event."""
        return slice(self.event.stop + _NEAR, self.event.stop + _FAR)

    def mean_in_its_channels(self, values: Features) -> float:
        """Return the mean of some (windows, channels) in the event's channels, or NaN if empty."""
        return float(values.mean(axis=0) @ self.channel_weights) if len(values) else np.nan


class Aspect(StrEnum):
    """A side of an event that a reader would name. The values are shown to the user."""

    FIELD = "field"
    RHYTHM = "rhythm"
    SHAPE = "wave shape"
    EVOLUTION = "evolution"
    ONSET = "onset"
    END = "ending"


@dataclass(frozen=True)
class Measure:
    """One number that describes a whole event."""

    aspect: Aspect
    compute: Callable[[EventWindows], float]


def _frontopolar_excess(shares: Samples32, event: EventWindows) -> float:
    """Return how much more than their even share the channels above the eyes have."""
    is_frontopolar = event.layout.blink_signs != 0
    return float(shares[is_frontopolar].sum() - is_frontopolar.mean())


def _frequency_agreement(event: EventWindows) -> float:
    """Return the share of the event in which its channels have the same frequency."""
    frequencies = event.feature("ln_peak_frequency")
    means = (event.weights * frequencies).sum(axis=1) / (event.window_weights + 1e-12)
    return float(event.weights[np.abs(frequencies - means[:, None]) < _SAME_FREQUENCY_LN].sum())


def _trend(name: str, event: EventWindows) -> float:
    """Return how much a feature rises from the first part of the event to the last."""
    weighted_times = event.window_weights * event.times
    series = event.feature(name) @ event.channel_weights
    return float(weighted_times @ series / np.sqrt(weighted_times @ event.times + 1))


def _jitter(name: str, event: EventWindows) -> float:
    """Return a feature's mean change from one window to the next. A seizure changes smoothly."""
    if len(event.weights) < 2:
        return np.nan
    steps = np.abs(np.diff(event.feature(name), axis=0))
    return float(np.vdot(event.weights[1:], steps) / (event.weights[1:].sum() + 1e-9))


def _spread(event: EventWindows) -> float:
    """Return how much the mean score of all channels rises in the course of the event."""
    times = event.times
    rise = times @ event.scores[event.event].mean(axis=1)
    return float(rise / np.sqrt((times @ times + 1) * len(times)))


def _contrast(name: str, windows: slice, event: EventWindows) -> float:
    """Return how much higher a feature is in the event than in other windows."""
    other = event.mean_in_its_channels(event.z_scores[windows, :, event.columns[name]])
    return event.mean_z(name) - other


def _means(aspect: Aspect, names: str) -> dict[str, Measure]:
    return {name: Measure(aspect, partial(EventWindows.mean, name=name)) for name in names.split()}


def _measures_of_change(name: str) -> dict[str, Measure]:
    return {
        f"{name}_trend": Measure(Aspect.EVOLUTION, partial(_trend, name)),
        f"{name}_jitter": Measure(Aspect.EVOLUTION, partial(_jitter, name)),
    }


def _measures_of_contrast(name: str) -> dict[str, Measure]:
    return {
        f"{name}_rise": Measure(Aspect.ONSET, lambda event: _contrast(name, event.before, event)),
        f"{name}_fall": Measure(Aspect.END, lambda event: _contrast(name, event.after, event)),
    }


MEASURES: dict[str, Measure] = {
    **_means(Aspect.FIELD, "mirror_correlation distant_correlation common_share eye_share"),
    "frontopolar_score": Measure(
        Aspect.FIELD, lambda event: _frontopolar_excess(event.channel_weights, event)
    ),
    "frontopolar_power": Measure(
        Aspect.FIELD, lambda event: _frontopolar_excess(event.power_shares, event)
    ),
    "eye_power_share": Measure(Aspect.FIELD, lambda event: event.power_mean("eye_share")),
    "poor_share": Measure(Aspect.FIELD, lambda event: float(event.is_poor[event.event].mean())),
    **_means(
        Aspect.RHYTHM,
        "rhythmicity lasting_tilted_rhythmicity peak_share tilted_entropy ln_peak_frequency "
        "fast_peak_share beat_regularity",
    ),
    "frequency_agreement": Measure(Aspect.RHYTHM, _frequency_agreement),
    **_means(Aspect.SHAPE, "ln_kurtosis ln_slope_kurtosis ln_steadiness burstiness ln_mobility"),
    **_measures_of_change("ln_peak_frequency"),
    **_measures_of_change("ln_mobility"),
    **_measures_of_change("ln_amplitude"),
    "spread": Measure(Aspect.EVOLUTION, _spread),
    "score_before": Measure(
        Aspect.ONSET, lambda event: event.mean_in_its_channels(event.scores[event.before])
    ),
    "score_after": Measure(
        Aspect.END, lambda event: event.mean_in_its_channels(event.scores[event.after])
    ),
    **_measures_of_contrast("ln_line_length"),
    **_measures_of_contrast("ln_peak_amplitude"),
    **_measures_of_contrast("ln_1_3_hz"),
}
"""Every measure, by its stored name. A feature's own name stands for its mean in the event."""


def measure_event(event: EventWindows, names: Sequence[str]) -> Features:
    """Return the named measures of an event, as one row for the learners."""
    return np.array([MEASURES[name].compute(event) for name in names], np.float32)

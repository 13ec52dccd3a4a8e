"""Estimates the baseline: the usual value of each feature in each channel of a recording.

Models see features as z-scores against this baseline. A window's "loudness" is a measure of its
amplitude, which serves to keep seizures and artifacts out of the baseline.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.feature_file import FeatureRows, chunks
from reviewer.detection.features.table import Features
from reviewer.detection.settings import FeatureSettings
from reviewer.processing.compiled import kernel
from reviewer.recording.signals import Mask, Samples

MAX_CLIP_S = 3600.0
"""The length below which a recording counts as a clip, which may be cut around a seizure."""

# A clip's window is loud if it lies above the 35th percentile of loudness by more than this many
# times the distance from the 10th percentile to the 35th.
_LOUD_FACTOR = 4.0


@dataclass(frozen=True, eq=False)
class Baseline:
    """The mean and the spread of each feature over time. The cache stores the field names."""

    knots: Samples
    """The window indices at which the baseline is given. It is interpolated linearly in between."""
    mean: Features
    """The means as (knots, channels, features), with NaN where a channel had no good window."""
    spread: Features
    """The divisors of the z-scores, which are based on standard deviations, in the same shape."""

    def z_scores(self, features: Features, first_window: int = 0) -> Features:
        """Return the z-scores of consecutive windows, as (windows, channels, features).

        `first_window` is the index of the first of these windows in the recording. Columns of
        samples after the features are left out.
        """
        features = features[..., : self.mean.shape[2]]
        windows = first_window + np.arange(len(features))
        positions = np.interp(windows, self.knots, np.arange(len(self.knots)))
        before, after = np.floor(positions).astype(int), np.ceil(positions).astype(int)
        fractions = (positions - before).astype(np.float32)[:, None, None]
        z_scores = np.empty(features.shape, np.result_type(features, self.mean))
        # The windows between the same two knots are done together, so that no knot is copied.
        starts = np.flatnonzero(np.diff(before + after, prepend=-1))
        for part in map(slice, starts, [*starts[1:], len(features)]):
            low, high = before[part.start], after[part.start]
            mean, spread = (
                each[low] + fractions[part] * (each[high] - each[low])
                for each in (self.mean, self.spread)
            )
            np.divide(features[part] - mean, spread, out=z_scores[part])
        return z_scores


def compress(z_scores: Features) -> Features:
    """Return the asinh of z-scores, so that no extreme value dominates a mean of them.

    This formula is several times as fast as `np.arcsinh` on processors without AVX-512.
    """
    sizes = np.abs(z_scores)
    return np.asarray(np.copysign(np.log(sizes + np.sqrt(sizes * sizes + 1)), z_scores))


def estimate_baseline(
    features: FeatureRows, settings: FeatureSettings, unmarked: Mask | None = None
) -> Baseline:
    """Return the baseline of a recording whose features are all known.

    If `unmarked` is given, only those windows count. Training passes it for excerpts, because
    their unmarked time resembles a whole long recording. Detection never passes it, and a rolling
    baseline ignores it.
    """
    if settings.rolling:
        estimator = BaselineEstimator(features, settings, len(features))
        estimator.advance()
        return estimator.baseline
    if unmarked is None and len(features) * settings.step_s < MAX_CLIP_S:
        unmarked = _windows_that_are_not_loud(
            features[:][..., settings.features.index("line_length")]
        )
    included = np.ones((len(features), 1), bool) if unmarked is None else unmarked[:, None]
    feature_count = len(settings.features)
    mean, spread = _mean_and_sd(
        (features[chunk][..., :feature_count], included[chunk]) for chunk in chunks(len(features))
    )
    # A constant feature gets a huge spread, so that its z-scores are 0.
    spread = np.where(spread > 1e-6 * np.abs(mean), spread, np.finfo(np.float32).max)
    return Baseline(np.zeros(1), mean[None].astype(np.float32), spread[None].astype(np.float32))


class BaselineEstimator:
    """An estimator that fills in a baseline, knot by knot, while features are still arriving."""

    def __init__(self, features: FeatureRows, settings: FeatureSettings, window_count: int) -> None:
        """Watch `features`, which will grow until it holds `window_count` windows."""
        self._features, self._settings, self._window_count = features, settings, window_count
        self._knots_done = 0
        # Each knot lies in the middle of a span of windows. A baseline that does not roll has one.
        self._span_windows, self._span_starts = window_count, [0]
        if rolling := settings.rolling:
            self._span_windows = round(rolling.span_s / settings.step_s)
            windows_between_knots = round(rolling.every_s / settings.step_s)
            # Spans at the ends keep their full length, since a seizure could fill a short one.
            last_start = max(0, window_count - self._span_windows)
            self._span_starts = [*range(0, last_start, windows_between_knots), last_start]
        shape = (2, len(self._span_starts), features[:0].shape[1], len(settings.features))
        mean, spread = np.full(shape, np.nan, np.float32)
        self.baseline = Baseline(np.add(self._span_starts, self._span_windows / 2), mean, spread)
        """The baseline so far, with NaN at the knots that are not yet estimated."""

    def advance(self) -> int:
        """Estimate the knots whose spans have arrived, and return how many windows are final.

        A window is final when features that arrive later can no longer change its z-scores.
        """
        baseline = self.baseline
        for start in self._span_starts[self._knots_done :]:
            knot = self._knots_done
            if len(self._features) < min(start + self._span_windows, self._window_count):
                return int(baseline.knots[knot - 1]) if knot else 0
            baseline.mean[knot], baseline.spread[knot] = self._estimate_span(start)
            self._knots_done += 1
        return self._window_count

    def _estimate_span(self, start: int) -> tuple[NDArray[np.floating], NDArray[np.floating]]:
        """Return the mean and spread of the span from window `start`, as (channels, features)."""
        settings = self._settings
        if not (rolling := settings.rolling):
            whole = estimate_baseline(self._features, settings)
            return whole.mean[0], whole.spread[0]
        span = self._features[start : start + self._span_windows][..., : len(settings.features)]
        loudness = sum(span[..., settings.features.index(name)] for name in rolling.loudness)
        low, high = rolling.usual_quantiles(self._window_count * settings.step_s)
        mean, sd = _mean_and_sd([(span, _between_quantiles(np.asarray(loudness), low, high))])
        return mean, sd + rolling.least_spread


def _between_quantiles(loudness: Features, low: float, high: float) -> Mask:
    """Return a mask of (windows, channels) that is true where loudness lies between two quantiles.

    The quantiles are those of each channel's good windows, of which at least one is selected.
    """
    ordered, good_counts = np.sort(loudness.T), np.isfinite(loudness).sum(axis=0)
    ranks = np.array([np.floor(low * good_counts), np.ceil(high * good_counts) - 1], int)
    minimum, maximum = ordered[np.arange(len(good_counts)), ranks]
    return np.asarray((loudness >= minimum) & (loudness <= maximum))


def _windows_that_are_not_loud(line_lengths: Features) -> Mask:
    """Return a mask of a clip's windows that leaves out those with an unusually high line length.

    A clip is often cut around a seizure, which would otherwise become part of the baseline.
    """
    loudness = np.ma.log(np.ma.masked_invalid(line_lengths)).mean(axis=1).filled(np.inf)
    if not (known := loudness[np.isfinite(loudness)]).size:
        return np.ones(len(loudness), bool)
    low, middle = np.quantile(known, (0.1, 0.35))
    return np.asarray(loudness <= middle + _LOUD_FACTOR * (middle - low))


def _mean_and_sd(parts: Iterable[tuple[Features, Mask]]) -> tuple[Samples, Samples]:
    """Return the mean and the standard deviation over windows, each as (channels, features).

    Each part holds some windows' features, and a mask of those to include. NaN is left out.
    """
    sums: Samples = np.zeros((3, 1, 1))
    for features, included in parts:
        part_sums = np.zeros((3, *features.shape[1:]))
        counted = included & np.isfinite(features[..., 0])
        _accumulate_sums(np.ascontiguousarray(features, np.float32), counted, part_sums)
        sums = sums + part_sums
    count = np.where(sums[0] > 0, sums[0], np.nan)
    mean = sums[1] / count
    return mean, np.sqrt(np.maximum(sums[2] / count - mean**2, 0))


@kernel
def _accumulate_sums(features: Features, included: Mask, sums: Samples) -> None:
    """Add the count, the sum and the sum of squares of the included windows to `sums[0:3]`."""
    for window in range(len(features)):
        for channel in range(features.shape[1]):
            if included[window, channel]:
                for column in range(features.shape[2]):
                    value = np.float64(features[window, channel, column])
                    sums[0, channel, column] += 1
                    sums[1, channel, column] += value
                    sums[2, channel, column] += value * value

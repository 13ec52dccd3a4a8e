"""What is usual for each feature of each channel in its own recording, and z-scores against it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.feature_file import FeatureRows, chunks
from reviewer.detection.features.table import Features
from reviewer.detection.settings import FeatureSettings
from reviewer.processing.compiled import kernel
from reviewer.recording.signals import Mask, Samples

CLIP_S = 3600.0
_LOUD_SPREADS = 4.0


@dataclass(frozen=True, eq=False)
class Baseline:
    knots: Samples
    """The windows at which it is known. Between them it runs straight."""
    mean: Features
    """(knots, channels, features); NaN for a channel that was poor all around."""
    spread: Features

    def z_scores(self, features: Features, first_window: int = 0) -> Features:
        features = features[..., : self.mean.shape[2]]
        windows = first_window + np.arange(len(features))
        places = np.interp(windows, self.knots, np.arange(len(self.knots)))
        before, after = np.floor(places).astype(int), np.ceil(places).astype(int)
        onward = (places - before).astype(np.float32)[:, None, None]
        mean, spread = (
            each[before] + onward * (each[after] - each[before])
            for each in (self.mean, self.spread)
        )
        return np.asarray((features - mean) / spread)


def estimate_baseline(
    features: FeatureRows, settings: FeatureSettings, unmarked: Mask | None = None
) -> Baseline:
    """Training gives the `unmarked` windows of excerpts, which stand for a long recording's all.

    A rolling baseline has no use for them, and detection never gives them.
    """
    if settings.rolling:
        settling = BaselineEstimator(features, settings, len(features))
        settling.advance()
        return settling.baseline
    if unmarked is None and len(features) * settings.step_s < CLIP_S:
        unmarked = _not_loud(features[:][..., settings.features.index("line_length")])
    usual = np.ones((len(features), 1), bool) if unmarked is None else unmarked[:, None]
    named = len(settings.features)
    mean, spread = _moments((features[c][..., :named], usual[c]) for c in chunks(len(features)))
    spread = np.where(spread > 1e-6 * np.abs(mean), spread, np.finfo(np.float32).max)
    return Baseline(np.zeros(1), mean[None].astype(np.float32), spread[None].astype(np.float32))


class BaselineEstimator:
    """A baseline that becomes known while the features of that many windows arrive."""

    def __init__(self, features: FeatureRows, settings: FeatureSettings, windows: int) -> None:
        self._features, self._settings, self._windows = features, settings, windows
        self._known, self._span_windows, self._firsts = 0, windows, [0]
        if rolling := settings.rolling:
            self._span_windows, every = (
                round(s / settings.step_s) for s in (rolling.span_s, rolling.every_s)
            )
            # The span stays whole near either end, where a long seizure would fill a shorter one.
            last = max(0, windows - self._span_windows)
            self._firsts = [*range(0, last, every), last]
        shape = (2, len(self._firsts), features[:0].shape[1], len(settings.features))
        mean, spread = np.full(shape, np.nan, np.float32)
        self.baseline = Baseline(np.add(self._firsts, self._span_windows / 2), mean, spread)

    def advance(self) -> int:
        """Gives how many windows now have their final z-scores."""
        for first in self._firsts[self._known :]:
            if len(self._features) < min(first + self._span_windows, self._windows):
                return int(self.baseline.knots[self._known - 1]) if self._known else 0
            self.baseline.mean[self._known], self.baseline.spread[self._known] = self._at(first)
            self._known += 1
        return self._windows

    def _at(self, first: int) -> tuple[NDArray[np.floating], NDArray[np.floating]]:
        settings = self._settings
        if not (rolling := settings.rolling):
            whole = estimate_baseline(self._features, settings)
            return whole.mean[0], whole.spread[0]
        around = self._features[first : first + self._span_windows][..., : len(settings.features)]
        loudness = sum(around[..., settings.features.index(name)] for name in rolling.loudness)
        ranks = rolling.usual_ranks(self._windows * settings.step_s)
        mean, spread = _moments([(around, _ranked_within(np.asarray(loudness), *ranks))])
        return mean, spread + rolling.least_spread


def _ranked_within(loudness: Features, low: float, high: float) -> Mask:
    """Ranks run from 0 to 1 among each channel's good windows. At least one of those is taken."""
    ordered, good = np.sort(loudness.T), np.isfinite(loudness).sum(axis=0)
    places = np.array([np.floor(low * good), np.ceil(high * good) - 1], int)
    least, most = ordered[np.arange(len(good)), places]
    return np.asarray((loudness >= least) & (loudness <= most))


def _not_loud(line_lengths: Features) -> Mask:
    """A clip is often cut around a seizure, which would then pass for what is usual in it."""
    loudness = np.ma.log(np.ma.masked_invalid(line_lengths)).mean(axis=1).filled(np.inf)
    if not (known := loudness[np.isfinite(loudness)]).size:
        return np.ones(len(loudness), bool)
    low, middle = np.quantile(known, (0.1, 0.35))
    return np.asarray(loudness <= middle + _LOUD_SPREADS * (middle - low))


def _moments(blocks: Iterable[tuple[Features, Mask]]) -> tuple[Samples, Samples]:
    """The mean and the standard deviation over the chosen windows that are not NaN."""
    sums: Samples = np.zeros((3, 1, 1))
    for block, chosen in blocks:
        more = np.zeros((3, *block.shape[1:]))
        _add_up(np.ascontiguousarray(block, np.float32), chosen & np.isfinite(block[..., 0]), more)
        sums = sums + more
    count = np.where(sums[0] > 0, sums[0], np.nan)
    mean = sums[1] / count
    return mean, np.sqrt(np.maximum(sums[2] / count - mean**2, 0))


@kernel
def _add_up(features: Features, chosen: Mask, sums: Samples) -> None:
    for window in range(len(features)):
        for channel in range(features.shape[1]):
            if chosen[window, channel]:
                for column in range(features.shape[2]):
                    value = np.float64(features[window, channel, column])
                    sums[0, channel, column] += 1
                    sums[1, channel, column] += value
                    sums[2, channel, column] += value * value

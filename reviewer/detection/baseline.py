"""What is usual for each feature of each channel in its own recording, and z-scores against it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.features.table import Features
from reviewer.detection.spool import FeatureRows, chunks
from reviewer.detection.windowing import FeatureSettings, Rolling
from reviewer.recording.signals import Samples

Mask = NDArray[np.bool_]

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
        windows = first_window + np.arange(len(features))
        places = np.interp(windows, self.knots, np.arange(len(self.knots)))
        before, after = np.floor(places).astype(int), np.ceil(places).astype(int)
        onward = (places - before).astype(np.float32)[:, None, None]
        mean, spread = (
            each[before] + onward * (each[after] - each[before])
            for each in (self.mean, self.spread)
        )
        return np.asarray((features - mean) / spread)


def baseline_of(
    features: FeatureRows, settings: FeatureSettings, unmarked: Mask | None = None
) -> Baseline:
    """Training gives the `unmarked` windows of excerpts, which stand for a long recording's all.

    A rolling baseline has no use for them, and detection never gives them.
    """
    if settings.rolling:
        return _rolling(features, settings, settings.rolling)
    if unmarked is None and len(features) * settings.step_s < CLIP_S:
        unmarked = _not_loud(features[:][..., settings.features.index("line_length")])
    usual = np.ones(len(features), bool) if unmarked is None else unmarked
    mean, spread = _moments(features[chunk][usual[chunk]] for chunk in chunks(len(features)))
    varies = spread > 1e-6 * np.abs(mean)
    return _baseline([0], [(mean, np.where(varies, spread, np.finfo(np.float32).max))])


def _rolling(features: FeatureRows, settings: FeatureSettings, rolling: Rolling) -> Baseline:
    span, every = (round(each / settings.step_s) for each in (rolling.span_s, rolling.every_s))
    # Near either end the span stays whole, so that a long seizure is no more of it than elsewhere.
    firsts = [*range(0, len(features) - span, every), max(0, len(features) - span)]
    columns = [settings.features.index(name) for name in rolling.loudness]
    (low, high), known = rolling.usual_ranks(len(features) * settings.step_s), []
    for first in firsts:
        around = features[first : first + span]
        usual = _ranked_within(around[..., columns].mean(axis=-1), low, high)
        mean, spread = _moments([np.where(usual[..., None], around, np.nan)])
        known.append((mean, spread + rolling.least_spread))
    return _baseline([first + span / 2 for first in firsts], known)


def _ranked_within(loudness: Features, low: float, high: float) -> Mask:
    """Ranks run from 0 to 1 among each channel's good windows. At least one of those is taken."""
    places = loudness.argsort(axis=0, kind="stable").argsort(axis=0)
    good = np.isfinite(loudness).sum(axis=0)
    return np.asarray((places + 1 > low * good) & (places < high * good))


def _not_loud(line_lengths: Features) -> Mask:
    """A clip is often cut around a seizure, which would then pass for what is usual in it."""
    loudness = np.ma.log(np.ma.masked_invalid(line_lengths)).mean(axis=1).filled(np.inf)
    if not (known := loudness[np.isfinite(loudness)]).size:
        return np.ones(len(loudness), bool)
    low, middle = np.quantile(known, (0.1, 0.35))
    return np.asarray(loudness <= middle + _LOUD_SPREADS * (middle - low))


def _moments(blocks: Iterable[Features]) -> tuple[Samples, Samples]:
    """The mean and the standard deviation over all the windows that are not NaN."""
    sums: Samples = np.zeros((3, 1, 1))
    for block in blocks:
        good = np.isfinite(block)
        values = np.where(good, block, 0).astype(np.float64)
        squares = np.einsum("i...,i...->...", values, values)
        sums = sums + np.stack([good.sum(axis=0), values.sum(axis=0), squares])
    count = np.where(sums[0] > 0, sums[0], np.nan)
    mean = sums[1] / count
    return mean, np.sqrt(np.maximum(sums[2] / count - mean**2, 0))


def _baseline(knots: list[float], known: list[tuple[Samples, Samples]]) -> Baseline:
    mean, spread = np.array(known, np.float32).swapaxes(0, 1)
    return Baseline(np.array(knots, np.float64), mean, spread)

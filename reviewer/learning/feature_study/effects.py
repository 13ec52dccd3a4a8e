"""How far each feature moves in seizures, and whether that could be chance."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from reviewer.detection.features.table import Features
from reviewer.learning.feature_study.sample import SampledRecording, WindowSample
from reviewer.recording.signals import Mask, Samples

ALPHA = 0.05

_MOST_FOR_EXACT = 50
_SIGNED = ("mean", "minimum", "maximum")  # An amplifier's offset can hide their sign.


@dataclass(frozen=True, eq=False)
class WindowTests:
    """Mann-Whitney's, each (channels, features). NaN where a channel lacks one kind of window."""

    seizure_windows: NDArray[np.int64]
    other_windows: NDArray[np.int64]
    u: Samples
    effect: Samples
    """The rank-biserial correlation: 1 where every seizure window is higher than every other."""
    p: Samples
    corrected: Samples


@dataclass(frozen=True, eq=False)
class PeopleTests:
    """Wilcoxon's signed-rank test of people's own effects, in which a person counts once."""

    effects: Samples
    """(people, ...); the other fields lack that first axis."""
    median: Samples
    higher: NDArray[np.int64]
    lower: NDArray[np.int64]
    p: Samples
    corrected: Samples


def window_tests(values: Features, is_seizure: Mask) -> WindowTests:
    good = np.isfinite(values)
    counts = [good[kind].sum(axis=0) for kind in (is_seizure, ~is_seizure)]
    u, p = np.full((2, *values.shape[1:]), np.nan)
    for channel in np.flatnonzero((counts[0] * counts[1])[:, 0]):
        kinds = (values[k & good[:, channel, 0], channel] for k in (is_seizure, ~is_seizure))
        seizure, other = (each.astype(np.float64) for each in kinds)
        result = stats.mannwhitneyu(seizure, other, method="asymptotic")
        u[channel], p[channel] = result.statistic, np.nan_to_num(result.pvalue, nan=1)
    return WindowTests(counts[0], counts[1], u, 2 * u / (counts[0] * counts[1]) - 1, p, holm(p))


def effects_by_person(sample: WindowSample) -> Samples:
    """(people, channels, features): each person's seizures against their own other time."""
    by_recording = [
        window_tests(sample.aligned(each, each.features), each.is_seizure).effect
        for each in sample.compared
    ]
    return _by_person(sample, np.array(by_recording))


def people_tests(effects: Samples) -> PeopleTests:
    p = np.full(effects.shape[1:], np.nan)
    for place in np.ndindex(p.shape):
        known = effects[:, *place][np.isfinite(effects[:, *place])]
        if len(known) > 1:
            p[place] = _signed_rank_p(known[known != 0])
    higher, lower = (effects > 0).sum(axis=0), (effects < 0).sum(axis=0)
    return PeopleTests(effects, median_of(effects, 0), higher, lower, p, holm(p))


def fold_changes(sample: WindowSample) -> Samples:
    """(people, features): the median in seizures over that in other time, in the median channel.

    A logarithm is undone first. A feature that can be negative has no fold change, and is NaN.
    """
    bases = np.array([_base_of(name) for name in sample.features])
    is_signed = np.any([(each.features < 0).any(axis=(0, 1)) for each in sample.compared], axis=0)
    is_signed |= np.isin(sample.features, _SIGNED)

    def of(drawn: SampledRecording) -> Samples:
        seizure, other = (median_of(drawn.features[drawn.is_seizure == k], 0) for k in (1, 0))
        ratios = seizure / np.where((other > 0) & ~is_signed, other, np.nan)
        undone = bases ** np.where(np.isnan(bases), 1, seizure - other)
        return median_of(np.where(np.isnan(bases), ratios, undone), 0)

    return _by_person(sample, np.array([of(each) for each in sample.compared]))


def holm(p: Samples) -> Samples:
    """Holm's correction for all the tests that were made. It holds however they are related."""
    order = np.argsort(p, axis=None)[: np.isfinite(p).sum()]
    corrected = np.full(p.shape, np.nan)
    stepped = np.maximum.accumulate(p.flat[order] * np.arange(len(order), 0, -1))
    corrected.flat[order] = np.minimum(stepped, 1)
    return corrected


def median_of(values: NDArray[np.floating], axis: int) -> Samples:
    """Of those that are not NaN."""
    known = np.where(np.isnan(values).all(axis, keepdims=True), 0, values).astype(np.float64)
    return np.where(np.isnan(values).all(axis), np.nan, np.nanmedian(known, axis))


def _signed_rank_p(effects: Samples) -> float:
    """Tied effects take the exact distribution too, where SciPy would slowly permute them."""
    if not len(effects):
        return 1.0
    if len(effects) > _MOST_FOR_EXACT:
        return float(stats.wilcoxon(effects).pvalue)
    return float(stats.wilcoxon(effects, method="exact").pvalue)


def _by_person(sample: WindowSample, by_recording: Samples) -> Samples:
    owners = np.array([each.member.person for each in sample.compared])
    return np.array([median_of(by_recording[owners == person], 0) for person in sample.people])


def _base_of(feature: str) -> float:
    """Of a feature that is a logarithm, which its name tells."""
    return {"ln": np.e, "log": 10.0}.get(feature.partition("_")[0], np.nan)

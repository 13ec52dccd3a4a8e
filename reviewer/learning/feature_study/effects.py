"""Measures how much each feature changes in seizures, and tests whether that could be chance."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from reviewer.detection.features.table import Features
from reviewer.learning.feature_study.sample import SampledRecording, WindowSample
from reviewer.recording.signals import Mask, Samples

ALPHA = 0.05
"""The significance level for the corrected p-values."""

_MAX_PEOPLE_FOR_EXACT_TEST = 50
# These features can be negative, even where an amplifier's offset makes all their values positive.
_SIGNED_FEATURES = ("mean", "minimum", "maximum")


@dataclass(frozen=True, eq=False)
class WindowTests:
    """Mann-Whitney U tests of seizure windows against background windows.

    Each array has the shape (channels, features). The statistics are NaN for a channel that lacks
    one of the two classes.
    """

    seizure_windows: NDArray[np.int64]
    background_windows: NDArray[np.int64]
    u: Samples
    effect: Samples
    """The rank-biserial correlation: 1 where every seizure window is higher than every other."""
    p: Samples
    corrected_p: Samples
    """The p-values after Holm's correction."""


@dataclass(frozen=True, eq=False)
class PeopleTests:
    """Wilcoxon's signed-rank tests of the people's effects, in which each person counts once."""

    effects: Samples
    """Each person's effects, in the shape (people, ...). The other fields lack that first axis."""
    median: Samples
    higher: NDArray[np.int64]
    """The number of people in whom the feature is higher in seizures."""
    lower: NDArray[np.int64]
    """The number of people in whom the feature is lower in seizures."""
    p: Samples
    corrected_p: Samples
    """The p-values after Holm's correction."""


def window_tests(values: Features, is_seizure: Mask) -> WindowTests:
    """Test each feature on each channel. `values` has the shape (windows, channels, features)."""
    good = np.isfinite(values)
    seizure_counts, background_counts = good[is_seizure].sum(axis=0), good[~is_seizure].sum(axis=0)
    pair_counts = seizure_counts * background_counts
    u, p = np.full((2, *values.shape[1:]), np.nan)
    for channel in np.flatnonzero(pair_counts[:, 0]):
        seizure = values[is_seizure & good[:, channel, 0], channel].astype(np.float64)
        background = values[~is_seizure & good[:, channel, 0], channel].astype(np.float64)
        result = stats.mannwhitneyu(seizure, background, method="asymptotic")
        u[channel], p[channel] = result.statistic, np.nan_to_num(result.pvalue, nan=1)
    return WindowTests(
        seizure_counts, background_counts, u, 2 * u / pair_counts - 1, p, holm_correction(p)
    )


def effects_by_person(sample: WindowSample) -> Samples:
    """Return each person's rank-biserial correlations, in the shape (people, channels, features).

    Seizures are compared with the background of their own recording.
    """
    by_recording = [
        window_tests(sample.align_channels(each, each.features), each.is_seizure).effect
        for each in sample.with_seizures
    ]
    return _median_by_person(sample, np.array(by_recording))


def people_tests(effects: Samples) -> PeopleTests:
    """Test whether the effects differ from 0 across people, who lie along the first axis.

    The p-value is NaN where fewer than two people have an effect.
    """
    p = np.full(effects.shape[1:], np.nan)
    for index in np.ndindex(p.shape):
        known = effects[:, *index][np.isfinite(effects[:, *index])]
        if len(known) > 1:
            p[index] = _signed_rank_p(known[known != 0])
    higher, lower = (effects > 0).sum(axis=0), (effects < 0).sum(axis=0)
    return PeopleTests(effects, nan_median(effects, 0), higher, lower, p, holm_correction(p))


def fold_changes(sample: WindowSample) -> Samples:
    """Return each person's fold changes, in the shape (people, features).

    A fold change is the median in seizures divided by the median in the background. A person's
    value is the median over their channels, and then over their recordings. A feature that is a
    logarithm is converted back first. Any other feature that can be negative gets NaN.
    """
    bases = np.array([_logarithm_base(name) for name in sample.features])
    is_signed = np.any(
        [(each.features < 0).any(axis=(0, 1)) for each in sample.with_seizures], axis=0
    )
    is_signed |= np.isin(sample.features, _SIGNED_FEATURES)

    def fold_change(sampled: SampledRecording) -> Samples:
        seizure = nan_median(sampled.features[sampled.is_seizure], 0)
        background = nan_median(sampled.features[~sampled.is_seizure], 0)
        ratios = seizure / np.where((background > 0) & ~is_signed, background, np.nan)
        from_logarithms = bases ** np.where(np.isnan(bases), 1, seizure - background)
        return nan_median(np.where(np.isnan(bases), ratios, from_logarithms), 0)

    return _median_by_person(sample, np.array([fold_change(each) for each in sample.with_seizures]))


def holm_correction(p: Samples) -> Samples:
    """Return the p-values with Holm's correction, which is valid however the tests are related.

    A NaN stands for a test that was not made, and does not count.
    """
    order = np.argsort(p, axis=None)[: np.isfinite(p).sum()]
    corrected = np.full(p.shape, np.nan)
    stepped = np.maximum.accumulate(p.flat[order] * np.arange(len(order), 0, -1))
    corrected.flat[order] = np.minimum(stepped, 1)
    return corrected


def nan_median(values: NDArray[np.floating], axis: int) -> Samples:
    """Return the median of the values that are not NaN, or NaN without a warning if all are."""
    known = np.where(np.isnan(values).all(axis, keepdims=True), 0, values).astype(np.float64)
    return np.where(np.isnan(values).all(axis), np.nan, np.nanmedian(known, axis))


def _signed_rank_p(effects: Samples) -> float:
    """Return the p-value of Wilcoxon's signed-rank test. No effect may be 0."""
    if not len(effects):
        return 1.0
    if len(effects) > _MAX_PEOPLE_FOR_EXACT_TEST:
        return float(stats.wilcoxon(effects).pvalue)
    # By default SciPy would test tied effects by permutation, which is slow.
    return float(stats.wilcoxon(effects, method="exact").pvalue)


def _median_by_person(sample: WindowSample, by_recording: Samples) -> Samples:
    people = np.array([each.entry.person for each in sample.with_seizures])
    return np.array([nan_median(by_recording[people == person], 0) for person in sample.people])


def _logarithm_base(feature: str) -> float:
    """Return the base of a feature whose name says that it is a logarithm, or else NaN."""
    return {"ln": np.e, "log": 10.0}.get(feature.partition("_")[0], np.nan)

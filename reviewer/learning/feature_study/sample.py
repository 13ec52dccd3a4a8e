"""Samples the windows for the feature study. Only the sampled parts of a recording are read."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.extraction import measure_block
from reviewer.detection.features.table import Features
from reviewer.detection.settings import FeatureSettings
from reviewer.errors import ReviewerError
from reviewer.learning.datasets import DatasetEntry, DuplicateGuard
from reviewer.learning.labelled_recordings import RunOptions, skip_on_error
from reviewer.learning.labels import Labels, read_labels
from reviewer.processing.workers import WorkerPool
from reviewer.progress import Progress, ignore_progress, partial_progress
from reviewer.recording.signals import Indices, Mask
from reviewer.review.opening import open_study

_MIN_BACKGROUND_WINDOWS = 3
_BLOCK_S = 30.0  # Windows are sampled in blocks, since each read needs margins for its filters.
# Each quota is the number of windows for the whole data set, and then the minimum and maximum for
# one person (seizure windows) or one recording (the others).
_SEIZURE_QUOTA = (2600, 20, 400)
_BACKGROUND_QUOTA = (10_000, 48, 720)
_REFERENCE_QUOTA = (2400, 6, 360)
_MAX_BACKGROUND_RATIO = 5


@dataclass(frozen=True, eq=False)
class SampledRecording:
    """The windows that were sampled from one recording. No two of them overlap."""

    entry: DatasetEntry
    recorded_s: float
    seizure_count: int
    onsets_s: NDArray[np.float64]
    channels: tuple[str, ...]
    features: Features
    """The measured values, in the shape (windows, channels, features). NaN marks poor signal."""
    is_seizure: Mask

    def z_scores(self) -> Features:
        """Return the features as z-scores against the background of the same channel.

        A feature that is constant in the background gets 0.
        """
        background = np.ma.masked_invalid(self.features[~self.is_seizure].astype(np.float64))
        mean, spread = background.mean(axis=0).filled(np.nan), background.std(axis=0).filled(np.nan)
        spread[spread <= 1e-6 * np.abs(mean)] = np.inf
        return np.asarray((self.features - mean) / spread, np.float32)


@dataclass(frozen=True, eq=False)
class WindowSample:
    """The windows that were sampled from a data set, recording by recording."""

    features: tuple[str, ...]
    """The names of the features."""
    with_seizures: Sequence[SampledRecording]
    """The recordings in which seizures are compared with background."""
    reference: Sequence[SampledRecording]
    """The seizure-free recordings. No test uses them, since amplifier, age and state differ too."""

    @property
    def people(self) -> list[str]:
        """The people who have a recording with seizures."""
        return list(dict.fromkeys(each.entry.person for each in self.with_seizures))

    @property
    def channels(self) -> list[str]:
        """The channels of all recordings with seizures, in the order of the one that has most."""
        fullest_first = sorted(self.with_seizures, key=lambda each: -len(each.channels))
        return list(dict.fromkeys(name for each in fullest_first for name in each.channels))

    def align_channels(self, sampled: SampledRecording, values: Features) -> Features:
        """Return one recording's values on all of `channels`, with NaN for those that it lacks."""
        channels = self.channels
        aligned = np.full((len(values), len(channels), values.shape[2]), np.nan, np.float32)
        aligned[:, [channels.index(name) for name in sampled.channels]] = values
        return aligned


@dataclass(frozen=True, eq=False)
class PooledWindows:
    """The windows of all patients together, with values in the shape (windows, channels, features).

    Each recording gives seizure and background windows in the same ratio. Otherwise a difference
    between recordings would look like a difference between seizure and background.
    """

    measured: Features
    z_scores: Features
    is_seizure: Mask
    people: Indices
    """The person of each window, as an index into `WindowSample.people`."""
    background_ratio: int
    """The number of background windows for each seizure window."""


def draw_sample(
    entries: Sequence[DatasetEntry],
    settings: FeatureSettings,
    options: RunOptions,
    progress: Progress = ignore_progress,
) -> WindowSample:
    """Sample and measure windows from each usable recording, and warn about each of the others.

    Raise `ReviewerError` if no recording gives both seizure windows and background windows.
    """
    labels_of = dict(_label_entries(entries, settings, options, partial_progress(progress, 0, 0.1)))
    files_of = Counter(entry.person for entry, labels in labels_of.items() if labels.seizures)
    if not files_of:
        raise ReviewerError(
            "No usable recording has a marked or accepted seizure, so there is nothing to compare."
        )
    with_seizures: list[SampledRecording] = []
    reference: list[SampledRecording] = []
    with WorkerPool(options.threads) as workers:
        for done, (entry, labels) in enumerate(labels_of.items(), start=1):
            if labels.seizures:
                per_patient = _divide_quota(_SEIZURE_QUOTA, len(files_of))
                max_seizure = math.ceil(per_patient / files_of[entry.person])
                max_windows = max_seizure, _divide_quota(_BACKGROUND_QUOTA, files_of.total())
            else:
                max_windows = 0, _divide_quota(_REFERENCE_QUOTA, len(labels_of) - files_of.total())
            with skip_on_error(entry, options):
                sampled = _sample_recording(entry, labels, settings, max_windows, options, workers)
                (with_seizures if labels.seizures else reference).append(sampled)
            progress(0.1 + 0.9 * done / len(labels_of))
    if not with_seizures:
        raise ReviewerError("No recording has enough good signal both in and out of seizures.")
    return WindowSample(_feature_names(settings), with_seizures, reference)


def pool_windows(sample: WindowSample, options: RunOptions) -> PooledWindows:
    """Pool the recordings with seizures, dropping random windows to give each the same ratio."""
    class_indices = [
        (np.flatnonzero(sampled.is_seizure), np.flatnonzero(~sampled.is_seizure))
        for sampled in sample.with_seizures
    ]
    ratio = min(len(background) // len(seizure) for seizure, background in class_indices)
    ratio = min(max(ratio, 1), _MAX_BACKGROUND_RATIO)
    random, people, parts = options.random("pool"), sample.people, []
    for sampled, indices in zip(sample.with_seizures, class_indices, strict=True):
        seizure, background = map(random.permutation, indices)
        count = min(len(seizure), len(background) // ratio)
        kept = np.concatenate([seizure[:count], background[: count * ratio]])
        measured = sample.align_channels(sampled, sampled.features[kept])
        z_scores = sample.align_channels(sampled, sampled.z_scores()[kept])
        person = np.full(len(kept), people.index(sampled.entry.person))
        parts.append((measured, z_scores, sampled.is_seizure[kept], person))
    measured, z_scores, is_seizure, person_indices = map(np.concatenate, zip(*parts, strict=True))
    return PooledWindows(measured, z_scores, is_seizure, person_indices, ratio)


def good_rows(values: Features) -> Features:
    """Return a row for each window of each channel with good signal, as (rows, features)."""
    rows = values.reshape(-1, values.shape[-1])
    return np.asarray(rows[np.isfinite(rows).all(axis=1)])


def _feature_names(settings: FeatureSettings) -> tuple[str, ...]:
    """Return the model's input features, which are measured before those for a baseline alone."""
    return tuple(dict.fromkeys(name for view in settings.views for name in view.features))


def _divide_quota(quota: tuple[int, int, int], parts: int) -> int:
    total, minimum, maximum = quota
    return min(max(total // parts, minimum), maximum)


def _label_entries(
    entries: Sequence[DatasetEntry],
    settings: FeatureSettings,
    options: RunOptions,
    progress: Progress,
) -> Iterator[tuple[DatasetEntry, Labels]]:
    guard = DuplicateGuard()
    for done, entry in enumerate(entries, start=1):
        with skip_on_error(entry, options):
            recording = guard.open(entry)
            # This raises for a recording without channels, which then takes no part of a quota.
            settings.channels(recording)
            yield entry, read_labels(recording, options.warn)
        progress(done / len(entries))


def _sample_recording(
    entry: DatasetEntry,
    labels: Labels,
    settings: FeatureSettings,
    max_windows: tuple[int, int],
    options: RunOptions,
    workers: WorkerPool,
) -> SampledRecording:
    """Choose and measure windows. `max_windows` limits the seizure and the background windows."""
    recording = open_study(entry.path)
    onsets_s, random = settings.onsets_s(recording), options.random(recording.fingerprint)
    blocks = settings.grid.blocks(recording, math.ceil(_BLOCK_S / settings.step_s))
    block_of = np.repeat(np.arange(len(blocks)), [len(block.windows) for block in blocks])
    # Windows are taken block by block, in a random order of the blocks.
    priority = random.permutation(len(blocks))[block_of]
    is_disjoint = np.arange(len(onsets_s)) % math.ceil(settings.window_s / settings.step_s) == 0
    is_seizure = labels.seizure_windows(onsets_s, settings.window_s)
    is_background = labels.background_windows(onsets_s, settings.window_s)
    chosen = np.zeros(len(onsets_s), bool)
    for in_class, max_count in zip((is_seizure, is_background), max_windows, strict=True):
        candidates = np.flatnonzero(in_class & is_disjoint)
        chosen[candidates[np.argsort(priority[candidates], kind="stable")[:max_count]]] = True
    _check_enough_windows(is_seizure[chosen], labels)

    needed, channels = np.unique(block_of[chosen]), settings.channels(recording)
    measure = partial(measure_block, recording, channels, settings)
    measured = workers.map(measure, [blocks[index] for index in needed])
    features = np.concatenate([each[..., : len(_feature_names(settings))] for each in measured])
    features = features[chosen[np.isin(block_of, needed)]]
    good = np.isfinite(features).all(axis=2)
    # A channel with too little good background has no baseline for its z-scores.
    good &= good[~is_seizure[chosen]].sum(axis=0) >= _MIN_BACKGROUND_WINDOWS
    features[~good] = np.nan
    kept = np.flatnonzero(chosen)[good.any(axis=1)]
    _check_enough_windows(is_seizure[kept], labels)
    return SampledRecording(
        entry=entry,
        recorded_s=recording.recorded_s,
        seizure_count=len(labels.seizures),
        onsets_s=onsets_s[kept],
        channels=tuple(channel.name for channel in channels),
        features=features[good.any(axis=1)],
        is_seizure=is_seizure[kept],
    )


def _check_enough_windows(is_seizure: Mask, labels: Labels) -> None:
    if (~is_seizure).sum() < _MIN_BACKGROUND_WINDOWS:
        raise ReviewerError("It has too little good signal outside seizures.")
    if labels.seizures and not is_seizure.any():
        raise ReviewerError("Its seizures are too short, have no marked end, or have poor signal.")

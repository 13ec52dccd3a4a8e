"""The windows that the study looks at. Only those that are drawn are ever read and measured."""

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

_FEWEST_WINDOWS = 3
_BLOCK_S = 30.0  # Windows are drawn in runs, since each read needs margins for its filters.
# Windows for the whole data set, and the least and the most for one person or recording.
_SEIZURE_WINDOWS = (2600, 20, 400)
_BASELINE_WINDOWS = (10_000, 48, 720)
_REFERENCE_WINDOWS = (2400, 6, 360)
_MOST_OTHERS_A_SEIZURE_WINDOW = 5


@dataclass(frozen=True, eq=False)
class SampledRecording:
    """One recording's windows, of which no two overlap."""

    member: DatasetEntry
    recorded_s: float
    seizures: int
    onsets_s: NDArray[np.float64]
    channels: tuple[str, ...]
    features: Features
    """As measured. NaN where a channel is poor."""
    is_seizure: Mask

    def z_scores(self) -> Features:
        """Against the other time of the same channel; 0 for a feature that never varies there."""
        other = np.ma.masked_invalid(self.features[~self.is_seizure].astype(np.float64))
        mean, spread = other.mean(axis=0).filled(np.nan), other.std(axis=0).filled(np.nan)
        spread[spread <= 1e-6 * np.abs(mean)] = np.inf
        return np.asarray((self.features - mean) / spread, np.float32)


@dataclass(frozen=True, eq=False)
class WindowSample:
    features: tuple[str, ...]
    compared: Sequence[SampledRecording]
    """The recordings with seizures."""
    reference: Sequence[SampledRecording]
    """Those without. They differ in amplifier, age and state too, so no test uses them."""

    @property
    def people(self) -> list[str]:
        return list(dict.fromkeys(each.member.person for each in self.compared))

    @property
    def channels(self) -> list[str]:
        fullest_first = sorted(self.compared, key=lambda each: -len(each.channels))
        return list(dict.fromkeys(name for each in fullest_first for name in each.channels))

    def aligned(self, drawn: SampledRecording, values: Features) -> Features:
        """With a place for every channel of the sample."""
        channels = self.channels
        aligned = np.full((len(values), len(channels), values.shape[2]), np.nan, np.float32)
        aligned[:, [channels.index(name) for name in drawn.channels]] = values
        return aligned


@dataclass(frozen=True, eq=False)
class PooledWindows:
    """All people's windows together.

    Each recording gives its two kinds in the same ratio. Otherwise a difference between
    recordings would pass for one between seizure and other time.
    """

    measured: Features
    z_scores: Features
    is_seizure: Mask
    people: Indices
    """Each window's place in `Sample.people`."""
    others_a_seizure_window: int


def draw_sample(
    members: Sequence[DatasetEntry],
    settings: FeatureSettings,
    run: RunOptions,
    progress: Progress = ignore_progress,
) -> WindowSample:
    labelled = dict(_labelled(members, settings, run, partial_progress(progress, 0, 0.1)))
    files_of = Counter(member.person for member, labels in labelled.items() if labels.seizures)
    if not files_of:
        raise ReviewerError(
            "No usable recording has a marked or accepted seizure, so there is nothing to compare."
        )
    compared: list[SampledRecording] = []
    reference: list[SampledRecording] = []
    with WorkerPool(run.threads) as workers:
        for done, (member, labels) in enumerate(labelled.items(), start=1):
            if labels.seizures:
                most = math.ceil(_share(_SEIZURE_WINDOWS, len(files_of)) / files_of[member.person])
                counts = most, _share(_BASELINE_WINDOWS, files_of.total())
            else:
                counts = 0, _share(_REFERENCE_WINDOWS, len(labelled) - files_of.total())
            with skip_on_error(member, run):
                drawn = _draw(member, labels, settings, counts, run, workers)
                (compared if labels.seizures else reference).append(drawn)
            progress(0.1 + 0.9 * done / len(labelled))
    if not compared:
        raise ReviewerError("No recording has enough good signal both in and out of seizures.")
    return WindowSample(_named(settings), compared, reference)


def pool_windows(sample: WindowSample, run: RunOptions) -> PooledWindows:
    kinds = [[np.flatnonzero(d.is_seizure == k) for k in (True, False)] for d in sample.compared]
    ratio = min(len(others) // len(seizures) for seizures, others in kinds)
    ratio = min(max(ratio, 1), _MOST_OTHERS_A_SEIZURE_WINDOW)
    random, people, parts = run.random("pool"), sample.people, []
    for drawn, both in zip(sample.compared, kinds, strict=True):
        seizures, others = map(random.permutation, both)
        count = min(len(seizures), len(others) // ratio)
        rows = np.concatenate([seizures[:count], others[: count * ratio]])
        values = (sample.aligned(drawn, each[rows]) for each in (drawn.features, drawn.z_scores()))
        person = np.full(len(rows), people.index(drawn.member.person))
        parts.append((*values, drawn.is_seizure[rows], person))
    measured, z_scores, is_seizure, persons = map(np.concatenate, zip(*parts, strict=True))
    return PooledWindows(measured, z_scores, is_seizure, persons, ratio)


def good_rows(values: Features) -> Features:
    """(rows, features): a row for each window of each channel that was not poor."""
    rows = values.reshape(-1, values.shape[-1])
    return np.asarray(rows[np.isfinite(rows).all(axis=1)])


def _named(settings: FeatureSettings) -> tuple[str, ...]:
    """They come first among what is measured, before what only a baseline needs."""
    return tuple(dict.fromkeys(name for view in settings.views for name in view.features))


def _share(budget: tuple[int, int, int], takers: int) -> int:
    total, least, most = budget
    return min(max(total // takers, least), most)


def _labelled(
    members: Sequence[DatasetEntry], settings: FeatureSettings, run: RunOptions, progress: Progress
) -> Iterator[tuple[DatasetEntry, Labels]]:
    originals = DuplicateGuard()
    for done, member in enumerate(members, start=1):
        with skip_on_error(member, run):
            recording = originals.open(member)
            settings.channels(recording)  # One that has none takes no share of the windows.
            yield member, read_labels(recording, run.warn)
        progress(done / len(members))


def _draw(
    member: DatasetEntry,
    labels: Labels,
    settings: FeatureSettings,
    counts: tuple[int, int],
    run: RunOptions,
    workers: WorkerPool,
) -> SampledRecording:
    """Up to `counts` windows of seizure and of other time."""
    recording = open_study(member.path)
    onsets_s, random = settings.onsets_s(recording), run.random(recording.fingerprint)
    blocks = settings.grid.blocks(recording, math.ceil(_BLOCK_S / settings.step_s))
    sizes = [len(block.windows) for block in blocks]
    block_of = np.repeat(np.arange(len(blocks)), sizes)
    turns = random.permutation(len(blocks))[block_of]
    apart = np.arange(len(onsets_s)) % math.ceil(settings.window_s / settings.step_s) == 0
    is_seizure = labels.seizure_windows(onsets_s, settings.window_s)
    is_other = labels.background_windows(onsets_s, settings.window_s)
    chosen = np.zeros(len(onsets_s), bool)
    for kind, most in zip((is_seizure, is_other), counts, strict=True):
        candidates = np.flatnonzero(kind & apart)
        chosen[candidates[np.argsort(turns[candidates], kind="stable")[:most]]] = True
    _check_enough(is_seizure[chosen], labels)

    needed, channels = np.unique(block_of[chosen]), settings.channels(recording)
    work = partial(measure_block, recording, channels, settings)
    measured = workers.map(work, [blocks[number] for number in needed])
    features = np.concatenate([each[..., : len(_named(settings))] for each in measured])
    features = features[chosen[np.isin(block_of, needed)]]
    good = np.isfinite(features).all(axis=2)
    good &= good[~is_seizure[chosen]].sum(axis=0) >= _FEWEST_WINDOWS  # Or it has no baseline.
    features[~good] = np.nan
    kept = np.flatnonzero(chosen)[good.any(axis=1)]
    _check_enough(is_seizure[kept], labels)
    return SampledRecording(
        member,
        recording.recorded_s,
        len(labels.seizures),
        onsets_s[kept],
        tuple(channel.name for channel in channels),
        features[good.any(axis=1)],
        is_seizure[kept],
    )


def _check_enough(is_seizure: Mask, labels: Labels) -> None:
    if (~is_seizure).sum() < _FEWEST_WINDOWS:
        raise ReviewerError("It has too little good signal outside seizures.")
    if labels.seizures and not is_seizure.any():
        raise ReviewerError("Its seizures are too short, without an end, or in poor signal.")

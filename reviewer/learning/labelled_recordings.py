"""Prepares a data set for training or evaluation: labels, augmentation and feature extraction.

The features are extracted once, on this computer or on a cluster, and kept in a temporary file.
"""

import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from typing import IO

import numpy as np

from reviewer.cluster import Cluster
from reviewer.detection.baseline import estimate_baseline
from reviewer.detection.extraction import measure_recording
from reviewer.detection.feature_file import FeatureFile, temporary_feature_file
from reviewer.detection.features.table import Features
from reviewer.detection.inputs import RecordingFeatures
from reviewer.detection.model import Model
from reviewer.detection.scorer import Scorer, build_scores
from reviewer.detection.scores import Scores
from reviewer.detection.settings import FeatureSettings
from reviewer.errors import ReviewerError
from reviewer.learning.augmentation import Augmentation, AugmentationSpec, augment, is_excerpt
from reviewer.learning.datasets import DatasetEntry, DuplicateGuard
from reviewer.learning.labels import Labels, Warn, read_labels
from reviewer.processing.workers import WorkerPool
from reviewer.progress import Progress, ignore_progress, step_progress
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Segment


@dataclass(frozen=True)
class RunOptions:
    """The options that every step of one training or evaluation shares."""

    seed: int = 0
    threads: int = 1
    warn: Warn = lambda sentence: None
    splice: bool = True
    """True to lengthen each excerpt, by repeating its own background between its seizures.

    An excerpt is a recording so full of seizures that it was probably cut around them.
    """
    cluster: Cluster | None = None
    """The cluster that extracts the features, or None to extract them on this computer."""

    def random(self, *names: str) -> np.random.Generator:
        """Return a new random generator that depends only on the seed and on `names`.

        The random choices for one recording thus do not depend on the rest of the data set.
        """
        keys = (zlib.crc32(name.encode(errors="surrogatepass")) for name in names)
        return np.random.default_rng([self.seed, *keys])


@dataclass(frozen=True, eq=False)
class LabelledRecording:
    """The features and labels of one recording, after its augmentation."""

    entry: DatasetEntry
    augmentation: Augmentation
    labels: Labels
    features: RecordingFeatures
    source_s: float
    """The time that was really recorded, before the augmentation."""

    @property
    def has_simulated_artifacts(self) -> bool:
        """True if this is an extra recording of simulated artifacts over a person's background."""
        return self.augmentation is Augmentation.ARTIFACTS


@contextmanager
def skip_on_error(entry: DatasetEntry, options: RunOptions) -> Iterator[None]:
    """Turn a `ReviewerError` about one recording into a warning, so that the work goes on."""
    try:
        yield
    except ReviewerError as error:
        options.warn(f"{entry.path.name} is left out. {error}")


def recording_scorer(model: Model, threads: int) -> Callable[[LabelledRecording], Scores]:
    """Return a function that scores the extracted features of a recording with `model`."""
    scorer = Scorer(model, threads)

    def score(labelled: LabelledRecording) -> Scores:
        features = labelled.features
        values, signatures = scorer.score(features)
        return build_scores(
            model.manifest,
            features.channels,
            features.onsets_s,
            features.segments,
            values=values,
            signatures=signatures,
            baseline=features.baseline,
        )

    return score


@contextmanager
def measure_dataset(
    entries: Sequence[DatasetEntry],
    settings: FeatureSettings,
    options: RunOptions,
    *,
    artifacts: bool,
    progress: Progress = ignore_progress,
) -> Iterator[list[LabelledRecording]]:
    """Extract the features of each usable recording, and warn about each of the others.

    The features can be read only inside the `with` block. With `artifacts`, each person gets one
    more recording, of simulated artifacts over their own background. Raise `ReviewerError` if no
    recording is usable.
    """
    with temporary_feature_file() as file:
        jobs = _plan_jobs(entries, settings, options, artifacts)
        if options.cluster:
            by_index = dict(_extract_on_cluster(jobs, settings, options.cluster, file, progress))
        else:
            by_index = dict(_extract_locally(jobs, settings, options, file, progress))
        if not by_index:
            raise ReviewerError("None of the recordings can be used.")
        yield [by_index[index] for index in sorted(by_index)]


@dataclass(frozen=True, eq=False)
class _ExtractionJob:
    """Everything that makes up a `LabelledRecording`, except for the values of its features."""

    entry: DatasetEntry
    progress_step: tuple[int, int]
    """The index of the entry, and the number of entries."""
    spec: AugmentationSpec
    labels: Labels
    """The labels after the augmentation."""
    channels: tuple[str, ...]
    onsets_s: Samples
    segments: tuple[Segment, ...]
    source_s: float

    def store_features(
        self, settings: FeatureSettings, blocks: Iterable[Features], file: IO[bytes]
    ) -> LabelledRecording:
        """Append the blocks of features to `file`, and return the finished recording."""
        stored = FeatureFile(file, len(self.channels), settings.width)
        for block in blocks:
            stored.append(block)
        is_background = self.labels.background_windows(self.onsets_s, settings.window_s)
        baseline = estimate_baseline(stored, settings, is_background)
        features = RecordingFeatures(
            settings, self.channels, self.onsets_s, self.segments, stored, baseline
        )
        return LabelledRecording(
            self.entry, self.spec.augmentation, self.labels, features, self.source_s
        )


_JobsWithRecordings = Iterable[tuple[_ExtractionJob, Recording]]


def _plan_jobs(
    entries: Sequence[DatasetEntry], settings: FeatureSettings, options: RunOptions, artifacts: bool
) -> _JobsWithRecordings:
    """Open, label and augment the recordings one at a time, and yield each result with its job."""
    people_done: set[str] = set()
    duplicate_guard = DuplicateGuard()
    for index, entry in enumerate(entries):
        with skip_on_error(entry, options):
            source = duplicate_guard.open(entry)
            source_labels = read_labels(source, options.warn)
            random = options.random(source.fingerprint)
            is_spliced = options.splice and is_excerpt(source, source_labels)
            augmentations = [Augmentation.SPLICED if is_spliced else Augmentation.RECORDED]
            if artifacts and entry.person not in people_done:
                augmentations.append(Augmentation.ARTIFACTS)
            for augmentation in augmentations:
                spec = AugmentationSpec(
                    path=entry.path.absolute(),
                    read_options=source.options,
                    fingerprint=source.fingerprint,
                    augmentation=augmentation,
                    labels=source_labels,
                    # `augment` advances the generator, and a worker must repeat the same draws.
                    random=deepcopy(random),
                )
                recording, labels = augment(source, augmentation, source_labels, random)
                job = _ExtractionJob(
                    entry=entry,
                    progress_step=(index, len(entries)),
                    spec=spec,
                    labels=labels,
                    channels=tuple(channel.name for channel in settings.channels(recording)),
                    onsets_s=settings.onsets_s(recording),
                    segments=recording.segments,
                    source_s=source.recorded_s,
                )
                if not labels.background_windows(job.onsets_s, settings.window_s).any():
                    raise ReviewerError(f"{recording.name} has too little time outside seizures.")
                yield job, recording
            people_done.add(entry.person)


def _extract_locally(
    jobs: _JobsWithRecordings,
    settings: FeatureSettings,
    options: RunOptions,
    file: IO[bytes],
    progress: Progress,
) -> Iterator[tuple[int, LabelledRecording]]:
    """Yield the index and the result of each job that succeeds."""
    with WorkerPool(options.threads) as workers:
        for index, (job, recording) in enumerate(jobs):
            # Each entry has one step of the progress bar, which its first job has already filled.
            is_extra = job.spec.augmentation is Augmentation.ARTIFACTS
            step = ignore_progress if is_extra else step_progress(progress, *job.progress_step)
            with skip_on_error(job.entry, options):
                blocks = _feature_blocks(recording, settings, workers, step)
                yield index, job.store_features(settings, blocks, file)


def _extract_on_cluster(
    jobs: _JobsWithRecordings,
    settings: FeatureSettings,
    cluster: Cluster,
    file: IO[bytes],
    progress: Progress,
) -> Iterator[tuple[int, LabelledRecording]]:
    """Yield the index and the result of each job, in the order in which the jobs finish."""
    submitted = [job for job, _ in jobs]
    tasks = [partial(_extract_on_worker, job.spec, settings) for job in submitted]
    for done, (index, blocks) in enumerate(cluster.run(tasks), start=1):
        if isinstance(blocks, ReviewerError):
            # Skipping the recording would give a different model from that of a local run.
            raise blocks
        yield index, submitted[index].store_features(settings, blocks, file)
        progress(done / len(submitted))


def _extract_on_worker(spec: AugmentationSpec, settings: FeatureSettings) -> list[Features]:
    with WorkerPool(1) as workers:
        return list(_feature_blocks(spec.build_recording(), settings, workers, ignore_progress))


def _feature_blocks(
    recording: Recording, settings: FeatureSettings, workers: WorkerPool, progress: Progress
) -> Iterator[Features]:
    channels = settings.channels(recording)
    return measure_recording(recording, channels, settings, workers, progress=progress)

"""Prepares a data set for training or evaluation: labels, augmentation and feature extraction.

The features are extracted once, on this computer or on a cluster, and kept in a temporary file.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import IO

from reviewer.cluster import Cluster
from reviewer.detection.baseline import estimate_baseline
from reviewer.detection.extraction import measure_recording
from reviewer.detection.feature_file import FeatureFile, temporary_feature_file
from reviewer.detection.features.table import Features
from reviewer.detection.inputs import RecordingFeatures
from reviewer.detection.settings import FeatureSettings
from reviewer.errors import ReviewerError
from reviewer.learning.augmentation import (
    FEW_CHANNELS,
    WITH_A_HOST,
    Augmentation,
    AugmentationSpec,
    LabelledFile,
)
from reviewer.learning.datasets import DatasetEntry, DuplicateGuard
from reviewer.learning.labelled_recordings import LabelledRecording, RunOptions, skip_on_error
from reviewer.learning.labels import Labels, read_labels
from reviewer.learning.mixing import can_derive
from reviewer.learning.splicing import is_excerpt
from reviewer.processing.workers import WorkerPool
from reviewer.progress import Progress, ignore_progress, step_progress
from reviewer.recording.electrodes import Lead
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples, Signal
from reviewer.recording.timeline import Segment


@contextmanager
def measure_dataset(
    entries: Sequence[DatasetEntry],
    settings: FeatureSettings,
    options: RunOptions,
    *,
    extras: Collection[Augmentation] = (),
    progress: Progress = ignore_progress,
) -> Iterator[list[LabelledRecording]]:
    """Extract the features of each usable recording, and warn about each of the others.

    The features can be read only inside the `with` block. `extras` are the further recordings that
    are made from the real ones. Raise `ReviewerError` if no recording is usable.
    """
    with temporary_feature_file() as file:
        jobs = _plan_jobs(entries, settings, options, extras)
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
    host: str | None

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
            self.entry, self.spec.augmentation, self.labels, features, self.source_s, self.host
        )


_JobsWithRecordings = Iterable[tuple[_ExtractionJob, Recording]]


@dataclass(frozen=True, eq=False)
class _Source:
    """A real recording that has been read and labelled, and from which jobs are made."""

    entry: DatasetEntry
    progress_step: tuple[int, int]
    file: LabelledFile
    signals: tuple[Signal, ...]
    leads: tuple[Lead, ...]
    """The leads of the model's channels, where they are known."""
    recorded_s: float

    def plan(
        self,
        spec: AugmentationSpec,
        settings: FeatureSettings,
        opened: Recording | None = None,
        host: str | None = None,
    ) -> tuple[_ExtractionJob, Recording]:
        """Return the job of one augmentation. Raise `ReviewerError` if it cannot be used."""
        recording, labels = spec.build(opened)
        job = _ExtractionJob(
            entry=self.entry,
            progress_step=self.progress_step,
            spec=spec,
            labels=labels,
            channels=tuple(channel.name for channel in settings.channels(recording)),
            onsets_s=settings.onsets_s(recording),
            segments=recording.segments,
            source_s=self.recorded_s,
            host=host,
        )
        if not labels.background_windows(job.onsets_s, settings.window_s).any():
            raise ReviewerError(f"{recording.name} has too little time outside seizures.")
        return job, recording


def _plan_jobs(
    entries: Sequence[DatasetEntry],
    settings: FeatureSettings,
    options: RunOptions,
    extras: Collection[Augmentation],
) -> _JobsWithRecordings:
    """Open, label and augment the recordings one at a time, and yield each result with its job."""
    sources: list[_Source] = []
    duplicate_guard = DuplicateGuard()
    for index, entry in enumerate(entries):
        with skip_on_error(entry, options):
            opened = duplicate_guard.open(entry)
            labels = read_labels(opened, options.warn)
            file = LabelledFile(entry.path.absolute(), opened.options, opened.fingerprint, labels)
            leads = tuple(each.lead for each in settings.channels(opened) if each.lead)
            step = index, len(entries)
            source = _Source(entry, step, file, opened.signals, leads, opened.recorded_s)
            is_spliced = options.splice and is_excerpt(opened, labels)
            real = Augmentation.SPLICED if is_spliced else Augmentation.RECORDED
            random = options.random(file.fingerprint)
            yield source.plan(AugmentationSpec(file, real, random), settings, opened)
            for extra in _extras_of(source, sources, extras, options):
                spec = AugmentationSpec(file, extra, options.random(file.fingerprint, extra), leads)
                with suppress(ReviewerError):  # The real recording is of use without its extras.
                    yield source.plan(spec, settings, opened)
            sources.append(source)
    for extra in WITH_A_HOST:
        if extra in extras:
            yield from _plan_additions(sources, extra, settings, options)


def _extras_of(
    source: _Source,
    earlier: Sequence[_Source],
    wanted: Collection[Augmentation],
    options: RunOptions,
) -> list[Augmentation]:
    """Return the wanted extras that are made from this recording alone.

    Each person gets simulated artifacts once. A recording with seizures is used with every small
    number of channels, and a person without seizures with one of them.
    """
    is_first = all(each.entry.person != source.entry.person for each in earlier)
    few = [each for each, count in FEW_CHANNELS.items() if 2 * count <= len(source.leads)]
    if few and not source.file.labels.seizures:
        drawn = few[options.random("channels", source.file.fingerprint).integers(len(few))]
        few = [drawn] if is_first else []
    return [each for each in [Augmentation.ARTIFACTS] * is_first + few if each in wanted]


def _plan_additions(
    sources: Sequence[_Source], extra: Augmentation, settings: FeatureSettings, options: RunOptions
) -> _JobsWithRecordings:
    """Yield a job for each recording with seizures, for whose channels there is a host."""
    donors = [each for each in sources if each.file.labels.seizures and each.leads]
    patients = {each.entry.person for each in sources if each.file.labels.seizures}
    others = [each for each in sources if each.entry.person not in patients]
    for donor in donors:
        random = options.random(donor.file.fingerprint, extra)
        hosts = (others[index] for index in random.permutation(len(others)))
        if host := next((each for each in hosts if can_derive(each.signals, donor.leads)), None):
            spec = AugmentationSpec(donor.file, extra, random, donor.leads, host.file)
            with suppress(ReviewerError):
                yield donor.plan(spec, settings, host=host.entry.person)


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
            is_extra = job.spec.augmentation.is_extra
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
        return list(_feature_blocks(spec.build()[0], settings, workers, ignore_progress))


def _feature_blocks(
    recording: Recording, settings: FeatureSettings, workers: WorkerPool, progress: Progress
) -> Iterator[Features]:
    channels = settings.channels(recording)
    return measure_recording(recording, channels, settings, workers, progress=progress)

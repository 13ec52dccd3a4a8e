"""A data set as it is learned from and scored on: measured once, with its features on disk."""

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
from reviewer.learning.augmentation import Augmentation, AugmentedRecording, augment, is_excerpt
from reviewer.learning.datasets import DatasetEntry, DuplicateGuard
from reviewer.learning.labels import Labels, Warn, read_labels
from reviewer.processing.workers import WorkerPool
from reviewer.progress import Progress, ignore_progress, step_progress
from reviewer.recording.recording import Recording
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Segment


@dataclass(frozen=True)
class RunOptions:
    """What is the same for every step of one training or evaluation."""

    seed: int = 0
    threads: int = 1
    warn: Warn = lambda sentence: None
    splice: bool = True
    """Whether excerpts are spliced."""
    cluster: Cluster | None = None
    """Where features are measured; None for here."""

    def random(self, *names: str) -> np.random.Generator:
        """The same for the same names, whatever else is in the data set."""
        keys = (zlib.crc32(name.encode(errors="surrogatepass")) for name in names)
        return np.random.default_rng([self.seed, *keys])


@contextmanager
def skip_on_error(member: DatasetEntry, run: RunOptions) -> Iterator[None]:
    """What is wrong with one recording is a warning, and the work goes on with the others."""
    try:
        yield
    except ReviewerError as error:
        run.warn(f"{member.path.name} is left out. {error}")


@dataclass(frozen=True, eq=False)
class LabelledRecording:
    member: DatasetEntry
    form: Augmentation
    labels: Labels
    measurement: RecordingFeatures
    source_s: float
    """How much was really recorded."""


def recording_scorer(model: Model, threads: int) -> Callable[[LabelledRecording], Scores]:
    scorer = Scorer(model, threads)

    def score(case: LabelledRecording) -> Scores:
        measured = case.measurement
        values, signatures = scorer.score(measured)
        return build_scores(
            model.manifest,
            measured.channels,
            measured.onsets_s,
            measured.segments,
            values=values,
            signatures=signatures,
            baseline=measured.baseline,
        )

    return score


@contextmanager
def measure_dataset(
    members: Sequence[DatasetEntry],
    settings: FeatureSettings,
    run: RunOptions,
    *,
    artifacts: bool,
    progress: Progress = ignore_progress,
) -> Iterator[list[LabelledRecording]]:
    """A case for each recording that can be used, and a warning for each other.

    With `artifacts`, each person has one more: simulated artifacts over their own background.
    """
    with temporary_feature_file() as file:
        planned = _planned(members, settings, run, artifacts)
        measuring = _on_cluster if run.cluster else _here
        cases = dict(measuring(planned, settings, run, file, progress))
        if not cases:
            raise ReviewerError("None of the recordings can be used.")
        yield [cases[number] for number in sorted(cases)]


@dataclass(frozen=True, eq=False)
class _Plan:
    """A case but for its features."""

    member: DatasetEntry
    step: tuple[int, int]
    """The member's number, and how many there are."""
    augmented: AugmentedRecording
    labels: Labels
    channels: tuple[str, ...]
    onsets_s: Samples
    segments: tuple[Segment, ...]
    source_s: float

    def case(
        self, settings: FeatureSettings, blocks: Iterable[Features], file: IO[bytes]
    ) -> LabelledRecording:
        spool = FeatureFile(file, len(self.channels), settings.width)
        for block in blocks:
            spool.append(block)
        unmarked = self.labels.background_windows(self.onsets_s, settings.window_s)
        baseline = estimate_baseline(spool, settings, unmarked)
        measured = RecordingFeatures(
            settings, self.channels, self.onsets_s, self.segments, spool, baseline
        )
        return LabelledRecording(
            self.member, self.augmented.form, self.labels, measured, self.source_s
        )


_Planned = Iterable[tuple[_Plan, Recording]]


def _planned(
    members: Sequence[DatasetEntry], settings: FeatureSettings, run: RunOptions, artifacts: bool
) -> _Planned:
    disturbed: set[str] = set()
    originals = DuplicateGuard()
    for number, member in enumerate(members):
        with skip_on_error(member, run):
            source = originals.open(member)
            marked, random = read_labels(source, run.warn), run.random(source.fingerprint)
            forms = [
                Augmentation.SPLICED
                if run.splice and is_excerpt(source, marked)
                else Augmentation.RECORDED
            ]
            forms += (
                [Augmentation.ARTIFACTS] if artifacts and member.person not in disturbed else []
            )
            for form in forms:
                path, options = member.path.absolute(), source.options
                augmented = AugmentedRecording(
                    path, options, source.fingerprint, form, marked, deepcopy(random)
                )
                recording, labels = augment(source, form, marked, random)
                plan = _Plan(
                    member=member,
                    step=(number, len(members)),
                    augmented=augmented,
                    labels=labels,
                    channels=tuple(channel.name for channel in settings.channels(recording)),
                    onsets_s=settings.onsets_s(recording),
                    segments=recording.segments,
                    source_s=source.recorded_s,
                )
                if not labels.background_windows(plan.onsets_s, settings.window_s).any():
                    raise ReviewerError(f"{recording.name} has too little time outside seizures.")
                yield plan, recording
            disturbed.add(member.person)


def _here(
    planned: _Planned,
    settings: FeatureSettings,
    run: RunOptions,
    file: IO[bytes],
    progress: Progress,
) -> Iterator[tuple[int, LabelledRecording]]:
    with WorkerPool(run.threads) as workers:
        for number, (plan, recording) in enumerate(planned):
            is_added = plan.augmented.form is Augmentation.ARTIFACTS
            watch = ignore_progress if is_added else step_progress(progress, *plan.step)
            with skip_on_error(plan.member, run):
                blocks = _blocks(recording, settings, workers, watch)
                yield number, plan.case(settings, blocks, file)


def _on_cluster(
    planned: _Planned,
    settings: FeatureSettings,
    run: RunOptions,
    file: IO[bytes],
    progress: Progress,
) -> Iterator[tuple[int, LabelledRecording]]:
    plans = [plan for plan, _ in planned]
    tasks = [partial(_features_of, plan.augmented, settings) for plan in plans]
    for done, (number, blocks) in enumerate(run.cluster.run(tasks) if run.cluster else (), 1):
        if isinstance(blocks, ReviewerError):  # To go on would give another model than a local run.
            raise blocks
        yield number, plans[number].case(settings, blocks, file)
        progress(done / len(plans))


def _features_of(augmented: AugmentedRecording, settings: FeatureSettings) -> list[Features]:
    """What a worker does."""
    with WorkerPool(1) as workers:
        return list(_blocks(augmented.recording(), settings, workers, ignore_progress))


def _blocks(
    recording: Recording, settings: FeatureSettings, workers: WorkerPool, progress: Progress
) -> Iterator[Features]:
    channels = settings.channels(recording)
    return measure_recording(recording, channels, settings, workers, progress=progress)

"""Detecting in one study after another, here or on a cluster. No study's fault stops the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from reviewer.batch.output_index import OutputIndex, StudySummary
from reviewer.batch.studies import StudyPaths
from reviewer.cluster import Cluster
from reviewer.detection.detector import Detector
from reviewer.detection.model import Model, load_model, shipped_models
from reviewer.detection.scores import Scores
from reviewer.error_log import user_message
from reviewer.errors import ReviewerError
from reviewer.processing import cache
from reviewer.progress import CancelledError, Progress, step_progress
from reviewer.recording.formats import open_recording
from reviewer.recording.options import AS_STATED, ReadOptions
from reviewer.recording.timeline import total_s
from reviewer.review.annotations import Annotations
from reviewer.review.findings import Finding
from reviewer.review.opening import open_study
from reviewer.review.outputs import check_output, write_output
from reviewer.storage import check_can_write
from reviewer.wording import format_duration


@dataclass(frozen=True)
class BatchJob:
    study: StudyPaths
    output: Path


@dataclass(frozen=True)
class JobOutcome:
    job: BatchJob
    summary: StudySummary | None = None
    """None where it failed."""
    failure: str = ""
    was_done_before: bool = False


@dataclass(frozen=True)
class Batch:
    model_name: str
    model: Model
    thresholds: tuple[float | None, int | None, float | None]
    """The confidence, the channels and the least duration, where they are not the model's own."""
    threads: int | None
    use_cache: bool
    output_index: OutputIndex | None
    cluster: Cluster | None
    options: ReadOptions = AS_STATED

    def run(self, jobs: Sequence[BatchJob], progress: Progress) -> Iterator[JobOutcome]:
        away: list[tuple[BatchJob, Detector]] = []
        for number, job in enumerate(jobs):
            try:
                detector = self._detector(job)
                if summary := self.output_index and self.output_index.finished(
                    job.output, self._made_from(detector)
                ):
                    yield JobOutcome(job, summary, was_done_before=True)
                elif self.cluster and not (self.use_cache and detector.is_cached):
                    detector.recording.close_files()
                    away.append((job, detector))
                else:
                    step = step_progress(progress, number - len(away), len(jobs))
                    scores = detector.score(
                        jobs=self.threads, use_cache=self.use_cache, progress=step
                    )
                    yield self._written(job, detector, scores)
            except CancelledError:
                raise
            except Exception as error:  # noqa: BLE001 - it is named, and the others are done
                yield _failed(job, error)
            progress((number + 1 - len(away)) / len(jobs))
        for done, outcome in enumerate(self._on_cluster(away), 1):
            yield outcome
            progress((len(jobs) - len(away) + done) / len(jobs))

    def _detector(self, job: BatchJob) -> Detector:
        check_output(job.output)
        recording = open_study(job.study, self.options)
        check_output(job.output, recording)
        check_can_write(job.output)
        return Detector(recording, self.model)

    def _made_from(self, detector: Detector) -> object:
        return detector.entry.name, self.thresholds

    def _on_cluster(self, away: Sequence[tuple[BatchJob, Detector]]) -> Iterator[JobOutcome]:
        """Only the scores come from there, so a worker that dies leaves nothing half written."""
        if not (self.cluster and away):
            return
        name = self.model_name
        model = name if name in shipped_models() else Path(name).absolute()
        work = partial(_analysed, model, self.threads or 1)
        tasks = [
            partial(work, _absolute(job.study), detector.recording.options, _identity(detector))
            for job, detector in away
        ]
        for number, arrays in self.cluster.run(tasks):
            job, detector = away[number]
            try:
                if isinstance(arrays, ReviewerError):
                    raise arrays
                yield self._written(job, detector, detector.adopt(arrays, use_cache=self.use_cache))
            except ReviewerError as error:
                yield _failed(job, error)

    def _written(self, job: BatchJob, detector: Detector, scores: Scores) -> JobOutcome:
        recording, thresholds = detector.recording, scores.thresholds(*self.thresholds)
        findings = [Finding.of(event) for event in scores.events_at(thresholds)]
        not_analysed = scores.not_analysed(thresholds)
        earlier = self.output_index and self.output_index.set_aside(
            job.output, recording.fingerprint
        )
        write_output(job.output, recording, Annotations((), findings, not_analysed))
        lost_s = total_s([*recording.gaps, *not_analysed])
        lost = [f"{format_duration(lost_s)} of gaps or poor signal were not analysed."]
        warnings = (*recording.warnings, *scores.warnings, *(lost if lost_s else ()))
        if earlier:
            warnings += (f"Another recording had this name; its events are now in {earlier.name}.",)
        length_s = recording.duration_s
        summary = StudySummary(length_s, length_s - lost_s, len(findings), warnings)
        if self.output_index:
            self.output_index.enter(
                job.output, recording.fingerprint, self._made_from(detector), summary
            )
        return JobOutcome(job, summary)


def _failed(job: BatchJob, error: Exception) -> JobOutcome:
    return JobOutcome(job, None, user_message(error))


def _absolute(study: StudyPaths) -> StudyPaths:
    return tuple(path.absolute() for path in study)


def _identity(detector: Detector) -> tuple[str, str]:
    return detector.recording.fingerprint, detector.model.digest


def _analysed(
    model: str | Path,
    threads: int,
    study: StudyPaths,
    options: ReadOptions,
    identity: tuple[str, str],
) -> cache.Arrays:
    """What a worker does."""
    detector = Detector(open_recording(study, options), load_model(model))
    if _identity(detector) != identity:
        raise ReviewerError(f"A worker sees another {study[0]} or another model than is here.")
    return detector.analyse(jobs=threads)

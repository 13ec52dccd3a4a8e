"""Detecting in one study after another, here or on a cluster. No study's fault stops the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from reviewer.batch.ledger import Ledger, Summary
from reviewer.batch.studies import Files
from reviewer.cluster import Cluster
from reviewer.detection import cache
from reviewer.detection.detector import Detector
from reviewer.detection.model import Model, load_model, shipped_models
from reviewer.detection.scores import Scores
from reviewer.errors import ReviewerError
from reviewer.log import sentence_for
from reviewer.progress import CancelledError, Progress, step_of
from reviewer.recording.formats import open_recording
from reviewer.recording.options import AS_STATED, ReadOptions
from reviewer.recording.timeline import total_s
from reviewer.review.annotations import Annotations
from reviewer.review.findings import Finding
from reviewer.review.opening import open_study
from reviewer.review.outputs import check_output, write_output
from reviewer.storage import check_can_write
from reviewer.wording import spoken_duration


@dataclass(frozen=True)
class Job:
    study: Files
    output: Path


@dataclass(frozen=True)
class Outcome:
    job: Job
    summary: Summary | None = None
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
    ledger: Ledger | None
    cluster: Cluster | None
    options: ReadOptions = AS_STATED

    def run(self, jobs: Sequence[Job], progress: Progress) -> Iterator[Outcome]:
        away: list[tuple[Job, Detector]] = []
        for number, job in enumerate(jobs):
            try:
                detector = self._detector(job)
                if summary := self.ledger and self.ledger.finished(
                    job.output, self._made_from(detector)
                ):
                    yield Outcome(job, summary, was_done_before=True)
                elif self.cluster and not (self.use_cache and detector.is_cached):
                    detector.recording.let_go()
                    away.append((job, detector))
                else:
                    step = step_of(progress, number - len(away), len(jobs))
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

    def _detector(self, job: Job) -> Detector:
        check_output(job.output)
        recording = open_study(job.study, self.options)
        check_output(job.output, recording)
        check_can_write(job.output)
        return Detector(recording, self.model)

    def _made_from(self, detector: Detector) -> object:
        return detector.entry.name, self.thresholds

    def _on_cluster(self, away: Sequence[tuple[Job, Detector]]) -> Iterator[Outcome]:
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

    def _written(self, job: Job, detector: Detector, scores: Scores) -> Outcome:
        recording, thresholds = detector.recording, scores.thresholds(*self.thresholds)
        findings = [Finding.of(event) for event in scores.events_at(thresholds)]
        not_analysed = scores.not_analysed(thresholds)
        earlier = self.ledger and self.ledger.set_aside(job.output, recording.fingerprint)
        write_output(job.output, recording, Annotations((), findings, not_analysed))
        lost_s = total_s([*recording.gaps, *not_analysed])
        lost = [f"{spoken_duration(lost_s)} of gaps or poor signal were not analysed."]
        warnings = (*recording.warnings, *scores.warnings, *(lost if lost_s else ()))
        if earlier:
            warnings += (f"Another recording had this name; its events are now in {earlier.name}.",)
        length_s = recording.duration_s
        summary = Summary(length_s, length_s - lost_s, len(findings), warnings)
        if self.ledger:
            self.ledger.enter(job.output, recording.fingerprint, self._made_from(detector), summary)
        return Outcome(job, summary)


def _failed(job: Job, error: Exception) -> Outcome:
    return Outcome(job, None, sentence_for(error))


def _absolute(study: Files) -> Files:
    return tuple(path.absolute() for path in study)


def _identity(detector: Detector) -> tuple[str, str]:
    return detector.recording.fingerprint, detector.model.digest


def _analysed(
    model: str | Path, threads: int, study: Files, options: ReadOptions, identity: tuple[str, str]
) -> cache.Arrays:
    """What a worker does."""
    detector = Detector(open_recording(study, options), load_model(model))
    if _identity(detector) != identity:
        raise ReviewerError(f"A worker sees another {study[0]} or another model than is here.")
    return detector.analyse(jobs=threads)

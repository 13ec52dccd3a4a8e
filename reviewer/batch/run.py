"""Detects seizures in many studies, here or on a cluster. One failure does not stop the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from reviewer.analyses.table import StudyAnalyses
from reviewer.batch.output_index import OutputIndex, StudySummary
from reviewer.batch.studies import StudyPaths
from reviewer.cluster import Cluster
from reviewer.detection.detector import Detector
from reviewer.detection.events import ThresholdOverrides
from reviewer.detection.model import Model, load_model, shipped_models
from reviewer.error_log import user_message
from reviewer.errors import ReviewerError
from reviewer.processing.runner import AnalysisResults, ArraysByName, compute_arrays, is_cached
from reviewer.progress import CancelledError, Progress, step_progress
from reviewer.recording.formats import open_recording
from reviewer.recording.options import AS_STATED, ReadOptions
from reviewer.recording.timeline import total_s
from reviewer.review.annotations import Annotations
from reviewer.review.finding_list import Detection, study_findings
from reviewer.review.opening import open_study
from reviewer.review.outputs import check_output, write_output
from reviewer.storage import check_can_write
from reviewer.wording import format_duration


@dataclass(frozen=True)
class BatchJob:
    """One study to analyse, and the file to which its events are written."""

    study: StudyPaths
    output: Path


@dataclass(frozen=True)
class JobOutcome:
    """The result of one job of a batch."""

    job: BatchJob
    summary: StudySummary | None = None
    """The study's figures, or None if the job failed."""
    failure: str = ""
    """The reason why the job failed, as a sentence for the user."""
    was_done_before: bool = False
    """True if the job was skipped, because an earlier run's output is still up to date."""


@dataclass(frozen=True)
class Batch:
    """The model and the settings with which `run` analyses each study."""

    model_name: str
    """A shipped model's name or a model file's path, from which a cluster's workers load it."""
    model: Model
    thresholds: ThresholdOverrides
    threads: int | None
    use_cache: bool
    output_index: OutputIndex | None
    """The index of the output folder, or None if the output is a single named file."""
    cluster: Cluster | None
    options: ReadOptions = AS_STATED

    def run(self, jobs: Sequence[BatchJob], progress: Progress) -> Iterator[JobOutcome]:
        """Yield each job's outcome as it ends. Those that need the cluster come last."""
        remote: list[tuple[BatchJob, StudyAnalyses]] = []
        for number, job in enumerate(jobs):
            try:
                analyses = self._prepare_job(job)
                detector = analyses.require_detector()
                index, inputs = self.output_index, self._inputs_key(detector)
                if summary := index and index.summary_if_current(job.output, inputs):
                    yield JobOutcome(job, summary, was_done_before=True)
                elif self.cluster and not (
                    self.use_cache and all(map(is_cached, analyses.analyses))
                ):
                    detector.recording.close_files()
                    remote.append((job, analyses))
                else:
                    step = step_progress(progress, number - len(remote), len(jobs))
                    results = analyses.run(
                        jobs=self.threads, use_cache=self.use_cache, progress=step
                    )
                    yield self._write_events(job, analyses, results)
            except CancelledError:
                raise
            except Exception as error:  # noqa: BLE001 - it is reported, and the other jobs go on
                yield _failed_outcome(job, error)
            progress((number + 1 - len(remote)) / len(jobs))
        for done, outcome in enumerate(self._run_on_cluster(remote), 1):
            yield outcome
            progress((len(jobs) - len(remote) + done) / len(jobs))

    @property
    def _only_seizures(self) -> bool:
        """False for a batch into a folder, which caches all analyses so that studies open ready."""
        return not (self.output_index and self.use_cache)

    def _prepare_job(self, job: BatchJob) -> StudyAnalyses:
        """Open a job's study, and check that its output can be written before the work begins."""
        check_output(job.output)
        recording = open_study(job.study, self.options)
        check_output(job.output, recording)
        check_can_write(job.output)
        return StudyAnalyses.of(recording, lambda: self.model, only_seizures=self._only_seizures)

    def _inputs_key(self, detector: Detector) -> object:
        """Return what an output depends on, by which a later run tells that it is up to date."""
        return detector.cache_entry.name, self.thresholds

    def _run_on_cluster(
        self, remote: Sequence[tuple[BatchJob, StudyAnalyses]]
    ) -> Iterator[JobOutcome]:
        """Compute on the cluster and write here, so that a lost worker leaves no partial file."""
        if not (self.cluster and remote):
            return
        name = self.model_name
        model = name if name in shipped_models() else Path(name).absolute()
        work = partial(_compute_on_worker, model, self.threads or 1, self._only_seizures)
        detectors = [analyses.require_detector() for _, analyses in remote]
        tasks = [
            partial(
                work,
                _absolute_paths(job.study),
                detector.recording.options,
                _recording_and_model_id(detector),
            )
            for (job, _), detector in zip(remote, detectors, strict=True)
        ]
        for number, arrays in self.cluster.run(tasks):
            job, analyses = remote[number]
            try:
                if isinstance(arrays, ReviewerError):
                    raise arrays
                results = analyses.run(use_cache=self.use_cache, computed=arrays)
                yield self._write_events(job, analyses, results)
            except ReviewerError as error:
                yield _failed_outcome(job, error)

    def _write_events(
        self, job: BatchJob, analyses: StudyAnalyses, results: AnalysisResults
    ) -> JobOutcome:
        """Write the detector's own events. The study's marks and its review play no part."""
        detector, scores = analyses.require_detector(), results.require(Detector)
        recording = detector.recording
        detection = Detection(self.model, scores, scores.thresholds(self.thresholds))
        findings, not_analysed = list(study_findings(detection=detection)), detection.not_analysed
        earlier = self.output_index and self.output_index.preserve_earlier_output(
            job.output, recording.fingerprint
        )
        write_output(job.output, recording, Annotations((), findings, not_analysed))
        not_analysed_s = total_s([*recording.gaps, *not_analysed])
        warnings = (*recording.warnings, *scores.warnings, *analyses.failure_warnings(results))
        if not_analysed_s:
            duration = format_duration(not_analysed_s)
            warnings += (f"{duration} of gaps or poor signal were not analysed.",)
        if earlier:
            warnings += (f"Another recording had this name; its events are now in {earlier.name}.",)
        length_s = recording.duration_s
        summary = StudySummary(length_s, length_s - not_analysed_s, len(findings), warnings)
        if self.output_index:
            self.output_index.mark_done(
                job.output, recording.fingerprint, self._inputs_key(detector), summary
            )
        return JobOutcome(job, summary)


def _failed_outcome(job: BatchJob, error: Exception) -> JobOutcome:
    return JobOutcome(job, None, user_message(error))


def _absolute_paths(study: StudyPaths) -> StudyPaths:
    return tuple(path.absolute() for path in study)


def _recording_and_model_id(detector: Detector) -> tuple[str, str]:
    return detector.recording.fingerprint, detector.model.digest


def _compute_on_worker(
    model: str | Path,
    threads: int,
    only_seizures: bool,
    study: StudyPaths,
    options: ReadOptions,
    expected_id: tuple[str, str],
) -> ArraysByName:
    """Compute a study's arrays on a cluster's worker. A failed seizure detection is raised."""
    recording = open_recording(study, options)
    analyses = StudyAnalyses.of(recording, partial(load_model, model), only_seizures=only_seizures)
    if _recording_and_model_id(analyses.require_detector()) != expected_id:
        raise ReviewerError(
            f"A worker's copy of {study[0]} or of the model differs from this computer's. Give "
            "every worker the same files at the same paths."
        )
    arrays = compute_arrays(analyses.analyses, threads)
    if isinstance(error := arrays[Detector.name], Exception):
        raise error
    return arrays

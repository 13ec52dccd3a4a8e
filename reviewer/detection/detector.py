"""Runs a seizure model over a recording, as one of the analyses of a study."""

import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from typing import IO, Any

import numpy as np

from reviewer.detection.baseline import Baseline, BaselineEstimator
from reviewer.detection.extraction import block_features, poor_shares
from reviewer.detection.feature_file import FeatureFile, chunks, temporary_feature_file
from reviewer.detection.features.table import Features
from reviewer.detection.inputs import RecordingFeatures
from reviewer.detection.learners.ensemble import check_installed
from reviewer.detection.model import Model
from reviewer.detection.scorer import Scorer, build_scores, mask_windows_with_few_channels
from reviewer.detection.scores import ScoreArray, Scores, Signatures
from reviewer.detection.second_stage.candidates import REACH
from reviewer.detection.second_stage.judgement import JudgedCandidate, SecondStage
from reviewer.errors import ReviewerError
from reviewer.processing import cache
from reviewer.processing.analysis import Analysis
from reviewer.processing.blocks import PreparedBlock
from reviewer.processing.runner import run_analyses
from reviewer.processing.workers import WorkerPool
from reviewer.progress import Progress, ignore_progress
from reviewer.recording.plausibility import unit_warning
from reviewer.recording.recording import Recording

_MEASURING_SHARE = 0.7  # The features take about this share of the time, and scoring the rest.
_MAX_QUEUED_CHUNKS = 16
_PARTIAL_SCORES_EVERY_S = 2.0


class Detector(Analysis[Scores]):
    """The analysis that scores a recording with a seizure model. It never reads the marks."""

    name = "seizure detection"
    version = 6
    array_names = ("values", "signatures", "poor_shares", "knots", "mean", "spread")

    def __init__(self, recording: Recording, model: Model) -> None:
        self.model = model
        self.settings = model.manifest.settings
        self.channels = self.settings.channels(recording, only=model.manifest.channels)
        self.settings.onsets_s(recording)  # This raises if the recording is too short.
        super().__init__(recording, self.settings.signal_spec(self.channels), model.digest)

    def score(
        self,
        *,
        jobs: int | None = None,
        use_cache: bool = True,
        progress: Progress = ignore_progress,
    ) -> Scores:
        """Run this analysis alone, and return its scores or raise its error."""
        results = run_analyses([self], jobs=jobs, use_cache=use_cache, progress=progress)
        return results.require(Detector)

    def measure(self, block: PreparedBlock) -> Features:
        """Return a block's features, as (windows, channels, features)."""
        return block_features(block, self.settings)

    @contextmanager
    def collector(self, workers: WorkerPool) -> Iterator["ScoringPipeline"]:
        """Open a pipeline that scores the features as they arrive."""
        check_installed(self.model.manifest.learners, self.model.manifest.recipe)
        with temporary_feature_file() as file:
            yield ScoringPipeline(self, workers, file)

    def result(self, arrays: cache.Arrays) -> Scores:
        """Return the scores. Raise `ReviewerError` if not one window could be scored."""
        if np.isnan(arrays["values"]).all():
            raise ReviewerError(self._why_nothing_was_scored())
        return build_scores(
            self.model.manifest,
            self.spec.channel_names,
            self.onsets_s,
            self.recording.segments,
            values=arrays["values"],
            signatures=arrays["signatures"],
            baseline=Baseline(arrays["knots"], arrays["mean"], arrays["spread"]),
            poor_shares=arrays["poor_shares"],
        )

    def note_damaged_cache(self, result: Scores) -> Scores:
        """Return the scores with a warning that the cached ones were damaged."""
        warning = "The cached scores were damaged, so they were computed again."
        return replace(result, warnings=(*result.warnings, warning))

    def _why_nothing_was_scored(self) -> str:
        nothing = f"Nothing in {self.recording.name} can be analysed"
        if warning := unit_warning(self.recording):
            return f"{nothing}. {warning}"
        subject = (
            "over half of the model's channels are absent," if self.settings.joint else "it is"
        )
        return f"{nothing}: {subject} flat, saturated or too noisy from start to end."


class ScoringPipeline:
    """The detector's `Collector`, which scores windows while later ones are still being measured.

    The first events therefore appear early. A window can be scored only when its baseline is known,
    and the baseline depends on later windows. Until then, its features wait in a temporary file.
    """

    def __init__(self, detector: Detector, workers: WorkerPool, file: IO[bytes]) -> None:
        self._detector, self._workers = detector, workers
        settings, names = detector.settings, detector.spec.channel_names
        windows = len(detector.onsets_s)
        self._features = FeatureFile(file, len(names), settings.width)
        self._estimator = BaselineEstimator(self._features, settings, windows)
        self._recording_features = RecordingFeatures(
            settings,
            names,
            detector.onsets_s,
            detector.recording.segments,
            self._features,
            self._estimator.baseline,
        )
        self._scorer: Future[Scorer] | None = None
        self._waiting_chunks = deque(chunks(windows))
        self._queued_chunks: deque[tuple[slice, Future[tuple[ScoreArray, Signatures]]]] = deque()
        self._values = np.full((windows, len(settings.score_names(names))), np.nan, np.float32)
        self._signatures = np.zeros((windows, len(settings.features)), np.float16)
        self._poor_shares = np.zeros(windows, np.float16)
        self._scored_windows = 0
        self._queued_peaks: deque[tuple[range, Future[list[JudgedCandidate]]]] = deque()
        self._judged: list[JudgedCandidate] = []
        self._judged_windows = 0
        self._partial: Scores | None = None
        self._partial_due = 0.0

    @property
    def share_done(self) -> float:
        """The share of the work that is done, from 0 to 1."""
        measured, scored = len(self._features), self._scored_windows
        done = _MEASURING_SHARE * measured + (1 - _MEASURING_SHARE) * scored
        return min(1.0, done / len(self._values))

    def add(self, rows: Features) -> None:
        """Take the next block's features, and queue the windows that can now be scored."""
        first = len(self._features)
        self._poor_shares[first : first + len(rows)] = poor_shares(rows)
        self._features.append(rows)
        # The boosters take two seconds to import, which the other workers spend measuring.
        self._scorer = self._scorer or self._workers.submit(load_scorer, self._detector.model)
        ready_windows = self._estimator.advance()
        if self._scorer.done():
            self._queue_chunks(self._scorer.result(), ready_windows)
        while self._queued_chunks and self._queued_chunks[0][1].done():
            self._collect_chunk()
        while self._queued_peaks and self._queued_peaks[0][1].done():
            self._collect_candidates()

    def finish(self) -> Iterator[None]:
        """Score the windows that are left, and yield after each chunk of them."""
        while self._scorer and (self._waiting_chunks or self._queued_chunks):
            self._queue_chunks(self._scorer.result(), len(self._values))
            self._collect_chunk()
            yield
        while self._queued_peaks:
            self._collect_candidates()
            yield

    def partial_result(self) -> Scores | None:
        """Return the scores so far, in which later windows count as not analysed.

        Building them takes a while, so the same object is returned for two seconds.
        """
        scored, is_due = self._final_windows, time.monotonic() >= self._partial_due
        if is_due and 0 < scored < len(self._values):
            arrays = self.arrays()
            if not np.isnan(arrays["values"]).all():
                until_s = float(self._detector.onsets_s[scored])
                scores = replace(self._detector.result(arrays), warnings=(), until_s=until_s)
                # This call sorts the scores now, so that the window's thread does not have to.
                scores.window_confidences(scores.defaults)
                self._partial = scores
                self._partial_due = time.monotonic() + _PARTIAL_SCORES_EVERY_S
        return self._partial

    def arrays(self) -> cache.Arrays:
        """Return the arrays that `Detector.array_names` lists."""
        values = self._values
        if stage := self._second_stage:
            values = stage.rescore(values, self._recording_features.channels, self._judged)
            values[self._final_windows :] = np.nan
        arrays: dict[str, Any] = {
            "values": mask_windows_with_few_channels(values),
            "signatures": self._signatures,
            "poor_shares": self._poor_shares,
        }
        return arrays | vars(self._estimator.baseline)

    @property
    def _second_stage(self) -> SecondStage | None:
        """The model's second stage, if it has one and its first stage has begun to score."""
        return self._scorer.result().second_stage if self._scorer and self._scored_windows else None

    @property
    def _final_windows(self) -> int:
        """The number of windows whose scores no later candidate can change."""
        if self._second_stage and self._judged_windows < len(self._values):
            return max(0, self._judged_windows - REACH)
        return self._scored_windows

    def _queue_chunks(self, scorer: Scorer, ready_windows: int) -> None:
        """Queue each chunk that lies, with its context, within the first `ready_windows`."""
        context = self._detector.settings.context_windows
        while self._waiting_chunks and len(self._queued_chunks) < _MAX_QUEUED_CHUNKS:
            if min(self._waiting_chunks[0].stop + context, len(self._values)) > ready_windows:
                return
            chunk = self._waiting_chunks.popleft()
            scoring = self._workers.submit(scorer.score_chunk, self._recording_features, chunk)
            self._queued_chunks.append((chunk, scoring))

    def _collect_chunk(self) -> None:
        """Wait for the oldest queued chunk, store its scores, and queue the second stage."""
        chunk, scoring = self._queued_chunks.popleft()
        self._values[chunk], self._signatures[chunk] = scoring.result()
        self._scored_windows = chunk.stop
        if stage := self._second_stage:
            start = self._queued_peaks[-1][0].stop if self._queued_peaks else self._judged_windows
            stop = chunk.stop if chunk.stop == len(self._values) else chunk.stop - REACH
            peaks, values = range(start, stop), self._values[: chunk.stop]
            judging = self._workers.submit(
                stage.judge_peaks, self._recording_features, values, peaks
            )
            self._queued_peaks.append((peaks, judging))

    def _collect_candidates(self) -> None:
        """Wait for the second stage's oldest queued work, and store its candidates."""
        peaks, judging = self._queued_peaks.popleft()
        self._judged += judging.result()
        self._judged_windows = peaks.stop


@lru_cache(maxsize=1)
def load_scorer(model: Model) -> Scorer:
    """Load a model's learners. The last model stays loaded, so a batch loads it only once."""
    return Scorer(model, threads=1)

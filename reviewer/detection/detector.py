"""Running a model over a recording."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from reviewer.detection.baseline import Baseline
from reviewer.detection.extraction import BLOCK_WINDOWS
from reviewer.detection.feature_file import temporary_feature_file
from reviewer.detection.learners.ensemble import check_installed
from reviewer.detection.model import Model
from reviewer.detection.pipeline import KEPT, Pipeline
from reviewer.detection.scorer import build_scores
from reviewer.detection.scores import Scores
from reviewer.errors import ReviewerError
from reviewer.processing import cache
from reviewer.processing.workers import WorkerPool
from reviewer.progress import Progress, ignore_progress
from reviewer.recording.plausibility import unit_warning
from reviewer.recording.recording import Recording

Watch = Callable[[Pipeline], None]
"""Called once, with the pipeline, whose results then fill in as the work goes on."""


class Detector:
    """A model, fitted to the channels that one recording has."""

    def __init__(self, recording: Recording, model: Model) -> None:
        self.recording = recording
        self.model = model
        self.settings = model.manifest.settings
        self.channels = self.settings.channels(recording, only=model.manifest.channels)
        self.onsets_s = self.settings.onsets_s(recording)
        self._names = tuple(channel.name for channel in self.channels)

    @cached_property
    def entry(self) -> Path:
        """Where the cache has or would have the scores."""
        return cache.entry_for(self.recording, self.model)

    @property
    def is_cached(self) -> bool:
        return os.access(self.entry, os.F_OK)

    def score(
        self,
        *,
        jobs: int | None = None,
        use_cache: bool = True,
        progress: Progress = ignore_progress,
        watch: Watch = lambda pipeline: None,
    ) -> Scores:
        """Score every window. The clinicians' marks play no part in it."""
        entry = self.entry  # Of the file as it is before the work, in case it is then replaced.
        if use_cache and (arrays := cache.recall(entry, KEPT)):
            return self.adopt(arrays, use_cache=False)
        redone = ["The cached scores were damaged, so they were computed again."]
        redone *= use_cache and self.is_cached
        scores = self.adopt(self.analyse(jobs, progress, watch), use_cache=use_cache)
        return replace(scores, warnings=(*scores.warnings, *redone))

    def analyse(
        self,
        jobs: int | None = None,
        progress: Progress = ignore_progress,
        watch: Watch = lambda pipeline: None,
        block_windows: int = BLOCK_WINDOWS,
    ) -> cache.Arrays:
        check_installed(self.model.manifest.learners, self.model.manifest.recipe)
        with temporary_feature_file() as file, WorkerPool(jobs) as workers:
            pipeline = Pipeline(self.recording, self.channels, self.model, file)
            watch(pipeline)
            pipeline.run(workers, block_windows, progress)
        return pipeline.arrays()

    def adopt(self, arrays: cache.Arrays, *, use_cache: bool) -> Scores:
        """The scores from an analysis, wherever it was made."""
        if use_cache:
            cache.keep(self.entry, arrays)
        if np.isnan(arrays["values"]).all():
            if doubt := unit_warning(self.recording):
                raise ReviewerError(f"Nothing in {self.recording.name} can be analysed. {doubt}")
            what = (
                "over half of this model's channels are absent," if self.settings.joint else "it is"
            )
            raise ReviewerError(
                f"Nothing in {self.recording.name} can be analysed: {what} flat, saturated "
                "or drowned in noise throughout."
            )
        return self._scores(arrays)

    def partial_scores(self, pipeline: Pipeline) -> Scores | None:
        """With the windows that are not yet scored as not analysed."""
        scored = pipeline.scored
        if not 0 < scored < len(self.onsets_s) or np.isnan(pipeline.values[:scored]).all():
            return None
        scores = self._scores(pipeline.arrays())
        return replace(scores, warnings=(), until_s=float(self.onsets_s[scored]))

    def _scores(self, arrays: cache.Arrays) -> Scores:
        return build_scores(
            self.model.manifest,
            self._names,
            self.onsets_s,
            self.recording.segments,
            values=arrays["values"],
            signatures=arrays["signatures"],
            baseline=Baseline(arrays["knots"], arrays["mean"], arrays["spread"]),
            trends=arrays["trends"],
        )

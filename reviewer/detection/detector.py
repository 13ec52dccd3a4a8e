"""Running a model over a recording."""

import os
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from reviewer.detection import cache
from reviewer.detection.baseline import Baseline
from reviewer.detection.extraction import BLOCK_WINDOWS
from reviewer.detection.model import Model
from reviewer.detection.pipeline import KEPT, Pipeline
from reviewer.detection.scorer import scores_of
from reviewer.detection.scores import Scores
from reviewer.detection.spool import spool_file
from reviewer.detection.workers import Workers
from reviewer.errors import ReviewerError
from reviewer.progress import Progress, unwatched
from reviewer.recording.recording import Recording


class Detector:
    """A model, fitted to the channels that one recording has."""

    def __init__(self, recording: Recording, model: Model) -> None:
        self.recording = recording
        self.model = model
        self.settings = model.manifest.settings
        self.channels = self.settings.channels(recording, only=model.manifest.channels)
        self.onsets_s = self.settings.onsets_s(recording)
        self._names = tuple(channel.name for channel in self.channels)

    def score(
        self,
        *,
        jobs: int | None = None,
        use_cache: bool = True,
        block_windows: int = BLOCK_WINDOWS,
        progress: Progress = unwatched,
        watch: Callable[[Pipeline], None] = lambda pipeline: None,
    ) -> Scores:
        """Score every window. The clinicians' marks play no part in it.

        `watch` is called once, with the pipeline, whose results then fill in as the work goes on.
        """
        entry = cache.entry_for(self.recording, self.model)
        arrays = cache.recall(entry, KEPT) if use_cache else None
        was_damaged = use_cache and arrays is None and os.access(entry, os.F_OK)
        if arrays is None:
            with spool_file() as file, Workers(jobs) as workers:
                pipeline = Pipeline(self.recording, self.channels, self.model, file)
                watch(pipeline)
                pipeline.run(workers, block_windows, progress)
            arrays = pipeline.arrays()
            if use_cache:
                cache.keep(entry, arrays)
        if np.isnan(arrays["values"]).all():
            raise ReviewerError(
                f"Nothing in {self.recording.name} can be analysed: it is flat, saturated "
                "or drowned in noise throughout."
            )
        scores = self._scores(arrays)
        redone = ["The cached scores were damaged, so they were computed again."] * was_damaged
        return replace(scores, warnings=(*scores.warnings, *redone))

    def so_far(self, pipeline: Pipeline) -> Scores | None:
        """With the windows that are not yet scored as not analysed. Any thread may ask."""
        scored = pipeline.scored
        if not 0 < scored < len(self.onsets_s) or np.isnan(pipeline.values[:scored]).all():
            return None
        scores = self._scores(pipeline.arrays(scored))
        return replace(scores, warnings=(), until_s=float(self.onsets_s[scored]))

    def _scores(self, arrays: cache.Arrays) -> Scores:
        return scores_of(
            self.model.manifest,
            self._names,
            self.onsets_s,
            self.recording.segments,
            values=arrays["values"],
            signatures=arrays["signatures"],
            baseline=Baseline(arrays["knots"], arrays["mean"], arrays["spread"]),
            trends=arrays["trends"],
        )

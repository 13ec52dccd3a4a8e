"""Running a model over a recording."""

import os
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from reviewer.detection import cache
from reviewer.detection.baseline import Baseline, baseline_of
from reviewer.detection.extraction import BLOCK_WINDOWS, measure_recording, thread_count
from reviewer.detection.inputs import Measurement
from reviewer.detection.model import Model
from reviewer.detection.scorer import Scorer, scores_of
from reviewer.detection.scores import Scores
from reviewer.detection.spool import Spool, spool_file
from reviewer.detection.trends import TimedTrends, no_trends
from reviewer.errors import ReviewerError
from reviewer.progress import Progress, part_of, unwatched
from reviewer.recording.recording import Recording

WatchTrends = Callable[[TimedTrends], None]
"""Called once, with the trends, which then fill in as the work goes on."""

_MEASURING_SHARE = 0.7
_KEPT = ("values", "signatures", "trends", "knots", "mean", "spread")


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
        watch_trends: WatchTrends = lambda trends: None,
    ) -> Scores:
        """Score every window. The clinicians' marks play no part in it."""
        entry = cache.entry_for(self.recording, self.model)
        arrays = cache.recall(entry, _KEPT) if use_cache else None
        was_damaged = use_cache and arrays is None and os.access(entry, os.F_OK)
        if arrays is None:
            arrays = self._compute(thread_count(jobs), block_windows, progress, watch_trends)
            if use_cache:
                cache.keep(entry, arrays)
        if np.isnan(arrays["values"]).all():
            raise ReviewerError(
                f"Nothing in {self.recording.name} can be analysed: it is flat, saturated "
                "or drowned in noise throughout."
            )
        scores = scores_of(
            self.model.manifest,
            self._names,
            self.onsets_s,
            self.recording.segments,
            values=arrays["values"],
            signatures=arrays["signatures"],
            baseline=Baseline(arrays["knots"], arrays["mean"], arrays["spread"]),
            trends=arrays["trends"],
        )
        redone = ["The cached scores were damaged, so they were computed again."] * was_damaged
        return replace(scores, warnings=(*scores.warnings, *redone))

    def _compute(
        self, threads: int, block_windows: int, progress: Progress, watch_trends: WatchTrends
    ) -> cache.Arrays:
        """Two passes, since a baseline looks ahead. Features wait on disk between them."""
        settings, trends = self.settings, no_trends(len(self.onsets_s))
        watch_trends(TimedTrends(self.onsets_s, settings.window_s, trends))
        with spool_file() as file:
            spool = Spool(file, len(self.channels), len(settings.features))
            for measured in measure_recording(
                self.recording,
                self.channels,
                settings,
                jobs=threads,
                block_windows=block_windows,
                progress=part_of(progress, 0, _MEASURING_SHARE),
            ):
                trends[len(spool) :][: len(measured.trends)] = measured.trends
                spool.append(measured.features)
            baseline = baseline_of(spool, settings)
            values, signatures = Scorer(self.model, threads).score(
                Measurement(
                    settings, self._names, self.onsets_s, self.recording.segments, spool, baseline
                ),
                part_of(progress, _MEASURING_SHARE, 1),
            )
        return {"values": values, "signatures": signatures, "trends": trends, **vars(baseline)}

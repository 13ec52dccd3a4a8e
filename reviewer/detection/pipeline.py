"""Measuring and scoring in one pass, so that the first events come long before the last."""

from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from functools import lru_cache
from typing import IO, Any

import numpy as np

from reviewer.analyses.trends import TimedTrends, no_trends
from reviewer.detection.baseline import BaselineEstimator
from reviewer.detection.extraction import measure_recording
from reviewer.detection.feature_file import FeatureFile, chunks
from reviewer.detection.inputs import RecordingFeatures
from reviewer.detection.model import Model
from reviewer.detection.scorer import Scorer, mask_windows_with_few_channels
from reviewer.detection.scores import ScoreArray, Signatures
from reviewer.processing.cache import Arrays
from reviewer.processing.workers import WorkerPool
from reviewer.progress import Progress
from reviewer.recording.derivations import Derivation
from reviewer.recording.recording import Recording

KEPT = ("values", "signatures", "trends", "knots", "mean", "spread")

_MEASURING_SHARE = 0.7
_MOST_QUEUED = 16


@lru_cache(maxsize=1)
def _scorer_of(model: Model) -> Scorer:
    """A batch loads its boosters once."""
    return Scorer(model, threads=1)


class Pipeline:
    """A window is scored once its baseline, which looks ahead, is known.

    Until then its features wait in `file`.
    """

    def __init__(
        self, recording: Recording, channels: Sequence[Derivation], model: Model, file: IO[bytes]
    ) -> None:
        self._recording, self._channels, self._model = recording, channels, model
        settings = model.manifest.settings
        onsets_s, names = settings.onsets_s(recording), tuple(each.name for each in channels)
        self._spool = FeatureFile(file, len(channels), settings.width)
        self._settling = BaselineEstimator(self._spool, settings, len(onsets_s))
        self._measurement = RecordingFeatures(
            settings, names, onsets_s, recording.segments, self._spool, self._settling.baseline
        )
        self._waiting = deque(chunks(len(onsets_s)))
        self._queued: deque[tuple[slice, Future[tuple[ScoreArray, Signatures]]]] = deque()
        unmeasured = no_trends(len(onsets_s), len(names))
        self.trends = TimedTrends(onsets_s, settings.window_s, unmeasured, names)
        self.values = np.full((len(onsets_s), len(settings.scored(names))), np.nan, np.float32)
        self._signatures = np.zeros((len(onsets_s), len(settings.features)), np.float16)
        self.scored = 0
        """How many windows, from the first on."""

    def run(self, workers: WorkerPool, block_windows: int, progress: Progress) -> None:
        settings, scorer = self._measurement.settings, None
        for measured in measure_recording(
            self._recording, self._channels, settings, workers, block_windows=block_windows
        ):
            self.trends.trends[len(self._spool) :][: len(measured.trends)] = measured.trends
            self._spool.append(measured.features)
            # The boosters take two seconds to import, which the other workers spend measuring.
            scorer = scorer or workers.submit(_scorer_of, self._model)
            settled = self._settling.advance()
            if scorer.done():
                self._queue(workers, scorer.result(), settled)
            while self._queued and self._queued[0][1].done():
                self._collect()
            progress(self._share())
        while scorer and (self._waiting or self._queued):
            self._queue(workers, scorer.result(), len(self.values))
            self._collect()
            progress(self._share())

    def arrays(self) -> Arrays:
        values = mask_windows_with_few_channels(self.values)
        kept: dict[str, Any] = {
            "values": values,
            "signatures": self._signatures,
            "trends": self.trends.trends,
        }
        return kept | vars(self._settling.baseline)

    def _queue(self, workers: WorkerPool, scorer: Scorer, settled: int) -> None:
        reach = self._measurement.settings.context_windows
        while self._waiting and len(self._queued) < _MOST_QUEUED:
            if min(self._waiting[0].stop + reach, len(self.values)) > settled:
                return
            chunk = self._waiting.popleft()
            self._queued.append(
                (chunk, workers.submit(scorer.score_chunk, self._measurement, chunk))
            )

    def _collect(self) -> None:
        chunk, outcome = self._queued.popleft()
        self.values[chunk], self._signatures[chunk] = outcome.result()
        self.scored = chunk.stop

    def _share(self) -> float:
        done = _MEASURING_SHARE * len(self._spool) + (1 - _MEASURING_SHARE) * self.scored
        return min(1.0, done / len(self.values))

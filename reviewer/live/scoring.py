"""Scoring a recording window by window, each time from what had been recorded by then.

The newest rows of an array that never ends, in a fixed amount of memory.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.baseline import Baseline, estimate_baseline
from reviewer.detection.extraction import measure_block, poor_shares
from reviewer.detection.feature_file import chunks
from reviewer.detection.inputs import RecordingFeatures
from reviewer.detection.model import Model
from reviewer.detection.scorer import Scorer, build_scores, mask_windows_with_few_channels
from reviewer.detection.scores import ScoreArray, Scores
from reviewer.processing.blocks import BLOCK_WINDOWS
from reviewer.processing.filtering import SETTLING_S
from reviewer.processing.grid import Block
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Segment
from reviewer.recording.truncated import TruncatedRecording


class RollingBuffer:
    def __init__(self, most: int) -> None:
        self._most = most
        self._room: NDArray[Any] = np.empty(0)
        self._stop = 0

    @property
    def rows(self) -> NDArray[Any]:
        """A view, which the next `put` may change."""
        return self._room[max(0, self._stop - self._most) : self._stop]

    def put(self, rows: NDArray[Any], replacing: int = 0) -> None:
        """Add the rows, of which the first so many take the place of the last that it has."""
        if not len(self._room):  # With room to spare, rows are seldom moved.
            self._room = np.empty((self._most + self._most // 4, *rows.shape[1:]), rows.dtype)
        rows, self._stop = rows[-self._most :], self._stop - replacing
        if self._stop + len(rows) > len(self._room):
            kept = self._most - len(rows)
            self._room[:kept], self._stop = self._room[self._stop - kept : self._stop], kept
        self._room[self._stop : self._stop + len(rows)] = rows
        self._stop += len(rows)


WARM_UP_S = 60.0
"""How much good signal a channel needs before it has a vote."""
KEPT_S = 12 * 3600.0
"""How far back scores and trends are kept."""

_PLAIN_SPAN_S = 3000.0  # Under an hour, a baseline that does not roll leaves loud windows out.
_BASELINE_EVERY_S = (10.0, 300.0)
_BASELINE_GROWTH = 0.1
_SLACK_S = 1e-6


class LiveScorer:
    """The filter and a model's inputs look ahead, so the newest windows are scored again and again.

    Each step sees the recording only to the end of its window, so the scores are the same whether
    the samples came one by one or all at once.
    """

    def __init__(self, recording: Recording, model: Model) -> None:
        self.model, self._settings = model, model.manifest.settings
        self.channels = self._settings.channels(recording, only=model.manifest.channels)
        self._names = tuple(channel.name for channel in self.channels)
        self._scorer = Scorer(model, threads=1)
        rolling = self._settings.rolling
        self.span_s = rolling.span_s if rolling else _PLAIN_SPAN_S
        """How far back the baseline reaches."""
        self._features = RollingBuffer(self._windows_in(self.span_s))
        self._onsets_s, self._values, self._signatures, self._poor_shares = (
            RollingBuffer(self._windows_in(KEPT_S)) for _ in range(4)
        )
        self._segments: tuple[Segment, ...] = ()
        self._baseline: Baseline | None = None
        self._baseline_due_s = 0.0
        self._fullest: ScoreArray | None = None
        self.now_s = 0.0
        """The end of the newest window."""
        self.is_learning = True
        """Whether a channel is good, but has not been so for long enough to have a vote."""

    @property
    def open_s(self) -> float:
        """For how long after its end a window's score may change."""
        return SETTLING_S + self._settings.context_windows * self._settings.step_s

    def catch_up(self, recording: Recording, until_s: float) -> None:
        """Take in, at one go, as much of what came before that time as the baseline needs."""
        past = TruncatedRecording(recording, until_s)
        self.now_s = max(0.0, past.duration_s - self.span_s)
        if blocks := list(self._blocks_due(past, BLOCK_WINDOWS)):
            for block in blocks:
                self._measure(past, block, again=0)
            self._score(sum(len(block.windows) for block in blocks), again=0)

    def step(self, recording: Recording) -> bool:
        """Score the next window. False where it has not been recorded yet."""
        if not (block := next(self._blocks_due(recording, 1), None)):
            return False
        past = TruncatedRecording(recording, self._end_s(block.segment, block.windows[0]))
        in_segment = len(self._onsets_s.rows) - int(
            np.searchsorted(self._onsets_s.rows, block.segment.start_s)
        )
        again = min(in_segment, block.windows[0], self._windows_in(SETTLING_S))
        windows = range(block.windows[0] - again, block.windows.stop)
        self._measure(past, Block(past.segments[-1], windows), again)
        self._score(1, again=min(in_segment, again + self._settings.context_windows))
        return True

    def scores(self, last_s: float = KEPT_S) -> Scores | None:
        """Of so much of the newest time. They are a copy, which another thread may read."""
        if self._baseline is None or self._fullest is None:
            return None
        last = slice(-self._windows_in(last_s), None)
        # A few good channels are to be measured against the best there has ever been.
        values = mask_windows_with_few_channels(
            np.vstack([self._fullest, self._values.rows[last]])
        )[1:]
        scores = build_scores(
            self.model.manifest,
            self._names,
            self._onsets_s.rows[last].copy(),
            self._segments,
            values=values,
            signatures=self._signatures.rows[last].copy(),
            baseline=self._baseline,
            poor_shares=self._poor_shares.rows[last],
        )
        return replace(scores, until_s=self.now_s)

    def _windows_in(self, duration_s: float) -> int:
        return math.ceil(duration_s / self._settings.step_s - _SLACK_S)

    def _end_s(self, segment: Segment, window: int) -> float:
        return segment.start_s + window * self._settings.step_s + self._settings.window_s

    def _blocks_due(self, recording: Recording, most_windows: int) -> Iterator[Block]:
        step_s, after_s = self._settings.step_s, self.now_s + self._settings.step_s / 2
        for segment in recording.segments_between(self.now_s, math.inf):
            first = max(0, math.ceil((after_s - self._end_s(segment, 0)) / step_s))
            stop = math.floor((segment.stop_s + _SLACK_S - self._end_s(segment, 0)) / step_s) + 1
            for at in range(first, stop, most_windows):
                yield Block(segment, range(at, min(at + most_windows, stop)))

    def _measure(self, past: Recording, block: Block, again: int) -> None:
        features = measure_block(past, self.channels, self._settings, block)
        self._features.put(features, again)
        self._poor_shares.put(poor_shares(features), again)
        onsets_s = self._settings.grid.block_onsets_s(block)
        self._onsets_s.put(onsets_s[again:])
        self._segments, self.now_s = past.segments, self._end_s(block.segment, block.windows[-1])

    def _score(self, new: int, again: int) -> None:
        baseline = self._present_baseline()
        features = self._features.rows[-(new + again + self._settings.context_windows) :].copy()
        is_unknown = np.isnan(baseline.mean[0, :, 0])
        self.is_learning = bool((np.isfinite(features[-1, :, 0]) & is_unknown).any())
        features[:, is_unknown] = np.nan  # Some inputs, such as samples, do not pass the baseline.
        measurement = RecordingFeatures(
            self._settings,
            self._names,
            self._onsets_s.rows[-len(features) :],
            self._segments,
            features,
            baseline,
        )
        first = len(features) - new - again
        parts = [
            self._scorer.score_chunk(measurement, slice(first + each.start, first + each.stop))
            for each in chunks(new + again)
        ]
        values, signatures = map(np.concatenate, zip(*parts, strict=True))
        self._values.put(values, again)
        self._signatures.put(signatures, again)
        rivals = values if self._fullest is None else np.vstack([self._fullest, values])
        self._fullest = rivals[np.isfinite(rivals).sum(axis=1).argmax()]

    def _present_baseline(self) -> Baseline:
        """It is taken anew often while there is little to go by, and seldom later."""
        if self._baseline is None or self.is_learning or self.now_s >= self._baseline_due_s:
            features = self._features.rows
            self._baseline = estimate_baseline(features, self._settings)
            good = np.isfinite(features[..., 0]).sum(axis=0)
            self._baseline.mean[:, good < self._windows_in(WARM_UP_S)] = np.nan
            wait_s = _BASELINE_GROWTH * len(features) * self._settings.step_s
            self._baseline_due_s = self.now_s + float(np.clip(wait_s, *_BASELINE_EVERY_S))
        return self._baseline

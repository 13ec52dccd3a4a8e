"""Scores a growing recording window by window, each time from what had been recorded by then."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from reviewer.detection.baseline import Baseline, estimate_baseline
from reviewer.detection.extraction import measure_block, poor_shares
from reviewer.detection.feature_file import chunks
from reviewer.detection.features.table import Features
from reviewer.detection.inputs import RecordingFeatures
from reviewer.detection.model import Model
from reviewer.detection.scorer import Scorer, build_scores, mask_windows_with_few_channels
from reviewer.detection.scores import ScoreArray, Scores
from reviewer.detection.second_stage.candidates import REACH, window_strengths
from reviewer.detection.second_stage.judgement import SecondStage, describe_candidates
from reviewer.live.history import HISTORY_S, RollingBuffer
from reviewer.processing.blocks import BLOCK_WINDOWS
from reviewer.processing.filtering import SETTLING_S
from reviewer.processing.grid import Block
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Segment
from reviewer.recording.truncated import TruncatedRecording

WARM_UP_S = 60.0
"""The amount of good signal that a channel needs for its baseline before it can vote."""

# This is the baseline's span for a model that has no rolling baseline. It is under an hour, because
# only then does `estimate_baseline` leave out windows of high amplitude, such as a seizure's.
_DEFAULT_BASELINE_SPAN_S = 3000.0
# The baseline is estimated again when its data has grown by this share, but within these intervals.
_BASELINE_GROWTH_SHARE = 0.1
_BASELINE_INTERVAL_RANGE_S = (10.0, 300.0)
_ROUNDING_TOLERANCE = 1e-6


class LiveScorer:
    """A scorer that keeps the seizure scores of a growing recording up to date.

    The filter and a model's inputs look ahead, so each step scores the last few windows again.
    A step sees the recording only up to the end of its own window. The scores are therefore the
    same whether the samples arrived one by one or all at once.
    """

    def __init__(self, recording: Recording, model: Model) -> None:
        self.model, self._settings = model, model.manifest.settings
        self.channels = self._settings.channels(recording, only=model.manifest.channels)
        self._channel_names = tuple(channel.name for channel in self.channels)
        self._scorer = Scorer(model, threads=1)
        rolling = self._settings.rolling
        self.baseline_span_s = rolling.span_s if rolling else _DEFAULT_BASELINE_SPAN_S
        """The length of the past from which the baseline is estimated."""
        self._features = RollingBuffer(self._windows_in(self.baseline_span_s))
        self._first_stage = RollingBuffer(self._windows_in(self.baseline_span_s))
        """The first stage's scores of the same windows, if the model has a second stage."""
        self._onsets_s, self._values, self._signatures, self._poor_shares = (
            RollingBuffer(self._windows_in(HISTORY_S)) for _ in range(4)
        )
        self._segments: tuple[Segment, ...] = ()
        self._baseline: Baseline | None = None
        self._baseline_due_s = 0.0
        self._fullest_row: ScoreArray | None = None
        """The scores of the window that has had the most good channels so far."""
        self.now_s = 0.0
        """The end of the newest window that has been scored."""
        self.is_warming_up = True
        """True if some channel is good now, but has not been good for long enough to vote."""

    @property
    def provisional_s(self) -> float:
        """The time after a window's end during which its score may still change."""
        return SETTLING_S + self._settings.context_windows * self._settings.step_s

    def catch_up(self, recording: Recording, until_s: float) -> None:
        """Score the last `baseline_span_s` before `until_s` in one pass, and skip earlier time."""
        past = TruncatedRecording(recording, until_s)
        self.now_s = max(0.0, past.duration_s - self.baseline_span_s)
        if blocks := list(self._unscored_blocks(past, BLOCK_WINDOWS)):
            for block in blocks:
                self._measure(past, block, repeated=0)
            self._score(sum(len(block.windows) for block in blocks), repeated=0)

    def step(self, recording: Recording) -> bool:
        """Score the next window and return True, or return False if it is not yet recorded."""
        if not (block := next(self._unscored_blocks(recording, 1), None)):
            return False
        window, onsets_s = block.windows[0], self._onsets_s.rows
        past = TruncatedRecording(recording, self._window_end_s(block.segment, window))
        scored_in_segment = len(onsets_s) - int(np.searchsorted(onsets_s, block.segment.start_s))
        # New samples change the features of windows in which the filter had not settled, and
        # also the scores of the windows that have those as context.
        remeasured = min(scored_in_segment, window, self._windows_in(SETTLING_S))
        rescored = min(scored_in_segment, remeasured + self._settings.context_windows)
        windows = range(window - remeasured, block.windows.stop)
        self._measure(past, Block(past.segments[-1], windows), repeated=remeasured)
        self._score(1, repeated=rescored)
        return True

    def scores(self, last_s: float = HISTORY_S) -> Scores | None:
        """Return the scores of the last `last_s` seconds, or None before the first window.

        They are a copy, which another thread may read.
        """
        if self._baseline is None or self._fullest_row is None:
            return None
        last = slice(-self._windows_in(last_s), None)
        # The extra first row makes "few channels" relative to the best window there has ever
        # been, and not only to the best of these windows.
        with_fullest = np.vstack([self._fullest_row, self._values.rows[last]])
        scores = build_scores(
            self.model.manifest,
            self._channel_names,
            self._onsets_s.rows[last].copy(),
            self._segments,
            values=mask_windows_with_few_channels(with_fullest)[1:],
            signatures=self._signatures.rows[last].copy(),
            baseline=self._baseline,
            poor_shares=self._poor_shares.rows[last],
        )
        return replace(scores, until_s=self.now_s)

    def _windows_in(self, duration_s: float) -> int:
        return math.ceil(duration_s / self._settings.step_s - _ROUNDING_TOLERANCE)

    def _window_end_s(self, segment: Segment, window: int) -> float:
        return segment.start_s + window * self._settings.step_s + self._settings.window_s

    def _unscored_blocks(self, recording: Recording, max_windows: int) -> Iterator[Block]:
        """Yield the fully recorded windows that end after `now_s`, `max_windows` at a time."""
        step_s = self._settings.step_s
        after_s = self.now_s + step_s / 2
        for segment in recording.segments_between(self.now_s, math.inf):
            first_end_s = self._window_end_s(segment, 0)
            first = max(0, math.ceil((after_s - first_end_s) / step_s))
            stop = math.floor((segment.stop_s + _ROUNDING_TOLERANCE - first_end_s) / step_s) + 1
            for start in range(first, stop, max_windows):
                yield Block(segment, range(start, min(start + max_windows, stop)))

    def _measure(self, past: Recording, block: Block, repeated: int) -> None:
        """Keep the features of a block whose first `repeated` windows were measured before."""
        features = measure_block(past, self.channels, self._settings, block)
        self._features.append(features, replacing=repeated)
        self._poor_shares.append(poor_shares(features), replacing=repeated)
        onsets_s = self._settings.grid.block_onsets_s(block)
        self._onsets_s.append(onsets_s[repeated:])
        self._segments = past.segments
        self.now_s = self._window_end_s(block.segment, block.windows[-1])

    def _score(self, new: int, repeated: int) -> None:
        """Score the `new` newest windows, and score again the `repeated` windows before them."""
        baseline, count = self._update_baseline(), new + repeated
        features = self._features.rows[-(count + self._settings.context_windows) :].copy()
        lacks_baseline = np.isnan(baseline.mean[0, :, 0])
        self.is_warming_up = bool((np.isfinite(features[-1, :, 0]) & lacks_baseline).any())
        # A baseline of NaN is not enough to withhold a vote: some inputs, such as raw samples,
        # are not normalised by it.
        features[:, lacks_baseline] = np.nan
        recent = self._newest(features, baseline)
        first = len(features) - count
        parts = [
            self._scorer.score_chunk(recent, slice(first + chunk.start, first + chunk.stop))
            for chunk in chunks(count)
        ]
        values, signatures = map(np.concatenate, zip(*parts, strict=True))
        if stage := self._scorer.second_stage:
            self._first_stage.append(values, replacing=repeated)
            final = self._judge(stage, baseline, new, repeated)
        else:
            final = values
        self._values.append(final, replacing=len(final) - new)
        self._signatures.append(signatures, replacing=repeated)
        rows = values if self._fullest_row is None else np.vstack([self._fullest_row, values])
        self._fullest_row = rows[np.isfinite(rows).sum(axis=1).argmax()]

    def _judge(self, stage: SecondStage, baseline: Baseline, new: int, repeated: int) -> ScoreArray:
        """Return the final scores of the newest windows, from the events that reach into them.

        An event that is over keeps its scores, so that none appears too late for an alarm. One that
        goes on may raise older scores, back to its onset.
        """
        count, channels = new + repeated, self._channel_names
        values = self._first_stage.rows[-(count + 2 * REACH) :]
        recent = self._newest(self._features.rows[-len(values) :], baseline)
        settled = max(0, len(values) - count)
        peaks = range(max(0, settled - REACH), len(values))
        described = describe_candidates(recent, values, peaks, stage.settings, ending_after=settled)
        judged = [
            replace(each, log_odds=each.log_odds - stage.settings.live_penalty)
            for each in stage.judge(described)
            if each.described.extent.stop > settled
        ]
        first = min([settled, *(each.described.extent.start for each in judged)])
        final = stage.rescore(values[first:], channels, judged, first)
        if first < settled:
            stop = len(self._values.rows) - repeated
            kept, raised = (
                self._values.rows[stop - (settled - first) : stop],
                final[: settled - first],
            )
            strengths = partial(
                window_strengths, channels=channels, channel_share=stage.settings.channel_share
            )
            raised[:] = np.where((strengths(raised) > strengths(kept))[:, None], raised, kept)
        return final

    def _newest(self, features: Features, baseline: Baseline) -> RecordingFeatures:
        """Return the features of the newest windows, in the form in which they are scored."""
        onsets_s = self._onsets_s.rows[-len(features) :]
        return RecordingFeatures(
            self._settings, self._channel_names, onsets_s, self._segments, features, baseline
        )

    def _update_baseline(self) -> Baseline:
        """Return the baseline. It is estimated often while data is scarce, and seldom later."""
        if self._baseline is None or self.is_warming_up or self.now_s >= self._baseline_due_s:
            features = self._features.rows
            self._baseline = estimate_baseline(features, self._settings)
            good_windows = np.isfinite(features[..., 0]).sum(axis=0)
            self._baseline.mean[:, good_windows < self._windows_in(WARM_UP_S)] = np.nan
            wait_s = _BASELINE_GROWTH_SHARE * len(features) * self._settings.step_s
            self._baseline_due_s = self.now_s + float(np.clip(wait_s, *_BASELINE_INTERVAL_RANGE_S))
        return self._baseline

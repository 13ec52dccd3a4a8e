"""Turns a recording's features into scores, and warns of what limits the detector on it.

Scores have the shape (windows, channels), and are NaN where a channel's signal is poor. Each window
also gets a signature, which is a summary of its features by which findings are compared.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from reviewer.detection.baseline import MAX_CLIP_S, Baseline, compress
from reviewer.detection.corroboration import MAX_SPARSE_CHANNELS, corroborate
from reviewer.detection.feature_file import chunks
from reviewer.detection.features.table import Features
from reviewer.detection.inputs import RecordingFeatures
from reviewer.detection.learners.ensemble import check_installed, load_ensemble
from reviewer.detection.model import ANY_CHANNEL, Manifest, Model
from reviewer.detection.scores import ScoreArray, Scores, Signatures, smooth_scores
from reviewer.detection.second_stage.judgement import SecondStage
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Segment
from reviewer.wording import format_count, format_duration, format_list

_MIN_GOOD_CHANNEL_SHARE = 1 / 3
# A shorter recording gets a warning that its baseline is of no use.
_MIN_BASELINE_S = 120.0
# A shorter recording gets a warning that its rolling baseline is less reliable. For a baseline that
# is not rolling, the limit is `MAX_CLIP_S`.
_MIN_RELIABLE_ROLLING_BASELINE_S = 300.0


class Scorer:
    """A model whose learners are loaded, so that it can score features."""

    def __init__(self, model: Model, threads: int) -> None:
        """Load the learners. Raise `ReviewerError` if one is damaged or lacks its library."""
        self._manifest = model.manifest
        check_installed(model.manifest.learners, model.manifest.recipe)
        self._predictors = {
            channel: load_ensemble(ensemble, threads)
            for channel, ensemble in model.ensembles.items()
        }
        settings = model.manifest.second_stage
        self.second_stage = (
            SecondStage(settings, model.event_ensemble, threads) if settings else None
        )
        """The stage that judges whole events, or None if the model has only one stage."""

    def score(self, measured: RecordingFeatures) -> tuple[ScoreArray, Signatures]:
        """Return the scores and the signatures of all windows of a recording, before smoothing."""
        values, signatures = self.score_first_stage(measured)
        if stage := self.second_stage:
            judged = stage.judge_peaks(measured, values, range(len(values)))
            values = stage.rescore(values, measured.channels, judged)
        return mask_windows_with_few_channels(values), signatures

    def score_first_stage(self, measured: RecordingFeatures) -> tuple[ScoreArray, Signatures]:
        """Return what `score_chunk` gives for all windows of a recording."""
        parts = [self.score_chunk(measured, chunk) for chunk in chunks(len(measured.onsets_s))]
        values, signatures = map(np.concatenate, zip(*parts, strict=True))
        return values, signatures

    def score_chunk(
        self, measured: RecordingFeatures, chunk: slice
    ) -> tuple[ScoreArray, Signatures]:
        """Return the first stage's scores and the signatures of some windows.

        The caller joins the chunks, and then applies any second stage and
        `mask_windows_with_few_channels`.
        """
        values = self._ensemble_scores(measured, chunk)
        z_scores = measured.baseline.z_scores(measured.features[chunk], chunk.start)
        signatures = _signatures(z_scores, values)
        if self._manifest.corroborated:
            values = corroborate(values, measured.channels)
        return values, signatures

    def _ensemble_scores(self, measured: RecordingFeatures, chunk: slice) -> ScoreArray:
        rows, is_usable = measured.rows(chunk)
        values = np.full(is_usable.shape, np.nan, np.float32)
        for ensemble_channel, predict in self._predictors.items():
            uses_this_ensemble = [
                ensemble_channel in (name, ANY_CHANNEL) for name in measured.score_names
            ]
            if (selected := is_usable & uses_this_ensemble).all():  # This case needs no copy.
                values[:] = predict(rows.reshape(-1, *rows.shape[2:])).reshape(values.shape)
            elif selected.any():
                values[selected] = predict(rows[selected])
        return values


def mask_windows_with_few_channels(values: ScoreArray) -> ScoreArray:
    """Return the scores with NaN in each window that has too few good channels.

    A window needs a third as many good channels as the window that has the most.
    """
    good_counts = np.isfinite(values).sum(axis=1, keepdims=True)
    return np.where(good_counts < _MIN_GOOD_CHANNEL_SHARE * good_counts.max(), np.nan, values)


def _signatures(z_scores: Features, values: ScoreArray) -> Signatures:
    """Return each window's mean asinh of the z-scores, with channels weighted by their scores.

    The result has the shape (windows, features). NaN in `z_scores` is overwritten with 0.
    """
    weights = np.broadcast_to(np.nan_to_num(values) + 1e-6, z_scores.shape[:2])
    z_scores[np.isnan(z_scores)] = 0
    mean = (weights[:, None] @ compress(z_scores))[:, 0] / weights.sum(axis=1, keepdims=True)
    return np.asarray(mean, np.float16)


def build_scores(
    manifest: Manifest,
    channels: tuple[str, ...],
    onsets_s: Samples,
    segments: tuple[Segment, ...],
    *,
    values: ScoreArray,
    signatures: Signatures,
    baseline: Baseline,
    poor_shares: ArrayLike = (),
) -> Scores:
    """Return the `Scores` of a recording: smoothed, and with default thresholds and warnings.

    The model says how many channels of a full montage must vote for an event. That number is scaled
    to the channels that are good at least half of the time, or to all channels if none is.
    `poor_shares` gives the share of poor channels in each window, for a joint model's warning.
    """
    is_good, names = np.isfinite(values), manifest.settings.score_names(channels)
    good_shares = is_good.sum(axis=0) / max(1, is_good.any(axis=1).sum())
    mostly_poor = [name for name, share in zip(names, good_shares, strict=True) if share < 0.5]
    voter_count = len(names) - len(mostly_poor) or len(names)
    recorded_s = sum(segment.duration_s for segment in segments)
    return Scores(
        values=smooth_scores(values, manifest.smoothing, onsets_s, segments),
        channels=names,
        onsets_s=onsets_s,
        window_s=manifest.settings.window_s,
        segments=segments,
        voter_count=voter_count,
        defaults=manifest.thresholds.scaled(manifest.full_channel_count, voter_count),
        baseline=baseline,
        signatures=signatures,
        warnings=(
            *_poor_channel_warnings(manifest, poor_shares, mostly_poor),
            *_montage_warnings(manifest, len(channels)),
            *_baseline_warnings(manifest, recorded_s),
        ),
    )


def _poor_channel_warnings(
    manifest: Manifest, poor_shares: ArrayLike, mostly_poor: Sequence[str]
) -> Iterator[str]:
    shares = np.asarray(poor_shares, float)
    if manifest.settings.joint and len(shares) and (share := np.median(shares)) > 0:
        yield (
            f"{share:.0%} of the channels are mostly flat or noisy, so the detector replaces them "
            "with the mean of the good channels."
        )
    if mostly_poor:
        yield (
            "These channels are mostly flat or noisy, and have no vote at those times: "
            f"{format_list(mostly_poor)}."
        )


def _montage_warnings(manifest: Manifest, channel_count: int) -> Iterator[str]:
    settings = manifest.settings
    expected_count = len(settings.layout if settings.joint else manifest.channels)
    if channel_count < expected_count:
        yield f"The recording has only {channel_count} of the model's {expected_count} channels."
    elif channel_count <= MAX_SPARSE_CHANNELS:
        yield (
            f"With {format_count(channel_count, 'channel')}, the detector sees only part of the "
            "head, and more often mistakes artifacts for seizures."
        )


def _baseline_warnings(manifest: Manifest, recorded_s: float) -> Iterator[str]:
    settings = manifest.settings
    if not settings.needs_baseline:
        return
    length = format_duration(recorded_s)
    if recorded_s < _MIN_BASELINE_S:
        yield (
            f"{length} of EEG is too short for the detector to learn the usual background, so "
            "read all of it yourself."
        )
    elif recorded_s < (_MIN_RELIABLE_ROLLING_BASELINE_S if settings.rolling else MAX_CLIP_S):
        yield (
            f"The detector has only {length} of EEG from which to learn the usual background, so "
            "it is less reliable."
        )

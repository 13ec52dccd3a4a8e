"""Turns a recording's features into scores, and warns of what limits the detector on it.

Scores have the shape (windows, channels), and are NaN where a channel's signal is poor. Each window
also gets a signature, which is a summary of its features by which findings are compared.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from reviewer.detection.baseline import MAX_CLIP_S, Baseline
from reviewer.detection.feature_file import chunks
from reviewer.detection.features.table import Features
from reviewer.detection.inputs import RecordingFeatures
from reviewer.detection.learners.ensemble import check_installed, load_ensemble
from reviewer.detection.model import ANY_CHANNEL, Manifest, Model
from reviewer.detection.scores import ScoreArray, Scores, Signatures, smooth_scores
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Segment
from reviewer.wording import format_count, format_duration, format_list

# A montage with up to three channels a side is sparse. A focal seizure may then show only in
# channels that share an electrode.
_MAX_SPARSE_CHANNELS = 6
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

    def score(self, measured: RecordingFeatures) -> tuple[ScoreArray, Signatures]:
        """Return the scores and the signatures of all windows of a recording, before smoothing."""
        parts = [self.score_chunk(measured, chunk) for chunk in chunks(len(measured.onsets_s))]
        values, signatures = map(np.concatenate, zip(*parts, strict=True))
        return mask_windows_with_few_channels(values), signatures

    def score_chunk(
        self, measured: RecordingFeatures, chunk: slice
    ) -> tuple[ScoreArray, Signatures]:
        """Return the scores and the signatures of some windows.

        The caller joins the chunks, and then applies `mask_windows_with_few_channels`.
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
            if (selected := is_usable & uses_this_ensemble).any():
                values[selected] = predict(rows[selected])
        return values


def mask_windows_with_few_channels(values: ScoreArray) -> ScoreArray:
    """Return the scores with NaN in each window that has too few good channels.

    A window needs a third as many good channels as the window that has the most.
    """
    good_counts = np.isfinite(values).sum(axis=1, keepdims=True)
    return np.where(good_counts < _MIN_GOOD_CHANNEL_SHARE * good_counts.max(), np.nan, values)


def corroborate(values: ScoreArray, channels: Sequence[str]) -> ScoreArray:
    """Limit each channel's score to the best score among channels that share no electrode with it.

    A bad electrode shows only in its own channels, whereas a seizure has a field. If all of those
    other channels are poor, the best of any other channel is the limit. The scores of a sparse
    montage are returned unchanged.
    """
    if len(channels) <= _MAX_SPARSE_CHANNELS:
        return values
    electrodes = [set(channel.split("-")) for channel in channels]
    common_reference = set.intersection(*electrodes)
    limited = values.copy()
    for index, own in enumerate(electrodes):
        is_other = np.arange(len(channels)) != index
        # An electrode that every channel has is the reference, and does not count as shared.
        is_independent = is_other & [own & other <= common_reference for other in electrodes]
        best = _best_scores(values[:, is_independent])
        best[np.isnan(best)] = _best_scores(values[np.isnan(best)][:, is_other])
        limited[:, index] = np.where(best < values[:, index], best, values[:, index])
    return limited


def _best_scores(values: ScoreArray) -> ScoreArray:
    """Return each window's highest score, or NaN if it has none."""
    return np.asarray(np.fmax.reduce(values, axis=1, initial=np.nan))


def _signatures(z_scores: Features, values: ScoreArray) -> Signatures:
    """Return each window's mean asinh of the z-scores, with channels weighted by their scores.

    The result has the shape (windows, features). The asinh keeps extreme values from dominating.
    """
    weights = np.broadcast_to(np.nan_to_num(values) + 1e-6, z_scores.shape[:2])
    compressed = np.arcsinh(np.nan_to_num(z_scores))
    mean = np.einsum("wc,wcf->wf", weights, compressed) / weights.sum(axis=1, keepdims=True)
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
    elif channel_count <= _MAX_SPARSE_CHANNELS:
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

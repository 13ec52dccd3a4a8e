"""From a recording's measurement to its scores: the learners' vote, and what must back it."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from reviewer.detection.baseline import CLIP_S, Baseline
from reviewer.detection.feature_file import chunks
from reviewer.detection.inputs import RecordingFeatures
from reviewer.detection.learners.ensemble import check_installed, load_ensemble
from reviewer.detection.model import ANY_CHANNEL, Manifest, Model
from reviewer.detection.scores import ScoreArray, Scores, Signatures, smooth_scores
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Segment
from reviewer.wording import format_count, format_duration, format_list

# With up to three channels a side, a focal seizure may show only in channels that share an
# electrode.
_SPARSE = 6
_LEAST_GOOD_SHARE = 1 / 3
_TOO_SHORT_S = 120.0
_SHORT_FOR_ROLLING_S = 300.0


class Scorer:
    def __init__(self, model: Model, threads: int) -> None:
        self._manifest = model.manifest
        check_installed(model.manifest.learners, model.manifest.recipe)
        self._votes = {name: load_ensemble(each, threads) for name, each in model.ensembles.items()}

    def score(self, measurement: RecordingFeatures) -> tuple[ScoreArray, Signatures]:
        windows = len(measurement.onsets_s)
        parts = [self.score_chunk(measurement, chunk) for chunk in chunks(windows)]
        values, signatures = map(np.concatenate, zip(*parts, strict=True))
        return mask_windows_with_few_channels(values), signatures

    def score_chunk(
        self, measurement: RecordingFeatures, chunk: slice
    ) -> tuple[ScoreArray, Signatures]:
        values = self._ensemble_scores(measurement, chunk)
        z_scores = measurement.baseline.z_scores(measurement.features[chunk], chunk.start)
        signatures = _signatures(z_scores, values)
        if self._manifest.corroborated:
            values = corroborate(values, measurement.channels)
        return values, signatures

    def _ensemble_scores(self, measurement: RecordingFeatures, chunk: slice) -> ScoreArray:
        rows, good = measurement.rows(chunk)
        values = np.full(good.shape, np.nan, np.float32)
        for name, vote in self._votes.items():
            its_own = [name in (channel, ANY_CHANNEL) for channel in measurement.scored]
            if (judged := good & its_own).any():
                values[judged] = vote(rows[judged])
        return values


def mask_windows_with_few_channels(values: ScoreArray) -> ScoreArray:
    good = np.isfinite(values).sum(axis=1, keepdims=True)
    return np.where(good < _LEAST_GOOD_SHARE * good.max(), np.nan, values)


def corroborate(values: ScoreArray, channels: Sequence[str]) -> ScoreArray:
    """No channel scores above the best of those with which it shares no electrode.

    A bad electrode shows in its own channels and nowhere else; a seizure has a field. Where all of
    those are poor, any other channel will do.
    """
    if len(channels) <= _SPARSE:
        return values
    ends = [set(channel.split("-")) for channel in channels]
    common = set.intersection(*ends)  # A reference that all of them have.
    backed = values.copy()
    for index, own in enumerate(ends):
        others = np.arange(len(channels)) != index
        apart = others & [own & other <= common for other in ends]
        best = _best(values[:, apart])
        best[np.isnan(best)] = _best(values[np.isnan(best)][:, others])
        backed[:, index] = np.where(best < values[:, index], best, values[:, index])
    return backed


def _best(values: ScoreArray) -> ScoreArray:
    return np.asarray(np.fmax.reduce(values, axis=1, initial=np.nan))


def _signatures(z_scores: ScoreArray, values: ScoreArray) -> Signatures:
    weights = np.broadcast_to(np.nan_to_num(values) + 1e-6, z_scores.shape[:2])
    tamed = np.arcsinh(np.nan_to_num(z_scores))
    mean = np.einsum("wc,wcf->wf", weights, tamed) / weights.sum(axis=1, keepdims=True)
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
    """With the model's share of the votes among the channels that are mostly good."""
    good, scored = np.isfinite(values), manifest.settings.scored(channels)
    shares = good.sum(axis=0) / max(1, good.any(axis=1).sum())
    poor = [name for name, share in zip(scored, shares, strict=True) if share < 0.5]
    voters = len(scored) - len(poor) or len(scored)
    recorded_s = sum(segment.duration_s for segment in segments)
    return Scores(
        values=smooth_scores(values, manifest.smoothing, onsets_s, segments),
        channels=scored,
        onsets_s=onsets_s,
        window_s=manifest.settings.window_s,
        segments=segments,
        voters=voters,
        defaults=manifest.thresholds.scaled(manifest.full_channels, voters),
        baseline=baseline,
        signatures=signatures,
        warnings=(
            *_filled_in(manifest, poor_shares),
            *_warnings(manifest, len(channels), poor, recorded_s),
        ),
    )


def _filled_in(manifest: Manifest, poor_shares: ArrayLike) -> Iterator[str]:
    shares = np.asarray(poor_shares, float)
    if manifest.settings.joint and len(shares) and (share := np.median(shares)) > 0:
        yield f"{share:.0%} of the channels are mostly flat or noisy; the others stand in."


def _warnings(
    manifest: Manifest, channels: int, poor: Sequence[str], recorded_s: float
) -> Iterator[str]:
    if poor:
        yield f"Mostly flat or noisy, and without a vote while that lasts: {format_list(poor)}."
    settings = manifest.settings
    if channels < (own := len(settings.layout if settings.joint else manifest.channels)):
        yield f"The recording gives {channels} of the model's {own} channels."
    elif channels <= _SPARSE:
        yield (
            f"With {format_count(channels, 'channel')} the detector sees only part of the head, and "
            "takes artifacts for seizures more often."
        )
    if not settings.needs_baseline:
        return
    length = format_duration(recorded_s)
    if recorded_s < _TOO_SHORT_S:
        yield f"{length} is too short for the detector to tell what is usual: read it all."
    elif recorded_s < (_SHORT_FOR_ROLLING_S if settings.rolling else CLIP_S):
        yield f"With only {length} to tell what is usual, the detector is less reliable."

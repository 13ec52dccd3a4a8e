"""Explains a detection: which channels scored highest, and which qualities of the EEG led to it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from reviewer.detection.detector import Detector
from reviewer.detection.events import Thresholds
from reviewer.detection.extraction import measure_block
from reviewer.detection.features.table import Features
from reviewer.detection.inputs import RecordingFeatures
from reviewer.detection.learners.ensemble import ensemble_shap
from reviewer.detection.scores import Scores
from reviewer.recording.timeline import Stretch

# An explanation covers this many channels, and this much time on each side of the peak window.
_MAX_CHANNELS = 4
_AROUND_PEAK_S = 10.0

# Each key lists features that a clinician sees as one quality of the EEG. The value describes that
# quality when it is above the baseline, and when it is below.
_QUALITIES = {
    "standard_deviation power log_power ln_amplitude ln_quietest_second ln_middle_amplitude": (
        "Higher amplitude",
        "Lower amplitude",
    ),
    "maximum": ("Higher peaks", "Lower peaks"),
    "minimum": ("Shallower troughs", "Deeper troughs"),
    "line_length ln_line_length a4_line_length d4_line_length d3_line_length d2_line_length "
    "d1_line_length ln_middle_line_length": ("Steeper, more active trace", "Smoother trace"),
    "kurtosis ln_kurtosis ln_slope_kurtosis burstiness": ("Spikier waves", "Less spiky waves"),
    "mobility peak_count zero_crossings ln_mobility ln_peak_count ln_zero_crossings "
    "ln_peak_frequency spectral_edge": ("Faster waves", "Slower waves"),
    "ln_period hurst_exponent svd_fisher_information": ("Slower waves", "Faster waves"),
    "complexity fractal_dimension ln_complexity tilted_entropy approximate_entropy "
    "sample_entropy spectral_entropy svd_entropy katz_dimension": (
        "More irregular waves",
        "More regular waves",
    ),
    "rhythmicity lasting_rhythmicity tilted_rhythmicity lasting_tilted_rhythmicity peak_share "
    "ln_peak_amplitude": ("A stronger rhythm", "A weaker rhythm"),
    "lopsidedness slope_lopsidedness": ("Less symmetric wave shape", "More symmetric wave shape"),
    "skewness": ("Less symmetric wave shape", "Less symmetric wave shape"),
    "fast_peak_share ln_fast_peak_frequency": ("Rhythm of the fast activity",) * 2,
    "beat_regularity": ("More regular sharp waves", "Less regular sharp waves"),
    "mirror_correlation": ("More alike on the two sides", "Less alike on the two sides"),
    "distant_correlation common_share eye_share": ("Field over the head",) * 2,
    "ln_steadiness": ("Steadier amplitude", "Less steady amplitude"),
    "mean": ("Shifted baseline", "Shifted baseline"),
    "delta_power ln_1_3_hz": ("More delta (1–3 Hz)", "Less delta (1–3 Hz)"),
    "ln_delta_energy delta_share": ("More delta", "Less delta"),
    "ln_gamma_energy gamma_share": ("More gamma (may be muscle)", "Less gamma"),
    "ln_3_5_hz": ("More 3–5 Hz", "Less 3–5 Hz"),
    "theta_power ln_5_8_hz ln_theta_energy theta_share": ("More theta", "Less theta"),
    "alpha_power ln_8_13_hz ln_alpha_energy alpha_share": ("More alpha", "Less alpha"),
    "beta_power ln_13_20_hz ln_20_30_hz ln_beta_energy beta_share": ("More beta", "Less beta"),
    "gamma_power ln_30_40_hz": ("More 30–40 Hz (may be muscle)", "Less 30–40 Hz"),
}
FEATURE_DESCRIPTIONS = {
    name: words for names, words in _QUALITIES.items() for name in names.split()
}
"""The two descriptions of each feature: for a value above the baseline, and for one below."""
_OPPOSITES = {frozenset(pair) for pair in _QUALITIES.values()}
_STATISTIC_DESCRIPTIONS = {
    "wavering": "Steadiness of the pattern",
    "trend": "Evolution of the pattern",
}


@dataclass(frozen=True)
class Evidence:
    """One quality of the EEG that raised the score of a stretch."""

    description: str
    """The quality in a clinician's words, such as "More theta"."""
    share: float
    """The quality's share, from 0 to 1, of all the evidence for a seizure."""


@dataclass(frozen=True)
class FirstChannels:
    """The first window of a stretch in which any channel votes for a seizure."""

    onset_s: float
    channels: tuple[str, ...]
    """The channels that vote in that window, with the highest score first."""
    scores: dict[str, float]
    """The score of every channel in that window, by name."""


def channel_scores(scores: Scores, stretch: Stretch) -> dict[str, float]:
    """Return each channel's score in the stretch's window with the highest total score.

    The result is empty for a joint model, and if no window has a score above 0.
    """
    peak = peak_window(scores, stretch)
    if peak is None or scores.is_joint:
        return {}
    return dict(zip(scores.channels, scores.values[peak].tolist(), strict=True))


def first_channels_to_vote(
    scores: Scores, stretch: Stretch, thresholds: Thresholds
) -> FirstChannels | None:
    """Return the channels that vote first in a stretch. A joint model, or no vote, gives None."""
    windows = _windows_in(scores, stretch)
    votes = scores.values[windows] >= np.float32(thresholds.confidence)
    votes[:, np.isin(scores.channels, thresholds.left_out)] = False
    if scores.is_joint or not votes.any():
        return None
    first = int(votes.any(axis=1).argmax())
    values = scores.values[windows][first]
    return FirstChannels(
        onset_s=float(scores.onsets_s[windows][first]),
        channels=tuple(scores.channels[i] for i in np.argsort(-values) if votes[first, i]),
        scores=dict(zip(scores.channels, values.tolist(), strict=True)),
    )


def explain(detector: Detector, scores: Scores, stretch: Stretch) -> list[Evidence]:
    """Return the evidence for a seizure in a stretch, with the strongest first.

    The evidence comes from the SHAP values of the highest-scoring channels, near the window with
    the highest total score. The list is empty for a joint model, and for learners without SHAP.
    """
    peak = peak_window(scores, stretch)
    if peak is None or scores.is_joint:
        return []
    inputs, z_scores = _measure_near_peak(detector, scores, stretch, peak)
    peak_scores = scores.values[peak]
    strongest = [i for i in np.argsort(-peak_scores)[:_MAX_CHANNELS] if peak_scores[i] > 0]
    is_good = np.isfinite(inputs[..., 0])
    shap = [
        ensemble_shap(detector.model.ensemble_for(scores.channels[i]), inputs[is_good[:, i], i])
        for i in strongest
    ]
    settings = detector.settings
    mean_z = z_scores[:, strongest][is_good[:, strongest]].mean(axis=0)
    is_above = dict(zip(settings.features, mean_z > 0, strict=True))
    input_descriptions = [
        _STATISTIC_DESCRIPTIONS.get(group.statistic)
        or FEATURE_DESCRIPTIONS[name][0 if is_above[name] else 1]
        for group in settings.views
        for name in group.features
    ]
    mean_shap = np.concatenate(shap).mean(axis=0).tolist()
    contributions: defaultdict[str, float] = defaultdict(float)
    for description, value in zip(input_descriptions, mean_shap, strict=True):
        contributions[description] += value
    return _rank_evidence(contributions)


def _rank_evidence(contributions: Mapping[str, float]) -> list[Evidence]:
    """Return the qualities whose SHAP values add up to more than 0, with the strongest first.

    Two features of one quality can give opposite descriptions. Only the stronger is then kept.
    """
    in_favour = {description: value for description, value in contributions.items() if value > 0}
    evidence: list[Evidence] = []
    for description in sorted(in_favour, key=lambda each: -in_favour[each]):
        if not any({description, each.description} in _OPPOSITES for each in evidence):
            evidence.append(Evidence(description, in_favour[description] / sum(in_favour.values())))
    return evidence


def measure_around(
    detector: Detector, scores: Scores, window: int, radius_s: float
) -> tuple[RecordingFeatures, int]:
    """Return the features around a window, with their context, and the index of the first of them.

    Features are not kept after scoring, so these windows are read and measured again.
    """
    settings, centre_s = detector.settings, scores.onsets_s[window] + scores.window_s / 2
    (segment,) = detector.recording.segments_between(centre_s, centre_s)
    radius_s += settings.context_windows * settings.step_s
    # A monitor drops its oldest scores, so the block must not start before the first that is left.
    earliest_s = scores.onsets_s[0] + (scores.window_s - settings.step_s) / 2
    latest_s = scores.onsets_s[-1] + (scores.window_s + settings.step_s) / 2
    block = settings.grid.block_centred_in(
        segment, max(earliest_s, centre_s - radius_s), min(latest_s, centre_s + radius_s)
    )
    features = measure_block(detector.recording, detector.channels, settings, block)

    # The baseline's knots are shifted, so that they count from the block's first window.
    first_s = segment.start_s + block.windows.start * settings.step_s
    first = int(np.searchsorted(scores.onsets_s, first_s - settings.step_s / 2))
    onsets_s = scores.onsets_s[first : first + len(features)]
    baseline = replace(scores.baseline, knots=scores.baseline.knots - first)
    measured = RecordingFeatures(
        settings, scores.channels, onsets_s, (segment,), features, baseline
    )
    return measured, first


def _measure_near_peak(
    detector: Detector, scores: Scores, stretch: Stretch, peak: int
) -> tuple[Features, Features]:
    """Return the inputs and the z-scores of the stretch's windows that lie near the peak window."""
    settings, peak_s = detector.settings, scores.onsets_s[peak] + scores.window_s / 2
    measured, _ = measure_around(detector, scores, peak, _AROUND_PEAK_S)
    # The peak window is always included, even if its centre lies outside the stretch.
    start_s = min(max(stretch[0], peak_s - _AROUND_PEAK_S), peak_s - settings.step_s / 2)
    stop_s = max(min(stretch[1], peak_s + _AROUND_PEAK_S), peak_s + settings.step_s / 2)
    near = slice(*np.searchsorted(measured.onsets_s + scores.window_s / 2, (start_s, stop_s)))
    return measured.inputs(near), measured.baseline.z_scores(measured.features[:])[near]


def peak_window(scores: Scores, stretch: Stretch) -> int | None:
    """Return the index of the stretch's window with the highest total score, if that is above 0."""
    windows = _windows_in(scores, stretch)
    totals = np.nansum(scores.values[windows], axis=1)
    return int(windows.start + totals.argmax()) if totals.any() else None


def _windows_in(scores: Scores, stretch: Stretch) -> slice:
    """Return the windows that start before the stretch ends, and are centred after it starts."""
    return slice(*np.searchsorted(scores.onsets_s, (stretch[0] - scores.window_s / 2, stretch[1])))

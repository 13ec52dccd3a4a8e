"""Why a stretch looks like a seizure to the boosters, in a reader's words."""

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

_CHANNELS = 4
_AROUND_PEAK_S = 10.0

# Features that a reader sees as one thing: its name when above the baseline, and when below.
_QUALITIES = {
    "standard_deviation power log_power ln_amplitude ln_quietest_second": (
        "Higher amplitude",
        "Lower amplitude",
    ),
    "maximum": ("Higher peaks", "Lower peaks"),
    "minimum": ("Shallower troughs", "Deeper troughs"),
    "line_length ln_line_length a4_line_length d4_line_length d3_line_length d2_line_length "
    "d1_line_length": ("Steeper, busier trace", "Smoother trace"),
    "kurtosis ln_kurtosis ln_slope_kurtosis burstiness": ("Spikier waves", "More even waves"),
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
    "lopsidedness slope_lopsidedness": ("More lopsided waves", "More symmetric waves"),
    "skewness": ("More lopsided waves", "More lopsided waves"),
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
WORDS = {name: words for names, words in _QUALITIES.items() for name in names.split()}
_OPPOSITES = {frozenset(pair) for pair in _QUALITIES.values()}
_OF_STATISTICS = {"wavering": "How steadily it goes on", "trend": "How it evolves"}


@dataclass(frozen=True)
class Evidence:
    words: str
    share: float
    """Of all that spoke for a seizure."""


@dataclass(frozen=True)
class FirstChannels:
    onset_s: float
    channels: tuple[str, ...]
    """Those that vote, highest score first."""
    scores: dict[str, float]


def channel_scores(scores: Scores, stretch: Stretch) -> dict[str, float]:
    """Each channel's score in the stretch's most seizure-like window; empty if there is none."""
    peak = _peak_window(scores, stretch)
    return (
        {}
        if peak is None or scores.is_joint
        else dict(zip(scores.channels, scores.values[peak].tolist(), strict=True))
    )


def first_channels_to_vote(
    scores: Scores, stretch: Stretch, thresholds: Thresholds
) -> FirstChannels | None:
    """The stretch's first window in which any channel votes; None if there is none."""
    windows = _windows(scores, stretch)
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
    """What spoke for a seizure, strongest first.

    It sums the SHAP values of the highest-scoring channels, around the highest-scoring window.
    """
    peak = _peak_window(scores, stretch)
    if peak is None or scores.is_joint:
        return []
    inputs, z_scores = _around(detector, scores, stretch, peak)
    strongest = [
        i for i in np.argsort(-scores.values[peak])[:_CHANNELS] if scores.values[peak, i] > 0
    ]
    good = np.isfinite(inputs[..., 0])
    shap = [
        ensemble_shap(detector.model.ensemble_for(scores.channels[i]), inputs[good[:, i], i])
        for i in strongest
    ]
    settings = detector.settings
    mean_z = z_scores[:, strongest][good[:, strongest]].mean(axis=0)
    is_above = dict(zip(settings.features, mean_z > 0, strict=True))
    words = [
        _OF_STATISTICS.get(view.statistic) or WORDS[name][0 if is_above[name] else 1]
        for view in settings.views
        for name in view.features
    ]
    pushes: defaultdict[str, float] = defaultdict(float)
    for each, push in zip(words, np.concatenate(shap).mean(axis=0).tolist(), strict=True):
        pushes[each] += push
    return _evidence(pushes)


def _evidence(pushes: Mapping[str, float]) -> list[Evidence]:
    """Two measures of one quality can disagree, and a reader is then told the weightier."""
    in_favour = {words: push for words, push in pushes.items() if push > 0}
    told: list[Evidence] = []
    for words in sorted(in_favour, key=lambda words: -in_favour[words]):
        if not any({words, each.words} in _OPPOSITES for each in told):
            told.append(Evidence(words, in_favour[words] / sum(in_favour.values())))
    return told


def _around(
    detector: Detector, scores: Scores, stretch: Stretch, peak: int
) -> tuple[Features, Features]:
    """The inputs and the z-scores of the stretch's windows near its peak, measured again."""
    settings, middle_s = detector.settings, scores.onsets_s[peak] + scores.window_s / 2
    (segment,) = detector.recording.segments_between(middle_s, middle_s)
    reach_s = _AROUND_PEAK_S + settings.context_windows * settings.step_s
    earliest_s = scores.onsets_s[0] + (scores.window_s - settings.step_s) / 2  # As a monitor keeps.
    block = settings.grid.block_centred_in(
        segment, max(earliest_s, middle_s - reach_s), middle_s + reach_s
    )
    features = measure_block(detector.recording, detector.channels, settings, block)
    first_s = segment.start_s + block.windows.start * settings.step_s
    first = int(np.searchsorted(scores.onsets_s, first_s - settings.step_s / 2))
    onsets_s = scores.onsets_s[first : first + len(features)]
    baseline = replace(scores.baseline, knots=scores.baseline.knots - first)
    start_s = min(max(stretch[0], middle_s - _AROUND_PEAK_S), middle_s - settings.step_s / 2)
    stop_s = max(min(stretch[1], middle_s + _AROUND_PEAK_S), middle_s + settings.step_s / 2)
    near = slice(*np.searchsorted(onsets_s + scores.window_s / 2, (start_s, stop_s)))
    measurement = RecordingFeatures(
        settings, scores.channels, onsets_s, (segment,), features, baseline
    )
    return measurement.inputs(near), baseline.z_scores(features)[near]


def _peak_window(scores: Scores, stretch: Stretch) -> int | None:
    windows = _windows(scores, stretch)
    totals = np.nansum(scores.values[windows], axis=1)
    return int(windows.start + totals.argmax()) if totals.any() else None


def _windows(scores: Scores, stretch: Stretch) -> slice:
    return slice(*np.searchsorted(scores.onsets_s, (stretch[0] - scores.window_s / 2, stretch[1])))

"""Why a stretch looks like a seizure to the boosters, in a reader's words."""

from dataclasses import dataclass

import numpy as np

from reviewer.detection.boosters import ensemble_shap
from reviewer.detection.detector import Detector
from reviewer.detection.extraction import measure_block
from reviewer.detection.scores import Scores
from reviewer.recording.timeline import Stretch

_CHANNELS = 4
_AROUND_PEAK_S = 10.0

# Features that a reader sees as one thing: its name when above the baseline, and when below.
_QUALITIES = {
    ("standard_deviation", "power", "log_power"): ("Higher amplitude", "Lower amplitude"),
    ("line_length",): ("Steeper, busier trace", "Smoother trace"),
    ("kurtosis",): ("Spikier waves", "More even waves"),
    ("mobility", "peak_count", "zero_crossings"): ("Faster waves", "Slower waves"),
    ("complexity", "fractal_dimension"): ("More irregular waves", "More regular waves"),
    ("mean",): ("Shifted baseline", "Shifted baseline"),
    ("delta_power",): ("More delta (1–3 Hz)", "Less delta (1–3 Hz)"),
    ("theta_power",): ("More theta (4–7 Hz)", "Less theta (4–7 Hz)"),
    ("alpha_power",): ("More alpha (8–12 Hz)", "Less alpha (8–12 Hz)"),
    ("beta_power",): ("More beta (13–30 Hz)", "Less beta (13–30 Hz)"),
    ("gamma_power",): ("More 30–40 Hz (may be muscle)", "Less 30–40 Hz"),
}


@dataclass(frozen=True)
class Evidence:
    words: str
    share: float
    """Of all that spoke for a seizure."""


def channel_scores(scores: Scores, stretch: Stretch) -> dict[str, float]:
    """Each channel's score in the stretch's most seizure-like window; empty if it has no window."""
    peak = _peak_window(scores, stretch)
    return (
        {}
        if peak is None
        else dict(zip(scores.channels, scores.values[peak].tolist(), strict=True))
    )


def explain(detector: Detector, scores: Scores, stretch: Stretch) -> list[Evidence]:
    """What spoke for a seizure, strongest first.

    It sums the SHAP values of the highest-scoring channels, around the highest-scoring window.
    """
    peak = _peak_window(scores, stretch)
    if peak is None:
        return []
    settings, middle_s = detector.settings, scores.onsets_s[peak] + scores.window_s / 2
    (segment,) = detector.recording.segments_between(middle_s, middle_s)
    start_s = min(max(stretch[0], middle_s - _AROUND_PEAK_S), middle_s - settings.step_s / 2)
    stop_s = max(min(stretch[1], middle_s + _AROUND_PEAK_S), middle_s + settings.step_s / 2)
    block = settings.block_within(segment, start_s, stop_s)
    features = measure_block(detector.recording, detector.channels, settings, block).features
    z_scores = scores.baseline.z_scores(features)

    strongest = np.argsort(-scores.values[peak])[:_CHANNELS]
    rows = {scores.channels[i]: z_scores[np.isfinite(z_scores[:, i, 0]), i] for i in strongest}
    rows = {name: each for name, each in rows.items() if len(each)}
    shap = np.concatenate(
        [ensemble_shap(detector.model.ensembles[n], each) for n, each in rows.items()]
    )
    pushes = dict(zip(settings.features, shap.mean(axis=0).tolist(), strict=True))
    levels = dict(zip(settings.features, np.vstack(list(rows.values())).mean(axis=0), strict=True))

    weighed = {}
    for names, (above, below) in _QUALITIES.items():
        present = [name for name in names if name in pushes]
        if (push := sum(pushes[name] for name in present)) > 0:
            weighed[above if levels[max(present, key=pushes.__getitem__)] > 0 else below] = push
    evidence = [Evidence(words, push / sum(weighed.values())) for words, push in weighed.items()]
    return sorted(evidence, key=lambda each: -each.share)


def _peak_window(scores: Scores, stretch: Stretch) -> int | None:
    first = int(np.searchsorted(scores.onsets_s, stretch[0] - scores.window_s / 2))
    stop = int(np.searchsorted(scores.onsets_s, stretch[1]))
    totals = np.nansum(scores.values[first:stop], axis=1)
    return first + int(totals.argmax()) if totals.any() else None

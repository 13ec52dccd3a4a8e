"""Explains what a model's second stage made of an event as a whole."""

from collections import defaultdict
from dataclasses import dataclass

from reviewer.detection.detector import Detector, load_scorer
from reviewer.detection.explanation import measure_around, peak_window
from reviewer.detection.learners.ensemble import ensemble_shap
from reviewer.detection.learners.learner import Rows
from reviewer.detection.model import Model
from reviewer.detection.scores import Scores
from reviewer.detection.second_stage.artifacts import ArtifactRule, likely_artifact
from reviewer.detection.second_stage.candidates import REACH
from reviewer.detection.second_stage.judgement import event_windows
from reviewer.detection.second_stage.measures import MEASURES, Aspect
from reviewer.recording.timeline import Stretch

# The candidate is sought this many windows around the stretch's highest score.
_SEARCH_RADIUS = 48
# An aspect is named if it moves the learners' log-odds by this much.
_MIN_CONTRIBUTION = 0.15
_MAX_ASPECTS = 2
# From this level, the strongest tenth of the surrounding windows score about 0.4 or more.
_MIN_NOTED_RECURRENCE = 1.0


@dataclass(frozen=True)
class EventExplanation:
    """What speaks for and against a seizure in an event as a whole."""

    in_favour: tuple[Aspect, ...]
    """The aspects that are most like a seizure's, with the strongest first."""
    against: tuple[Aspect, ...]
    """The aspects that are most like a mimic's, with the strongest first."""
    recurs: bool
    """True if the EEG of the surrounding minutes often scores high too."""
    artifact: ArtifactRule | None
    """The artifact that the event looks like, if any."""

    def sentences(self) -> list[str]:
        """Return the explanation in a reader's words, with the most important sentence first."""
        sentences = []
        if self.artifact:
            sentences.append(f"It looks like {self.artifact.name}: {self.artifact.sign}.")
        for aspects, verdict in ((self.in_favour, "Like"), (self.against, "Unlike")):
            if aspects:
                sentences.append(f"{verdict} a seizure in its {' and '.join(aspects)}.")
        if self.recurs:
            sentences.append("The EEG nearby often scores high too.")
        return sentences


def explain_event(detector: Detector, scores: Scores, stretch: Stretch) -> EventExplanation | None:
    """Explain the most confident candidate near the peak of a stretch.

    Return None if the model has no second stage, or if no candidate overlaps the stretch. The first
    stage's scores are not kept, so the minutes around the peak are measured and scored again.
    """
    model, peak = detector.model, peak_window(scores, stretch)
    if peak is None or not model.manifest.second_stage:
        return None
    radius_s = (_SEARCH_RADIUS + REACH) * detector.settings.step_s
    measured, first = measure_around(detector, scores, peak, radius_s)
    scorer = load_scorer(model)
    values, _ = scorer.score_first_stage(measured)
    peaks = range(max(0, peak - first - _SEARCH_RADIUS), peak - first + _SEARCH_RADIUS + 1)
    judged = scorer.second_stage.judge_peaks(measured, values, peaks) if scorer.second_stage else []
    overlapping = [
        each
        for each in judged
        if measured.onsets_s[each.described.extent[0]] < stretch[1]
        and measured.onsets_s[each.described.extent[-1]] + scores.window_s > stretch[0]
    ]
    if not overlapping:
        return None
    best = max(overlapping, key=lambda each: each.log_odds).described
    totals = _contributions(model, best.measures)
    named = [each for each in totals if abs(totals[each]) >= _MIN_CONTRIBUTION]
    named.sort(key=lambda each: -abs(totals[each]))
    return EventExplanation(
        in_favour=tuple(each for each in named if totals[each] > 0)[:_MAX_ASPECTS],
        against=tuple(each for each in named if totals[each] < 0)[:_MAX_ASPECTS],
        recurs=best.recurrence >= _MIN_NOTED_RECURRENCE,
        artifact=likely_artifact(event_windows(measured, values, best.candidate)),
    )


def _contributions(model: Model, measures: Rows) -> dict[Aspect, float]:
    """Return the sum of the second stage's SHAP values for each aspect of an event."""
    totals: defaultdict[Aspect, float] = defaultdict(float)
    names = model.manifest.second_stage.measures if model.manifest.second_stage else ()
    (shap,) = ensemble_shap(model.event_ensemble, measures[None]).tolist()
    for name, value in zip(names, shap, strict=True):
        totals[MEASURES[name].aspect] += value
    return totals

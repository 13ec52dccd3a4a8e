"""Trains the learners of a second stage, on the candidates of a cross-validated first stage.

A first stage is overconfident on its own training data. Its candidates are therefore taken from
people whom it never saw, so that they have the mistakes that it will make in use.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reviewer.detection.learners.boosters import BOOSTERS
from reviewer.detection.learners.ensemble import Ensemble, fit_ensemble
from reviewer.detection.learners.learner import Examples, FitOptions, Rows, TreeParams
from reviewer.detection.scores import ScoreArray
from reviewer.detection.second_stage.candidates import Candidate, widen
from reviewer.detection.second_stage.edges import COMPARED_WINDOWS
from reviewer.detection.second_stage.judgement import DescribedCandidate, describe_candidates
from reviewer.detection.second_stage.measures import EventWindows, measure_event
from reviewer.detection.second_stage.settings import SecondStageSettings
from reviewer.learning.augmentation import Augmentation
from reviewer.learning.labelled_recordings import LabelledRecording, RunOptions
from reviewer.learning.labels import mostly_within
from reviewer.recording.signals import Mask, Samples

_MIN_CANDIDATES_PER_CLASS = 20
# With more candidates than these in a recording, their total weight grows as the square root.
_TYPICAL_SEIZURE_CANDIDATES = 6
_TYPICAL_FALSE_CANDIDATES = 10
# Each candidate is also shown cut short, as by the monitor or by the end of a recording. Otherwise
# the learners would take a missing end as a sign of the data sets that have short recordings.
_CUT_WEIGHT = 0.5
_CUT_START_SHARE = 0.3
_MAX_CUT_MARGIN = 6


@dataclass(frozen=True)
class SecondStageRecipe:
    """The settings of a second stage, and how its learners are trained."""

    settings: SecondStageSettings
    hyperparameters: TreeParams
    mimic_weight: float
    """The weight of a false candidate that was rejected, or is in a person without seizures."""
    patient_background_weight: float
    """The weight of a patient's other false candidates, which often are abnormal EEG."""
    extra_factors: Mapping[Augmentation, float]
    """The factor on the weights in each kind of extra recording."""
    learners: tuple[str, ...] = tuple(BOOSTERS)


@dataclass(frozen=True, eq=False)
class RecordingCandidates:
    """The candidates of one recording, and the training examples that they give."""

    source: LabelledRecording
    described: Sequence[DescribedCandidate]
    examples: Examples


def collect_candidates(
    labelled: LabelledRecording,
    values: ScoreArray,
    is_patient: bool,
    recipe: SecondStageRecipe,
    options: RunOptions,
) -> RecordingCandidates:
    """Find the candidates in a recording's first-stage scores, and label and weigh them.

    A candidate is a seizure if half of its core is, and false if all of its core is background.
    The others give no example.
    """
    features, labels, names = labelled.features, labelled.labels, recipe.settings.measures
    described = describe_candidates(features, values, range(len(values)), recipe.settings)
    grid = features.onsets_s, features.settings.window_s

    def shares_of_cores(mask: Mask) -> Samples:
        return np.array([mask[each.candidate.core].mean() for each in described])

    is_seizure = shares_of_cores(labels.seizure_windows(*grid)) >= 0.5
    is_false = shares_of_cores(labels.background_windows(*grid)) == 1
    is_rejected = shares_of_cores(mostly_within(*grid, labels.rejected_stretches)) > 0
    is_mimic = is_rejected | (not is_patient)
    weights = is_false * np.where(is_mimic, recipe.mimic_weight, recipe.patient_background_weight)
    weights *= min(1, np.sqrt(_TYPICAL_FALSE_CANDIDATES / max(1, is_false.sum())))
    weights += is_seizure * np.sqrt(_TYPICAL_SEIZURE_CANDIDATES / max(1, is_seizure.sum()))
    weights *= recipe.extra_factors.get(labelled.augmentation, 1)

    random = options.random("cut", labelled.entry.path.name, labelled.augmentation)
    used = np.flatnonzero(weights)
    rows = [described[index].measures for index in used]
    rows += _cut_short(labelled, values, [described[i].candidate for i in used], names, random)
    examples = Examples(
        np.array(rows, np.float32).reshape(-1, len(names)),
        np.tile(is_seizure[used], 2),
        np.append(weights[used], _CUT_WEIGHT * weights[used]),
    )
    return RecordingCandidates(labelled, described, examples)


def fit_second_stage(
    recordings: Sequence[RecordingCandidates], recipe: SecondStageRecipe, options: RunOptions
) -> Ensemble:
    """Return the fitted learners, or none if there are too few true or false candidates."""
    examples = Examples.joined([each.examples for each in recordings])
    if np.bincount(examples.is_seizure, minlength=2).min() < 2 * _MIN_CANDIDATES_PER_CLASS:
        return {}
    fit_options = FitOptions(options.seed, options.threads)
    return fit_ensemble(recipe.learners, examples, recipe.hyperparameters, fit_options)


def _cut_short(
    labelled: LabelledRecording,
    values: ScoreArray,
    candidates: Sequence[Candidate],
    names: Sequence[str],
    random: np.random.Generator,
) -> Iterator[Rows]:
    """Yield each candidate's measures, as if the recording stopped soon after its peak."""
    for candidate in candidates:
        body, start = candidate.body, candidate.context.start
        if random.random() < _CUT_START_SHARE:
            start = body.start - int(random.integers(_MAX_CUT_MARGIN))
        stop = int(random.integers(candidate.peak + 1, body.stop + _MAX_CUT_MARGIN))
        context = widen(candidate.core, COMPARED_WINDOWS, candidate.context)
        context = widen(range(start, stop), 0, context)
        event = EventWindows(labelled.features, values, widen(body, 0, context), context)
        yield measure_event(event, names)

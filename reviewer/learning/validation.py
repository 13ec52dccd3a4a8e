"""Scores a training set out of fold, through both stages of a model if it has two."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from reviewer.detection.model import Model
from reviewer.detection.scorer import Scorer, mask_windows_with_few_channels
from reviewer.detection.scores import ScoreArray, Signatures
from reviewer.detection.second_stage.judgement import SecondStage
from reviewer.learning.folds import Fold
from reviewer.learning.labelled_recordings import LabelledRecording, RunOptions, scores_of
from reviewer.learning.operating_point import ScoredRecording
from reviewer.learning.second_stage import (
    RecordingCandidates,
    SecondStageRecipe,
    collect_candidates,
    fit_second_stage,
)


@dataclass(frozen=True, eq=False)
class Validation:
    """The outcome of a cross-validation by person within a training set."""

    folds: Sequence[Fold]
    scored: Sequence[ScoredRecording]
    """Each real recording, with scores from learners that were fitted without that person."""
    candidates: Sequence[RecordingCandidates]
    """The first stage's candidates in every recording. There are none without a second stage."""


def validate_in_folds(
    dataset: Sequence[LabelledRecording],
    patients: Collection[str],
    models: Mapping[Fold, Model],
    second_stage: SecondStageRecipe | None,
    options: RunOptions,
) -> Validation:
    """Score each recording with the model of its person's fold, which was fitted without them.

    The learners of a second stage are fitted here, for each fold on the other folds' candidates.
    """
    first_stage, candidates = {}, {}
    wanted = [labelled for labelled in dataset if second_stage or not labelled.is_extra]
    for labelled, (values, signatures) in _first_stage_scores(wanted, models, options):
        if not labelled.is_extra:
            first_stage[labelled] = values, signatures
        if second_stage:
            is_patient = labelled.entry.person in patients
            candidates[labelled] = collect_candidates(
                labelled, values, is_patient, second_stage, options
            )
    scored = []
    for fold, model in models.items():
        stage = None
        if second_stage:
            others = [each for each in candidates.values() if each.source.people.isdisjoint(fold)]
            ensemble = fit_second_stage(others, second_stage, options)
            stage = SecondStage(second_stage.settings, ensemble, options.threads)
        for labelled, (values, signatures) in first_stage.items():
            if labelled.entry.person in fold:
                if stage:
                    judged = stage.judge(candidates[labelled].described)
                    values = stage.rescore(values, labelled.features.channels, judged)
                values = mask_windows_with_few_channels(values)
                scored.append((labelled, scores_of(labelled, model.manifest, values, signatures)))
    return Validation(list(models), scored, list(candidates.values()))


def _first_stage_scores(
    dataset: Sequence[LabelledRecording], models: Mapping[Fold, Model], options: RunOptions
) -> Iterator[tuple[LabelledRecording, tuple[ScoreArray, Signatures]]]:
    for fold, model in models.items():
        scorer = Scorer(model, options.threads)
        for labelled in dataset:
            if labelled.entry.person in fold:
                yield labelled, scorer.score_first_stage(labelled.features)

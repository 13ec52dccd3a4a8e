"""Making a model from annotated recordings."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reviewer.detection.learners.ensemble import fit_ensemble
from reviewer.detection.learners.learner import Growth, Schedule, Work
from reviewer.detection.model import ANY_CHANNEL, Manifest, Model, Training
from reviewer.errors import ReviewerError
from reviewer.learning import folds
from reviewer.learning.cases import Case, Run, cases_of, scoring
from reviewer.learning.datasets import Member
from reviewer.learning.drawing import Lesson, examples_of, lessons_of, without
from reviewer.learning.figures import FIGURES, figure, known_figures
from reviewer.learning.operating_point import Scored, chosen_thresholds, is_within, peoples_tallies
from reviewer.learning.recipes.recipe import Recipe
from reviewer.learning.renditions import Form
from reviewer.learning.search import searched
from reviewer.progress import Progress, part_of, step_of, unwatched

_FEWEST_EXAMPLES = 5
_FEWEST_PATIENTS = 3
# With fewer, their models are too unlike the final one for a confidence to carry over.
_INNER_FOLDS = 5
_MEASURING_SHARE = 0.4


def train(
    members: Sequence[Member],
    recipe: Recipe,
    run: Run,
    *,
    credits: Sequence[str] = (),
    progress: Progress = unwatched,
) -> Model:
    """Train on every recording that can teach something, and warn of each that cannot."""
    reading = part_of(progress, 0, _MEASURING_SHARE)
    with cases_of(
        members, recipe.settings, run, artifacts=recipe.artifacts, progress=reading
    ) as cases:
        lessons = list(lessons_of(cases, recipe.drawing, run))
        if not _can_validate(lessons) and (recipe.budget or recipe.search_trials):
            run.warn(
                f"With fewer than {_FEWEST_PATIENTS} patients nothing can be cross-validated, so "
                "the model keeps its recipe's thresholds and growth."
            )
        # Five more networks, for their figures alone, would take five times as long.
        make = fit if isinstance(recipe.tuning, Schedule) else validated
        model = make(lessons, recipe, run, part_of(progress, _MEASURING_SHARE, 1))
    if model.manifest.training.figures.get("sensitivity") == 0:
        run.warn(
            f"{recipe.name} found no seizure in the people whom it had not seen. Check the marks' "
            "times before you use this model."
        )
    return _noting(model, credits=tuple(credits))


def validated(
    lessons: Sequence[Lesson], recipe: Recipe, run: Run, progress: Progress = unwatched
) -> Model:
    """A model whose growth, thresholds and figures come from folds within these lessons."""
    if not _can_validate(lessons):
        return fit(lessons, recipe, run, progress)
    size = recipe.settings.montage_size
    rounds = 1 + (recipe.search_trials + 1 if recipe.search_trials else 0)
    folding_share = 1 - 1 / (1 + rounds * _INNER_FOLDS)
    folding = part_of(progress, 0, folding_share)
    if recipe.search_trials and isinstance(own := recipe.tuning, Growth):

        def merit(number: int, growth: Growth) -> float:
            trial = replace(recipe, tuning=growth)
            scored = _out_of_fold(lessons, trial, run, step_of(folding, number, rounds))
            return figure("window_auc", peoples_tallies(scored, recipe.thresholds, size))

        recipe = replace(recipe, tuning=searched(own, recipe.search_trials, merit, run))
    scored = _out_of_fold(lessons, recipe, run, step_of(folding, rounds - 1, rounds))
    if recipe.budget:
        recipe = replace(
            recipe, thresholds=chosen_thresholds(scored, recipe.budget, recipe.thresholds, size)
        )
    if recipe.budget and not is_within(recipe.budget, scored, recipe.thresholds, size):
        run.warn(
            f"No confidence keeps {recipe.name} within its budget of false alarms, so the nearest "
            "is taken. Are some seizures unmarked?"
        )
    figures = known_figures(FIGURES, peoples_tallies(scored, recipe.thresholds, size))
    return _noting(fit(lessons, recipe, run, part_of(progress, folding_share, 1)), figures=figures)


def fit(
    lessons: Sequence[Lesson], recipe: Recipe, run: Run, progress: Progress = unwatched
) -> Model:
    """Just as the recipe says."""
    names = dict.fromkeys(name for each in lessons for name in each.case.measurement.channels)
    channels: list[str | None] = [*names] if recipe.by_channel or not names else [None]
    ensembles = {}
    for done, channel in enumerate(channels):
        examples = examples_of(lessons, channel)
        if np.bincount(examples.is_seizure, minlength=2).min() >= _FEWEST_EXAMPLES:
            work = Work(run.seed, run.threads, step_of(progress, done, len(channels)))
            ensembles[channel or ANY_CHANNEL] = fit_ensemble(
                recipe.learners, examples, recipe.tuning, work
            )
        progress((done + 1) / len(channels))
    if not ensembles:
        raise ReviewerError(
            "There is too little to learn from: training needs recordings with marks that say "
            "'seizure' and have a duration, and with other time around them."
        )
    own = tuple(ensembles) if recipe.by_channel else ()
    size = recipe.settings.montage_size
    manifest = Manifest(
        recipe=recipe.name,
        settings=recipe.settings,
        learners=recipe.learners,
        channels=own,
        corroborated=recipe.corroborated,
        thresholds=recipe.thresholds.scaled(size, len(own) or size),
        training=_training([lesson.case for lesson in lessons], recipe, run),
        smoothing=recipe.smoothing,
    )
    return Model(manifest, ensembles)


def _patients_of(lessons: Sequence[Lesson]) -> set[str]:
    return {each.case.member.person for each in lessons if each.examples.is_seizure.any()}


def _can_validate(lessons: Sequence[Lesson]) -> bool:
    return len(_patients_of(lessons)) >= _FEWEST_PATIENTS


def _out_of_fold(
    lessons: Sequence[Lesson], recipe: Recipe, run: Run, progress: Progress
) -> list[Scored]:
    cases, scored = [lesson.case for lesson in lessons], []
    inner = folds.by_person([c.member for c in cases], _patients_of(lessons), _INNER_FOLDS, run)
    for done, held in enumerate(inner):
        model = fit(without(held, lessons), recipe, run, step_of(progress, done, len(inner)))
        score = scoring(model, run.threads)
        scored += [
            (case, score(case))
            for case in cases
            if case.member.person in held and case.form is not Form.ARTIFACTS
        ]
    return scored


def _noting(model: Model, **of_training: Any) -> Model:
    training = replace(model.manifest.training, **of_training)
    return Model(replace(model.manifest, training=training), model.ensembles)


def _training(cases: Sequence[Case], recipe: Recipe, run: Run) -> Training:
    real = [case for case in cases if case.form is not Form.ARTIFACTS]
    return Training(
        people=tuple(sorted({case.member.person for case in real})),
        recordings=len(real),
        hours=round(sum(case.source_s for case in real) / 3600, 2),
        seizures=sum(len(case.labels.seizures) for case in real),
        rejected=sum(len(case.labels.rejected) for case in real),
        credits=(),
        growth=recipe.tuning if isinstance(recipe.tuning, Growth) else None,
        schedule=recipe.tuning if isinstance(recipe.tuning, Schedule) else None,
        seed=run.seed,
        figures={},
    )

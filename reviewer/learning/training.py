"""Making a model from annotated recordings.

Ways to split a data set, so that a model is scored on people whom it did not learn from.

The random search of Hirpara et al., over how trees are grown, with folds by person.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from reviewer.detection.learners.ensemble import fit_ensemble
from reviewer.detection.learners.learner import FitOptions, NetworkParams, TreeParams
from reviewer.detection.model import ANY_CHANNEL, Manifest, Model, TrainingInfo
from reviewer.errors import ReviewerError
from reviewer.learning.augmentation import Augmentation
from reviewer.learning.datasets import DatasetEntry
from reviewer.learning.labelled_recordings import (
    LabelledRecording,
    RunOptions,
    measure_dataset,
    recording_scorer,
)
from reviewer.learning.metrics import METRICS, compute_metric, known_metrics
from reviewer.learning.operating_point import (
    Scored,
    choose_thresholds,
    is_within_budget,
    tallies_by_person,
)
from reviewer.learning.recipes.recipe import Recipe
from reviewer.learning.sampling import (
    TrainingSamples,
    combine_examples,
    exclude_people,
    sample_recordings,
)
from reviewer.progress import Progress, ignore_progress, partial_progress, step_progress

_CHOICES: dict[str, Sequence[float]] = {
    "trees": (50, 100, 200, 400),
    "depth": (3, 4, 5, 6, 8),
    "learning_rate": (0.02, 0.05, 0.1, 0.2),
    "row_share": (0.6, 0.8, 1.0),
    "feature_share": (0.25, 0.4, 0.6, 0.8, 1.0),
    "least_leaf": (10, 20, 50, 100),
    "l2": (1.0, 3.0, 10.0, 30.0),
}


def random_search(
    own: TreeParams, trials: int, merit: Callable[[int, TreeParams], float], run: RunOptions
) -> TreeParams:
    """The best of the recipe's own growth and so many others. `merit` is told each one's number."""
    from sklearn.model_selection import ParameterSampler

    draws = ParameterSampler(
        _CHOICES, trials, random_state=int(run.random("search").integers(2**31))
    )
    candidates = [own, *(replace(own, **draw) for draw in draws)]
    return candidates[int(np.argmax([merit(*each) for each in enumerate(candidates)]))]


Fold = frozenset[str]
"""The people who are held out."""


def folds_by_person(
    members: Sequence[DatasetEntry], patients: Collection[str], count: int, run: RunOptions
) -> list[Fold]:
    """People are dealt out corpus by corpus, patients first, so that folds are alike."""
    if len(patients) < 2:
        raise ReviewerError("Cross-validation needs at least two people with marked seizures.")
    groups = {member.person: (member.person not in patients, member.corpus) for member in members}
    people: list[str] = []
    for _, group in groupby(sorted(groups, key=groups.__getitem__), key=groups.__getitem__):
        people += sorted(group, key=lambda person: run.random("fold", person).random())
    count = min(count, len(patients))
    return [frozenset(people[first::count]) for first in range(count)]


def folds_by_corpus(members: Sequence[DatasetEntry]) -> list[Fold]:
    corpora = {member.person: member.corpus for member in members}
    if len(set(corpora.values())) < 2:
        raise ReviewerError("Leaving a corpus out needs at least two, as an index can name them.")
    return [
        frozenset(person for person, own in corpora.items() if own == corpus)
        for corpus in dict.fromkeys(corpora.values())
    ]


_FEWEST_EXAMPLES = 5
_FEWEST_PATIENTS = 3
# With fewer, their models are too unlike the final one for a confidence to carry over.
_INNER_FOLDS = 5
_MEASURING_SHARE = 0.4


def train(
    members: Sequence[DatasetEntry],
    recipe: Recipe,
    run: RunOptions,
    *,
    credits: Sequence[str] = (),
    progress: Progress = ignore_progress,
) -> Model:
    """Train on every recording that can teach something, and warn of each that cannot."""
    reading = partial_progress(progress, 0, _MEASURING_SHARE)
    with measure_dataset(
        members, recipe.settings, run, artifacts=recipe.artifacts, progress=reading
    ) as cases:
        lessons = list(sample_recordings(cases, recipe.drawing, run))
        if not _can_validate(lessons) and (recipe.budget or recipe.search_trials):
            run.warn(
                f"With fewer than {_FEWEST_PATIENTS} patients nothing can be cross-validated, so "
                "the model keeps its recipe's thresholds and growth."
            )
        # Five more networks, for their figures alone, would take five times as long.
        make = fit if isinstance(recipe.tuning, NetworkParams) else fit_with_validation
        model = make(lessons, recipe, run, partial_progress(progress, _MEASURING_SHARE, 1))
    if model.manifest.training.figures.get("sensitivity") == 0:
        run.warn(
            f"{recipe.name} found no seizure in the people whom it had not seen. Check the marks' "
            "times before you use this model."
        )
    return _noting(model, credits=tuple(credits))


def fit_with_validation(
    lessons: Sequence[TrainingSamples],
    recipe: Recipe,
    run: RunOptions,
    progress: Progress = ignore_progress,
) -> Model:
    """A model whose growth, thresholds and figures come from folds within these lessons."""
    if not _can_validate(lessons):
        return fit(lessons, recipe, run, progress)
    size = recipe.settings.montage_size
    rounds = 1 + (recipe.search_trials + 1 if recipe.search_trials else 0)
    folding_share = 1 - 1 / (1 + rounds * _INNER_FOLDS)
    folding = partial_progress(progress, 0, folding_share)
    if recipe.search_trials and isinstance(own := recipe.tuning, TreeParams):

        def merit(number: int, growth: TreeParams) -> float:
            trial = replace(recipe, tuning=growth)
            scored = _out_of_fold(lessons, trial, run, step_progress(folding, number, rounds))
            return compute_metric("window_auc", tallies_by_person(scored, recipe.thresholds, size))

        recipe = replace(recipe, tuning=random_search(own, recipe.search_trials, merit, run))
    scored = _out_of_fold(lessons, recipe, run, step_progress(folding, rounds - 1, rounds))
    if recipe.budget:
        recipe = replace(
            recipe, thresholds=choose_thresholds(scored, recipe.budget, recipe.thresholds, size)
        )
    if recipe.budget and not is_within_budget(recipe.budget, scored, recipe.thresholds, size):
        run.warn(
            f"No confidence keeps {recipe.name} within its budget of false alarms, so the nearest "
            "is taken. Are some seizures unmarked?"
        )
    figures = known_metrics(METRICS, tallies_by_person(scored, recipe.thresholds, size))
    return _noting(
        fit(lessons, recipe, run, partial_progress(progress, folding_share, 1)), figures=figures
    )


def fit(
    lessons: Sequence[TrainingSamples],
    recipe: Recipe,
    run: RunOptions,
    progress: Progress = ignore_progress,
) -> Model:
    """Just as the recipe says."""
    names = dict.fromkeys(name for each in lessons for name in each.case.measurement.channels)
    channels: list[str | None] = [*names] if recipe.by_channel or not names else [None]
    ensembles = {}
    for done, channel in enumerate(channels):
        examples = combine_examples(lessons, channel)
        if np.bincount(examples.is_seizure, minlength=2).min() >= _FEWEST_EXAMPLES:
            work = FitOptions(run.seed, run.threads, step_progress(progress, done, len(channels)))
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


def _patients_of(lessons: Sequence[TrainingSamples]) -> set[str]:
    return {each.case.member.person for each in lessons if each.examples.is_seizure.any()}


def _can_validate(lessons: Sequence[TrainingSamples]) -> bool:
    return len(_patients_of(lessons)) >= _FEWEST_PATIENTS


def _out_of_fold(
    lessons: Sequence[TrainingSamples], recipe: Recipe, run: RunOptions, progress: Progress
) -> list[Scored]:
    cases, scored = [lesson.case for lesson in lessons], []
    inner = folds_by_person([c.member for c in cases], _patients_of(lessons), _INNER_FOLDS, run)
    for done, held in enumerate(inner):
        model = fit(
            exclude_people(held, lessons), recipe, run, step_progress(progress, done, len(inner))
        )
        score = recording_scorer(model, run.threads)
        scored += [
            (case, score(case))
            for case in cases
            if case.member.person in held and case.form is not Augmentation.ARTIFACTS
        ]
    return scored


def _noting(model: Model, **of_training: Any) -> Model:
    training = replace(model.manifest.training, **of_training)
    return Model(replace(model.manifest, training=training), model.ensembles)


def _training(cases: Sequence[LabelledRecording], recipe: Recipe, run: RunOptions) -> TrainingInfo:
    real = [case for case in cases if case.form is not Augmentation.ARTIFACTS]
    return TrainingInfo(
        people=tuple(sorted({case.member.person for case in real})),
        recordings=len(real),
        hours=round(sum(case.source_s for case in real) / 3600, 2),
        seizures=sum(len(case.labels.seizures) for case in real),
        rejected=sum(len(case.labels.rejected) for case in real),
        credits=(),
        growth=recipe.tuning if isinstance(recipe.tuning, TreeParams) else None,
        schedule=recipe.tuning if isinstance(recipe.tuning, NetworkParams) else None,
        seed=run.seed,
        figures={},
    )

"""Trains a model from labelled recordings.

`train` does the whole job. It calls `fit_with_validation`, which tunes the hyperparameters and the
confidence threshold by cross-validation, and which in turn calls `fit` for each single model.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reviewer.detection.learners.ensemble import fit_ensemble
from reviewer.detection.learners.learner import FitOptions, NetworkParams, TreeParams
from reviewer.detection.model import ANY_CHANNEL, Manifest, Model, TrainingInfo
from reviewer.errors import ReviewerError
from reviewer.learning.dataset_extraction import measure_dataset
from reviewer.learning.datasets import DatasetEntry
from reviewer.learning.folds import folds_by_person
from reviewer.learning.labelled_recordings import (
    LabelledRecording,
    RunOptions,
)
from reviewer.learning.metrics import METRICS, compute_metric, defined_metrics
from reviewer.learning.operating_point import (
    ThresholdSearch,
    tallies_by_person,
)
from reviewer.learning.recipes.recipe import Recipe
from reviewer.learning.sampling import (
    TrainingSet,
    combine_examples,
    exclude_people,
    sample_recordings,
)
from reviewer.learning.second_stage import fit_second_stage
from reviewer.learning.validation import Validation, validate_in_folds
from reviewer.progress import Progress, ignore_progress, partial_progress, step_progress

_MIN_EXAMPLES_PER_CLASS = 5
_MIN_PATIENTS_TO_VALIDATE = 3
# With fewer folds, their models differ too much from the final one for a threshold to carry over.
_VALIDATION_FOLDS = 5
# Feature extraction takes this share of the progress bar.
_EXTRACTION_SHARE = 0.4
_SEARCH_SPACE: dict[str, Sequence[float]] = {
    "trees": (50, 100, 200, 400),
    "depth": (3, 4, 5, 6, 8),
    "learning_rate": (0.02, 0.05, 0.1, 0.2),
    "row_share": (0.6, 0.8, 1.0),
    "feature_share": (0.25, 0.4, 0.6, 0.8, 1.0),
    "least_leaf": (10, 20, 50, 100),
    "l2": (1.0, 3.0, 10.0, 30.0),
}


def train(
    entries: Sequence[DatasetEntry],
    recipe: Recipe,
    options: RunOptions,
    *,
    credits: Sequence[str] = (),
    progress: Progress = ignore_progress,
) -> Model:
    """Train a model on every usable recording, and warn about each of the others.

    The model stores `credits` as the acknowledgement of its data. Raise `ReviewerError` if there is
    too little data to train on.
    """
    with measure_dataset(
        entries,
        recipe.settings,
        options,
        extras=recipe.extras,
        progress=partial_progress(progress, 0, _EXTRACTION_SHARE),
    ) as dataset:
        training_set = list(sample_recordings(dataset, recipe.sampler, options))
        if not _can_validate(training_set) and recipe.needs_validation:
            options.warn(
                f"Cross-validation needs at least {_MIN_PATIENTS_TO_VALIDATE} people with "
                "seizures, so the model keeps the thresholds and hyperparameters of its recipe."
            )
        # Validating a network would take five times as long, and would give only its metrics.
        fit_model = (
            fit if isinstance(recipe.hyperparameters, NetworkParams) else fit_with_validation
        )
        model = fit_model(
            training_set, recipe, options, partial_progress(progress, _EXTRACTION_SHARE, 1)
        )
    if model.manifest.training.figures.get("sensitivity") == 0:
        options.warn(
            f"In cross-validation, {recipe.name} found no seizure in the people whom it was not "
            "trained on. Check the times of the marks before you use this model."
        )
    return _with_training_info(model, credits=tuple(credits))


def fit_with_validation(
    training_set: TrainingSet,
    recipe: Recipe,
    options: RunOptions,
    progress: Progress = ignore_progress,
) -> Model:
    """Cross-validate by person within the training set, and then fit a model to all of it.

    The cross-validation chooses the hyperparameters if the recipe has search trials, and the
    confidence if it has a budget. It also gives a second stage the candidates to learn from. The
    model stores the cross-validated metrics, each fold at a confidence that was chosen on the other
    folds. With too few patients, this function does only what `fit` does.
    """
    if not _can_validate(training_set):
        return fit(training_set, recipe, options, progress)
    full_channels = recipe.settings.montage_size
    # Each candidate of the search is cross-validated once, and the chosen recipe once more.
    rounds = 1 + (recipe.search_trials + 1 if recipe.search_trials else 0)
    validation_share = 1 - 1 / (1 + rounds * _VALIDATION_FOLDS)
    validation_progress = partial_progress(progress, 0, validation_share)

    def validate(candidate: Recipe, round_index: int) -> Validation:
        step = step_progress(validation_progress, round_index, rounds)
        return _cross_validate(training_set, candidate, options, step)

    def window_auc(trial: int, params: TreeParams) -> float:
        scored = validate(replace(recipe, hyperparameters=params), trial).scored
        tallies = tallies_by_person(scored, recipe.thresholds, full_channels)
        return compute_metric("window_auc", tallies)

    if recipe.search_trials and isinstance(recipe.hyperparameters, TreeParams):
        best = random_search(recipe.hyperparameters, recipe.search_trials, window_auc, options)
        recipe = replace(recipe, hyperparameters=best)
    validation = validate(recipe, rounds - 1)
    if recipe.budget:
        search = ThresholdSearch(validation.scored, recipe.budget, recipe.thresholds, full_channels)
        recipe = replace(recipe, thresholds=search.best())
        tallies = search.held_out_tallies(validation.folds)
        if not search.is_within_budget(recipe.thresholds):
            options.warn(
                f"No confidence threshold keeps {recipe.name} within its budget of false alarms, "
                "so the one that comes closest is used. Check whether some seizures have no mark."
            )
    else:
        tallies = tallies_by_person(validation.scored, recipe.thresholds, full_channels)
    model = fit(training_set, recipe, options, partial_progress(progress, validation_share, 1))
    if recipe.second_stage and (settings := model.manifest.second_stage):
        ensemble = fit_second_stage(validation.candidates, recipe.second_stage, options)
        manifest = replace(model.manifest, second_stage=replace(settings, learners=tuple(ensemble)))
        model = replace(model, manifest=manifest, event_ensemble=ensemble)
    return _with_training_info(model, figures=defined_metrics(METRICS, tallies))


def fit(
    training_set: TrainingSet,
    recipe: Recipe,
    options: RunOptions,
    progress: Progress = ignore_progress,
) -> Model:
    """Fit one model with the recipe's own hyperparameters and thresholds.

    A second stage gets no learners here, since they need a cross-validation. A per-channel recipe
    leaves out the channels that have too few examples of either class. Raise `ReviewerError` if no
    ensemble can be fitted.
    """
    dataset = [samples.source for samples in training_set]
    names = dict.fromkeys(name for labelled in dataset for name in labelled.features.channels)
    # None stands for all channels together. An empty training set has nothing to fit.
    channels: list[str | None] = [*names] if recipe.per_channel or not names else [None]
    ensembles = {}
    for index, channel in enumerate(channels):
        examples = combine_examples(training_set, channel)
        if np.bincount(examples.is_seizure, minlength=2).min() >= _MIN_EXAMPLES_PER_CLASS:
            step = step_progress(progress, index, len(channels))
            fit_options = FitOptions(options.seed, options.threads, step)
            ensembles[channel or ANY_CHANNEL] = fit_ensemble(
                recipe.learners, examples, recipe.hyperparameters, fit_options
            )
        progress((index + 1) / len(channels))
    if not ensembles:
        raise ReviewerError(
            "There is too little to learn from: training needs recordings with marks that say "
            "'seizure' and have a duration, and with time outside the seizures."
        )
    fitted_channels = tuple(ensembles) if recipe.per_channel else ()
    full_channels = recipe.settings.montage_size
    manifest = Manifest(
        recipe=recipe.name,
        settings=recipe.settings,
        learners=recipe.learners,
        channels=fitted_channels,
        corroborated=recipe.corroborated,
        thresholds=recipe.thresholds.scaled(full_channels, len(fitted_channels) or full_channels),
        training=_describe_training(dataset, recipe, options),
        smoothing=recipe.smoothing,
        second_stage=recipe.second_stage.settings if recipe.second_stage else None,
    )
    return Model(manifest, ensembles)


def random_search(
    defaults: TreeParams,
    trials: int,
    objective: Callable[[int, TreeParams], float],
    options: RunOptions,
) -> TreeParams:
    """Return the best of `defaults` and `trials` random sets of hyperparameters.

    This is the random search of Hirpara et al. `objective` takes a candidate's index and its
    hyperparameters, and returns the value to maximise.
    """
    from sklearn.model_selection import ParameterSampler

    seed = int(options.random("search").integers(2**31))
    draws = ParameterSampler(_SEARCH_SPACE, trials, random_state=seed)
    candidates = [defaults, *(replace(defaults, **draw) for draw in draws)]
    values = [objective(index, params) for index, params in enumerate(candidates)]
    return candidates[int(np.argmax(values))]


def _patients_in(training_set: TrainingSet) -> set[str]:
    return {each.source.entry.person for each in training_set if each.examples.is_seizure.any()}


def _can_validate(training_set: TrainingSet) -> bool:
    return len(_patients_in(training_set)) >= _MIN_PATIENTS_TO_VALIDATE


def _cross_validate(
    training_set: TrainingSet, recipe: Recipe, options: RunOptions, progress: Progress
) -> Validation:
    """Score each recording with a model that was fitted without that person."""
    dataset = [samples.source for samples in training_set]
    entries = [labelled.entry for labelled in dataset]
    patients = _patients_in(training_set)
    folds = folds_by_person(entries, patients, _VALIDATION_FOLDS, options)
    models = {
        fold: fit(
            exclude_people(fold, training_set),
            recipe,
            options,
            step_progress(progress, index, len(folds)),
        )
        for index, fold in enumerate(folds)
    }
    return validate_in_folds(dataset, patients, models, recipe.second_stage, options)


def _describe_training(
    dataset: Sequence[LabelledRecording], recipe: Recipe, options: RunOptions
) -> TrainingInfo:
    real = [labelled for labelled in dataset if not labelled.is_extra]
    params = recipe.hyperparameters
    return TrainingInfo(
        people=tuple(sorted({labelled.entry.person for labelled in real})),
        recordings=len(real),
        hours=round(sum(labelled.source_s for labelled in real) / 3600, 2),
        seizures=sum(len(labelled.labels.seizures) for labelled in real),
        rejected=sum(len(labelled.labels.rejected) for labelled in real),
        credits=(),
        growth=params if isinstance(params, TreeParams) else None,
        schedule=params if isinstance(params, NetworkParams) else None,
        seed=options.seed,
        figures={},
    )


def _with_training_info(model: Model, **changes: Any) -> Model:
    """Return a copy of the model in which these fields of its `TrainingInfo` are replaced."""
    training = replace(model.manifest.training, **changes)
    return replace(model, manifest=replace(model.manifest, training=training))

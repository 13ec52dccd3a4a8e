"""Cross-validates a recipe, by holding out either whole people or shuffled windows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reviewer.detection.model import Model
from reviewer.detection.scores import Scores
from reviewer.errors import ReviewerError
from reviewer.learning.folds import Fold
from reviewer.learning.labelled_recordings import LabelledRecording, RunOptions, recording_scorer
from reviewer.learning.recipes.recipe import Recipe
from reviewer.learning.results import EvaluationResult
from reviewer.learning.sampling import TrainingSet, exclude_people
from reviewer.learning.training import fit, fit_with_validation
from reviewer.progress import Progress, step_progress
from reviewer.recording.signals import Mask
from reviewer.wording import format_list


@dataclass(frozen=True, eq=False)
class RecipeData:
    """A recipe with its data. Each fold trains on part of one set, and tests part of the other."""

    recipe: Recipe
    training_set: TrainingSet
    test_set: Sequence[LabelledRecording]


@dataclass(frozen=True)
class PersonSplit:
    """A split in which a model, with its thresholds, is made without the people who test it."""

    description: str
    """The protocol, as the results state it."""
    folds: Sequence[Fold]
    leaks = False

    def models(
        self, training_set: TrainingSet, recipe: Recipe, options: RunOptions, progress: Progress
    ) -> Iterator[tuple[Fold, Model]]:
        """Yield each fold with a model that was trained without it.

        A fold for which no model can be trained is skipped with a warning.
        """
        fit_model = fit_with_validation if recipe.needs_validation else fit
        for index, fold in enumerate(self.folds):
            step = step_progress(progress, index, len(self.folds))
            try:
                model = fit_model(exclude_people(fold, training_set), recipe, options, step)
            except ReviewerError as error:
                people = format_list(sorted(fold))
                options.warn(f"{recipe.name} cannot be scored on {people}. {error}")
            else:
                yield fold, model

    def cross_validate(
        self, data: RecipeData, options: RunOptions, progress: Progress
    ) -> EvaluationResult:
        """Score each person with the model that was trained without their fold."""
        result = EvaluationResult(data.recipe.name)
        for fold, model in self.models(data.training_set, data.recipe, options, progress):
            result.thresholds.append(model.manifest.thresholds)
            score = recording_scorer(model, options.threads)
            for labelled in data.test_set:
                if labelled.entry.person in fold:
                    scores = score(labelled)
                    result.add(labelled, scores, scores.defaults)
        return result


@dataclass(frozen=True)
class ShuffledWindowSplit:
    """A split that holds out random windows, as Hirpara et al. did.

    This split leaks: a model trains on the neighbours of its test windows, which are near copies.
    """

    description: str
    """The protocol, as the results state it."""
    fold_ranges: Sequence[tuple[float, float]]
    """The range that each fold holds out. Every window gets a random number from 0 to 1."""
    leaks = True

    def cross_validate(
        self, data: RecipeData, options: RunOptions, progress: Progress
    ) -> EvaluationResult:
        """Score each window with the model that was trained without its fold.

        If the folds do not cover all windows, the result has only the window-level metrics.
        """

        def is_held_out(labelled: LabelledRecording, low: float, high: float) -> Mask:
            random = options.random("shuffle", labelled.entry.path.name, labelled.augmentation)
            draws = random.random(len(labelled.features.onsets_s))
            return (low <= draws) & (draws < high)

        recipe = data.recipe
        out_of_fold: dict[LabelledRecording, Scores] = {}
        for index, fold_range in enumerate(self.fold_ranges):
            training_set = [
                samples.subset(~is_held_out(samples.source, *fold_range)[samples.windows])
                for samples in data.training_set
            ]
            step = step_progress(progress, index, len(self.fold_ranges))
            score = recording_scorer(fit(training_set, recipe, options, step), options.threads)
            for labelled in data.test_set:
                scores, earlier = score(labelled), out_of_fold.get(labelled)
                values = np.where(
                    is_held_out(labelled, *fold_range)[:, None],
                    scores.values,
                    np.float32(np.nan) if earlier is None else earlier.values,
                )
                out_of_fold[labelled] = replace(scores, values=values)
        covers_all = sum(high - low for low, high in self.fold_ranges) > 0.999
        result = EvaluationResult(
            recipe.name, windows_only=not covers_all, thresholds=[recipe.thresholds]
        )
        for labelled, scores in out_of_fold.items():
            result.add(labelled, scores, scores.defaults)
        return result


Split = PersonSplit | ShuffledWindowSplit
"""A cross-validation protocol. Its `leaks` is True if one seizure can be in training and test."""

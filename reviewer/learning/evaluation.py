"""Evaluates a trained model on labelled recordings, and compares recipes by cross-validation."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import partial

from reviewer.detection.events import Thresholds
from reviewer.detection.learners.ensemble import check_installed
from reviewer.detection.model import Model
from reviewer.detection.settings import FeatureSettings
from reviewer.errors import ReviewerError
from reviewer.learning.augmentation import Augmentation
from reviewer.learning.dataset_extraction import measure_dataset
from reviewer.learning.datasets import DatasetEntry
from reviewer.learning.folds import folds_by_corpus, folds_by_person
from reviewer.learning.labelled_recordings import (
    LabelledRecording,
    RunOptions,
    recording_scorer,
)
from reviewer.learning.labels import read_labels
from reviewer.learning.recipes.recipe import Recipe
from reviewer.learning.results import EvaluationResult
from reviewer.learning.sampling import sample_recordings
from reviewer.learning.splits import PersonSplit, RecipeData, ShuffledWindowSplit, Split
from reviewer.progress import Progress, ignore_progress, partial_progress
from reviewer.review.opening import open_study

# Feature extraction takes this share of the progress bar of a cross-validation.
_EXTRACTION_SHARE = 0.2


def check_can_score(model: Model, thresholds: Thresholds) -> None:
    """Raise `ReviewerError` if the model lacks a library, or has too few channels for an event."""
    check_installed(model.manifest.learners, model.manifest.recipe)
    if thresholds.min_channels > (full_channels := model.manifest.full_channel_count):
        raise ReviewerError(
            f"No event can have {thresholds.min_channels} of {full_channels} channels. Choose a "
            "lower channel threshold."
        )


def evaluate(
    entries: Sequence[DatasetEntry],
    model: Model,
    thresholds: Thresholds,
    options: RunOptions,
    *,
    artifacts: bool = False,
    progress: Progress = ignore_progress,
) -> EvaluationResult:
    """Score each recording with a trained model, and compare its events with the labels.

    `thresholds` apply to a recording with all of the model's channels, and are scaled for one with
    fewer. With `artifacts`, the alarms in simulated artifacts are counted too.
    """
    result = EvaluationResult(model.name, thresholds=[thresholds])
    score = recording_scorer(model, options.threads)
    with measure_dataset(
        entries,
        model.manifest.settings,
        options,
        extras=[Augmentation.ARTIFACTS] * artifacts,
        progress=partial_progress(progress, 0, 0.7),
    ) as dataset:
        for done, labelled in enumerate(dataset, start=1):
            scores = score(labelled)
            scaled = thresholds.scaled(model.manifest.full_channel_count, scores.voter_count)
            result.add(labelled, scores, scaled)
            progress(0.7 + 0.3 * done / len(dataset))
    return result


def people_in_training(entries: Sequence[DatasetEntry], model: Model) -> list[str]:
    """Return the people who were also in the model's training data, judging by their names."""
    return sorted({entry.person for entry in entries} & set(model.manifest.training.people))


def split_by_person(
    entries: Sequence[DatasetEntry], fold_count: int, options: RunOptions
) -> PersonSplit:
    """Return a split into at most `fold_count` folds, each with its own people."""
    folds = folds_by_person(entries, _find_patients(entries), fold_count, options)
    return PersonSplit(f"{len(folds)} folds, split by person", folds)


def _split_by_corpus(
    entries: Sequence[DatasetEntry], fold_count: int, options: RunOptions
) -> PersonSplit:
    return PersonSplit("each corpus left out in turn", folds_by_corpus(entries))


def _split_shuffled_windows(
    name: str,
    ranges: Sequence[tuple[float, float]],
    entries: Sequence[DatasetEntry],
    fold_count: int,
    options: RunOptions,
) -> ShuffledWindowSplit:
    return ShuffledWindowSplit(
        f"shuffled windows, {name}: this LEAKS, since each seizure stands on both sides", ranges
    )


SPLITS: dict[str, Callable[[Sequence[DatasetEntry], int, RunOptions], Split]] = {
    "person": split_by_person,
    "corpus": _split_by_corpus,
    "shuffled-70-30": partial(_split_shuffled_windows, "70/30", [(0.7, 1.0)]),
    "shuffled-10-fold": partial(
        _split_shuffled_windows, "10 folds", [(k / 10, (k + 1) / 10) for k in range(10)]
    ),
}
"""The functions that make a split, by the names that `--split` takes.

Each takes the entries, the number of folds and the options. Only `person` uses the number of folds.
"""


class Comparison(ExitStack):
    """A context manager that cross-validates recipes one after another, on the same split.

    Consecutive recipes with the same feature settings share one extraction of the features. With
    `artifacts`, the alarms of each recipe in simulated artifacts are counted too.
    """

    def __init__(
        self,
        entries: Sequence[DatasetEntry],
        split: Split,
        options: RunOptions,
        *,
        artifacts: bool = False,
    ) -> None:
        super().__init__()
        self._entries, self._split, self._options = entries, split, options
        self._tested_extras = frozenset([Augmentation.ARTIFACTS] * artifacts)
        self._cache: dict[
            tuple[FeatureSettings, frozenset[Augmentation]], list[LabelledRecording]
        ] = {}

    def cross_validate(
        self, recipe: Recipe, progress: Progress = ignore_progress
    ) -> EvaluationResult:
        """Train and test a recipe on each fold. Raise `ReviewerError` if every fold fails."""
        dataset = self._dataset_for(recipe, partial_progress(progress, 0, _EXTRACTION_SHARE))
        for_training, for_testing = (
            [each for each in dataset if not each.is_extra or each.augmentation in extras]
            for extras in (recipe.extras, self._tested_extras)
        )
        data = RecipeData(
            recipe,
            training_set=list(sample_recordings(for_training, recipe.sampler, self._options)),
            test_set=for_testing,
        )
        result = self._split.cross_validate(
            data, self._options, partial_progress(progress, _EXTRACTION_SHARE, 1)
        )
        if not result.tallies:
            raise ReviewerError(f"No fold gave a {recipe.name} model that could be scored.")
        return result

    def _dataset_for(self, recipe: Recipe, progress: Progress) -> list[LabelledRecording]:
        """Return the recordings with the recipe's features. Only the latest are kept on disk."""
        extras = self._tested_extras.union(recipe.extras)
        key = recipe.settings, extras
        if key not in self._cache:
            self.close()
            self._cache.clear()
            self._cache[key] = self.enter_context(
                measure_dataset(
                    self._entries,
                    recipe.settings,
                    self._options,
                    extras=extras,
                    progress=progress,
                )
            )
        return self._cache[key]


def _find_patients(entries: Sequence[DatasetEntry]) -> set[str]:
    """Return the people who have a labelled seizure."""
    patients = set()
    for entry in entries:
        # Feature extraction reports later what is wrong with a recording.
        with suppress(ReviewerError):
            if (
                entry.person not in patients
                and read_labels(open_study(entry.path), lambda sentence: None).seizures
            ):
                patients.add(entry.person)
    return patients

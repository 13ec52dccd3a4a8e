"""Scoring a model on annotated recordings, and cross-validating recipes on the same folds."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import partial

from reviewer.detection.events import Thresholds
from reviewer.detection.learners.ensemble import check_installed
from reviewer.detection.model import Model
from reviewer.detection.settings import FeatureSettings
from reviewer.errors import ReviewerError
from reviewer.learning import training
from reviewer.learning.augmentation import Augmentation
from reviewer.learning.datasets import DatasetEntry
from reviewer.learning.labelled_recordings import (
    LabelledRecording,
    RunOptions,
    measure_dataset,
    recording_scorer,
)
from reviewer.learning.labels import read_labels
from reviewer.learning.recipes.recipe import Recipe
from reviewer.learning.results import EvaluationResult
from reviewer.learning.sampling import sample_recordings
from reviewer.learning.splits import PersonSplit, RecipeData, ShuffledWindowSplit, Split
from reviewer.progress import Progress, ignore_progress, partial_progress
from reviewer.review.opening import open_study

_MEASURING_SHARE = 0.2


def check_can_score(model: Model, thresholds: Thresholds) -> None:
    check_installed(model.manifest.learners, model.manifest.recipe)
    if thresholds.min_channels > (full := model.manifest.full_channels):
        raise ReviewerError(f"No event can have {thresholds.min_channels} of {full} channels.")


def evaluate(
    members: Sequence[DatasetEntry],
    model: Model,
    thresholds: Thresholds,
    run: RunOptions,
    *,
    artifacts: bool = False,
    progress: Progress = ignore_progress,
) -> EvaluationResult:
    """`thresholds` are for all of the model's channels, and are scaled to each recording's."""
    full = model.manifest.full_channels
    result, score = (
        EvaluationResult(model.name, thresholds=[thresholds]),
        recording_scorer(model, run.threads),
    )
    measuring = partial_progress(progress, 0, 0.7)
    with measure_dataset(
        members, model.manifest.settings, run, artifacts=artifacts, progress=measuring
    ) as cases:
        for done, case in enumerate(cases):
            scores = score(case)
            result.add(case, scores, thresholds.scaled(full, scores.voters))
            progress(0.7 + 0.3 * (done + 1) / len(cases))
    return result


def people_in_training(members: Sequence[DatasetEntry], model: Model) -> list[str]:
    """Those whom the model learned from, as far as their names tell."""
    return sorted({member.person for member in members} & set(model.manifest.training.people))


def split_by_person(members: Sequence[DatasetEntry], count: int, run: RunOptions) -> PersonSplit:
    held_out = training.folds_by_person(members, _patients(members), count, run)
    return PersonSplit(f"{len(held_out)} folds, split by person", held_out)


def _by_corpus(members: Sequence[DatasetEntry], count: int, run: RunOptions) -> PersonSplit:
    return PersonSplit("each corpus left out in turn", training.folds_by_corpus(members))


def _shuffled(
    name: str,
    spans: Sequence[tuple[float, float]],
    members: Sequence[DatasetEntry],
    count: int,
    run: RunOptions,
) -> ShuffledWindowSplit:
    return ShuffledWindowSplit(
        f"shuffled windows, {name}: this LEAKS, since each seizure stands on both sides", spans
    )


SPLITS: dict[str, Callable[[Sequence[DatasetEntry], int, RunOptions], Split]] = {
    "person": split_by_person,
    "corpus": _by_corpus,
    "shuffled-70-30": partial(_shuffled, "70/30", [(0.7, 1.0)]),
    "shuffled-10-fold": partial(_shuffled, "10 folds", [(k / 10, (k + 1) / 10) for k in range(10)]),
}


class Comparison(ExitStack):
    """Recipes that follow one another with the same settings share their measurement."""

    def __init__(
        self,
        members: Sequence[DatasetEntry],
        split: Split,
        run: RunOptions,
        *,
        artifacts: bool = False,
    ) -> None:
        """With `artifacts`, each is also put to the stress test."""
        super().__init__()
        self._members, self._split, self._run = members, split, run
        self._artifacts = artifacts
        self._measured: dict[tuple[FeatureSettings, bool], list[LabelledRecording]] = {}

    def cross_validate(
        self, recipe: Recipe, progress: Progress = ignore_progress
    ) -> EvaluationResult:
        cases, run = self._cases(recipe, partial_progress(progress, 0, _MEASURING_SHARE)), self._run
        real = [case for case in cases if case.form is not Augmentation.ARTIFACTS]
        lessons = list(sample_recordings(cases if recipe.artifacts else real, recipe.drawing, run))
        candidate = RecipeData(recipe, lessons, cases if self._artifacts else real)
        result = self._split.score(candidate, run, partial_progress(progress, _MEASURING_SHARE, 1))
        if not result.people:
            raise ReviewerError(f"No fold gave a {recipe.name} model that could be scored.")
        return result

    def _cases(self, recipe: Recipe, progress: Progress) -> list[LabelledRecording]:
        settings, artifacts = key = recipe.settings, self._artifacts or recipe.artifacts
        if key not in self._measured:
            self.close()
            self._measured.clear()
            self._measured[key] = self.enter_context(
                measure_dataset(
                    self._members, settings, self._run, artifacts=artifacts, progress=progress
                )
            )
        return self._measured[key]


def _patients(members: Sequence[DatasetEntry]) -> set[str]:
    """What is wrong with a recording is told when it is measured."""
    patients = set()
    for member in members:
        with suppress(ReviewerError):
            if (
                member.person not in patients
                and read_labels(open_study(member.path), lambda sentence: None).seizures
            ):
                patients.add(member.person)
    return patients

"""What a cross-validation holds out, and how it scores a recipe on that."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reviewer.detection.model import Model
from reviewer.detection.scores import Scores
from reviewer.errors import ReviewerError
from reviewer.learning.labelled_recordings import LabelledRecording, RunOptions, recording_scorer
from reviewer.learning.recipes.recipe import Recipe
from reviewer.learning.results import EvaluationResult
from reviewer.learning.sampling import TrainingSamples, exclude_people
from reviewer.learning.training import Fold, fit, fit_with_validation
from reviewer.progress import Progress, step_progress
from reviewer.recording.signals import Mask
from reviewer.wording import format_list


@dataclass(frozen=True, eq=False)
class RecipeData:
    """A recipe, with what it may learn from and what it is scored on."""

    recipe: Recipe
    lessons: Sequence[TrainingSamples]
    cases: Sequence[LabelledRecording]


@dataclass(frozen=True)
class PersonSplit:
    """Each fold's model, its thresholds too, is made without the people whom it scores."""

    description: str
    held_out: Sequence[Fold]
    leaks = False

    def models(
        self,
        lessons: Sequence[TrainingSamples],
        recipe: Recipe,
        run: RunOptions,
        progress: Progress,
    ) -> Iterator[tuple[Fold, Model]]:
        make = fit_with_validation if recipe.budget or recipe.search_trials else fit
        for done, held in enumerate(self.held_out):
            fitting = step_progress(progress, done, len(self.held_out))
            try:
                model = make(exclude_people(held, lessons), recipe, run, fitting)
            except ReviewerError as error:
                run.warn(f"{recipe.name} cannot be scored on {format_list(sorted(held))}. {error}")
            else:
                yield held, model

    def score(self, candidate: RecipeData, run: RunOptions, progress: Progress) -> EvaluationResult:
        result = EvaluationResult(candidate.recipe.name)
        for held, model in self.models(candidate.lessons, candidate.recipe, run, progress):
            result.thresholds.append(model.manifest.thresholds)
            score = recording_scorer(model, run.threads)
            for case in candidate.cases:
                if case.member.person in held:
                    scores = score(case)
                    result.add(case, scores, scores.defaults)
        return result


@dataclass(frozen=True)
class ShuffledWindowSplit:
    """As Hirpara et al. did. A window's neighbours, which are near copies, are learned from."""

    description: str
    held_out: Sequence[tuple[float, float]]
    """Each window draws a number from 0 to 1, and a fold holds out a range of them."""
    leaks = True

    def score(self, candidate: RecipeData, run: RunOptions, progress: Progress) -> EvaluationResult:
        def is_held(case: LabelledRecording, low: float, high: float) -> Mask:
            random = run.random("shuffle", case.member.path.name, case.form)
            lots = random.random(len(case.measurement.onsets_s))
            return (low <= lots) & (lots < high)

        recipe, lessons = candidate.recipe, candidate.lessons
        pieced: dict[LabelledRecording, Scores] = {}
        for done, span in enumerate(self.held_out):
            others = [each.only(~is_held(each.case, *span)[each.windows]) for each in lessons]
            model = fit(others, recipe, run, step_progress(progress, done, len(self.held_out)))
            score = recording_scorer(model, run.threads)
            for case in candidate.cases:
                scores = score(case)
                before = pieced[case].values if case in pieced else np.float32(np.nan)
                values = np.where(is_held(case, *span)[:, None], scores.values, before)
                pieced[case] = replace(scores, values=values)
        whole = sum(high - low for low, high in self.held_out) > 0.999
        result = EvaluationResult(
            recipe.name, windows_only=not whole, thresholds=[recipe.thresholds]
        )
        for case, scores in pieced.items():
            result.add(case, scores, scores.defaults)
        return result


Split = PersonSplit | ShuffledWindowSplit

"""What a cross-validation holds out, and how it scores a recipe on that."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reviewer.detection.arrays import Mask
from reviewer.detection.model import Model
from reviewer.detection.scores import Scores
from reviewer.errors import ReviewerError
from reviewer.learning.cases import Case, Run, scoring
from reviewer.learning.drawing import Lesson, without
from reviewer.learning.folds import Fold
from reviewer.learning.recipes.recipe import Recipe
from reviewer.learning.results import Result
from reviewer.learning.training import fit, validated
from reviewer.progress import Progress, step_of
from reviewer.wording import listed


@dataclass(frozen=True, eq=False)
class Candidate:
    """A recipe, with what it may learn from and what it is scored on."""

    recipe: Recipe
    lessons: Sequence[Lesson]
    cases: Sequence[Case]


@dataclass(frozen=True)
class PeopleApart:
    """Each fold's model, its thresholds too, is made without the people whom it scores."""

    description: str
    held_out: Sequence[Fold]
    leaks = False

    def models(
        self, lessons: Sequence[Lesson], recipe: Recipe, run: Run, progress: Progress
    ) -> Iterator[tuple[Fold, Model]]:
        make = validated if recipe.budget or recipe.search_trials else fit
        for done, held in enumerate(self.held_out):
            fitting = step_of(progress, done, len(self.held_out))
            try:
                model = make(without(held, lessons), recipe, run, fitting)
            except ReviewerError as error:
                run.warn(f"{recipe.name} cannot be scored on {listed(sorted(held))}. {error}")
            else:
                yield held, model

    def score(self, candidate: Candidate, run: Run, progress: Progress) -> Result:
        result = Result(candidate.recipe.name)
        for held, model in self.models(candidate.lessons, candidate.recipe, run, progress):
            result.thresholds.append(model.manifest.thresholds)
            score = scoring(model, run.threads)
            for case in candidate.cases:
                if case.member.person in held:
                    scores = score(case)
                    result.add(case, scores, scores.defaults)
        return result


@dataclass(frozen=True)
class WindowsShuffled:
    """As Hirpara et al. did. A window's neighbours, which are near copies, are learned from."""

    description: str
    held_out: Sequence[tuple[float, float]]
    """Each window draws a number from 0 to 1, and a fold holds out a range of them."""
    leaks = True

    def score(self, candidate: Candidate, run: Run, progress: Progress) -> Result:
        def is_held(case: Case, low: float, high: float) -> Mask:
            random = run.random("shuffle", case.member.path.name, case.form)
            lots = random.random(len(case.measurement.onsets_s))
            return (low <= lots) & (lots < high)

        recipe, lessons = candidate.recipe, candidate.lessons
        pieced: dict[Case, Scores] = {}
        for done, span in enumerate(self.held_out):
            others = [each.only(~is_held(each.case, *span)[each.windows]) for each in lessons]
            model = fit(others, recipe, run, step_of(progress, done, len(self.held_out)))
            score = scoring(model, run.threads)
            for case in candidate.cases:
                scores = score(case)
                before = pieced[case].values if case in pieced else np.float32(np.nan)
                values = np.where(is_held(case, *span)[:, None], scores.values, before)
                pieced[case] = replace(scores, values=values)
        whole = sum(high - low for low, high in self.held_out) > 0.999
        result = Result(recipe.name, windows_only=not whole, thresholds=[recipe.thresholds])
        for case, scores in pieced.items():
            result.add(case, scores, scores.defaults)
        return result


Split = PeopleApart | WindowsShuffled

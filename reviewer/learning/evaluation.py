"""Scoring a model on annotated recordings, and cross-validating recipes on the same folds."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from reviewer.detection.events import Thresholds
from reviewer.detection.learners.ensemble import check_installed
from reviewer.detection.model import Model
from reviewer.detection.scores import Scores
from reviewer.detection.windowing import FeatureSettings
from reviewer.errors import ReviewerError
from reviewer.learning import folds
from reviewer.learning.cases import Case, Run, cases_of, scoring
from reviewer.learning.datasets import Member
from reviewer.learning.drawing import Lesson, lessons_of
from reviewer.learning.labels import Mask, labels_of
from reviewer.learning.recipes.recipe import Recipe
from reviewer.learning.renditions import Form
from reviewer.learning.results import Result
from reviewer.learning.training import fit, validated
from reviewer.progress import Progress, part_of, step_of, unwatched
from reviewer.recording.formats import open_recording
from reviewer.wording import listed

_MEASURING_SHARE = 0.2


def evaluate(
    members: Sequence[Member],
    model: Model,
    thresholds: Thresholds,
    run: Run,
    *,
    artifacts: bool = False,
    progress: Progress = unwatched,
) -> Result:
    """`thresholds` are for all of the model's channels, and are scaled to each recording's."""
    full = model.manifest.full_channels
    check_installed(model.manifest.learners, model.manifest.recipe)
    if thresholds.min_channels > full:
        raise ReviewerError(f"No event can have {thresholds.min_channels} of {full} channels.")
    result, score = Result(model.name, thresholds=[thresholds]), scoring(model, run.threads)
    measuring = part_of(progress, 0, 0.7)
    with cases_of(
        members, model.manifest.settings, run, artifacts=artifacts, progress=measuring
    ) as cases:
        for done, case in enumerate(cases):
            scores = score(case)
            result.add(case, scores, thresholds.scaled(full, scores.voters))
            progress(0.7 + 0.3 * (done + 1) / len(cases))
    return result


def already_seen(members: Sequence[Member], model: Model) -> list[str]:
    """Those whom the model learned from, as far as their names tell."""
    return sorted({member.person for member in members} & set(model.manifest.training.people))


@dataclass(frozen=True)
class PeopleApart:
    """Each fold's model, its thresholds too, is made without the people whom it scores."""

    description: str
    held_out: Sequence[folds.Fold]
    leaks = False

    def models(
        self, lessons: Sequence[Lesson], recipe: Recipe, run: Run, progress: Progress
    ) -> Iterator[tuple[folds.Fold, Model]]:
        make = validated if recipe.budget or recipe.search_trials else fit
        for done, held in enumerate(self.held_out):
            others = [lesson for lesson in lessons if lesson.case.member.person not in held]
            try:
                model = make(others, recipe, run, step_of(progress, done, len(self.held_out)))
            except ReviewerError as error:
                run.warn(f"{recipe.name} cannot be scored on {listed(sorted(held))}. {error}")
            else:
                yield held, model

    def score(
        self,
        cases: Sequence[Case],
        lessons: Sequence[Lesson],
        recipe: Recipe,
        run: Run,
        progress: Progress,
    ) -> Result:
        result = Result(recipe.name)
        for held, model in self.models(lessons, recipe, run, progress):
            result.thresholds.append(model.manifest.thresholds)
            score = scoring(model, run.threads)
            for case in cases:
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

    def score(
        self,
        cases: Sequence[Case],
        lessons: Sequence[Lesson],
        recipe: Recipe,
        run: Run,
        progress: Progress,
    ) -> Result:
        def is_held(case: Case, low: float, high: float) -> Mask:
            random = run.random("shuffle", case.member.path.name, case.form)
            lots = random.random(len(case.measurement.onsets_s))
            return (low <= lots) & (lots < high)

        pieced: dict[Case, Scores] = {}
        for done, span in enumerate(self.held_out):
            others = [each.only(~is_held(each.case, *span)[each.windows]) for each in lessons]
            model = fit(others, recipe, run, step_of(progress, done, len(self.held_out)))
            score = scoring(model, run.threads)
            for case in cases:
                scores = score(case)
                before = pieced[case].values if case in pieced else np.float32(np.nan)
                values = np.where(is_held(case, *span)[:, None], scores.values, before)
                pieced[case] = replace(scores, values=values)
        whole = sum(high - low for low, high in self.held_out) > 0.999
        result = Result(recipe.name, windows_only=not whole, thresholds=[recipe.thresholds])
        for case, scores in pieced.items():
            result.add(case, scores, scores.defaults)
        return result


Protocol = PeopleApart | WindowsShuffled


def by_person(members: Sequence[Member], count: int, run: Run) -> PeopleApart:
    held_out = folds.by_person(members, _patients(members), count, run)
    return PeopleApart(f"{len(held_out)} folds, split by person", held_out)


def _by_corpus(members: Sequence[Member], count: int, run: Run) -> PeopleApart:
    return PeopleApart("each corpus left out in turn", folds.by_corpus(members))


def _shuffled(
    name: str, spans: Sequence[tuple[float, float]], members: Sequence[Member], count: int, run: Run
) -> WindowsShuffled:
    return WindowsShuffled(
        f"shuffled windows, {name}: this LEAKS, since each seizure stands on both sides", spans
    )


SPLITS: dict[str, Callable[[Sequence[Member], int, Run], Protocol]] = {
    "person": by_person,
    "corpus": _by_corpus,
    "shuffled-70-30": partial(_shuffled, "70/30", [(0.7, 1.0)]),
    "shuffled-10-fold": partial(_shuffled, "10 folds", [(k / 10, (k + 1) / 10) for k in range(10)]),
}


class Comparison(ExitStack):
    """Recipes that follow one another with the same settings share their measurement."""

    def __init__(
        self, members: Sequence[Member], protocol: Protocol, run: Run, *, artifacts: bool = False
    ) -> None:
        """With `artifacts`, each is also put to the stress test."""
        super().__init__()
        self._members, self._protocol, self._run = members, protocol, run
        self._artifacts = artifacts
        self._measured: dict[tuple[FeatureSettings, bool], list[Case]] = {}

    def cross_validate(self, recipe: Recipe, progress: Progress = unwatched) -> Result:
        check_installed(recipe.learners, recipe.name)
        cases, run = self._cases(recipe, part_of(progress, 0, _MEASURING_SHARE)), self._run
        real = [case for case in cases if case.form is not Form.ARTIFACTS]
        lessons = list(lessons_of(cases if recipe.artifacts else real, recipe.drawing, run))
        scored, folding = cases if self._artifacts else real, part_of(progress, _MEASURING_SHARE, 1)
        result = self._protocol.score(scored, lessons, recipe, run, folding)
        if not result.people:
            raise ReviewerError(f"No fold gave a {recipe.name} model that could be scored.")
        return result

    def _cases(self, recipe: Recipe, progress: Progress) -> list[Case]:
        settings, artifacts = key = recipe.settings, self._artifacts or recipe.artifacts
        if key not in self._measured:
            self.close()
            self._measured.clear()
            self._measured[key] = self.enter_context(
                cases_of(self._members, settings, self._run, artifacts=artifacts, progress=progress)
            )
        return self._measured[key]


def _patients(members: Sequence[Member]) -> set[str]:
    """What is wrong with a recording is told when it is measured."""
    patients = set()
    for member in members:
        with suppress(ReviewerError):
            if (
                member.person not in patients
                and labels_of(open_recording(member.path), lambda sentence: None).seizures
            ):
                patients.add(member.person)
    return patients

"""Scoring a model on annotated recordings, and cross-validating recipes on the same folds."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import partial

from reviewer.detection.events import Thresholds
from reviewer.detection.learners.ensemble import check_installed
from reviewer.detection.model import Model
from reviewer.detection.windowing import FeatureSettings
from reviewer.errors import ReviewerError
from reviewer.learning import folds
from reviewer.learning.cases import Case, Run, cases_of, scoring
from reviewer.learning.datasets import Member
from reviewer.learning.drawing import lessons_of
from reviewer.learning.labels import labels_of
from reviewer.learning.recipes.recipe import Recipe
from reviewer.learning.renditions import Form
from reviewer.learning.results import Result
from reviewer.learning.splits import Candidate, PeopleApart, Split, WindowsShuffled
from reviewer.progress import Progress, part_of, unwatched
from reviewer.review.opening import open_study

_MEASURING_SHARE = 0.2


def check_can_score(model: Model, thresholds: Thresholds) -> None:
    check_installed(model.manifest.learners, model.manifest.recipe)
    if thresholds.min_channels > (full := model.manifest.full_channels):
        raise ReviewerError(f"No event can have {thresholds.min_channels} of {full} channels.")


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


SPLITS: dict[str, Callable[[Sequence[Member], int, Run], Split]] = {
    "person": by_person,
    "corpus": _by_corpus,
    "shuffled-70-30": partial(_shuffled, "70/30", [(0.7, 1.0)]),
    "shuffled-10-fold": partial(_shuffled, "10 folds", [(k / 10, (k + 1) / 10) for k in range(10)]),
}


class Comparison(ExitStack):
    """Recipes that follow one another with the same settings share their measurement."""

    def __init__(
        self, members: Sequence[Member], split: Split, run: Run, *, artifacts: bool = False
    ) -> None:
        """With `artifacts`, each is also put to the stress test."""
        super().__init__()
        self._members, self._split, self._run = members, split, run
        self._artifacts = artifacts
        self._measured: dict[tuple[FeatureSettings, bool], list[Case]] = {}

    def cross_validate(self, recipe: Recipe, progress: Progress = unwatched) -> Result:
        cases, run = self._cases(recipe, part_of(progress, 0, _MEASURING_SHARE)), self._run
        real = [case for case in cases if case.form is not Form.ARTIFACTS]
        lessons = list(lessons_of(cases if recipe.artifacts else real, recipe.drawing, run))
        candidate = Candidate(recipe, lessons, cases if self._artifacts else real)
        result = self._split.score(candidate, run, part_of(progress, _MEASURING_SHARE, 1))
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
                and labels_of(open_study(member.path), lambda sentence: None).seizures
            ):
                patients.add(member.person)
    return patients

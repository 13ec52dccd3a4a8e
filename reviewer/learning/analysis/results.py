"""All of the study's numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from reviewer.errors import ReviewerError
from reviewer.learning.analysis import effects
from reviewer.learning.analysis.effects import PeopleTests, WindowTests
from reviewer.learning.analysis.importance import Ranking, ranking_of
from reviewer.learning.analysis.sample import Pool, Sample, draw_sample, pool_of
from reviewer.learning.analysis.structure import Embedding, correlations, embedding_of
from reviewer.learning.cases import Run
from reviewer.learning.datasets import Member
from reviewer.learning.recipes.recipe import Recipe
from reviewer.progress import Progress, part_of, unwatched
from reviewer.recording.signals import Samples

MEASURED, Z_SCORED = "as measured", "z-scored"


@dataclass(frozen=True, eq=False)
class Results:
    recipe: Recipe
    seed: int
    warnings: Sequence[str]
    sample: Sample
    pool: Pool
    fold_changes: Samples
    """(people, features)."""
    windows: WindowTests
    people_by_channel: PeopleTests
    people: PeopleTests
    """Of each person's median channel."""
    correlations: dict[str, dict[str, Samples]]
    """By scale, then by kind of window."""
    embedding: Embedding | None
    ranking: Ranking


def study_features(
    members: Sequence[Member], recipe: Recipe, run: Run, progress: Progress = unwatched
) -> Results:
    if not recipe.settings.views:
        raise ReviewerError(
            f"The recipe {recipe.name} learns from the signal itself, and has no named features "
            "to study."
        )
    warnings: list[str] = []

    def warn(sentence: str) -> None:
        warnings.append(sentence)
        run.warn(sentence)

    # A feature is studied on every channel by itself, whichever of them its model is shown.
    settings = replace(recipe.settings, joint=False, derivations=(), any_montage=True)
    sample = draw_sample(members, settings, replace(run, warn=warn), part_of(progress, 0, 0.4))
    pool, own = pool_of(sample, run), effects.own_effects(sample)
    return Results(
        recipe=recipe,
        seed=run.seed,
        warnings=warnings,
        sample=sample,
        pool=pool,
        fold_changes=effects.fold_changes(sample),
        windows=effects.window_tests(pool.z_scores, pool.is_seizure),
        people_by_channel=effects.people_tests(own),
        people=effects.people_tests(effects.median_of(own, 1)),
        correlations={
            MEASURED: correlations(pool.measured, pool.is_seizure),
            Z_SCORED: correlations(pool.z_scores, pool.is_seizure),
        },
        embedding=embedding_of(pool, run),
        ranking=ranking_of(pool, run, part_of(progress, 0.6, 1)),
    )

"""All of the study's numbers.

The five numbers behind each box of the box plots.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.learning.datasets import DatasetEntry
from reviewer.learning.feature_study import effects
from reviewer.learning.feature_study.effects import PeopleTests, WindowTests
from reviewer.learning.feature_study.importance import FeatureRanking, rank_features
from reviewer.learning.feature_study.sample import (
    PooledWindows,
    WindowSample,
    draw_sample,
    good_rows,
    pool_windows,
)
from reviewer.learning.feature_study.structure import Embedding, correlations, embed_windows
from reviewer.learning.labelled_recordings import RunOptions
from reviewer.learning.recipes.recipe import Recipe
from reviewer.progress import Progress, ignore_progress, partial_progress
from reviewer.recording.signals import Samples

MEASURED, Z_SCORED = "as measured", "z-scored"


@dataclass(frozen=True, eq=False)
class FeatureStudy:
    recipe: Recipe
    seed: int
    warnings: Sequence[str]
    sample: WindowSample
    pool: PooledWindows
    fold_changes: Samples
    """(people, features)."""
    windows: WindowTests
    people_by_channel: PeopleTests
    people: PeopleTests
    """Of each person's median channel."""
    correlations: dict[str, dict[str, Samples]]
    """By scale, then by kind of window."""
    embedding: Embedding | None
    ranking: FeatureRanking


def study_features(
    members: Sequence[DatasetEntry],
    recipe: Recipe,
    run: RunOptions,
    progress: Progress = ignore_progress,
) -> FeatureStudy:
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
    sample = draw_sample(
        members, settings, replace(run, warn=warn), partial_progress(progress, 0, 0.4)
    )
    pool, own = pool_windows(sample, run), effects.effects_by_person(sample)
    return FeatureStudy(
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
        embedding=embed_windows(pool, run),
        ranking=rank_features(pool, run, partial_progress(progress, 0.6, 1)),
    )


PERCENTILES = (5, 25, 50, 75, 95)
SEIZURE, OTHER, REFERENCE = "seizure", "other time", "recordings without seizures"


def box_percentiles(results: FeatureStudy) -> dict[str, dict[str, Samples]]:
    """By scale and then by kind of window, (percentiles, features)."""
    pool = results.pool
    rows = {
        scale: {
            SEIZURE: good_rows(values[pool.is_seizure]),
            OTHER: good_rows(values[~pool.is_seizure]),
        }
        for scale, values in ((MEASURED, pool.measured), (Z_SCORED, pool.z_scores))
    }
    if reference := [good_rows(each.features) for each in results.sample.reference]:
        rows[MEASURED][REFERENCE] = np.concatenate(reference)
    return {
        scale: {kind: np.percentile(each, PERCENTILES, axis=0) for kind, each in kinds.items()}
        for scale, kinds in rows.items()
    }

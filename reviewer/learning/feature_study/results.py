"""Runs all the analyses of the feature study, and holds their results."""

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
"""The names of the two scales on which the features are shown."""
SEIZURE, BACKGROUND, REFERENCE = "seizure", "other time", "recordings without seizures"
"""The names of the groups of windows that the box plots compare."""
PERCENTILES = (5, 25, 50, 75, 95)
"""The percentiles of a box plot's lower whisker, box, median and upper whisker."""


@dataclass(frozen=True, eq=False)
class FeatureStudy:
    """The results of a feature study, from which its plots and tables are made."""

    recipe: Recipe
    seed: int
    warnings: Sequence[str]
    sample: WindowSample
    pool: PooledWindows
    fold_changes: Samples
    """The ratio of seizure to background, in the shape (people, features)."""
    box_percentiles: dict[str, dict[str, Samples]]
    """The `PERCENTILES` by scale and then by group, each in the shape (percentiles, features)."""
    window_tests: WindowTests
    people_tests_by_channel: PeopleTests
    """The tests across people of each feature on each channel."""
    people_tests: PeopleTests
    """The tests across people of each feature, on each person's median effect over channels."""
    correlations: dict[str, dict[str, Samples]]
    """The correlation matrices by scale, each set as `structure.correlations` returns it."""
    embedding: Embedding | None
    """The t-SNE map, or None if there are too few windows."""
    ranking: FeatureRanking


def study_features(
    entries: Sequence[DatasetEntry],
    recipe: Recipe,
    options: RunOptions,
    progress: Progress = ignore_progress,
) -> FeatureStudy:
    """Study how the features of `recipe` differ between seizures and background.

    Raise `ReviewerError` if the recipe has no features, or if the data has no usable seizure.
    """
    if not recipe.settings.views:
        raise ReviewerError(
            f"The recipe {recipe.name} learns from the signal itself, and has no named features "
            "to study."
        )
    warnings: list[str] = []

    def warn(sentence: str) -> None:
        warnings.append(sentence)
        options.warn(sentence)

    # The features are studied on every channel separately, whichever channels the model takes.
    settings = replace(recipe.settings, joint=False, derivations=(), any_montage=True)
    sample = draw_sample(
        entries, settings, replace(options, warn=warn), partial_progress(progress, 0, 0.4)
    )
    pool, person_effects = pool_windows(sample, options), effects.effects_by_person(sample)
    return FeatureStudy(
        recipe=recipe,
        seed=options.seed,
        warnings=warnings,
        sample=sample,
        pool=pool,
        fold_changes=effects.fold_changes(sample),
        box_percentiles=_box_percentiles(sample, pool),
        window_tests=effects.window_tests(pool.z_scores, pool.is_seizure),
        people_tests_by_channel=effects.people_tests(person_effects),
        people_tests=effects.people_tests(effects.nan_median(person_effects, 1)),
        correlations={
            MEASURED: correlations(pool.measured, pool.is_seizure),
            Z_SCORED: correlations(pool.z_scores, pool.is_seizure),
        },
        embedding=embed_windows(pool, options),
        ranking=rank_features(pool, options, partial_progress(progress, 0.6, 1)),
    )


def _box_percentiles(sample: WindowSample, pool: PooledWindows) -> dict[str, dict[str, Samples]]:
    rows = {
        scale: {
            SEIZURE: good_rows(values[pool.is_seizure]),
            BACKGROUND: good_rows(values[~pool.is_seizure]),
        }
        for scale, values in ((MEASURED, pool.measured), (Z_SCORED, pool.z_scores))
    }
    if reference := [good_rows(sampled.features) for sampled in sample.reference]:
        rows[MEASURED][REFERENCE] = np.concatenate(reference)
    return {
        scale: {group: np.percentile(each, PERCENTILES, axis=0) for group, each in groups.items()}
        for scale, groups in rows.items()
    }

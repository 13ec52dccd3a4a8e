"""Making a model from annotated recordings."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.baseline import Baseline
from reviewer.detection.boosters import Examples, fit_ensemble
from reviewer.detection.extraction import measure_recording
from reviewer.detection.features import Features
from reviewer.detection.model import Manifest, Model, Training
from reviewer.errors import ReviewerError
from reviewer.learning.datasets import Member
from reviewer.learning.recipes import Recipe
from reviewer.marks.seizures import marked_seizures
from reviewer.progress import Progress, part_of, unwatched
from reviewer.recording.formats import open_recording
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Mark

Mask = NDArray[np.bool_]

_FEWEST_WINDOWS = 5
_UNKNOWN_LENGTH_S = 300.0


@dataclass(frozen=True, eq=False)
class _Lesson:
    """The windows drawn from one recording."""

    person: str
    channels: list[str]
    z_scores: Features
    is_seizure: Mask
    recorded_s: float
    seizures: int


def train(
    members: Sequence[Member],
    recipe: Recipe,
    *,
    credits: Sequence[str] = (),
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress = unwatched,
    warn: Callable[[str], None] = lambda sentence: None,
) -> Model:
    """Train on every recording that can teach something, and `warn` of each that cannot."""
    random = np.random.default_rng(seed)
    lessons = []
    for done, member in enumerate(members):
        reading = part_of(progress, done / len(members) / 2, (done + 1) / len(members) / 2)
        try:
            lessons.append(_lesson(member, recipe, random, jobs, reading))
        except ReviewerError as error:
            warn(f"Left out of training: {error}")

    names = list(dict.fromkeys(name for lesson in lessons for name in lesson.channels))
    ensembles = {}
    for done, name in enumerate(names, start=1):
        examples = _examples(lessons, name)
        if min(examples.is_seizure.sum(), (~examples.is_seizure).sum()) >= _FEWEST_WINDOWS:
            ensembles[name] = fit_ensemble(examples, recipe.growth, seed)
        progress(0.5 + done / len(names) / 2)
    if not ensembles:
        raise ReviewerError(
            "There is too little to learn from: training needs recordings with marks that say "
            "'seizure' and have a duration, and with other time around them."
        )

    training = Training(
        people=tuple(sorted({lesson.person for lesson in lessons})),
        recordings=len(lessons),
        hours=round(sum(lesson.recorded_s for lesson in lessons) / 3600, 2),
        seizures=sum(lesson.seizures for lesson in lessons),
        credits=tuple(credits),
        growth=recipe.growth,
        seed=seed,
    )
    thresholds = recipe.thresholds.scaled(recipe.settings.montage_size, len(ensembles))
    return Model(
        Manifest(recipe.name, recipe.settings, tuple(ensembles), thresholds, training), ensembles
    )


def label_windows(
    onsets_s: Samples, window_s: float, seizures: Sequence[Mark]
) -> tuple[Mask, Mask]:
    """Which windows are at least half seizure, and which have none. The rest teach nothing.

    Nor do the five minutes after a seizure whose end nobody marked.
    """
    seizure, background = np.zeros(len(onsets_s), bool), np.ones(len(onsets_s), bool)
    for mark in seizures:
        end_s = mark.onset_s + (mark.duration_s or _UNKNOWN_LENGTH_S)
        overlap_s = np.minimum(onsets_s + window_s, end_s) - np.maximum(onsets_s, mark.onset_s)
        background &= overlap_s <= 0
        if mark.duration_s:
            seizure |= overlap_s >= window_s / 2
    return seizure, background


def _lesson(
    member: Member,
    recipe: Recipe,
    random: np.random.Generator,
    jobs: int | None,
    progress: Progress,
) -> _Lesson:
    recording, settings = open_recording(member.path), recipe.settings
    channels = settings.channels(recording)
    if not channels:
        raise ReviewerError(f"{member.path.name} has no {settings.montage.lower()} channel.")
    seizures = marked_seizures(recording.marks)
    seizure, background = label_windows(settings.onsets_s(recording), settings.window_s, seizures)
    if background.sum() < _FEWEST_WINDOWS:
        raise ReviewerError(f"{member.path.name} has too little time outside seizures.")
    drawn = seizure.copy()
    most = round(recipe.background_s / settings.step_s)
    drawn[random.permutation(np.flatnonzero(background))[:most]] = True

    # Excerpts can be half seizure, where a long recording has under 1 %. A baseline from the
    # unmarked time is the one that a long recording would have given.
    kept: list[Features] = []

    def background_blocks() -> Iterator[Features]:
        done = 0
        for measured in measure_recording(
            recording, channels, settings, jobs=jobs, progress=progress
        ):
            block = slice(done, done := done + len(measured.features))
            kept.append(measured.features[drawn[block]])
            yield measured.features[background[block]]

    baseline = Baseline.of(background_blocks())
    return _Lesson(
        person=member.person,
        channels=[channel.name for channel in channels],
        z_scores=baseline.z_scores(np.concatenate(kept)),
        is_seizure=seizure[drawn],
        recorded_s=recording.recorded_s,
        seizures=len(seizures),
    )


def _examples(lessons: Sequence[_Lesson], channel: str) -> Examples:
    """One channel's windows. Every patient's seizures weigh the same, however many there are."""
    lessons = [lesson for lesson in lessons if channel in lesson.channels]
    seizure_windows: Counter[str] = Counter()
    for lesson in lessons:
        seizure_windows += Counter({lesson.person: int(lesson.is_seizure.sum())})
    fair_share = seizure_windows.total() / max(1, len(seizure_windows))
    rows = np.concatenate([each.z_scores[:, each.channels.index(channel)] for each in lessons])
    is_seizure = np.concatenate([each.is_seizure for each in lessons])
    weights = np.concatenate(
        [
            np.where(each.is_seizure, fair_share / max(1, seizure_windows[each.person]), 1.0)
            for each in lessons
        ]
    )
    usable = np.isfinite(rows).all(axis=1)
    return Examples(rows[usable], is_seizure[usable], weights[usable])

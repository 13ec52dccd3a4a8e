"""Which windows of which channels the learners learn from, and how much each weighs."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.feature_file import chunks
from reviewer.detection.learners.learner import Examples
from reviewer.detection.settings import InputGroup
from reviewer.learning.augmentation import Augmentation
from reviewer.learning.labelled_recordings import LabelledRecording, RunOptions
from reviewer.learning.labels import mostly_within
from reviewer.recording.signals import Indices, Mask
from reviewer.recording.timeline import Stretch

Weights = NDArray[np.float32]
"""(windows, channels); 0 for what is not drawn."""


class CohortSizes:
    """How much there is of each person."""

    def __init__(self, cases: Sequence[LabelledRecording]) -> None:
        self.seizures: Counter[str] = Counter()
        self.seizure_windows: Counter[str] = Counter()
        self.windows: Counter[str] = Counter()
        for case in cases:
            if case.form is not Augmentation.ARTIFACTS:
                person, is_seizure = case.member.person, _classes(case)[0]
                self.seizures += Counter({person: len(case.labels.seizures)})
                self.seizure_windows += Counter({person: int(is_seizure.sum())})
                self.windows[person] += len(is_seizure)


Sampler = Callable[[LabelledRecording, CohortSizes, np.random.Generator], Weights]


@dataclass(frozen=True)
class WholeWindows:
    """Every seizure window and some of each recording's other time, on all channels.

    Every patient's seizures weigh the same, however many there are.
    """

    background_s: float
    rejected_weight: float

    def __call__(
        self, case: LabelledRecording, cohort: CohortSizes, random: np.random.Generator
    ) -> Weights:
        measured, (is_seizure, is_background) = case.measurement, _classes(case)
        most = round(self.background_s / measured.settings.step_s)
        weights = _some(is_background, most, random).astype(np.float32)
        weights[_rejected(case) & is_background] = self.rejected_weight
        if is_seizure.any():
            fair_share = cohort.seizure_windows.total() / len(cohort.seizure_windows)
            weights[is_seizure] = fair_share / cohort.seizure_windows[case.member.person]
        return np.repeat(weights[:, None], len(measured.scored), axis=1)


@dataclass(frozen=True)
class RandomWindows:
    """Windows that all weigh the same, and with them every one of a rejected event."""

    most: int
    """For the whole data set."""
    others_a_seizure: float = math.inf
    """Other windows are undersampled to this many for each seizure window."""

    def __call__(
        self, case: LabelledRecording, cohort: CohortSizes, random: np.random.Generator
    ) -> Weights:
        seizures = max(1, cohort.seizure_windows.total())
        others = max(1, cohort.windows.total() - seizures)
        kept = min(others, self.others_a_seizure * seizures)
        share = min(1, self.most / (seizures + kept))
        is_seizure, is_background = _classes(case)
        lots = random.random(len(is_seizure))
        lots[_rejected(case)] = 0
        drawn = (is_seizure & (lots < share)) | (is_background & (lots < share * kept / others))
        return np.repeat(drawn[:, None], len(case.measurement.scored), axis=1).astype(np.float32)


@dataclass(frozen=True)
class InvolvedChannels:
    """Of a seizure, only where and when it shows most: a mark covers the quiet channels too.

    Each person weighs the same, so that days of one do not drown minutes of another.
    """

    involvement: InputGroup
    """The mean of these inputs says how much a channel takes part."""
    involved_share: float
    rows_an_event: int
    background_rows: int
    """For the whole data set."""
    background_weight: float
    """Of one person's background."""
    seizures_weight: float
    """Of all of one patient's seizures."""
    rejected_weight: float
    """Of one rejected event or simulated artifact."""

    def __call__(
        self, case: LabelledRecording, cohort: CohortSizes, random: np.random.Generator
    ) -> Weights:
        person, measured = case.member.person, case.measurement
        weights = np.zeros((len(measured.onsets_s), len(measured.channels)), np.float32)
        if case.form is not Augmentation.ARTIFACTS:
            share = len(weights) / cohort.windows[person]
            rows = share * max(self.background_weight, self.background_rows / len(cohort.windows))
            background = np.broadcast_to(_classes(case)[1][:, None], weights.shape)
            drawn = _some(background, round(rows), random)
            weights[drawn] = min(1, share * self.background_weight / max(1, drawn.sum()))
        events = [(each, self.rejected_weight) for each in case.labels.rejected_stretches]
        events += [
            (s, self.seizures_weight / cohort.seizures[person]) for s in case.labels.seizures
        ]
        for stretch, weight in events:
            if (within := np.flatnonzero(_windows_of(case, [stretch]))).size:
                windows = slice(within[0], within[-1] + 1)
                drawn = _some(self._involved(case, windows), self.rows_an_event, random)
                weights[windows][drawn] = weight / max(1, drawn.sum())
        return weights

    def _involved(self, case: LabelledRecording, windows: slice) -> Mask:
        activity = case.measurement.inputs(windows, [self.involvement]).mean(axis=2)
        if not (good := np.isfinite(activity)).any():
            return np.asarray(good)
        return np.asarray(activity >= np.quantile(activity[good], 1 - self.involved_share))


@dataclass(frozen=True, eq=False)
class TrainingSamples:
    """The examples that were drawn from one case."""

    case: LabelledRecording
    examples: Examples
    windows: Indices
    channels: Indices

    def only(self, chosen: Mask) -> "TrainingSamples":
        columns = (column[chosen] for column in vars(self.examples).values())
        return TrainingSamples(
            self.case, Examples(*columns), self.windows[chosen], self.channels[chosen]
        )


def sample_recordings(
    cases: Sequence[LabelledRecording], drawing: Sampler, run: RunOptions
) -> Iterator[TrainingSamples]:
    cohort = CohortSizes(cases)
    for case in cases:
        weights = drawing(case, cohort, run.random(case.member.path.name, case.form))
        measured, (windows, channels) = case.measurement, np.nonzero(weights)
        if not windows.size:
            continue
        parts = [chunk for chunk in chunks(len(weights)) if weights[chunk].any()]
        drawn = ([each[weights[chunk] > 0] for each in measured.rows(chunk)] for chunk in parts)
        rows, good = map(np.concatenate, zip(*drawn, strict=True))
        examples = Examples(rows, _classes(case)[0][windows], weights[weights > 0].astype(float))
        yield TrainingSamples(case, examples, windows, channels).only(
            good & np.isfinite(rows).reshape(len(rows), -1).all(axis=1)
        )


def exclude_people(
    people: Collection[str], lessons: Sequence[TrainingSamples]
) -> list[TrainingSamples]:
    return [lesson for lesson in lessons if lesson.case.member.person not in people]


def combine_examples(lessons: Sequence[TrainingSamples], channel: str | None) -> Examples:
    """Those of one channel, or of all."""
    if channel is not None:
        lessons = [
            lesson.only(lesson.channels == names.index(channel))
            for lesson in lessons
            if channel in (names := lesson.case.measurement.channels)
        ]
    columns = zip(*(vars(lesson.examples).values() for lesson in lessons), strict=True)
    return Examples(*map(np.concatenate, columns))


def _classes(case: LabelledRecording) -> tuple[Mask, Mask]:
    """Which windows are seizure, and which are background."""
    grid = case.measurement.onsets_s, case.measurement.settings.window_s
    return case.labels.seizure_windows(*grid), case.labels.background_windows(*grid)


def _windows_of(case: LabelledRecording, stretches: Sequence[Stretch]) -> Mask:
    return mostly_within(case.measurement.onsets_s, case.measurement.settings.window_s, stretches)


def _rejected(case: LabelledRecording) -> Mask:
    return _windows_of(case, case.labels.rejected_stretches)


def _some(candidates: Mask, most: int, random: np.random.Generator) -> Mask:
    chosen = np.zeros(candidates.shape, bool)
    chosen.flat[random.permutation(np.flatnonzero(candidates))[:most]] = True
    return chosen

"""Chooses the windows and channels that become training examples, and gives each a weight."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.feature_file import chunks
from reviewer.detection.learners.learner import Examples
from reviewer.detection.settings import InputGroup
from reviewer.learning.labelled_recordings import LabelledRecording, RunOptions
from reviewer.learning.labels import mostly_within
from reviewer.recording.signals import Indices, Mask
from reviewer.recording.timeline import Stretch

Weights = NDArray[np.float32]
"""Sample weights in the shape (windows, channels), with 0 for whatever is not sampled.

A joint model has a single column.
"""


class CohortSizes:
    """The numbers of seizures, seizure windows and windows that each person has.

    The first two counters list only the people who have any. Simulated artifacts are not counted.
    """

    def __init__(self, dataset: Sequence[LabelledRecording]) -> None:
        self.seizures: Counter[str] = Counter()
        self.seizure_windows: Counter[str] = Counter()
        self.windows: Counter[str] = Counter()
        for labelled in dataset:
            if not labelled.has_simulated_artifacts:
                person, (is_seizure, _) = labelled.entry.person, _class_masks(labelled)
                # Adding a whole Counter drops the people whose count is 0.
                self.seizures += Counter({person: len(labelled.labels.seizures)})
                self.seizure_windows += Counter({person: int(is_seizure.sum())})
                self.windows[person] += len(is_seizure)


Sampler = Callable[[LabelledRecording, CohortSizes, np.random.Generator], Weights]
"""A function that chooses the training examples of one recording, by giving them weights."""


@dataclass(frozen=True)
class WholeWindows:
    """A sampler that takes every seizure window and some background windows, on all channels.

    Each patient's seizures have the same total weight, however many there are.
    """

    background_s: float
    """The most background that is sampled from one recording. Each such window weighs 1."""
    rejected_weight: float
    """The weight of each window of a rejected event."""

    def __call__(
        self, labelled: LabelledRecording, cohort: CohortSizes, random: np.random.Generator
    ) -> Weights:
        """Return the sample weights of one recording."""
        features, (is_seizure, is_background) = labelled.features, _class_masks(labelled)
        max_windows = round(self.background_s / features.settings.step_s)
        weights = _random_subset(is_background, max_windows, random).astype(np.float32)
        weights[_rejected_windows(labelled) & is_background] = self.rejected_weight
        if is_seizure.any():
            mean_per_patient = cohort.seizure_windows.total() / len(cohort.seizure_windows)
            weights[is_seizure] = mean_per_patient / cohort.seizure_windows[labelled.entry.person]
        return np.repeat(weights[:, None], len(features.score_names), axis=1)


@dataclass(frozen=True)
class RandomWindows:
    """A sampler that takes random windows and every window of a rejected event, at equal weight."""

    max_windows: int
    """The limit on the expected number of random windows from the whole data set."""
    background_ratio: float = math.inf
    """The number of background windows for each seizure window, to which they are undersampled."""

    def __call__(
        self, labelled: LabelledRecording, cohort: CohortSizes, random: np.random.Generator
    ) -> Weights:
        """Return the sample weights of one recording."""
        seizure_count = max(1, cohort.seizure_windows.total())
        background_count = max(1, cohort.windows.total() - seizure_count)
        undersampled_count = min(background_count, self.background_ratio * seizure_count)
        seizure_rate = min(1, self.max_windows / (seizure_count + undersampled_count))
        background_rate = seizure_rate * undersampled_count / background_count
        is_seizure, is_background = _class_masks(labelled)
        draws = random.random(len(is_seizure))
        draws[_rejected_windows(labelled)] = 0
        chosen = (is_seizure & (draws < seizure_rate)) | (is_background & (draws < background_rate))
        return np.repeat(chosen[:, None], len(labelled.features.score_names), axis=1).astype(
            np.float32
        )


@dataclass(frozen=True)
class InvolvedChannels:
    """A sampler that takes only the channels and windows in which an event shows most.

    A seizure's mark covers the quiet channels too, and those would be wrongly labelled examples.
    Each person has the same weight, so that days from one do not outweigh minutes from another.
    A *row* is one window of one channel.
    """

    involvement: InputGroup
    """The inputs whose mean measures how much a channel is involved in an event."""
    involved_share: float
    """The share of an event's rows that can be sampled, from the most involved down."""
    max_rows_per_event: int
    background_rows: int
    """The number of background rows to aim at, for the whole data set."""
    background_weight: float
    """The total weight of one person's background. No row of it weighs more than 1."""
    seizures_weight: float
    """The total weight of one patient's seizures."""
    rejected_weight: float
    """The total weight of one rejected event or simulated artifact."""

    def __call__(
        self, labelled: LabelledRecording, cohort: CohortSizes, random: np.random.Generator
    ) -> Weights:
        """Return the sample weights of one recording."""
        person, features, labels = labelled.entry.person, labelled.features, labelled.labels
        weights = np.zeros((len(features.onsets_s), len(features.channels)), np.float32)
        if not labelled.has_simulated_artifacts:
            share_of_person = len(weights) / cohort.windows[person]
            person_rows = max(self.background_weight, self.background_rows / len(cohort.windows))
            _, is_background = _class_masks(labelled)
            candidates = np.broadcast_to(is_background[:, None], weights.shape)
            chosen = _random_subset(candidates, round(share_of_person * person_rows), random)
            total_weight = share_of_person * self.background_weight
            weights[chosen] = min(1, total_weight / max(1, chosen.sum()))
        events = [(stretch, self.rejected_weight) for stretch in labels.rejected_stretches]
        events += [
            (stretch, self.seizures_weight / cohort.seizures[person]) for stretch in labels.seizures
        ]
        for stretch, total_weight in events:
            if (within := np.flatnonzero(_windows_within(labelled, [stretch]))).size:
                windows = slice(within[0], within[-1] + 1)
                candidates = self._involved_rows(labelled, windows)
                chosen = _random_subset(candidates, self.max_rows_per_event, random)
                weights[windows][chosen] = total_weight / max(1, chosen.sum())
        return weights

    def _involved_rows(self, labelled: LabelledRecording, windows: slice) -> Mask:
        activity = labelled.features.inputs(windows, [self.involvement]).mean(axis=2)
        if not (good := np.isfinite(activity)).any():
            return np.asarray(good)
        return np.asarray(activity >= np.quantile(activity[good], 1 - self.involved_share))


@dataclass(frozen=True, eq=False)
class TrainingSamples:
    """The training examples that were sampled from one recording."""

    source: LabelledRecording
    examples: Examples
    windows: Indices
    """The index of each example's window in the recording."""
    channels: Indices
    """The index of each example's channel in the recording."""

    def subset(self, chosen: Mask) -> "TrainingSamples":
        """Return only the examples for which `chosen` is True."""
        columns = (column[chosen] for column in vars(self.examples).values())
        return TrainingSamples(
            self.source, Examples(*columns), self.windows[chosen], self.channels[chosen]
        )


TrainingSet = Sequence[TrainingSamples]
"""The training examples of a data set, recording by recording."""


def sample_recordings(
    dataset: Sequence[LabelledRecording], sampler: Sampler, options: RunOptions
) -> Iterator[TrainingSamples]:
    """Yield the examples of each recording from which `sampler` chooses any.

    Examples with poor signal or with an input that is not finite are dropped.
    """
    cohort = CohortSizes(dataset)
    for labelled in dataset:
        random = options.random(labelled.entry.path.name, labelled.augmentation)
        weights = sampler(labelled, cohort, random)
        windows, channels = np.nonzero(weights)
        if not windows.size:
            continue
        # The inputs are built chunk by chunk, since those of a long recording would fill memory.
        chosen_by_chunk = (
            [array[weights[chunk] > 0] for array in labelled.features.rows(chunk)]
            for chunk in chunks(len(weights))
            if weights[chunk].any()
        )
        rows, is_good = map(np.concatenate, zip(*chosen_by_chunk, strict=True))
        is_finite = np.isfinite(rows).reshape(len(rows), -1).all(axis=1)
        is_seizure, _ = _class_masks(labelled)
        examples = Examples(rows, is_seizure[windows], weights[weights > 0].astype(float))
        yield TrainingSamples(labelled, examples, windows, channels).subset(is_good & is_finite)


def exclude_people(people: Collection[str], training_set: TrainingSet) -> TrainingSet:
    """Return the training set without the examples of `people`."""
    return [samples for samples in training_set if samples.source.entry.person not in people]


def combine_examples(training_set: TrainingSet, channel: str | None) -> Examples:
    """Concatenate all recordings' examples of one channel, or of every channel for None."""
    if channel is not None:
        training_set = [
            samples.subset(samples.channels == names.index(channel))
            for samples in training_set
            if channel in (names := samples.source.features.channels)
        ]
    columns = zip(*(vars(samples.examples).values() for samples in training_set), strict=True)
    return Examples(*map(np.concatenate, columns))


def _class_masks(labelled: LabelledRecording) -> tuple[Mask, Mask]:
    """Return a mask of the seizure windows, and a mask of the background windows."""
    grid = labelled.features.onsets_s, labelled.features.settings.window_s
    return labelled.labels.seizure_windows(*grid), labelled.labels.background_windows(*grid)


def _windows_within(labelled: LabelledRecording, stretches: Sequence[Stretch]) -> Mask:
    return mostly_within(labelled.features.onsets_s, labelled.features.settings.window_s, stretches)


def _rejected_windows(labelled: LabelledRecording) -> Mask:
    return _windows_within(labelled, labelled.labels.rejected_stretches)


def _random_subset(candidates: Mask, max_count: int, random: np.random.Generator) -> Mask:
    chosen = np.zeros(candidates.shape, bool)
    chosen.flat[random.permutation(np.flatnonzero(candidates))[:max_count]] = True
    return chosen

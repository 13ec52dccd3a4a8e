"""Turns the rows that a sampler chooses into the training examples of a data set."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from reviewer.detection.feature_file import chunks
from reviewer.detection.learners.learner import Examples
from reviewer.learning.labelled_recordings import LabelledRecording, RunOptions
from reviewer.learning.samplers import CohortSizes, Sampler, class_masks
from reviewer.recording.signals import Indices, Mask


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
        is_seizure, _ = class_masks(labelled)
        examples = Examples(rows, is_seizure[windows], weights[weights > 0].astype(float))
        yield TrainingSamples(labelled, examples, windows, channels).subset(is_good & is_finite)


def exclude_people(people: Collection[str], training_set: TrainingSet) -> TrainingSet:
    """Return the training set without the examples of `people`."""
    return [samples for samples in training_set if samples.source.people.isdisjoint(people)]


def combine_examples(training_set: TrainingSet, channel: str | None) -> Examples:
    """Concatenate all recordings' examples of one channel, or of every channel for None."""
    if channel is not None:
        training_set = [
            samples.subset(samples.channels == names.index(channel))
            for samples in training_set
            if channel in (names := samples.source.features.channels)
        ]
    return Examples.joined([samples.examples for samples in training_set])

"""Chooses the windows and channels that become training examples, and gives each a weight."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.detection.feature_file import chunks
from reviewer.detection.settings import InputGroup
from reviewer.learning.augmentation import Augmentation
from reviewer.learning.labelled_recordings import LabelledRecording
from reviewer.learning.labels import mostly_within
from reviewer.recording.signals import Mask
from reviewer.recording.timeline import Stretch

Weights = NDArray[np.float32]
"""Sample weights in the shape (windows, channels), with 0 for whatever is not sampled.

A joint model has a single column.
"""

# A person's background weighs more if it is longer than this, up to the factor below.
_USUAL_BACKGROUND_S = 600.0
_MAX_LENGTH_FACTOR = 5.0
# A row of background is drawn e times as often for each standard deviation of its activity, up to
# this many. Its weight undoes most of that, so the preference mainly saves rows.
_MAX_PREFERRED_Z = 3.0
_UNDONE_SHARE = 0.7
_TYPICAL_SEIZURE_COUNT = 6


class CohortSizes:
    """The numbers of seizures, seizure windows and windows that each person has, and their time.

    The first two counters list only the people who have any. Extra recordings are not counted.
    """

    def __init__(self, dataset: Sequence[LabelledRecording]) -> None:
        self.seizures: Counter[str] = Counter()
        self.seizure_windows: Counter[str] = Counter()
        self.windows: Counter[str] = Counter()
        self.recorded_s: defaultdict[str, float] = defaultdict(float)
        for labelled in dataset:
            if not labelled.is_extra:
                person, (is_seizure, _) = labelled.entry.person, class_masks(labelled)
                # Adding a whole Counter drops the people whose count is 0.
                self.seizures += Counter({person: len(labelled.labels.seizures)})
                self.seizure_windows += Counter({person: int(is_seizure.sum())})
                self.windows[person] += len(is_seizure)
                self.recorded_s[person] += labelled.source_s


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
        features, (is_seizure, is_background) = labelled.features, class_masks(labelled)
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
        is_seizure, is_background = class_masks(labelled)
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
    A person's weight grows only with the square root of their seizures and of their recorded time,
    so that days from one do not outweigh minutes from another.
    A *row* is one window of one channel.
    """

    involvement: InputGroup
    """The inputs whose mean measures how much a channel is involved in an event."""
    involved_share: float
    """The share of an event's rows that can be sampled, from the most involved down."""
    seizure_rows: int
    """The most rows that are taken from one seizure."""
    rejected_rows: int
    """The most rows that are taken from one rejected event or simulated artifact."""
    background_rows: int
    """The number of rows that are taken from ten minutes of one person's background."""
    background_weight: float
    """The total weight of those rows, in a patient."""
    seizure_free_factor: float
    """The factor on that weight in a person without seizures, of whom there are usually more."""
    seizures_weight: float
    """The total weight of the seizures of a patient who has six."""
    rejected_weight: float
    """The total weight of one rejected event or simulated artifact."""
    ignored_artifacts: tuple[str, ...]
    """The kinds of simulated artifact that give no examples, and so are left to a second stage."""
    extra_factors: Mapping[Augmentation, tuple[float, float]]
    """The factors on the weight of the background, and of the seizures, in each extra recording."""

    def __call__(
        self, labelled: LabelledRecording, cohort: CohortSizes, random: np.random.Generator
    ) -> Weights:
        """Return the sample weights of one recording."""
        labels, seizure_count = labelled.labels, cohort.seizures[labelled.entry.person]
        background_factor, seizure_factor = self.extra_factors.get(labelled.augmentation, (1, 1))
        weights = self._background_weights(labelled, cohort, background_factor, random)
        events = [
            ((mark.onset_s, mark.end_s), self.rejected_weight, self.rejected_rows)
            for mark in labels.rejected
            if mark.text not in self.ignored_artifacts
        ]
        if labels.seizures:
            total = self.seizures_weight * math.sqrt(seizure_count / _TYPICAL_SEIZURE_COUNT)
            # An extra recording may have only some of the seizures, which then share the weight.
            sharing = len(labels.seizures) if labelled.host else seizure_count
            rows = round(self.seizure_rows * min(1, 2 * seizure_factor))
            events += [(each, seizure_factor * total / sharing, rows) for each in labels.seizures]
        for stretch, total_weight, max_rows in events:
            if (within := np.flatnonzero(_windows_within(labelled, [stretch]))).size:
                windows = slice(within[0], within[-1] + 1)
                chosen = _random_subset(self._involved_rows(labelled, windows), max_rows, random)
                weights[windows][chosen] = total_weight / max(1, chosen.sum())
        return weights

    def _background_weights(
        self,
        labelled: LabelledRecording,
        cohort: CohortSizes,
        factor: float,
        random: np.random.Generator,
    ) -> Weights:
        """Draw rows of background, and prefer the active ones, since false alarms begin there."""
        person, features = labelled.entry.person, labelled.features
        weights = np.zeros((len(features.onsets_s), len(features.channels)), np.float32)
        if not labelled.is_extra:
            length = np.sqrt(cohort.recorded_s[person] / _USUAL_BACKGROUND_S)
            factor *= np.clip(length, 1, _MAX_LENGTH_FACTOR) * len(weights) / cohort.windows[person]
        if not (count := math.ceil(factor * self.background_rows)):
            return weights
        activity = np.concatenate([self._activity(labelled, each) for each in chunks(len(weights))])
        rows = np.flatnonzero(class_masks(labelled)[1][:, None] & np.isfinite(activity))
        if not rows.size:
            return weights
        chances = np.exp(activity.flat[rows].clip(0, _MAX_PREFERRED_Z), dtype=np.float64)
        drawn = random.choice(len(rows), min(count, len(rows)), False, chances / chances.sum())
        weight = self.background_weight / self.background_rows
        weight *= 1 if cohort.seizures[person] else self.seizure_free_factor
        weights.flat[rows[drawn]] = weight * (chances.mean() / chances[drawn]) ** _UNDONE_SHARE
        return weights

    def _activity(self, labelled: LabelledRecording, windows: slice) -> Weights:
        return np.asarray(labelled.features.inputs(windows, [self.involvement]).mean(axis=2))

    def _involved_rows(self, labelled: LabelledRecording, windows: slice) -> Mask:
        activity = self._activity(labelled, windows)
        if not (good := np.isfinite(activity)).any():
            return np.asarray(good)
        return np.asarray(activity >= np.quantile(activity[good], 1 - self.involved_share))


def class_masks(labelled: LabelledRecording) -> tuple[Mask, Mask]:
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

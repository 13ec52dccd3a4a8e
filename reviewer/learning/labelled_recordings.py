"""Defines a recording that is ready for training or evaluation, and the options of such a run."""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from reviewer.cluster import Cluster
from reviewer.detection.inputs import RecordingFeatures
from reviewer.detection.model import Manifest, Model
from reviewer.detection.scorer import Scorer, build_scores
from reviewer.detection.scores import ScoreArray, Scores, Signatures
from reviewer.errors import ReviewerError
from reviewer.learning.augmentation import (
    Augmentation,
)
from reviewer.learning.datasets import DatasetEntry
from reviewer.learning.labels import Labels, Warn


@dataclass(frozen=True)
class RunOptions:
    """The options that every step of one training or evaluation shares."""

    seed: int = 0
    threads: int = 1
    warn: Warn = lambda sentence: None
    splice: bool = True
    """True to lengthen each excerpt, by repeating its own background between its seizures.

    An excerpt is a recording so full of seizures that it was probably cut around them.
    """
    cluster: Cluster | None = None
    """The cluster that extracts the features, or None to extract them on this computer."""

    def random(self, *names: str) -> np.random.Generator:
        """Return a new random generator that depends only on the seed and on `names`.

        The random choices for one recording thus do not depend on the rest of the data set.
        """
        keys = (zlib.crc32(name.encode(errors="surrogatepass")) for name in names)
        return np.random.default_rng([self.seed, *keys])


@dataclass(frozen=True, eq=False)
class LabelledRecording:
    """The features and labels of one recording, after its augmentation."""

    entry: DatasetEntry
    augmentation: Augmentation
    labels: Labels
    features: RecordingFeatures
    source_s: float
    """The time that was really recorded, before the augmentation."""
    host: str | None = None
    """The person to whose EEG the seizures were added, if they were."""

    @property
    def is_extra(self) -> bool:
        """True if this recording was made from a real one, which is in the data set too."""
        return self.augmentation.is_extra

    @property
    def people(self) -> set[str]:
        """The people whose EEG is in this recording."""
        return {self.entry.person, self.host or self.entry.person}


@contextmanager
def skip_on_error(entry: DatasetEntry, options: RunOptions) -> Iterator[None]:
    """Turn a `ReviewerError` about one recording into a warning, so that the work goes on."""
    try:
        yield
    except ReviewerError as error:
        options.warn(f"{entry.path.name} is left out. {error}")


def recording_scorer(model: Model, threads: int) -> Callable[[LabelledRecording], Scores]:
    """Return a function that scores the extracted features of a recording with `model`."""
    scorer = Scorer(model, threads)
    return lambda labelled: scores_of(labelled, model.manifest, *scorer.score(labelled.features))


def scores_of(
    labelled: LabelledRecording, manifest: Manifest, values: ScoreArray, signatures: Signatures
) -> Scores:
    """Return the `Scores` of a labelled recording, from the arrays that a `Scorer` gave it."""
    features = labelled.features
    return build_scores(
        manifest,
        features.channels,
        features.onsets_s,
        features.segments,
        values=values,
        signatures=signatures,
        baseline=features.baseline,
    )

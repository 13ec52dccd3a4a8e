"""Lists the ways in which a recording is prepared for training or evaluation, and applies them.

Each recording is used once as itself, or spliced if it is an excerpt. A recipe may also ask for
*extra* recordings, which are made from the real ones, and never count in a model's results.
"""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import islice
from pathlib import Path

import numpy as np

from reviewer.detection.channel_layout import channel_layout
from reviewer.errors import ReviewerError
from reviewer.learning.labels import Labels
from reviewer.learning.mixing import (
    Addition,
    RecordingWithAdditions,
    RederivedRecording,
    random_field,
)
from reviewer.learning.splicing import (
    MIN_SEIZURE_GAP_S,
    SEIZURE_TEXT,
    background_pieces,
    labels_from_marks,
    splice_background,
    splice_recording,
)
from reviewer.recording.electrodes import Lead
from reviewer.recording.formats import open_recording
from reviewer.recording.options import ReadOptions
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark, Stretch
from reviewer.simulation.artifact_overlay import RecordingWithArtifacts

_ARTIFACT_RECORDING_S = 1600.0  # This is long enough for an episode of each kind of artifact.
_FEW_CHANNELS_BACKGROUND_S = 600.0
_ADDED_SEIZURES = 8
_ADDED_BACKGROUND_PIECES = 3
_ADDED_GAINS = (0.6, 1.2)
_ADDED_FADES_S = (0.5, 4.0)


class Augmentation(StrEnum):
    """A way to prepare a recording for training or evaluation.

    The values seed the sampling of windows, so a change to one would change the trained models.
    """

    RECORDED = "as recorded"
    SPLICED = "spliced"
    ARTIFACTS = "with artifacts"
    """Simulated artifacts are laid over the person's background, as hard negatives."""
    ADDED = "added to a host"
    """A patient's seizures are added to the EEG of a seizure-free person, the *host*.

    Some of the patient's background is added too, as hard negatives. Otherwise a model would learn
    that any addition is a seizure.
    """
    PROJECTED = "projected onto a host"
    """As `ADDED`, but one lead of each seizure becomes a single source at a random place.

    The data has few seizures whose channels move in step, as in a generalised spike-wave. Most
    artifacts do, so a model would otherwise reject every such event.
    """
    ONE_CHANNEL = "one channel"
    TWO_CHANNELS = "two channels"
    FOUR_CHANNELS = "four channels"

    @property
    def is_extra(self) -> bool:
        """True if this makes a further recording, besides the real one."""
        return self not in (Augmentation.RECORDED, Augmentation.SPLICED)


WITH_A_HOST = (Augmentation.ADDED, Augmentation.PROJECTED)
"""The augmentations that need the EEG of a second, seizure-free person."""
FEW_CHANNELS = {
    Augmentation.ONE_CHANNEL: 1,
    Augmentation.TWO_CHANNELS: 2,
    Augmentation.FOUR_CHANNELS: 4,
}
"""The augmentations that keep a few random channels, in left and right pairs, and their numbers."""


@dataclass(frozen=True)
class LabelledFile:
    """A recording's file and labels, from which any computer can open it again."""

    path: Path
    read_options: ReadOptions
    fingerprint: str
    labels: Labels

    def open(self) -> Recording:
        """Open the recording. Raise `ReviewerError` if its fingerprint differs."""
        recording = open_recording(self.path, self.read_options)
        if recording.fingerprint != self.fingerprint:
            raise ReviewerError(
                f"The file {self.path} is not the same on a worker as on this computer. Give every "
                "worker the same files at the same paths."
            )
        return recording


@dataclass(frozen=True, eq=False)
class AugmentationSpec:
    """Everything that is needed to build an augmented recording, here or on a cluster's worker."""

    source: LabelledFile
    augmentation: Augmentation
    random: np.random.Generator
    """The generator of the random choices. It is copied, so every build gives the same result."""
    leads: tuple[Lead, ...] = ()
    """The leads of the model's channels in the source."""
    host: LabelledFile | None = None
    """The recording to which the source's seizures are added, for those `WITH_A_HOST`."""

    def build(self, opened: Recording | None = None) -> tuple[Recording, Labels]:
        """Return the augmented recording and its labels. `opened` is the source, if it is open."""
        source, labels = opened or self.source.open(), self.source.labels
        random = deepcopy(self.random)
        if self.augmentation is Augmentation.RECORDED:
            return source, labels
        if self.augmentation is Augmentation.SPLICED:
            return splice_recording(source, labels, random)
        if self.augmentation is Augmentation.ARTIFACTS:
            background = splice_background(source, labels, _ARTIFACT_RECORDING_S, random)
            extra: Recording = RecordingWithArtifacts(background, random)
        elif self.host:
            additions = _plan_additions(source, labels, random)
            if self.augmentation is Augmentation.PROJECTED:
                additions = [
                    replace(each, field=random_field(self.leads, random)) for each in additions
                ]
            length_s = additions[-1].mark.end_s + MIN_SEIZURE_GAP_S / 2
            background = splice_background(self.host.open(), self.host.labels, length_s, random)
            extra = RecordingWithAdditions(background, source, self.leads, additions)
        else:
            if labels.seizures:
                spliced, _ = splice_recording(source, labels, random)
            else:
                spliced = splice_background(source, labels, _FEW_CHANNELS_BACKGROUND_S, random)
            leads = _few_leads(self.leads, FEW_CHANNELS[self.augmentation], random)
            extra = RederivedRecording(spliced, leads)
        return extra, labels_from_marks(extra)


def _few_leads(leads: Sequence[Lead], count: int, random: np.random.Generator) -> list[Lead]:
    """Return `count` random leads. Each is followed by its partner on the other side, if any."""
    mirrors = channel_layout(tuple(map(str, leads))).mirrors.tolist()
    order = sorted(random.permutation(len(leads)).tolist(), key=lambda own: mirrors[own] == own)
    chosen = dict.fromkeys(index for own in order for index in (own, mirrors[own]))
    return [leads[index] for index in islice(chosen, count)]


def _plan_additions(
    donor: Recording, labels: Labels, random: np.random.Generator
) -> list[Addition]:
    """Return some of a patient's seizures and background, spaced out on a new time line."""
    # A patient with few seizures gives each several times, with another gain and at another place.
    chosen = np.resize(random.permutation(len(labels.seizures)), _ADDED_SEIZURES).tolist()
    stretches: list[tuple[Stretch, str]] = [(labels.seizures[i], SEIZURE_TEXT) for i in chosen]
    for piece in islice(background_pieces(donor, labels, np.inf, random), _ADDED_BACKGROUND_PIECES):
        start_s = piece.segment.start_s + piece.start_s
        stretches.append(((start_s, start_s + piece.duration_s), "added background"))
    additions, onset_s = [], MIN_SEIZURE_GAP_S / 2
    for (start_s, stop_s), text in stretches:
        mark = Mark(onset_s, stop_s - start_s, text)
        gain, fade_s = random.uniform(*_ADDED_GAINS), random.uniform(*_ADDED_FADES_S)
        additions.append(Addition((start_s, stop_s), mark, gain, fade_s))
        onset_s = mark.end_s + max(MIN_SEIZURE_GAP_S, 3 * mark.duration_s)
    return additions

"""Defines a trained model, and reads and writes its file.

A model file is a zip archive of a JSON manifest and the fitted learners. The field names of
`Manifest` and `TrainingInfo` are the manifest's keys, so they can never change.
"""

import hashlib
import io
import os
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from reviewer import limits
from reviewer.detection.events import Thresholds
from reviewer.detection.learners.ensemble import LEARNERS, Ensemble
from reviewer.detection.learners.learner import NetworkParams, TreeParams
from reviewer.detection.scores import SMOOTHINGS
from reviewer.detection.second_stage.settings import SecondStageSettings
from reviewer.detection.settings import FeatureSettings, check_known
from reviewer.documents import DocumentFormat
from reviewer.errors import DamagedFileError, ReviewerError, explain_os_errors
from reviewer.storage import atomic_write, resources_folder

DEFAULT_MODEL = "default"
"""The name of the shipped model that is used unless the user chooses another."""
ANY_CHANNEL = "any"
"""The key of the single ensemble in a model that has no separate ensemble for each channel."""
MODEL_SUFFIX = ".model"
"""The extension of a model file."""
JOINT_MODEL_NOTE = "one score for all channels, so the channel threshold does not apply"
"""The words that tell the user what a joint model gives, to follow "This model gives"."""

_MANIFEST_NAME = "manifest.json"
_EVENTS_FOLDER = "whole events"


@dataclass(frozen=True)
class TrainingInfo:
    """A record of the data and the hyperparameters with which a model was trained."""

    people: tuple[str, ...]
    """The identifiers of the people in the training data."""
    recordings: int
    """The number of recordings, not counting those with simulated artifacts."""
    hours: float
    """The total length of those recordings."""
    seizures: int
    """The number of seizures in those recordings."""
    rejected: int
    """The number of rejected events in those recordings."""
    credits: tuple[str, ...]
    """Lines of text that credit the sources of the data."""
    growth: TreeParams | None
    """The hyperparameters of the tree learners, or None if the recipe has none."""
    seed: int
    """The random seed of the training run."""
    figures: Mapping[str, float]
    """The metrics from a cross-validation by person within the training data, by name.

    The mapping is empty if the data has too few patients.
    """
    schedule: NetworkParams | None = None
    """The hyperparameters of the neural network, or None if the recipe has none."""


@dataclass(frozen=True)
class Manifest:
    """The description of a model: everything in its file except the fitted learners."""

    recipe: str
    """The name of the recipe by which the model was trained."""
    settings: FeatureSettings
    learners: tuple[str, ...]
    """The names in `LEARNERS` of the classifiers that make up each ensemble."""
    channels: tuple[str, ...]
    """The channels that each have their own ensemble. If empty, one ensemble scores them all."""
    corroborated: bool
    """True if no channel may score higher than the best channel with other electrodes."""
    thresholds: Thresholds
    """The default thresholds for a recording that has all of the model's channels."""
    training: TrainingInfo
    smoothing: str | None = None
    """The name in `SMOOTHINGS` of the rule that smooths the scores, or None for no smoothing."""
    second_stage: SecondStageSettings | None = None
    """The settings of the stage that judges whole events, or None if the model has none."""

    def __post_init__(self) -> None:
        if not self.learners:
            raise ValueError("a model needs a learner")
        check_known("learner", self.learners, LEARNERS)
        check_known("smoothing", [self.smoothing], [None, *SMOOTHINGS])
        if self.second_stage and (self.settings.joint or not self.settings.rolling):
            raise ValueError(
                "a second stage needs a score for each channel, and a rolling baseline"
            )

    def channel_threshold(
        self, min_channels: int | None, warn: Callable[[str], None]
    ) -> int | None:
        """Return the user's `min_channels`. For a joint model, warn and return None instead."""
        if min_channels is not None and self.settings.joint:
            warn(f"The model {self.recipe} gives {JOINT_MODEL_NOTE}.")
            return None
        return min_channels

    @property
    def full_channel_count(self) -> int:
        """The number of channels that can vote if a recording has every electrode."""
        return len(self.channels) or self.settings.montage_size


_MANIFEST_FORMAT = DocumentFormat("model", 2, Manifest)


@dataclass(frozen=True, eq=False)
class Model:
    """A trained model: its manifest, and its fitted learners as they are stored."""

    manifest: Manifest
    ensembles: Mapping[str, Ensemble]
    """The ensembles by the name of their channel, or a single one under `ANY_CHANNEL`."""
    event_ensemble: Ensemble = field(default_factory=dict)
    """The learners of the second stage, if it has any."""
    stored_manifest: bytes = b""
    """The manifest exactly as it was read from a file, or empty for a newly trained model.

    The digest uses these bytes, so it stays the same when a later release adds fields.
    """

    def ensemble_for(self, channel: str) -> Ensemble:
        """Return the ensemble that scores a channel."""
        return self.ensembles[channel if self.manifest.channels else ANY_CHANNEL]

    @cached_property
    def digest(self) -> str:
        """The SHA-256 hash of the model's content, which does not depend on the file's name."""
        digest = hashlib.sha256()
        for content in self._members().values():
            digest.update(content)
        return digest.hexdigest()

    @property
    def name(self) -> str:
        """The name that identifies the model to users: its recipe, and the start of its digest."""
        return f"{self.manifest.recipe} {self.digest[:8]}"

    def save(self, path: Path) -> None:
        """Write the model to a file, which is replaced only once the new one is complete."""
        with atomic_write(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
            for name, content in self._members().items():
                # A bare ZipInfo has a fixed date, so the same model gives the same file.
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)

    def _members(self) -> dict[str, bytes]:
        """Return the content of each file in the archive, by its name."""
        return {_MANIFEST_NAME: self.stored_manifest or _MANIFEST_FORMAT.encode(self.manifest)} | {
            _member_name(channel, learner): stored
            for channel, ensemble in {**self.ensembles, _EVENTS_FOLDER: self.event_ensemble}.items()
            for learner, stored in ensemble.items()
        }


def shipped_models() -> dict[str, Path]:
    """Return the files of the models that come with the program, by name."""
    return {
        path.stem: path for path in sorted((resources_folder() / "models").glob(f"*{MODEL_SUFFIX}"))
    }


def load_model(name_or_file: str | os.PathLike[str] | None = None) -> Model:
    """Load a shipped model by its name, a model file by its path, or else the default model.

    Loading runs no code from the file. Raise `ReviewerError` if the file is absent, damaged, too
    large or from a newer release.
    """
    name = DEFAULT_MODEL if name_or_file is None else str(name_or_file)
    path = shipped_models().get(name, Path(name))
    with explain_os_errors("read", path):
        if not path.exists():
            raise ReviewerError(
                f"There is no model file {name}, and the shipped models are: "
                f"{', '.join(shipped_models())}."
            )
        limits.STORED_MB.check(path.stat().st_size / limits.MB, path.name)
        content = path.read_bytes()
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _read_model(archive, path)
    except (ReviewerError, MemoryError):
        raise
    except Exception as error:  # Each method of compression raises its own types of error.
        raise DamagedFileError(f"{path.name} is not a model file, or is damaged.") from error


def _read_model(archive: zipfile.ZipFile, path: Path) -> Model:
    unpacked = sum(member.file_size for member in archive.infolist())
    limits.STORED_MB.check(unpacked / limits.MB, path.name)
    manifest = _MANIFEST_FORMAT.decode(stored := archive.read(_MANIFEST_NAME), path)
    ensembles = {
        channel: {name: archive.read(_member_name(channel, name)) for name in manifest.learners}
        for channel in manifest.channels or (ANY_CHANNEL,)
    }
    event_learners = manifest.second_stage.learners if manifest.second_stage else ()
    events = {name: archive.read(_member_name(_EVENTS_FOLDER, name)) for name in event_learners}
    return Model(manifest, ensembles, events, stored)


def _member_name(channel: str, learner: str) -> str:
    return f"{channel}/{learner}.{LEARNERS[learner].suffix}"

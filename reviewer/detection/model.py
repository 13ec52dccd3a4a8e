"""A trained model and its file: a zip of a JSON manifest and what each learner stores."""

import hashlib
import io
import os
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from reviewer import limits
from reviewer.detection.events import Thresholds
from reviewer.detection.learners.ensemble import LEARNERS, Ensemble
from reviewer.detection.learners.learner import NetworkParams, TreeParams
from reviewer.detection.scores import SMOOTHINGS
from reviewer.detection.settings import FeatureSettings, check_known
from reviewer.documents import DocumentFormat
from reviewer.errors import DamagedFileError, ReviewerError, explain_os_errors
from reviewer.storage import atomic_write, resources_folder

DEFAULT_MODEL = "default"
ANY_CHANNEL = "any"
"""Names the one ensemble of a model that scores every channel alike."""
SUFFIX = ".model"
ONE_SCORE = "one score for all channels, so the channel threshold does not apply"

_MANIFEST_NAME = "manifest.json"


@dataclass(frozen=True)
class TrainingInfo:
    """What a model learned from, and how."""

    people: tuple[str, ...]
    recordings: int
    hours: float
    seizures: int
    rejected: int
    credits: tuple[str, ...]
    growth: TreeParams | None
    seed: int
    figures: Mapping[str, float]
    """Cross-validated by person within that data; empty where it has too few patients."""
    schedule: NetworkParams | None = None


@dataclass(frozen=True)
class Manifest:
    recipe: str
    settings: FeatureSettings
    learners: tuple[str, ...]
    channels: tuple[str, ...]
    """Those that have an ensemble of their own. With none, one ensemble scores them all."""
    corroborated: bool
    """Whether a channel's score needs the backing of a channel with other electrodes."""
    thresholds: Thresholds
    """For a recording that has `full_channels`."""
    training: TrainingInfo
    smoothing: str | None = None

    def __post_init__(self) -> None:
        if not self.learners:
            raise ValueError("a model needs a learner")
        check_known("learner", self.learners, LEARNERS)
        check_known("smoothing", [self.smoothing], [None, *SMOOTHINGS])

    def channel_threshold(
        self, min_channels: int | None, warn: Callable[[str], None]
    ) -> int | None:
        """What a user has asked for, unless it means nothing to this model."""
        if min_channels is not None and self.settings.joint:
            warn(f"{self.recipe} gives {ONE_SCORE}.")
            return None
        return min_channels

    @property
    def full_channels(self) -> int:
        return len(self.channels) or self.settings.montage_size


_MANIFEST = DocumentFormat("model", 1, Manifest)


@dataclass(frozen=True, eq=False)
class Model:
    manifest: Manifest
    ensembles: Mapping[str, Ensemble]
    """By channel, or under `ANY_CHANNEL`."""
    stored_manifest: bytes = b""
    """As its file has it, so that a later version's fields do not give the model another name."""

    def ensemble_for(self, channel: str) -> Ensemble:
        return self.ensembles[channel if self.manifest.channels else ANY_CHANNEL]

    @cached_property
    def digest(self) -> str:
        """Names the content, whatever the file is called."""
        digest = hashlib.sha256()
        for content in self._members().values():
            digest.update(content)
        return digest.hexdigest()

    @property
    def name(self) -> str:
        return f"{self.manifest.recipe} {self.digest[:8]}"

    def save(self, path: Path) -> None:
        with atomic_write(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
            for name, content in self._members().items():
                # A bare ZipInfo has a fixed date, so the same model gives the same file.
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)

    def _members(self) -> dict[str, bytes]:
        return {_MANIFEST_NAME: self.stored_manifest or _MANIFEST.encode(self.manifest)} | {
            _member_name(channel, learner): stored
            for channel, ensemble in self.ensembles.items()
            for learner, stored in ensemble.items()
        }


def shipped_models() -> dict[str, Path]:
    return {path.stem: path for path in sorted((resources_folder() / "models").glob(f"*{SUFFIX}"))}


def load_model(name_or_file: str | os.PathLike[str] | None = None) -> Model:
    """A shipped model by its name, or a model file. Opening one runs no code."""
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
    except Exception as error:  # Each compression has its own kinds.
        raise DamagedFileError(f"{path.name} is not a model file, or is damaged.") from error


def _read_model(archive: zipfile.ZipFile, path: Path) -> Model:
    unpacked = sum(member.file_size for member in archive.infolist())
    limits.STORED_MB.check(unpacked / limits.MB, path.name)
    manifest = _MANIFEST.decode(stored := archive.read(_MANIFEST_NAME), path)
    ensembles = {
        channel: {name: archive.read(_member_name(channel, name)) for name in manifest.learners}
        for channel in manifest.channels or (ANY_CHANNEL,)
    }
    return Model(manifest, ensembles, stored)


def _member_name(channel: str, learner: str) -> str:
    return f"{channel}/{learner}.{LEARNERS[learner].suffix}"

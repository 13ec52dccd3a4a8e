"""A trained model and its file: a zip of a JSON manifest and each booster's native format."""

import hashlib
import os
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from reviewer.detection.boosters import BOOSTERS, Ensemble, Growth
from reviewer.detection.events import Thresholds
from reviewer.detection.windowing import FeatureSettings
from reviewer.documents import DocumentFormat
from reviewer.errors import DamagedFileError, ReviewerError, explaining
from reviewer.storage import replacing, resources_folder

DEFAULT_MODEL = "hirpara"
SUFFIX = ".model"

_MANIFEST_NAME = "manifest.json"
_MOST_UNPACKED_BYTES = 512 << 20


@dataclass(frozen=True)
class Training:
    """What a model learned from, and how."""

    people: tuple[str, ...]
    recordings: int
    hours: float
    seizures: int
    credits: tuple[str, ...]
    growth: Growth
    seed: int


@dataclass(frozen=True)
class Manifest:
    recipe: str
    settings: FeatureSettings
    channels: tuple[str, ...]
    """Each has boosters of its own."""
    thresholds: Thresholds
    """For a recording that has all of `channels`."""
    training: Training


_MANIFEST = DocumentFormat("model", 1, Manifest)


@dataclass(frozen=True, eq=False)
class Model:
    manifest: Manifest
    ensembles: Mapping[str, Ensemble]
    """By channel."""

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
        with replacing(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
            for name, content in self._members().items():
                # A bare ZipInfo has a fixed date, so the same model gives the same file.
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)

    def _members(self) -> dict[str, bytes]:
        return {_MANIFEST_NAME: _MANIFEST.encode(self.manifest)} | {
            _member_name(channel, booster): stored
            for channel, ensemble in self.ensembles.items()
            for booster, stored in ensemble.items()
        }


def shipped_models() -> dict[str, Path]:
    return {path.stem: path for path in sorted((resources_folder() / "models").glob(f"*{SUFFIX}"))}


def load_model(name_or_file: str | os.PathLike[str] | None = None) -> Model:
    """A shipped model by its name, or a model file. Opening one runs no code."""
    name = DEFAULT_MODEL if name_or_file in (None, "default") else str(name_or_file)
    path = shipped_models().get(name, Path(name))
    if not path.exists():
        raise ReviewerError(
            f"There is no model file {name}, and the shipped models are: "
            f"{', '.join(shipped_models())}."
        )
    try:
        with explaining("read", path), zipfile.ZipFile(path) as archive:
            return _read_model(archive, path)
    except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, RuntimeError) as error:
        raise DamagedFileError(f"{path.name} is not a model file, or is damaged.") from error


def _read_model(archive: zipfile.ZipFile, path: Path) -> Model:
    if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
        raise ReviewerError(f"{path.name} unpacks to more than {_MOST_UNPACKED_BYTES >> 20} MB.")
    manifest = _MANIFEST.decode(archive.read(_MANIFEST_NAME), path)
    ensembles = {
        channel: {booster: archive.read(_member_name(channel, booster)) for booster in BOOSTERS}
        for channel in manifest.channels
    }
    return Model(manifest, ensembles)


def _member_name(channel: str, booster: str) -> str:
    return f"{channel}/{booster}.{BOOSTERS[booster].suffix}"

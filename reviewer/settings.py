"""Reads and writes the user's settings, which last from one run to the next."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reviewer.documents import DocumentFormat, decode_path, encode_path
from reviewer.errors import DamagedFileError, NewerVersionError, ReviewerError
from reviewer.storage import data_folder

_MAX_RECENT_STUDIES = 10


@dataclass(frozen=True)
class Settings:
    """The user's preferences and the window's layout. The field names are stored in the file."""

    reviewer: str = ""
    """The reviewer's name. If it is empty, the login name is used."""
    theme: str = "Light"
    recent: tuple[str | tuple[str, ...], ...] = ()
    """The recent studies, newest first, as paths from `encode_path`.

    Each entry is one file or folder, or a tuple of the files of one study.
    """
    save_rejected: bool = True
    """True if saved annotations include the rejected events."""
    trends: tuple[str, ...] | None = None
    """The names of the trends to show.

    The value is None until the user chooses, and the window then shows as many as it has room for.
    """
    geometry: bytes = b""
    """The window's size and position, as Qt saves them."""
    side_width_px: int | None = None
    overview_height_px: int | None = None
    time_zone: str = ""
    """The IANA name of the zone where recordings are made. Empty means this computer's zone."""


_FORMAT = DocumentFormat("settings", 2, Settings)


def read_settings() -> Settings:
    """Return the saved settings, or the defaults if the file is missing or cannot be read."""
    try:
        return _FORMAT.read(_settings_path())
    except ReviewerError:
        return Settings()


def check_settings() -> None:
    """Raise `ReviewerError` if the settings file is from a newer version or cannot be opened.

    A damaged file raises nothing, because the next change of a setting replaces it.
    """
    with suppress(DamagedFileError):
        if _settings_path().is_file():
            _FORMAT.read(_settings_path())


def change_settings(**values: Any) -> None:
    """Save the given fields and keep the others, so that windows do not undo each other's changes.

    A file from a newer version is left as it is, and a failure to write is ignored.
    """
    try:
        settings = _FORMAT.read(_settings_path())
    except NewerVersionError:
        return
    except ReviewerError:
        settings = Settings()
    with suppress(ReviewerError):
        _FORMAT.write(_settings_path(), replace(settings, **values))


def recent_studies() -> list[list[Path]]:
    """Return the paths of each recently opened study, newest first."""
    recent = ((each,) if isinstance(each, str) else each for each in read_settings().recent)
    return [[Path(decode_path(name)) for name in names] for names in recent if names]


def add_recent(paths: Sequence[Path]) -> None:
    """Put the study with these paths first in the list of recent studies."""
    names = tuple(sorted(encode_path(path.absolute()) for path in paths))
    recent = dict.fromkeys([names if len(names) > 1 else names[0], *read_settings().recent])
    change_settings(recent=tuple(recent)[:_MAX_RECENT_STUDIES])


def _settings_path() -> Path:
    return data_folder() / "settings.json"

"""The user's settings, which last from one run to the next."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reviewer.documents import DocumentFormat, decode_path, encode_path
from reviewer.errors import DamagedFileError, NewerVersionError, ReviewerError
from reviewer.storage import data_folder

_MOST_RECENT = 10


@dataclass(frozen=True)
class Settings:
    reviewer: str = ""
    """Empty for the login name."""
    theme: str = "Light"
    recent: tuple[str | tuple[str, ...], ...] = ()
    """A file or a folder, or the files of one study."""
    save_rejected: bool = True
    trends: tuple[str, ...] | None = None
    """None until they are chosen: then as many are shown as the window has room for."""
    geometry: bytes = b""
    side_width_px: int | None = None
    overview_height_px: int | None = None
    time_zone: str = ""
    """Where recordings are made, as an IANA name. Empty for the computer's own zone."""


_FORMAT = DocumentFormat("settings", 2, Settings)


def read_settings() -> Settings:
    """The defaults where there are none that can be read."""
    try:
        return _FORMAT.read(_path())
    except ReviewerError:
        return Settings()


def check_settings() -> None:
    """Raises for settings that cannot be used, and that no change will replace."""
    with suppress(DamagedFileError):
        if _path().is_file():
            _FORMAT.read(_path())


def change_settings(**values: Any) -> None:
    """Change only these, so that windows do not undo each other. A newer file is left alone."""
    try:
        settings = _FORMAT.read(_path())
    except NewerVersionError:
        return
    except ReviewerError:
        settings = Settings()
    with suppress(ReviewerError):
        _FORMAT.write(_path(), replace(settings, **values))


def recent_studies() -> list[list[Path]]:
    recent = ((each,) if isinstance(each, str) else each for each in read_settings().recent)
    return [[Path(decode_path(name)) for name in names] for names in recent if names]


def add_recent(paths: Sequence[Path]) -> None:
    names = tuple(sorted(encode_path(path.absolute()) for path in paths))
    recent = dict.fromkeys([names if len(names) > 1 else names[0], *read_settings().recent])
    change_settings(recent=tuple(recent)[:_MOST_RECENT])


def _path() -> Path:
    return data_folder() / "settings.json"

"""A log of errors that were not foreseen, which a user can hand on without reading it first.

It says where in the code each arose, and nothing else. A message or a path may name the patient.
"""

import traceback
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.storage import data_folder
from reviewer.version import VERSION

_MOST_BYTES = 1 << 20


def log_path() -> Path:
    return data_folder() / "errors.log"


def user_message(error: BaseException) -> str:
    """What to tell the user about any error. One that was not foreseen is logged."""
    if isinstance(error, ReviewerError):
        return str(error)
    _log(error)
    detail = " ".join(str(error).split()).rstrip(".")
    return f"The program met an error that it did not expect ({type(error).__name__}: {detail})."


def _log(error: BaseException) -> None:
    lines = [
        f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC, version {VERSION}: {type(error).__name__}"
    ]
    for frame, line in traceback.walk_tb(error.__traceback__):
        lines.append(f"  {frame.f_globals.get('__name__')}:{line} in {frame.f_code.co_name}")
    with suppress(OSError):
        path = log_path()
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _MOST_BYTES:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8") as file:
            print(*lines, sep="\n", file=file)

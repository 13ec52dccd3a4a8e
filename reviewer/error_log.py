"""Logs unexpected errors, in a file that a user can share without checking it first.

The log holds only each error's time and type, the program's version, and where in the code the
error arose. Messages and paths are left out, because they may name the patient.
"""

import traceback
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.storage import data_folder
from reviewer.version import VERSION

_MAX_LOG_BYTES = 1 << 20


def log_path() -> Path:
    """Return the path of the error log, which may not exist yet."""
    return data_folder() / "errors.log"


def user_message(error: BaseException) -> str:
    """Return the sentence to show the user for any error, and log the error if it is unexpected."""
    if isinstance(error, ReviewerError):
        return str(error)
    _append_to_log(error)
    detail = " ".join(str(error).split()).rstrip(".")
    return f"The program met an error that it did not expect ({type(error).__name__}: {detail})."


def _append_to_log(error: BaseException) -> None:
    lines = [
        f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC, version {VERSION}: {type(error).__name__}"
    ]
    for frame, line in traceback.walk_tb(error.__traceback__):
        lines.append(f"  {frame.f_globals.get('__name__')}:{line} in {frame.f_code.co_name}")
    with suppress(OSError):
        path = log_path()
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _MAX_LOG_BYTES:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8") as file:
            print(*lines, sep="\n", file=file)

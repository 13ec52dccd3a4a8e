"""Defines the errors whose messages are written for the user."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class ReviewerError(Exception):
    """An error whose message is one sentence on what is wrong, in which file, and what to do."""


class NewerVersionError(ReviewerError):
    """A stored file has a format version that this release does not know."""


class DamagedFileError(ReviewerError):
    """A file cannot be understood, or exceeds the program's limits."""


class NoRecordingError(ReviewerError):
    """A file was opened as a recording, but it holds only marks and no signals."""


class NoWindowError(ReviewerError):
    """This computer cannot show a window."""


@contextmanager
def explain_os_errors(verb: str, path: Path) -> Iterator[None]:
    """Turn an `OSError` in the block into a `ReviewerError`: "Cannot <verb> <path>: <cause>"."""
    try:
        yield
    except OSError as error:
        cause = (error.strerror or str(error)).rstrip(".")
        raise ReviewerError(f"Cannot {verb} {path}: {cause[:1].lower()}{cause[1:]}.") from error

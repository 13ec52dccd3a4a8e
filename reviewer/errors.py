"""The one family of errors whose text is meant for the user."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class ReviewerError(Exception):
    """One sentence that says what is wrong, in which file, and what to do."""


class NewerVersionError(ReviewerError):
    """A stored file has a format version that this release does not know."""


class DamagedFileError(ReviewerError):
    """A stored file cannot be understood."""


class NoRecordingError(ReviewerError):
    """The file holds marks, and no signals."""


class NoWindowError(ReviewerError):
    """This computer cannot show a window."""


@contextmanager
def explain_os_errors(verb: str, path: Path) -> Iterator[None]:
    """Turn the operating system's refusal to `verb` a file into a sentence."""
    try:
        yield
    except OSError as error:
        cause = (error.strerror or str(error)).rstrip(".")
        raise ReviewerError(f"Cannot {verb} {path}: {cause[:1].lower()}{cause[1:]}.") from error

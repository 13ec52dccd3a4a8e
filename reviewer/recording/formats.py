"""Opening a recording, whatever its format."""

import os
from pathlib import Path

from reviewer.recording.edf.reader import EdfRecording
from reviewer.recording.recording import Recording

SUFFIXES = (".edf", ".bdf")


def open_recording(path: str | os.PathLike[str]) -> Recording:
    """Open an EDF, EDF+ or BDF file for reading, in a time that does not grow with its length.

    Raises `ReviewerError` where the file cannot be read or is no recording.
    """
    return EdfRecording(Path(path))

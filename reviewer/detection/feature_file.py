"""Keeps features in a temporary file, so that memory use does not grow with a recording."""

import math
import os
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Protocol

import numpy as np

from reviewer.detection.features.table import Features
from reviewer.errors import explain_os_errors

# Threads share a file's position, so a seek and the read or write after it must not be separated.
_SEEK_LOCK = threading.Lock()


class FeatureRows(Protocol):
    """The features of a recording, in an array or a `FeatureFile`.

    A slice of windows gives an array of the shape (windows, channels, features).
    """

    def __len__(self) -> int: ...

    def __getitem__(self, windows: slice, /) -> Features: ...


class FeatureFile:
    """A recording's features, which are appended to an open file and read back by slicing.

    Several of these can share one file, if each is filled before the next is created.
    """

    def __init__(self, file: IO[bytes], channel_count: int, feature_count: int) -> None:
        self._file, self._shape = file, (channel_count, feature_count)
        self._first_byte, self._window_count = file.seek(0, os.SEEK_END), 0

    def append(self, features: Features) -> None:
        """Write the features of more windows. Raise `ReviewerError` if that fails."""
        with _SEEK_LOCK, explain_os_errors("write to", Path(tempfile.gettempdir())):
            self._file.seek(0, os.SEEK_END)
            self._file.write(features.tobytes())
        self._window_count += len(features)

    def __len__(self) -> int:
        return self._window_count

    def __getitem__(self, windows: slice, /) -> Features:
        first, stop, _ = windows.indices(self._window_count)
        features = np.empty((max(0, stop - first), *self._shape), np.float32)
        with _SEEK_LOCK:
            self._file.seek(self._first_byte + first * math.prod(self._shape) * features.itemsize)
            self._file.readinto(features)  # type: ignore[attr-defined]
        return features


@contextmanager
def temporary_feature_file() -> Iterator[IO[bytes]]:
    """Open a file for `FeatureFile`, which is deleted when the context ends."""
    with (
        explain_os_errors("write to", Path(tempfile.gettempdir())),
        tempfile.TemporaryFile() as file,
    ):
        yield file


def chunks(windows: int, max_windows: int = 1024) -> list[slice]:
    """Split a number of windows into consecutive slices that are small enough for memory."""
    return [
        slice(first, min(first + max_windows, windows)) for first in range(0, windows, max_windows)
    ]

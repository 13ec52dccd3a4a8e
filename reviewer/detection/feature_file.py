"""Features that wait in a temporary file, so that memory is flat in a recording's length."""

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

_SEEKING = threading.Lock()


class FeatureRows(Protocol):
    """The features of a recording's windows, wherever they are kept."""

    def __len__(self) -> int: ...

    def __getitem__(self, windows: slice, /) -> Features: ...


class FeatureFile:
    """It takes the end of a file. Several can share one, if each is filled before the next."""

    def __init__(self, file: IO[bytes], channels: int, features: int) -> None:
        self._file, self._shape = file, (channels, features)
        self._origin, self._windows = file.seek(0, os.SEEK_END), 0

    def append(self, features: Features) -> None:
        with _SEEKING, explain_os_errors("write to", Path(tempfile.gettempdir())):
            self._file.seek(0, os.SEEK_END)
            self._file.write(features.tobytes())
        self._windows += len(features)

    def __len__(self) -> int:
        return self._windows

    def __getitem__(self, windows: slice, /) -> Features:
        first, stop, _ = windows.indices(self._windows)
        features = np.empty((max(0, stop - first), *self._shape), np.float32)
        with _SEEKING:
            self._file.seek(self._origin + first * math.prod(self._shape) * features.itemsize)
            self._file.readinto(features)  # type: ignore[attr-defined]
        return features


@contextmanager
def temporary_feature_file() -> Iterator[IO[bytes]]:
    with (
        explain_os_errors("write to", Path(tempfile.gettempdir())),
        tempfile.TemporaryFile() as file,
    ):
        yield file


def chunks(windows: int, most: int = 1024) -> list[slice]:
    return [slice(first, min(first + most, windows)) for first in range(0, windows, most)]

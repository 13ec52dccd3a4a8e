"""Keeps the recent results of a recording that never ends, in a fixed amount of memory."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

HISTORY_S = 12 * 3600.0
"""The length of recording for which the monitor keeps its scores and trends."""


class RollingBuffer:
    """An array that keeps only the newest `max_rows` of the rows that are appended to it."""

    def __init__(self, max_rows: int) -> None:
        self._max_rows = max_rows
        self._storage: NDArray[Any] = np.empty(0)
        self._stop = 0

    @property
    def rows(self) -> NDArray[Any]:
        """The rows that are kept, oldest first, as a view that the next `append` may change."""
        return self._storage[max(0, self._stop - self._max_rows) : self._stop]

    def append(self, rows: NDArray[Any], replacing: int = 0) -> None:
        """Drop the newest `replacing` rows, and then add `rows` at the end."""
        if not len(self._storage):
            capacity = self._max_rows + self._max_rows // 4  # With spare room, rows seldom move.
            self._storage = np.empty((capacity, *rows.shape[1:]), rows.dtype)
        rows = rows[-self._max_rows :]
        self._stop -= replacing
        if self._stop + len(rows) > len(self._storage):
            kept = self._max_rows - len(rows)
            self._storage[:kept] = self._storage[self._stop - kept : self._stop]
            self._stop = kept
        self._storage[self._stop : self._stop + len(rows)] = rows
        self._stop += len(rows)

"""The newest rows of an array that never ends, in a fixed amount of memory."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


class Tail:
    def __init__(self, most: int) -> None:
        self._most = most
        self._room: NDArray[Any] = np.empty(0)
        self._stop = 0

    @property
    def rows(self) -> NDArray[Any]:
        """A view, which the next `put` may change."""
        return self._room[max(0, self._stop - self._most) : self._stop]

    def put(self, rows: NDArray[Any], replacing: int = 0) -> None:
        """Add the rows, of which the first so many take the place of the last that it has."""
        if not len(self._room):  # With room to spare, rows are seldom moved.
            self._room = np.empty((self._most + self._most // 4, *rows.shape[1:]), rows.dtype)
        rows, self._stop = rows[-self._most :], self._stop - replacing
        if self._stop + len(rows) > len(self._room):
            kept = self._most - len(rows)
            self._room[:kept], self._stop = self._room[self._stop - kept : self._stop], kept
        self._room[self._stop : self._stop + len(rows)] = rows
        self._stop += len(rows)

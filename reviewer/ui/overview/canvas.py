"""One lane's picture, with ways to draw days of data at a cost that depends on its width alone."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from reviewer.colours import Theme
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Stretch
from reviewer.ui.drawing import TimeAxis
from reviewer.ui.state.study import Study

_LOOKS_A_COLUMN = 10


@dataclass(frozen=True)
class LaneCanvas:
    painter: QPainter
    axis: TimeAxis
    """It starts at x = 0."""
    height: int
    columns: int
    """Device pixels across."""
    theme: Theme

    @property
    def box(self) -> QRectF:
        return QRectF(0, 0, self.axis.width, self.height)

    def column_of(self, times_s: ArrayLike) -> Samples:
        start_s, stop_s = self.axis.stretch
        return np.asarray((np.asarray(times_s) - start_s) * (self.columns / (stop_s - start_s)))

    def covered(
        self, starts_s: ArrayLike, stops_s: ArrayLike, least_px: float = 0
    ) -> NDArray[np.bool_]:
        """The columns that the stretches touch, with each made at least that wide."""
        firsts, stops = self.column_of(starts_s), self.column_of(stops_s)
        spare = np.maximum(0, least_px * self.columns / self.axis.width - (stops - firsts)) / 2
        edges = np.clip([np.floor(firsts - spare), np.ceil(stops + spare)], 0, self.columns).astype(
            int
        )
        begun, ended = (np.bincount(each, minlength=self.columns + 1) for each in edges)
        return np.asarray(np.cumsum(begun - ended)[:-1] > 0)

    def looks(
        self, onsets_s: Samples, window_s: float
    ) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
        """(columns, looks): the window at each of a few times in a column, and if there is one."""
        times_s = np.linspace(*self.axis.stretch, 2 * self.columns * _LOOKS_A_COLUMN + 1)[1::2]
        windows = np.maximum(np.searchsorted(onsets_s, times_s - window_s / 4) - 1, 0)
        following = np.minimum(windows + 1, len(onsets_s) - 1)
        windows = np.where(times_s < onsets_s[windows] + window_s, windows, following)
        inside = (onsets_s[windows] <= times_s) & (times_s < onsets_s[windows] + window_s)
        return windows.reshape(self.columns, -1), inside.reshape(self.columns, -1)

    def fill(self, colour: str | QColor, low: ArrayLike, high: ArrayLike) -> None:
        """Fill each column between two heights, from 0 at the bottom to 1 at the top."""
        rows = max(1, round(self.height * self.columns / self.axis.width))
        heights = ((np.arange(rows)[::-1] + 0.5) / rows)[:, None]
        inside = (heights >= np.asarray(low)) & (heights <= np.asarray(high))
        pixels = np.broadcast_to(inside, (rows, self.columns)) * np.uint32(QColor(colour).rgba())
        raw = pixels.tobytes()
        self.painter.drawImage(
            self.box, QImage(raw, self.columns, rows, QImage.Format.Format_ARGB32)
        )

    def band(
        self, colour: str | QColor, columns: NDArray[np.bool_], low: float = 0, high: float = 1
    ) -> None:
        if columns.any():
            self.fill(colour, low, np.where(columns, high, -1))


@dataclass(frozen=True)
class Lane:
    name: str
    explanation: str
    draw: Callable[[LaneCanvas, Study], None]
    depends_on: Callable[[Study], object]
    """The lane is drawn again when this changes."""
    weight: float = 0
    """Its share of the height that is left once every lane has a line of text."""
    describe: Callable[[Study, Stretch], str] = lambda study, stretch: ""
    """Gives the words for the tooltip on what the lane shows in a stretch."""

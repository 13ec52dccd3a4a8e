"""Defines a lane of the overview, and the canvas on which it is drawn.

The canvas works in columns of pixels, so the cost of painting days of data depends only on the
lane's width.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from reviewer.colours import Theme
from reviewer.recording.signals import Samples, Samples32
from reviewer.recording.timeline import Stretch
from reviewer.ui.drawing import TimeAxis
from reviewer.ui.state.study import Study

_SAMPLES_PER_COLUMN = 10


@dataclass(frozen=True)
class LaneCanvas:
    """The drawing surface of one lane."""

    painter: QPainter
    axis: TimeAxis
    """The time axis, which starts at x = 0."""
    height: int
    columns: int
    """The width in device pixels. A high-density screen has more of them than `axis.width`."""
    theme: Theme

    @property
    def box(self) -> QRectF:
        """The rectangle of the whole lane."""
        return QRectF(0, 0, self.axis.width, self.height)

    def column_of(self, times_s: ArrayLike) -> Samples:
        """Return the fractional column of each time, which may lie outside the lane."""
        start_s, stop_s = self.axis.stretch
        return np.asarray((np.asarray(times_s) - start_s) * (self.columns / (stop_s - start_s)))

    def covered_columns(
        self, starts_s: ArrayLike, stops_s: ArrayLike, min_width_px: float = 0
    ) -> NDArray[np.bool_]:
        """Return a mask of the columns that the stretches touch.

        A stretch that is narrower than `min_width_px` is widened on both sides.
        """
        firsts, stops = self.column_of(starts_s), self.column_of(stops_s)
        min_columns = min_width_px * self.columns / self.axis.width
        padding = np.maximum(0, min_columns - (stops - firsts)) / 2
        edges = np.clip([np.floor(firsts - padding), np.ceil(stops + padding)], 0, self.columns)
        begun, ended = (np.bincount(each, minlength=self.columns + 1) for each in edges.astype(int))
        # A column is covered if more stretches have begun than have ended up to there.
        return np.asarray(np.cumsum(begun - ended)[:-1] > 0)

    def sample_windows(
        self, onsets_s: Samples, window_s: float
    ) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
        """Find the analysis window at each of a few evenly spaced times in every column.

        Both results have the shape (columns, times). The first holds the windows' indices. The
        second is False where no window contains the time, and the index is then meaningless.
        """
        times_s = np.linspace(*self.axis.stretch, 2 * self.columns * _SAMPLES_PER_COLUMN + 1)[1::2]
        # Take the last window that began more than a quarter of its length before the time.
        windows = np.maximum(np.searchsorted(onsets_s, times_s - window_s / 4) - 1, 0)
        # After a gap, that window has already ended, and the next one may contain the time.
        following = np.minimum(windows + 1, len(onsets_s) - 1)
        windows = np.where(times_s < onsets_s[windows] + window_s, windows, following)
        inside = (onsets_s[windows] <= times_s) & (times_s < onsets_s[windows] + window_s)
        return windows.reshape(self.columns, -1), inside.reshape(self.columns, -1)

    def column_maxima(self, values: Samples32, onsets_s: Samples, window_s: float) -> Samples32:
        """Return the highest of the windows' values in each column, or 0 where there is none."""
        edges_s = np.linspace(*self.axis.stretch, self.columns + 1)
        # Where a column holds many windows, each counts at its centre, so that no peak is missed.
        edges = np.searchsorted(onsets_s, edges_s - window_s / 2)
        has_centres = edges[1:] > edges[:-1]
        maxima = np.zeros(self.columns, np.float32)
        maxima[has_centres] = np.fmax.reduceat(values[: edges[-1]], edges[:-1][has_centres])
        if not has_centres.all():  # Zoomed in, one window spans several columns.
            windows, inside = self.sample_windows(onsets_s, window_s)
            maxima = np.fmax(maxima, np.fmax.reduce(values[windows] * inside, axis=1))
        return np.nan_to_num(maxima)

    def fill(self, colour: str | QColor, low: ArrayLike, high: ArrayLike) -> None:
        """Fill each column between two heights, from 0 at the bottom to 1 at the top.

        Each height is one number, or one for each column. A column stays empty if `high` is below
        `low`, or if either is NaN.
        """
        rows = max(1, round(self.height * self.columns / self.axis.width))
        heights = ((np.arange(rows)[::-1] + 0.5) / rows)[:, None]
        inside = (heights >= np.asarray(low)) & (heights <= np.asarray(high))
        pixels = np.broadcast_to(inside, (rows, self.columns)) * np.uint32(QColor(colour).rgba())
        raw = pixels.tobytes()
        self.painter.drawImage(
            self.box, QImage(raw, self.columns, rows, QImage.Format.Format_ARGB32)
        )

    def fill_columns(
        self, colour: str | QColor, columns: NDArray[np.bool_], low: float = 0, high: float = 1
    ) -> None:
        """Fill the columns of a mask between two heights, from 0 at the bottom to 1 at the top."""
        if columns.any():
            self.fill(colour, low, np.where(columns, high, -1))


@dataclass(frozen=True)
class Lane:
    """One row of the overview."""

    name: str
    """The label at the left of the lane."""
    explanation: str
    """The tooltip's text on how to read the lane."""
    draw: Callable[[LaneCanvas, Study], None]
    depends_on: Callable[[Study], object]
    """A function that returns the lane's inputs. The lane is drawn again when they change."""
    weight: float = 0
    """The lane's share of the height that is left once every lane has one line of text."""
    describe: Callable[[Study, Stretch], str] = lambda study, stretch: ""
    """A function that returns the tooltip's text on what the lane shows in a stretch."""

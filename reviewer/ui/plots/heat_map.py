"""The parts of a plot that shows its values as colours: the image and the colour bar."""

import pyqtgraph
from PySide6.QtCore import QRectF

from reviewer.colours import Theme
from reviewer.recording.signals import Samples
from reviewer.ui.drawing import hatch_brush
from reviewer.ui.plots.axes import style_axis
from reviewer.ui.plots.plot import Plot, Range
from reviewer.ui.widgets import small_font

COLOUR_BAR_LINES = 4
"""The width that a colour bar takes with its axis, in heights of a line of text."""


class HeatMap:
    """An image that fills a plot, with a colour bar if `bar_label` is given.

    NaN is transparent and shows hatching, so that it never looks like a low value.
    """

    def __init__(self, plot: Plot, bar_label: str = "") -> None:
        self._item, self._font = plot.item, small_font(plot)
        self._image = pyqtgraph.ImageItem(axisOrder="col-major")
        self._item.addItem(self._image)
        self._bar = _add_colour_bar(plot, bar_label) if bar_label else None

    def show(
        self,
        values: Samples,
        x: Range,
        y: Range,
        levels: Range,
        colours: pyqtgraph.ColorMap,
        theme: Theme,
    ) -> None:
        """Spread `values`, of shape (columns, rows), over the ranges `x` and `y`.

        `levels` are the values that get the first and the last of the colours.
        """
        self._image.setImage(values, levels=levels, colorMap=colours)
        self._image.setRect(QRectF(x[0], y[0], x[1] - x[0], y[1] - y[0]))
        self._item.vb.setBackgroundColor(hatch_brush(theme))
        if self._bar:
            self._bar.setColorMap(colours)
            self._bar.setLevels(levels)
            style_axis(self._bar.axis, self._font, theme)

    def cell_at(self, x: float, y: float) -> tuple[int, int]:
        """Return the column and the row of the value that is drawn at a point."""
        point = self._image.mapFromParent(x, y)
        columns, rows = self._image.image.shape
        return min(max(int(point.x()), 0), columns - 1), min(max(int(point.y()), 0), rows - 1)


def power_colours() -> pyqtgraph.ColorMap:
    """Return the colours for power, which are those of the overview's spectrograms."""
    return pyqtgraph.colormap.get("inferno")


def _add_colour_bar(plot: Plot, label: str) -> pyqtgraph.ColorBarItem:
    gap_px, bar_px = round(0.4 * plot.line_px), round(0.7 * plot.line_px)
    bar = pyqtgraph.ColorBarItem(width=bar_px, interactive=False, colorMapMenu=False)
    for side in ("left", "top", "bottom"):
        bar.hideAxis(side)
    bar.axis.setLabel(label)
    bar.axis.setWidth(COLOUR_BAR_LINES * plot.line_px - gap_px - bar_px)
    bar.layout.setContentsMargins(gap_px, 0, 0, 0)
    plot.item.layout.addItem(bar, 2, 3)  # This cell of the grid is to the right of the data.
    return bar

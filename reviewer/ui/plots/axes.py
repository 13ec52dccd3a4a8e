"""The look of the plots' axes, and the axes whose ticks are not plain numbers."""

import math
from collections.abc import Callable, Sequence

import pyqtgraph
from PySide6.QtCore import QMarginsF, QRectF
from PySide6.QtGui import QFont, QFontMetricsF, QPainter

from reviewer.colours import Theme
from reviewer.ui.drawing import RIGHT, draw_text

POWER_LABEL = "dB re 1 µV²/Hz"
"""The label of an axis or a colour bar that shows power density."""

_LABEL_OVERHANG_PX = 40  # pyqtgraph drops a tick's label that reaches further beyond the axis.
_MIN_FONT_SCALE = 0.62  # Where even this share of the usual size has no room, labels are skipped.


def style_axis(axis: pyqtgraph.AxisItem, font: QFont, theme: Theme) -> None:
    """Give an axis the window's font and colours, and short ticks that point outward."""
    axis.enableAutoSIPrefix(False)
    axis.label.setFont(font)
    axis.setStyle(
        tickFont=font,
        tickLength=3,
        tickTextOffset=2,
        maxTickLevel=0,
        hideOverlappingLabels=_LABEL_OVERHANG_PX,
    )
    axis.setTickDensity(2.5 if axis.orientation == "left" else 2)
    axis.setPen(None)  # The plot's border is the axis line.
    axis.setTickPen(theme.faint)
    axis.setTextPen(theme.faint)


class PlotAxis(pyqtgraph.AxisItem):  # type: ignore[misc]
    """An axis that keeps the labels at its two ends, which pyqtgraph drops if there is a grid."""

    def boundingRect(self) -> QRectF:  # noqa: N802 - Qt's name
        """Return the area in which the axis may draw, with room beyond its ends."""
        rect: QRectF = super().boundingRect()
        return rect.marginsAdded(QMarginsF() + _LABEL_OVERHANG_PX) if self.grid else rect


class CustomTickAxis(PlotAxis):
    """An axis whose ticks are placed and labelled by two functions.

    `place_ticks` takes the visible range and the axis's units per pixel, and returns the ticks.
    """

    def __init__(
        self,
        side: str,
        place_ticks: Callable[[tuple[float, float], float], list[float]],
        format_tick: Callable[[float], str],
    ) -> None:
        super().__init__(side)
        self._place_ticks, self._format_tick = place_ticks, format_tick

    def tickValues(  # noqa: N802 - pyqtgraph's name
        self, low: float, high: float, length_px: float
    ) -> list[tuple[None, list[float]]]:
        """Return one level of ticks, with no fixed spacing."""
        return [(None, self._place_ticks((low, high), (high - low) / length_px))]

    def tickStrings(self, values: list[float], *_: object) -> list[str]:  # noqa: N802
        """Return the label of each tick."""
        return [self._format_tick(value) for value in values]


class ChannelAxis(pyqtgraph.AxisItem):  # type: ignore[misc]
    """An axis that names channel `n` between the values `n` and `n + 1`, from the left or the top.

    pyqtgraph can neither colour single labels nor turn them upright, so this axis writes its own.
    """

    def __init__(self, side: str) -> None:
        super().__init__(side, showValues=False)
        self._labels: Sequence[tuple[str, str]] = ()

    def set_labels(self, labels: Sequence[tuple[str, str]]) -> None:
        """Show the channels, each given as its plain text and its colour."""
        self._labels = labels
        self.setTicks([])  # This also makes pyqtgraph draw the axis again.

    def drawPicture(self, painter: QPainter, *_: object) -> None:  # noqa: N802 - pyqtgraph's name
        """Write the labels of the visible channels, smaller or fewer where room is short."""
        low, high = sorted(self.range)
        length_px, depth_px = self.height(), self.width()
        if self.orientation == "bottom":
            length_px, depth_px = depth_px, length_px
            painter.translate(0, depth_px)
            painter.rotate(-90)
        font = QFont(self.style["tickFont"])
        cell_px, line_px = length_px / (high - low), QFontMetricsF(font).height()
        scale = min(1, max(_MIN_FONT_SCALE, 1.15 * cell_px / line_px))
        font.setPointSizeF(font.pointSizeF() * scale)
        painter.setFont(font)
        for index in range(0, len(self._labels), math.ceil(0.75 * scale * line_px / cell_px)):
            if low <= index + 0.5 <= high:
                box = QRectF(0, (index - low) * cell_px, depth_px - 3, cell_px)
                draw_text(painter, box, *self._labels[index], RIGHT)

"""Each channel against each other."""

import math

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter

from reviewer.colours import Theme
from reviewer.recording.signals import Samples
from reviewer.recording.spectral_summary import CORRELATION_BAND_HZ, SpectralSummary
from reviewer.ui.drawing import CENTRE, RIGHT, draw_text
from reviewer.ui.plots.plot import Plot, round_ticks, write_upward
from reviewer.ui.widgets import small_font

_OPPOSED, _ALIKE = "#2f7fd6", "#e2571e"
_SMALLEST_LABEL = 0.62  # Of the usual size. Where even that has no room, labels are skipped.


class CorrelationPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Correlation between channels, {:g}–{:g} Hz".format(*CORRELATION_BAND_HZ))

    @property
    def area(self) -> QRectF:
        line, metrics = self.line, QFontMetricsF(small_font(self))
        labels = [channel.label for channel in self.found.channels] if self.found else [""]
        room = min(max(map(metrics.horizontalAdvance, labels)), 4 * line) + 6
        side = min(self.width() - room - 4 * line, self.height() - room - 1.6 * line)
        return QRectF(room, 1.6 * line, side, side)

    def draw(self, painter: QPainter, found: SpectralSummary, theme: Theme) -> None:
        area, line, count = self.area, self.line, len(found.channels)
        if count == 1:
            draw_text(painter, QRectF(self.rect()), "It takes two channels.", theme.faint, CENTRE)
            return
        painter.drawImage(area, _picture(found.correlation, theme))
        self.draw_frame(painter, theme)
        colours = _picture(np.linspace(1, -1, 255)[:, None], theme)
        self.draw_colour_bar(painter, colours, round_ticks(-1, 1, 4), "Pearson's r", theme)
        cell, font, room = area.width() / count, painter.font(), area.left() - 3
        scale = min(1, max(_SMALLEST_LABEL, 1.15 * cell / line))
        font.setPointSizeF(font.pointSizeF() * scale)
        painter.setFont(font)
        for place in range(0, count, math.ceil(0.75 * scale * line / cell)):
            label, colour = found.channels[place].label, theme.trace_colour(found.channels[place])
            draw_text(
                painter, QRectF(0, area.top() + place * cell, room, cell), label, colour, RIGHT
            )
            under = QRectF(area.left() + place * cell, area.bottom() + 3, cell, room)
            write_upward(painter, under, label, colour, RIGHT)

    def reading(self, found: SpectralSummary, across: float, upward: float) -> str:
        row, column = (int(share * len(found.channels)) for share in (1 - upward, across))
        names = f"{found.channels[row].label} and {found.channels[column].label}"
        return f"{names}\nr = {found.correlation[row, column]:.2f}"


def _picture(values: Samples, theme: Theme) -> QImage:
    """From blue at -1, through the paper's colour, to orange at 1."""
    stops = np.array([QColor(colour).getRgb() for colour in (_OPPOSED, theme.paper, _ALIKE)])
    pixels = np.stack([np.interp(values, (-1, 0, 1), part) for part in stops.T], axis=2)
    height, width = values.shape
    raw = pixels.round().astype(np.uint8).tobytes()
    return QImage(raw, width, height, 4 * width, QImage.Format.Format_RGBA8888).copy()

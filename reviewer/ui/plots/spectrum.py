"""Power against frequency."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter, QPen, QPolygonF

from reviewer.colours import Theme
from reviewer.recording.signals import Samples
from reviewer.recording.spectral_summary import SpectralSummary, mean_db
from reviewer.ui.drawing import RIGHT, draw_text, pen, tint
from reviewer.ui.plots.plot import Plot, round_ticks

_MOST_RANGE_DB = 80


class SpectrumPlot(Plot):
    """Every channel faintly in its side's colour, under the mean of those that are chosen."""

    def __init__(self) -> None:
        super().__init__("Spectrum")

    @property
    def area(self) -> QRectF:
        line = self.line
        return QRectF(self.rect()).adjusted(3.1 * line, 1.6 * line, -0.8 * line, -2.3 * line)

    def levels_db(self, found: SpectralSummary) -> Samples:
        return mean_db(found.spectrum[list(self.rows)])

    def draw(self, painter: QPainter, found: SpectralSummary, theme: Theme) -> None:
        area, line, highest_hz = self.area, self.line, found.frequencies_hz[-1]
        each_db, chosen_db = mean_db(found.spectrum[None]), self.levels_db(found)
        if np.isnan(chosen_db).all():
            return
        high_db = float(np.nanmax(each_db)) + 3
        low_db = max(float(np.nanmin(each_db)) - 3, high_db - _MOST_RANGE_DB)
        low_db = min(low_db, float(np.nanmax(chosen_db)) - 10)
        ticks = round_ticks(0, highest_hz, area.width() / (1.8 * line))
        self.draw_bottom_axis(painter, ticks, "Frequency (Hz)", theme)
        levels = round_ticks(low_db, high_db, area.height() / (1.5 * line))
        self.draw_left_axis(painter, levels, "dB re 1 µV²/Hz", theme)
        self.draw_frame(painter, theme)
        for share, _ in ticks:
            x = area.left() + share * area.width()
            painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
        peak = f"Peak at {found.frequencies_hz[np.nanargmax(chosen_db)]:.3g} Hz"
        draw_text(painter, QRectF(area.left(), 2, area.width(), line), peak, theme.faint, RIGHT)

        def curve(levels_db: Samples, stroke: QPen) -> None:
            xs = area.left() + found.frequencies_hz / highest_hz * area.width()
            ys = area.top() + (high_db - levels_db) / (high_db - low_db) * area.height()
            points = np.column_stack([xs, ys])[np.isfinite(ys)].tolist()
            painter.setPen(stroke)
            painter.drawPolyline(QPolygonF([QPointF(x, y) for x, y in points]))

        painter.setClipRect(area)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for channel, levels_db in zip(found.channels, each_db, strict=True):
            curve(levels_db, pen(tint(theme.trace_colour(channel), 0.25)))
        curve(chosen_db, pen(theme.ink, 2))

    def reading(self, found: SpectralSummary, across: float, upward: float) -> str:
        place = np.abs(found.frequencies_hz - across * found.frequencies_hz[-1]).argmin()
        level_db = self.levels_db(found)[place]
        value = "not measured" if np.isnan(level_db) else f"{level_db:.1f} dB"
        return f"{found.frequencies_hz[place]:.2f} Hz: {value}"

"""The selected event's spectrogram."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from reviewer.recording.spectra import SPECTROGRAM_MAX_HZ, Spectrogram
from reviewer.recording.timeline import Stretch
from reviewer.ui.drawing import (
    CENTRE,
    RIGHT,
    TimeAxis,
    draw_text,
    hatch,
    heat_image,
    painting,
    pen,
    theme_of,
    tint,
)
from reviewer.ui.widgets import small_font
from reviewer.wording import format_duration

_RANGE_DB = 35


class SpectrogramPlot(QWidget):
    def __init__(self) -> None:
        super().__init__(accessibleName="Spectrogram of the event")
        self.setToolTip("Power in the channels that voted. The dashed lines are onset and end.")
        self.spectrogram: Spectrogram | None = None
        self._event: Stretch = (0, 0)

    def show_spectrogram(self, spectrogram: Spectrogram | None, event: Stretch = (0, 0)) -> None:
        self.spectrogram, self._event = spectrogram, event
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = theme_of(self)
        with painting(self) as painter:
            painter.setFont(small_font(self))
            line, left = (
                painter.fontMetrics().height(),
                painter.fontMetrics().horizontalAdvance("Hz") + 6,
            )
            area = QRectF(self.rect()).adjusted(left, line / 2, 0, -line)
            for hz, words in ((0, "0"), (10, "10"), (20, "20"), (SPECTROGRAM_MAX_HZ, "Hz")):
                y = area.bottom() - hz / SPECTROGRAM_MAX_HZ * area.height()
                draw_text(
                    painter, QRectF(0, y - line / 2, left - 3, line), words, theme.faint, RIGHT
                )
            painter.fillRect(area, tint(theme.rule, 0.5))
            if not self.spectrogram or np.isnan(self.spectrogram.power_db).all():
                return
            hatch(painter, area, theme)
            top_db = float(np.nanpercentile(self.spectrogram.power_db, 99.5))
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(
                area, heat_image(self.spectrogram.power_db, top_db - _RANGE_DB, top_db)
            )
            axis = TimeAxis(self.spectrogram.stretch, area.left(), area.width())
            painter.setPen(pen("white", 1, Qt.PenStyle.DashLine))
            for x in map(axis.x, self._event):
                painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
            length = format_duration(round(axis.stretch[1] - axis.stretch[0]))
            draw_text(
                painter,
                QRectF(left, area.bottom(), area.width(), line),
                f"← {length} →",
                theme.faint,
                CENTRE,
            )

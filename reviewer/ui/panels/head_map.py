"""Each channel's score, on a head seen from above."""

import math
from collections.abc import Collection, Mapping

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from reviewer.recording.scalp import HEAD_RADIUS, NOSE, ends_of
from reviewer.ui.drawing import RIGHT, painting, pen, write
from reviewer.ui.text import small_font
from reviewer.ui.theme import theme_of, tint


class HeadMap(QWidget):
    def __init__(self) -> None:
        super().__init__(accessibleName="Head map")
        self.setToolTip(
            "Each channel is a line: thicker for a higher score, and green if it voted."
        )
        self.scores: Mapping[str, float] = {}
        self._voted: Collection[str] = ()

    def show_scores(self, scores: Mapping[str, float], voted: Collection[str]) -> None:
        self.scores, self._voted = scores, voted
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = theme_of(self)
        scale = min(self.width(), self.height() - 8) / 2 / (HEAD_RADIUS + 0.03)
        centre = QPointF(self.width() / 2, self.height() / 2 + 3)

        def at(x: float, y: float) -> QPointF:
            return centre + QPointF(x, -y) * scale

        with painting(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(small_font(self))
            top = QRectF(2, 0, self.width() - 4, painter.fontMetrics().height())
            write(painter, top, "L", theme.left)
            write(painter, top, "R", theme.right, RIGHT)
            painter.setPen(pen(theme.faint))
            painter.setBrush(tint(theme.paper, 1))
            painter.drawPolygon([at(*point) for point in NOSE])
            painter.drawEllipse(centre, HEAD_RADIUS * scale, HEAD_RADIUS * scale)
            electrodes = set()
            for channel, score in self.scores.items():
                ends = ends_of(channel)
                electrodes.update(ends)
                if len(ends) == 2 and not math.isnan(score):
                    colour = theme.event if channel in self._voted else theme.faint
                    stroke = pen(tint(colour, 0.3 + 0.7 * score), 1 + 0.13 * scale * score**2)
                    stroke.setCapStyle(Qt.PenCapStyle.RoundCap)
                    painter.setPen(stroke)
                    painter.drawLine(QLineF(at(*ends[0]), at(*ends[1])))
            painter.setPen(pen(theme.ink, 0.8))
            for electrode in electrodes:
                painter.drawEllipse(at(*electrode), 0.045 * scale, 0.045 * scale)

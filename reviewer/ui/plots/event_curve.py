"""The number of events at each confidence, with the present point on it."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from reviewer.ui.drawing import CENTRE, RIGHT, draw_text, painting, pen, theme_of
from reviewer.ui.state.study import Study
from reviewer.ui.widgets import small_font

_CONFIDENCES = [*(np.arange(1, 20) / 20).tolist(), 0.99]


class EventCurve(QWidget):
    def __init__(self, study: Study) -> None:
        super().__init__(accessibleName="Events against confidence")
        self._study = study
        self._counted_for: object = None
        self._counts: dict[float, int] = {}
        self.setMinimumHeight(5 * self.fontMetrics().height())
        study.list_changed.connect(self.update)

    def points(self) -> dict[float, int]:
        """Events by confidence, in order, the present confidence among them."""
        scores, thresholds = self._study.detection.scores, self._study.thresholds
        if not scores or not thresholds:
            return {}
        if (key := (scores, replace(thresholds, confidence=0))) != self._counted_for:
            counts = scores.event_counts(thresholds, _CONFIDENCES)
            self._counted_for, self._counts = key, dict(zip(_CONFIDENCES, counts, strict=True))
        present = {thresholds.confidence: self._study.finding_list.events_detected}
        return dict(sorted((self._counts | present).items()))

    def paintEvent(self, event: QPaintEvent) -> None:
        """The count is on a logarithmic scale, since it runs from none to thousands."""
        theme, points = theme_of(self), self.points()
        decades = max(1, int(np.ceil(np.log10(max([1, *points.values()])))))
        with painting(self) as painter:
            painter.setFont(small_font(self))
            line = painter.fontMetrics().height()
            left = painter.fontMetrics().horizontalAdvance(f"{10**decades:,}") + 6
            area = QRectF(self.rect()).adjusted(left, line / 2, -line, -line - 3)

            def at(confidence: float, count: float) -> QPointF:
                share = float(np.log1p(count) / np.log1p(10**decades))
                return area.bottomLeft() + QPointF(
                    confidence * area.width(), -share * area.height()
                )

            painter.fillRect(area, theme.paper)
            for count in (0, *(10**power for power in range(1, decades + 1))):
                painter.setPen(pen(theme.rule))
                painter.drawLine(QLineF(at(0, count), at(1, count)))
                box = QRectF(0, at(0, count).y() - line / 2, left - 4, line)
                draw_text(painter, box, f"{count:,}", theme.faint, RIGHT)
            for confidence, words in ((0, "0"), (0.5, "Events against confidence"), (1, "1")):
                box = QRectF(at(confidence, 0).x() - 100, area.bottom() + 3, 200, line)
                draw_text(painter, box, words, theme.faint, CENTRE)
            if points and (thresholds := self._study.thresholds):
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(pen(theme.event, 2))
                painter.drawPolyline([at(*point) for point in points.items()])
                painter.setPen(pen(theme.paper, 1.5))
                painter.setBrush(QColor(theme.accent))
                painter.drawEllipse(at(thresholds.confidence, points[thresholds.confidence]), 5, 5)

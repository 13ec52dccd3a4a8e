"""The curve of the number of events against the confidence threshold."""

import math
from dataclasses import replace

import numpy as np
import pyqtgraph
from PySide6.QtWidgets import QGraphicsEllipseItem, QGraphicsItem

from reviewer.colours import Theme
from reviewer.ui.plots.axes import CustomTickAxis
from reviewer.ui.plots.plot import Plot, Range
from reviewer.ui.state.study import Study
from reviewer.wording import format_count

_CONFIDENCES = [*(np.arange(1, 20) / 20).tolist(), 0.99]
_TICK_DIGITS = (range(1, 10), (1, 2, 5), (1,))  # The first digits of the ticks, densest first.
_PADDING = 0.05  # This share of the height, above and below, keeps the dot whole at either end.


class EventCurve(Plot):
    """A plot of the number of events at each confidence, with a dot at the present threshold.

    Counts run from none to thousands, so the height of a count is log(1 + count).
    """

    max_zoom = 4

    def __init__(self, study: Study) -> None:
        super().__init__("Events against confidence")
        self._study = study
        self._counted_for: object = None
        self._counts: dict[float, int] = {}
        self.setMinimumHeight(5 * self.fontMetrics().height())
        study.list_changed.connect(self.refresh)

    def points(self) -> dict[float, int]:
        """Return the number of events at each confidence, in order, the present one included.

        The result is empty until there are scores.
        """
        scores, thresholds = self._study.analyses.scores, self._study.thresholds
        if not scores or not thresholds:
            return {}
        # A change of the confidence alone moves only the dot, so the counts are kept.
        if (key := (scores, replace(thresholds, confidence=0))) != self._counted_for:
            counts = scores.event_counts(thresholds, _CONFIDENCES)
            self._counted_for, self._counts = key, dict(zip(_CONFIDENCES, counts, strict=True))
        present = {thresholds.confidence: self._study.finding_list.events_detected}
        return dict(sorted((self._counts | present).items()))

    def has_data(self) -> bool:
        """Return True, since the axes are shown even before there are scores."""
        return True

    def build(self) -> None:
        """Add the axes, the curve and the dot."""
        line, bottom = self.line_px, self.item.getAxis("bottom")
        left = CustomTickAxis("left", self._count_ticks, _format_height)
        self.item.setAxisItems({"left": left})
        self.item.layout.setContentsMargins(0, line // 2, line, 0)
        left.setLabel("Events")
        left.setGrid(0.25)
        bottom.setLabel("Confidence")
        bottom.setHeight(2 * line + 2)
        self._curve = pyqtgraph.PlotCurveItem(antialias=True)
        # A plain ellipse is much quicker to move than a scatter plot of one point.
        self._dot = QGraphicsEllipseItem(-5, -5, 10, 10)
        self._dot.setFlag(QGraphicsItem.GraphicsItemFlag.ItemIgnoresTransformations)
        self.item.getViewWidget().setAntialiasing(True)
        self.item.addItem(self._curve)
        self.item.addItem(self._dot)

    def draw(self, theme: Theme) -> None:
        """Draw the curve and the dot, on a scale that ends at a power of ten."""
        points, thresholds = self.points(), self._study.thresholds
        heights = np.log1p(list(points.values()))
        self._curve.setData(list(points), heights, pen=pyqtgraph.mkPen(theme.event, width=2))
        self._dot.setVisible(bool(points))
        if points and thresholds:
            self._dot.setPos(thresholds.confidence, math.log1p(points[thresholds.confidence]))
            self._dot.setPen(pyqtgraph.mkPen(theme.paper, width=1.5))
            self._dot.setBrush(pyqtgraph.mkBrush(theme.accent))
        top_count = 10 ** math.ceil(math.log10(max([10, *points.values()])))
        top = math.log1p(top_count)
        left = self.item.getAxis("left")
        width_px = self.text_width_px(f"{top_count:,}") + self.line_px + 8
        if width_px != left.fixedWidth:  # Setting it makes pyqtgraph lay out the ticks again.
            left.setWidth(width_px)
        self.item.vb.setBackgroundColor(theme.paper)
        self.set_limits((0, 1), (-_PADDING * top, (1 + _PADDING) * top))

    def read_out(self, x: float, y: float) -> str:
        """Return the number of events at the nearest confidence for which they were counted."""
        if not (points := self.points()):
            return "The detector has no results yet."
        nearest = min(points, key=lambda confidence: abs(confidence - x))
        return f"Confidence {nearest:.2f}: {format_count(points[nearest], 'event')}"

    def _count_ticks(self, visible: Range, height_per_px: float) -> list[float]:
        """Return the heights of round counts, as many as there is room to label."""
        powers = range(math.ceil(visible[1] / math.log(10)) + 1)
        for digits in _TICK_DIGITS:
            # The count 1 is left out of the sparsest ticks, since it lies close to 0.
            counts = [0, *(digit * 10**power for power in powers for digit in digits)]
            heights = np.log1p([count for count in counts if count != 1 or len(digits) > 1])
            heights = heights[(heights >= visible[0]) & (heights <= visible[1])]
            if (np.diff(heights) >= self.line_px * height_per_px).all():
                break
        return list(heights.tolist())


def _format_height(height: float) -> str:
    return f"{round(math.expm1(height)):,}"

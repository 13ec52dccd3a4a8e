"""What a drag on the page does. One of these lives from the press to the release."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from reviewer.colours import Theme
from reviewer.recording.spectra import dominant_hz
from reviewer.recording.timeline import Stretch
from reviewer.recording.traces import Trace
from reviewer.review.findings import Finding, FindingSource
from reviewer.ui.drawing import LEFT, pen, tint
from reviewer.ui.state.page import Page
from reviewer.ui.state.review_controller import ReviewController
from reviewer.ui.state.spectrum_source import SpectrumSource
from reviewer.ui.traces.layout import PageLayout, TraceRow
from reviewer.ui.traces.overlay import draw_finding


class Tool(Enum):
    POINTER = auto()
    CALIPER = auto()
    DRAW = auto()
    PICK = auto()

    @property
    def takes_stretch(self) -> bool:
        return self in (Tool.DRAW, Tool.PICK)


@dataclass
class Gesture:
    layout: PageLayout
    start: QPointF
    end: QPointF

    def drag(self, point: QPointF) -> None:
        self.end = point

    def on(self, layout: PageLayout) -> "Gesture | None":
        """The same drag once the page has moved under it, still begun at the same second."""
        start = QPointF(layout.axis.x(self.layout.axis.time_s(self.start.x())), self.start.y())
        return replace(self, layout=layout, start=start)

    def finish(self) -> None:
        """The button is released after a drag."""

    def draw(self, painter: QPainter, theme: Theme) -> None:
        """Show the drag that is under way."""

    @property
    def times_s(self) -> tuple[float, float]:
        first_s, second_s = sorted(self.layout.axis.time_s(p.x()) for p in (self.start, self.end))
        return first_s, second_s


@dataclass
class Pan(Gesture):
    page: Page

    def on(self, layout: PageLayout) -> Gesture:
        return self

    def drag(self, point: QPointF) -> None:
        axis = self.layout.axis
        self.page.go_to(axis.stretch[0] - (point.x() - self.start.x()) / axis.px_per_s)


@dataclass
class DrawEvent(Gesture):
    controller: ReviewController

    def finish(self) -> None:
        self.controller.draw(*self.times_s)

    def draw(self, painter: QPainter, theme: Theme) -> None:
        draw_finding(
            painter,
            self.layout,
            Finding(*self.times_s, FindingSource.REVIEWER),
            theme,
            selected=True,
        )


@dataclass
class PickStretch(Gesture):
    spectrum_source: SpectrumSource

    def finish(self) -> None:
        self.spectrum_source.pick(self.times_s)

    def draw(self, painter: QPainter, theme: Theme) -> None:
        draw_picked(painter, self.layout, self.times_s, theme)


def draw_picked(painter: QPainter, layout: PageLayout, stretch: Stretch, theme: Theme) -> None:
    """It stays out of the lanes, since it is neither a mark nor an event."""
    box = layout.axis.box(stretch, layout.traces.top(), layout.traces.height())
    painter.fillRect(box, tint(theme.accent, 0.1))
    painter.setPen(pen(theme.accent, 1.5, Qt.PenStyle.DotLine))
    painter.drawRect(box)


@dataclass
class MoveEdge(Gesture):
    controller: ReviewController
    finding: Finding
    edge: str
    """`onset_s` or `end_s`."""

    @property
    def moved(self) -> Finding:
        time_s = self.layout.axis.time_s(self.end.x())
        if self.edge == "onset_s":
            return replace(self.finding, onset_s=time_s)
        return replace(self.finding, end_s=time_s)

    def finish(self) -> None:
        self.controller.move(self.finding, self.moved.onset_s, self.moved.end_s)

    def draw(self, painter: QPainter, theme: Theme) -> None:
        draw_finding(painter, self.layout, self.moved, theme, selected=True)


@dataclass
class Caliper(Gesture):
    """It stays on show after the release, until the page changes."""

    row: TraceRow
    trace: Trace

    def on(self, layout: PageLayout) -> None:
        return None

    def reading(self) -> list[str]:
        """Between the two points; then, over a longer stretch, what the trace itself does there."""
        start_s, stop_s = self.times_s
        duration_s, derivation = stop_s - start_s, self.row.derivation
        between = [f"{duration_s * 1000:.0f} ms" if duration_s < 1 else f"{duration_s:.2f} s"]
        if 0 < duration_s <= 2:
            between.append(f"{1 / duration_s:.1f} Hz")
        if not derivation.is_voltage:
            return [", ".join(between)]
        between.append(f"{abs((self.end.y() - self.start.y()) / self.row.px_per_uv):.0f} µV")
        inside = (self.trace.times_s >= start_s) & (self.trace.times_s <= stop_s)
        values = self.trace.values[inside & np.isfinite(self.trace.values)]
        if len(values) < 2:
            return [", ".join(between)]
        own = f"{derivation.name}: {np.ptp(values):.0f} µV peak to peak"
        if duration_s >= 1 and self.layout.axis.px_per_s >= 40:  # Or the trace is too thinned.
            own += f", mostly {dominant_hz(values, len(values) / duration_s):.1f} Hz"
        return [", ".join(between), own]

    def draw(self, painter: QPainter, theme: Theme) -> None:
        span = QRectF(self.start, self.end).normalized()
        painter.fillRect(span, tint(theme.accent, 0.12))
        painter.setPen(pen(theme.accent, 1.5, Qt.PenStyle.DotLine))
        painter.drawRect(span)
        painter.setPen(pen(theme.accent, 2))
        for point in (self.start, self.end):
            painter.drawLine(QLineF(point.x(), point.y() - 8, point.x(), point.y() + 8))
        words, area = "\n".join(self.reading()), self.layout.traces
        card = painter.boundingRect(area, LEFT, words).adjusted(-6, -4, 6, 4)
        above = span.top() - 12 - card.height()
        card.moveTo(
            max(area.left(), min(span.left(), area.right() - card.width() - 2)),
            above if above >= area.top() else span.bottom() + 12,
        )
        painter.fillRect(card, theme.panel)
        painter.setPen(pen(theme.accent))
        painter.drawRect(card)
        painter.setPen(pen(theme.ink))
        painter.drawText(card.adjusted(6, 0, 0, 0), LEFT, words)

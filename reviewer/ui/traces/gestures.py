"""The tools and the kinds of drag on the page. A gesture lasts from a press to its release."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from reviewer.colours import Theme
from reviewer.recording.spectra import dominant_hz
from reviewer.recording.traces import Trace
from reviewer.review.findings import Finding, FindingSource
from reviewer.ui.drawing import LEFT, pen, tint
from reviewer.ui.state.page import Page
from reviewer.ui.state.review_controller import ReviewController
from reviewer.ui.state.spectrum_source import SpectrumSource
from reviewer.ui.traces.layout import PageLayout, TraceRow
from reviewer.ui.traces.overlay import draw_finding, draw_picked


class Tool(Enum):
    """The mode that decides what a drag on the page does."""

    POINTER = auto()
    CALIPER = auto()
    DRAW = auto()
    PICK = auto()

    @property
    def takes_stretch(self) -> bool:
        """True if the tool asks for a stretch, which the keys I and O can also give."""
        return self in (Tool.DRAW, Tool.PICK)


@dataclass
class Gesture:
    """A drag from `start` to `end`, in the pixels of `layout`. Subclasses give it an effect."""

    layout: PageLayout
    start: QPointF
    end: QPointF

    def drag(self, point: QPointF) -> None:
        """Follow the pointer to a new point."""
        self.end = point

    def on_moved_page(self, layout: PageLayout) -> "Gesture | None":
        """Return this gesture for a page that has moved, or None if the move ends the gesture.

        The start stays at the same time in the recording.
        """
        start = QPointF(layout.axis.x(self.layout.axis.time_s(self.start.x())), self.start.y())
        return replace(self, layout=layout, start=start)

    def finish(self) -> None:
        """Apply the gesture, once the button is released after a drag."""

    def draw(self, painter: QPainter, theme: Theme) -> None:
        """Draw the gesture while it is in progress."""

    @property
    def times_s(self) -> tuple[float, float]:
        """The times of the gesture's two ends, the earlier one first."""
        first_s, second_s = sorted(self.layout.axis.time_s(p.x()) for p in (self.start, self.end))
        return first_s, second_s


@dataclass
class Pan(Gesture):
    """A drag that scrolls the page."""

    page: Page

    def on_moved_page(self, layout: PageLayout) -> Gesture:
        """Keep the layout of the press, since the whole drag is measured from there."""
        return self

    def drag(self, point: QPointF) -> None:
        """Scroll the page so that the time which was pressed stays under the pointer."""
        axis = self.layout.axis
        self.page.go_to(axis.stretch[0] - (point.x() - self.start.x()) / axis.px_per_s)


@dataclass
class DrawEvent(Gesture):
    """A drag that adds a seizure which the detector missed."""

    controller: ReviewController

    def finish(self) -> None:
        """Add the seizure to the review."""
        self.controller.draw(*self.times_s)

    def draw(self, painter: QPainter, theme: Theme) -> None:
        """Draw the stretch as a selected event."""
        finding = Finding(*self.times_s, FindingSource.REVIEWER)
        draw_finding(painter, self.layout, finding, theme, selected=True)


@dataclass
class PickStretch(Gesture):
    """A drag that picks a stretch for the spectra panel."""

    spectrum_source: SpectrumSource

    def finish(self) -> None:
        """Show the stretch in the spectra panel."""
        self.spectrum_source.pick(self.times_s)

    def draw(self, painter: QPainter, theme: Theme) -> None:
        """Draw the outline of the stretch."""
        draw_picked(painter, self.layout, self.times_s, theme)


@dataclass
class MoveEdge(Gesture):
    """A drag that moves the onset or the end of an event."""

    controller: ReviewController
    finding: Finding
    edge: str
    """The field of the finding that is moved: "onset_s" or "end_s"."""

    @property
    def moved(self) -> Finding:
        """The finding with its edge at the pointer."""
        time_s = self.layout.axis.time_s(self.end.x())
        if self.edge == "onset_s":
            return replace(self.finding, onset_s=time_s)
        return replace(self.finding, end_s=time_s)

    def finish(self) -> None:
        """Store the event's new times in the review."""
        self.controller.move(self.finding, self.moved.onset_s, self.moved.end_s)

    def draw(self, painter: QPainter, theme: Theme) -> None:
        """Draw the event with its new times."""
        draw_finding(painter, self.layout, self.moved, theme, selected=True)


@dataclass
class Caliper(Gesture):
    """A drag that measures one trace. It stays visible until the page changes."""

    row: TraceRow
    trace: Trace

    def on_moved_page(self, layout: PageLayout) -> None:
        """End the measurement, since its trace belongs to the previous page."""

    def reading(self) -> list[str]:
        """Return the measurement as one or two lines of text.

        The first line gives the time, frequency and voltage between the two points. The second
        describes the trace itself in that time: its peak-to-peak amplitude and, over a second or
        more, its dominant frequency. A signal that is not a voltage gets only time and frequency.
        """
        start_s, stop_s = self.times_s
        duration_s, derivation = stop_s - start_s, self.row.derivation
        between_points = [
            f"{duration_s * 1000:.0f} ms" if duration_s < 1 else f"{duration_s:.2f} s"
        ]
        if 0 < duration_s <= 2:
            between_points.append(f"{1 / duration_s:.1f} Hz")
        if not derivation.is_voltage:
            return [", ".join(between_points)]
        between_points.append(f"{abs((self.end.y() - self.start.y()) / self.row.px_per_uv):.0f} µV")
        inside = (self.trace.times_s >= start_s) & (self.trace.times_s <= stop_s)
        values = self.trace.values[inside & np.isfinite(self.trace.values)]
        if len(values) < 2:
            return [", ".join(between_points)]
        of_trace = f"{derivation.name}: {np.ptp(values):.0f} µV peak to peak"
        # On a more compressed page, the trace keeps too few samples to give a frequency.
        if duration_s >= 1 and self.layout.axis.px_per_s >= 40:
            rate_hz = len(values) / duration_s
            of_trace += f", dominant frequency {dominant_hz(values, rate_hz):.1f} Hz"
        return [", ".join(between_points), of_trace]

    def draw(self, painter: QPainter, theme: Theme) -> None:
        """Draw the measured rectangle, with the reading in a box above or below it."""
        span = QRectF(self.start, self.end).normalized()
        painter.fillRect(span, tint(theme.accent, 0.12))
        painter.setPen(pen(theme.accent, 1.5, Qt.PenStyle.DotLine))
        painter.drawRect(span)
        painter.setPen(pen(theme.accent, 2))
        for point in (self.start, self.end):
            painter.drawLine(QLineF(point.x(), point.y() - 8, point.x(), point.y() + 8))
        text, area = "\n".join(self.reading()), self.layout.traces
        card = painter.boundingRect(area, LEFT, text).adjusted(-6, -4, 6, 4)
        above = span.top() - 12 - card.height()
        card.moveTo(
            max(area.left(), min(span.left(), area.right() - card.width() - 2)),
            above if above >= area.top() else span.bottom() + 12,
        )
        painter.fillRect(card, theme.panel)
        painter.setPen(pen(theme.accent))
        painter.drawRect(card)
        painter.setPen(pen(theme.ink))
        painter.drawText(card.adjusted(6, 0, 0, 0), LEFT, text)

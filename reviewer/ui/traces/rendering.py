"""Drawing the EEG itself: second lines, gaps, traces, labels, the clock and the scale bar.

Pages of traces as pictures. A few are kept, so the next can be made while this one is read.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph
from PySide6.QtCore import QLineF, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QPainter, QPainterPath

from reviewer.colours import Theme
from reviewer.recording.clock import Clock
from reviewer.recording.page_settings import scale_bar, scale_to_row
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import subtract_stretches
from reviewer.recording.traces import Filters, Trace, read_traces
from reviewer.review.findings import Finding
from reviewer.ui.drawing import CENTRE, RIGHT, draw_text, hatch, painting, pen, tint
from reviewer.ui.traces.layout import PageLayout, TraceRow
from reviewer.wording import format_duration


def draw_grid(painter: QPainter, layout: PageLayout, recording: Recording, theme: Theme) -> None:
    axis, area = layout.axis, layout.traces
    painter.setPen(pen(theme.rule))
    xs = [axis.x(time_s) for time_s in axis.ticks_s(recording.clock, least_px=12)]
    painter.drawLines([QLineF(x, area.top(), x, area.bottom()) for x in xs])
    for start_s, stop_s in subtract_stretches(
        axis.stretch, [(s.start_s, s.stop_s) for s in recording.segments]
    ):
        box = axis.box((start_s, stop_s), area.top(), area.height())
        painter.fillRect(box, theme.panel)
        hatch(painter, box, theme)
        gap = next((gap for gap in recording.gaps if gap[0] <= start_s < gap[1]), None)
        words = f"Gap of {format_duration(gap[1] - gap[0])}" if gap else "End of the recording"
        _write_on_card(painter, box, words, theme)


def draw_traces(
    painter: QPainter, layout: PageLayout, traces: Sequence[Trace], theme: Theme
) -> None:
    # Qt draws a line of one device pixel many times faster than a wider one. So on a dense screen
    # a trace gets its weight from a second stroke, one pixel aside.
    ratio = painter.device().devicePixelRatioF()
    strokes = (0, 1 / ratio) if ratio >= 1.5 else (0,)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for row, trace in zip(layout.rows, traces, strict=True):
        path = _path(layout, row, trace)
        painter.setPen(pen(theme.trace_colour(row.derivation), 0))
        for shift in strokes:
            painter.drawPath(path.translated(shift / 2, shift) if shift else path)


def draw_labels(
    painter: QPainter, layout: PageLayout, selected: Finding | None, theme: Theme
) -> None:
    lit = layout.rows_that_voted(selected)
    line = min(painter.fontMetrics().height() + 2, layout.pitch)
    for row in layout.rows:
        box = QRectF(3, row.y - line / 2, layout.traces.left() - 6, line)
        if selected and row in lit:
            painter.fillRect(box, tint(theme.finding_colour(selected), 0.25))
        colour = theme.trace_colour(row.derivation) if row.derivation.available else theme.faint
        draw_text(painter, box.adjusted(0, 0, -3, 0), row.derivation.label, colour, RIGHT)


def draw_ruler(
    painter: QPainter, layout: PageLayout, clock: Clock, uv_per_mm: float, theme: Theme
) -> None:
    """The day, the clock, and at their end the scale bar, where it hides no EEG."""
    axis, ruler = layout.axis, layout.ruler
    day = f"Day {clock.day(axis.stretch[0])}" if clock.start else "Elapsed"
    draw_text(
        painter, QRectF(0, ruler.top(), ruler.left() - 6, ruler.height()), day, theme.ink, RIGHT
    )
    limit = _draw_scale_bar(painter, layout, uv_per_mm, theme)
    width = painter.fontMetrics().horizontalAdvance("00:00:00") + 4
    for time_s in axis.ticks_s(clock, least_px=1.3 * width):
        if (x := axis.x(time_s)) + 3 + width <= limit:
            painter.setPen(pen(theme.faint))
            painter.drawLine(QLineF(x, ruler.top(), x, ruler.top() + 5))
            box = QRectF(x + 3, ruler.top(), width, ruler.height())
            draw_text(painter, box, clock.time_of_day(time_s), theme.ink)


def _draw_scale_bar(painter: QPainter, layout: PageLayout, uv_per_mm: float, theme: Theme) -> float:
    """Gives its left edge."""
    uv, duration_s = scale_bar(uv_per_mm, min_duration_s=60 / layout.axis.px_per_s)
    height, width = uv / uv_per_mm * layout.px_per_mm, duration_s * layout.axis.px_per_s
    right, bottom = layout.ruler.right() - 4, layout.ruler.bottom() - 2
    painter.setPen(pen(theme.ink, 2))
    painter.drawLine(QLineF(right - width, bottom, right, bottom))
    painter.drawLine(QLineF(right, bottom + 1, right, bottom - height))
    words = f"{duration_s:g} s, {uv} µV"
    left = right - max(width, painter.fontMetrics().horizontalAdvance(words) + 8)
    box = QRectF(left, layout.ruler.top(), right - left - 5, layout.ruler.height() - 3)
    draw_text(painter, box, words, theme.ink, RIGHT)
    return left - 8


def _write_on_card(painter: QPainter, box: QRectF, words: str, theme: Theme) -> None:
    card = QRectF(painter.fontMetrics().boundingRect(words)).adjusted(-8, -4, 8, 4)
    if card.width() < box.width():
        card.moveCenter(box.center())
        painter.fillRect(card, theme.panel)
        draw_text(painter, card, words, theme.ink, CENTRE)


def _path(layout: PageLayout, row: TraceRow, trace: Trace) -> QPainterPath:
    offsets = trace.values * row.px_per_uv
    if not row.derivation.is_voltage and len(offsets):
        offsets = scale_to_row(trace.values) * layout.pitch
    xs = layout.axis.left + (trace.times_s - layout.axis.stretch[0]) * layout.axis.px_per_s
    path: QPainterPath = pyqtgraph.arrayToQPath(xs, np.clip(row.y + offsets, -1e4, 1e4), "finite")
    return path


_KEPT = 3


@dataclass(frozen=True)
class RenderedPage:
    traces: list[Trace]
    picture: QImage
    """The traces alone, on a clear ground."""


class PageCache:
    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._kept: list[tuple[object, RenderedPage]] = []

    def get(self, layout: PageLayout, filters: Filters, theme: Theme, ratio: float) -> RenderedPage:
        """`ratio` is the screen's device pixels to one of Qt's."""
        key = (layout, filters, theme, ratio)
        sheet = next((sheet for other, sheet in self._kept if other == key), None)
        sheet = sheet or self._make(layout, filters, theme, ratio)
        self._kept = [(key, sheet), *(each for each in self._kept if each[1] is not sheet)][:_KEPT]
        return sheet

    def _make(
        self, layout: PageLayout, filters: Filters, theme: Theme, ratio: float
    ) -> RenderedPage:
        size: QSize = layout.traces.size().toSize() * ratio
        derivations = [row.derivation for row in layout.rows]
        traces = read_traces(
            self._recording, derivations, layout.axis.stretch, filters, size.width()
        )
        picture = QImage(size, QImage.Format.Format_ARGB32_Premultiplied)
        picture.setDevicePixelRatio(ratio)
        picture.fill(Qt.GlobalColor.transparent)
        with painting(picture) as painter:
            painter.translate(-layout.traces.topLeft())
            draw_traces(painter, layout, traces, theme)
        return RenderedPage(traces, picture)

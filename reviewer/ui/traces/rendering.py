"""Draws the EEG itself: the grid, gaps, traces, channel labels, time ruler and scale bar.

The traces are drawn into images. A few images are cached, so the next page can be prepared while
the reviewer reads the current one.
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

_MAX_CACHED_PAGES = 3


def draw_grid(painter: QPainter, layout: PageLayout, recording: Recording, theme: Theme) -> None:
    """Draw the vertical time lines, and hatch and label the time in which nothing was recorded."""
    axis, area = layout.axis, layout.traces
    painter.setPen(pen(theme.rule))
    xs = [axis.x(time_s) for time_s in axis.ticks_s(recording.clock, min_spacing_px=12)]
    painter.drawLines([QLineF(x, area.top(), x, area.bottom()) for x in xs])
    recorded = [(segment.start_s, segment.stop_s) for segment in recording.segments]
    for start_s, stop_s in subtract_stretches(axis.stretch, recorded):
        box = axis.box((start_s, stop_s), area.top(), area.height())
        painter.fillRect(box, theme.panel)
        hatch(painter, box, theme)
        gap = next((gap for gap in recording.gaps if gap[0] <= start_s < gap[1]), None)
        text = f"Gap of {format_duration(gap[1] - gap[0])}" if gap else "End of the recording"
        _draw_boxed_text(painter, box, text, theme)


def draw_traces(
    painter: QPainter, layout: PageLayout, traces: Sequence[Trace], theme: Theme
) -> None:
    """Draw one trace for each row of the layout, in the colour of its derivation."""
    # Qt draws a line of one device pixel many times faster than a wider one. On a high-density
    # screen, a trace is therefore thickened by drawing it again, shifted by one pixel.
    pixel_ratio = painter.device().devicePixelRatioF()
    strokes = (0, 1 / pixel_ratio) if pixel_ratio >= 1.5 else (0,)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for row, trace in zip(layout.rows, traces, strict=True):
        path = _trace_path(layout, row, trace)
        painter.setPen(pen(theme.trace_colour(row.derivation), 0))
        for shift in strokes:
            painter.drawPath(path.translated(shift / 2, shift) if shift else path)


def draw_labels(
    painter: QPainter, layout: PageLayout, selected: Finding | None, theme: Theme
) -> None:
    """Draw the channel labels, and highlight those that voted for the selected finding."""
    highlighted = layout.rows_that_voted(selected)
    line_height = min(painter.fontMetrics().height() + 2, layout.row_spacing)
    for row in layout.rows:
        box = QRectF(3, row.y - line_height / 2, layout.traces.left() - 6, line_height)
        if selected and row in highlighted:
            painter.fillRect(box, tint(theme.finding_colour(selected), 0.25))
        colour = theme.trace_colour(row.derivation) if row.derivation.available else theme.faint
        draw_text(painter, box.adjusted(0, 0, -3, 0), row.derivation.label, colour, RIGHT)


def draw_ruler(
    painter: QPainter, layout: PageLayout, clock: Clock, uv_per_mm: float, theme: Theme
) -> None:
    """Draw the day, the clock times and the scale bar below the traces, where they hide no EEG."""
    axis, ruler = layout.axis, layout.ruler
    day = f"Day {clock.day(axis.stretch[0])}" if clock.start else "Elapsed"
    draw_text(
        painter, QRectF(0, ruler.top(), ruler.left() - 6, ruler.height()), day, theme.ink, RIGHT
    )
    limit = _draw_scale_bar(painter, layout, uv_per_mm, theme)
    width = painter.fontMetrics().horizontalAdvance("00:00:00") + 4
    for time_s in axis.ticks_s(clock, min_spacing_px=1.3 * width):
        if (x := axis.x(time_s)) + 3 + width <= limit:
            painter.setPen(pen(theme.faint))
            painter.drawLine(QLineF(x, ruler.top(), x, ruler.top() + 5))
            box = QRectF(x + 3, ruler.top(), width, ruler.height())
            draw_text(painter, box, clock.time_of_day(time_s), theme.ink)


def _draw_scale_bar(painter: QPainter, layout: PageLayout, uv_per_mm: float, theme: Theme) -> float:
    """Draw the scale bar at the right of the ruler, and return the x at which ticks must stop."""
    uv, duration_s = scale_bar(uv_per_mm, min_duration_s=60 / layout.axis.px_per_s)
    height, width = uv / uv_per_mm * layout.px_per_mm, duration_s * layout.axis.px_per_s
    right, bottom = layout.ruler.right() - 4, layout.ruler.bottom() - 2
    painter.setPen(pen(theme.ink, 2))
    painter.drawLine(QLineF(right - width, bottom, right, bottom))
    painter.drawLine(QLineF(right, bottom + 1, right, bottom - height))
    text = f"{duration_s:g} s, {uv} µV"
    left = right - max(width, painter.fontMetrics().horizontalAdvance(text) + 8)
    box = QRectF(left, layout.ruler.top(), right - left - 5, layout.ruler.height() - 3)
    draw_text(painter, box, text, theme.ink, RIGHT)
    return left - 8


def _draw_boxed_text(painter: QPainter, box: QRectF, text: str, theme: Theme) -> None:
    """Draw text on a plain background in the centre of a box, if the box is wide enough."""
    card = QRectF(painter.fontMetrics().boundingRect(text)).adjusted(-8, -4, 8, 4)
    if card.width() < box.width():
        card.moveCenter(box.center())
        painter.fillRect(card, theme.panel)
        draw_text(painter, card, text, theme.ink, CENTRE)


def _trace_path(layout: PageLayout, row: TraceRow, trace: Trace) -> QPainterPath:
    """Return a trace as a line in the page's pixels, with a break wherever a value is NaN."""
    offsets = trace.values * row.px_per_uv
    if not row.derivation.is_voltage and len(offsets):
        offsets = scale_to_row(trace.values) * layout.row_spacing
    xs = layout.axis.left + (trace.times_s - layout.axis.stretch[0]) * layout.axis.px_per_s
    path: QPainterPath = pyqtgraph.arrayToQPath(xs, np.clip(row.y + offsets, -1e4, 1e4), "finite")
    return path


@dataclass(frozen=True)
class RenderedPage:
    """The filtered traces of one page, and their image."""

    traces: list[Trace]
    picture: QImage
    """The traces alone, on a transparent background."""


class PageCache:
    """Renders the pages of a recording, and keeps those that were used last."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._entries: list[tuple[object, RenderedPage]] = []

    def get(
        self, layout: PageLayout, filters: Filters, theme: Theme, pixel_ratio: float
    ) -> RenderedPage:
        """Return a page from the cache, or read and render it.

        `pixel_ratio` is the number of device pixels to one of Qt's pixels. `ReviewerError` is
        raised if the recording cannot be read.
        """
        key = (layout, filters, theme, pixel_ratio)
        rendered = next((rendered for other, rendered in self._entries if other == key), None)
        rendered = rendered or self._render(layout, filters, theme, pixel_ratio)
        others = [entry for entry in self._entries if entry[1] is not rendered]
        self._entries = [(key, rendered), *others][:_MAX_CACHED_PAGES]
        return rendered

    def _render(
        self, layout: PageLayout, filters: Filters, theme: Theme, pixel_ratio: float
    ) -> RenderedPage:
        size: QSize = layout.traces.size().toSize() * pixel_ratio
        derivations = [row.derivation for row in layout.rows]
        traces = read_traces(
            self._recording, derivations, layout.axis.stretch, filters, size.width()
        )
        picture = QImage(size, QImage.Format.Format_ARGB32_Premultiplied)
        picture.setDevicePixelRatio(pixel_ratio)
        picture.fill(Qt.GlobalColor.transparent)
        with painting(picture) as painter:
            painter.translate(-layout.traces.topLeft())
            draw_traces(painter, layout, traces, theme)
        return RenderedPage(traces, picture)

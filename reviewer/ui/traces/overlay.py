"""Draws marks, events, the picked stretch and the cursor on the page.

Marks and events differ in lane, label and line style, so colour is never the only difference.
"""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter

from reviewer.colours import Theme
from reviewer.marks.classification import MarkOverrides, is_seizure
from reviewer.recording.timeline import Mark, Stretch
from reviewer.review.findings import Finding, Verdict
from reviewer.ui.drawing import RIGHT, draw_text, hatch, pen, tint
from reviewer.ui.traces.layout import PageLayout
from reviewer.ui.widgets import status_text
from reviewer.wording import format_count, one_line

_MIN_LABEL_WIDTH_PX = 24
_CURSOR_HEAD_PX = 9


def draw_lanes(
    painter: QPainter, layout: PageLayout, not_analysed: Sequence[Stretch], theme: Theme
) -> None:
    """Draw the labels and borders of the two lanes, and hatch the time that was not analysed."""
    for lane, name, colour in (
        (layout.marks_lane, "Clinicians", theme.mark),
        (layout.events_lane, "Events", theme.event),
    ):
        draw_text(
            painter, QRectF(0, lane.top(), lane.left() - 6, lane.height()), name, colour, RIGHT
        )
        painter.setPen(pen(theme.rule))
        painter.drawLine(QLineF(lane.bottomLeft(), lane.bottomRight()))
    lane = layout.events_lane
    for stretch in not_analysed:
        box = layout.axis.box(stretch, lane.top(), lane.height()) & lane
        if not box.isEmpty():
            hatch(painter, box, theme)
            text_width = painter.fontMetrics().horizontalAdvance("Not analysed") + 10
            label = QRectF(box.left(), box.top(), min(box.width(), text_width), box.height())
            painter.fillRect(label, theme.paper)
            draw_text(painter, label.adjusted(4, 0, 0, 0), "Not analysed", theme.faint)


def draw_marks(
    painter: QPainter,
    layout: PageLayout,
    marks: Sequence[Mark],
    meanings: MarkOverrides,
    theme: Theme,
) -> None:
    """Draw each mark as a labelled bar in the clinicians' lane, with solid lines at its edges.

    A mark that means a seizure also tints the traces.
    """
    lane, area = layout.marks_lane, layout.traces
    for mark in marks:
        stretch = (mark.onset_s, mark.end_s)
        painter.fillRect(
            layout.axis.box(stretch, lane.top() + 1, lane.height() - 2), tint(theme.mark, 0.2)
        )
        if is_seizure(mark.text, meanings):
            painter.fillRect(
                layout.axis.box(stretch, area.top(), area.height()), tint(theme.mark, 0.035)
            )
        painter.setPen(pen(theme.mark, 1.5))
        _draw_edges(painter, layout.axis.box(stretch, lane.top(), area.bottom()))
    # Marks that are too close together for separate labels share one label.
    labels: list[tuple[float, list[str]]] = []
    for mark in marks:
        x = max(layout.axis.x(mark.onset_s), lane.left())
        if not labels or x - labels[-1][0] > _MIN_LABEL_WIDTH_PX:
            labels.append((x, []))
        labels[-1][1].append(one_line(mark.text))
    limits = [*(x for x, _ in labels[1:]), lane.right()]
    for (x, texts), limit in zip(labels, limits, strict=False):
        draw_text(
            painter,
            QRectF(x + 5, lane.top(), limit - x - 8, lane.height()),
            "; ".join(texts),
            theme.mark,
        )


def draw_finding(
    painter: QPainter, layout: PageLayout, finding: Finding, theme: Theme, *, selected: bool
) -> None:
    """Draw a finding as a labelled bar in the events' lane, with dashed lines at its edges.

    The bar of an accepted finding is solid. A selected finding gets an outline, and the rows that
    voted for it are tinted.
    """
    lane, area, colour = layout.events_lane, layout.traces, theme.finding_colour(finding)
    stretch = (finding.onset_s, finding.end_s)
    bar = layout.axis.box(stretch, lane.top() + 1, lane.height() - 2)
    solid = finding.verdict is Verdict.ACCEPTED
    painter.fillRect(bar, theme.paper)
    painter.fillRect(bar, tint(colour, 1 if solid else 0.22))
    painter.fillRect(layout.axis.box(stretch, area.top(), area.height()), tint(colour, 0.03))
    if selected:
        for row in layout.rows_that_voted(finding):
            band = layout.axis.box(
                stretch, row.y - 0.42 * layout.row_spacing, 0.84 * layout.row_spacing
            )
            painter.fillRect(band & area, tint(colour, 0.08))
        painter.setPen(pen(theme.ink, 1.5))
        painter.drawRect(bar)
    painter.setPen(pen(colour, 2 if selected else 1.5, Qt.PenStyle.DashLine))
    _draw_edges(painter, layout.axis.box(stretch, lane.top(), area.bottom() - lane.top()))
    text = status_text(finding)
    if finding.confidence is not None:
        text += f"  ·  {finding.confidence:.2f}"
    if finding.channels:
        text += f"  ·  {format_count(len(finding.channels), 'channel')}"
    draw_text(
        painter, (bar & lane).adjusted(5, 0, -2, 0), text, theme.paper if solid else theme.ink
    )


def draw_picked(painter: QPainter, layout: PageLayout, stretch: Stretch, theme: Theme) -> None:
    """Outline a picked stretch on the traces only, since it is neither a mark nor an event."""
    box = layout.axis.box(stretch, layout.traces.top(), layout.traces.height())
    painter.fillRect(box, tint(theme.accent, 0.1))
    painter.setPen(pen(theme.accent, 1.5, Qt.PenStyle.DotLine))
    painter.drawRect(box)


def draw_cursor(painter: QPainter, layout: PageLayout, time_s: float, theme: Theme) -> None:
    """Draw the cursor as a line with a square at each end, which shows even at the page's edge."""
    x, area = layout.axis.x(time_s), layout.traces
    painter.setPen(pen(theme.accent))
    painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
    for y in (area.top(), area.bottom() - _CURSOR_HEAD_PX):
        head = QRectF(x - _CURSOR_HEAD_PX / 2, y, _CURSOR_HEAD_PX, _CURSOR_HEAD_PX)
        painter.fillRect(head, theme.accent)


def _draw_edges(painter: QPainter, box: QRectF) -> None:
    for x in {box.left(), box.right()}:
        painter.drawLine(QLineF(x, box.top(), x, box.bottom()))

"""Drawing marks and events over the traces. They differ in lane, label and line, as in colour."""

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

_LEAST_LABEL_PX = 24
_CURSOR_HEAD_PX = 9


def draw_lanes(
    painter: QPainter, layout: PageLayout, not_analysed: Sequence[Stretch], theme: Theme
) -> None:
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
            words = QRectF(box.left(), box.top(), 0, box.height())
            words.setWidth(
                min(box.width(), painter.fontMetrics().horizontalAdvance("Not analysed") + 10)
            )
            painter.fillRect(words, theme.paper)
            draw_text(painter, words.adjusted(4, 0, 0, 0), "Not analysed", theme.faint)


def draw_marks(
    painter: QPainter,
    layout: PageLayout,
    marks: Sequence[Mark],
    meanings: MarkOverrides,
    theme: Theme,
) -> None:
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
    # Marks that lie too close for a label each share one.
    labels: list[tuple[float, list[str]]] = []
    for mark in marks:
        x = max(layout.axis.x(mark.onset_s), lane.left())
        if not labels or x - labels[-1][0] > _LEAST_LABEL_PX:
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
    lane, area, colour = layout.events_lane, layout.traces, theme.finding_colour(finding)
    stretch = (finding.onset_s, finding.end_s)
    bar = layout.axis.box(stretch, lane.top() + 1, lane.height() - 2)
    solid = finding.verdict is Verdict.ACCEPTED
    painter.fillRect(bar, theme.paper)
    painter.fillRect(bar, tint(colour, 1 if solid else 0.22))
    painter.fillRect(layout.axis.box(stretch, area.top(), area.height()), tint(colour, 0.03))
    if selected:
        for row in layout.rows_that_voted(finding):
            band = layout.axis.box(stretch, row.y - 0.42 * layout.pitch, 0.84 * layout.pitch)
            painter.fillRect(band & area, tint(colour, 0.08))
        painter.setPen(pen(theme.ink, 1.5))
        painter.drawRect(bar)
    painter.setPen(pen(colour, 2 if selected else 1.5, Qt.PenStyle.DashLine))
    _draw_edges(painter, layout.axis.box(stretch, lane.top(), area.bottom() - lane.top()))
    words = status_text(finding)
    if finding.confidence is not None:
        words += f"  ·  {finding.confidence:.2f}"
    if finding.channels:
        words += f"  ·  {format_count(len(finding.channels), 'channel')}"
    draw_text(
        painter, (bar & lane).adjusted(5, 0, -2, 0), words, theme.paper if solid else theme.ink
    )


def draw_cursor(painter: QPainter, layout: PageLayout, time_s: float, theme: Theme) -> None:
    """With a head at each end, which shows even where the line lies on the page's edge."""
    x, area = layout.axis.x(time_s), layout.traces
    painter.setPen(pen(theme.accent))
    painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
    for y in (area.top(), area.bottom() - _CURSOR_HEAD_PX):
        head = QRectF(x - _CURSOR_HEAD_PX / 2, y, _CURSOR_HEAD_PX, _CURSOR_HEAD_PX)
        painter.fillRect(head, theme.accent)


def _draw_edges(painter: QPainter, box: QRectF) -> None:
    for x in {box.left(), box.right()}:
        painter.drawLine(QLineF(x, box.top(), x, box.bottom()))

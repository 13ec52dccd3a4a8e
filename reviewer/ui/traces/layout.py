"""Where everything lies on the page."""

from dataclasses import dataclass

from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QWidget

from reviewer.recording.derivations import Derivation
from reviewer.recording.montages import Chains
from reviewer.recording.page_settings import PageSettings, row_positions
from reviewer.recording.timeline import Stretch
from reviewer.review.findings import Finding
from reviewer.ui.drawing import TimeAxis


@dataclass(frozen=True)
class TraceRow:
    derivation: Derivation
    y: float
    px_per_uv: float
    """Downward."""


@dataclass(frozen=True)
class PageLayout:
    axis: TimeAxis
    marks_lane: QRectF
    events_lane: QRectF
    traces: QRectF
    ruler: QRectF
    rows: list[TraceRow]
    pitch: float
    px_per_mm: float
    overflow: int
    """The pixels of rows that there is no room for."""

    def rows_that_voted(self, finding: Finding | None) -> list[TraceRow]:
        """In a montage that lacks the channels that voted, the rows on their electrodes."""
        channels = finding.channels if finding else ()
        electrodes = {electrode for channel in channels for electrode in channel.split("-")}
        leads = [(row, lead) for row in self.rows if (lead := row.derivation.lead)]
        if set(channels) <= {str(lead) for _, lead in leads}:
            return [row for row, lead in leads if str(lead) in channels]
        return [row for row, lead in leads if lead.electrode in electrodes]

    def row_at(self, y: float) -> int:
        return min(range(len(self.rows)), key=lambda index: abs(self.rows[index].y - y))


def gutter_width(widget: QWidget) -> int:
    """The room for labels, which the page and the overview share so that they line up."""
    return widget.fontMetrics().horizontalAdvance("Spectrogram R") + 12


def lay_out(
    widget: QWidget, chains: Chains, stretch: Stretch, settings: PageSettings, scrolled: int
) -> PageLayout:
    line = widget.fontMetrics().height()
    lane, left = line + 4, gutter_width(widget)
    width = max(1, widget.width() - left)
    traces = QRectF(left, 2 * lane, width, max(1, widget.height() - 3 * lane))
    px_per_mm = _px_per_mm(widget)

    places, height = row_positions(chains)
    pitch = max(traces.height() / height, line - 1)

    def row(derivation: Derivation, place: float) -> TraceRow:
        y = traces.top() + place * pitch - scrolled
        return TraceRow(derivation, y, px_per_mm / settings.downward_uv_per_mm(derivation))

    return PageLayout(
        axis=TimeAxis(stretch, left, width),
        marks_lane=QRectF(left, 0, width, lane),
        events_lane=QRectF(left, lane, width, lane),
        traces=traces,
        ruler=QRectF(left, traces.bottom(), width, lane),
        rows=[row(*each) for each in places],
        pitch=pitch,
        px_per_mm=px_per_mm,
        overflow=max(0, round(height * pitch - traces.height())),
    )


def _px_per_mm(widget: QWidget) -> float:
    """By the screen's own account of its size, unless that is absurd, as a projector's can be."""
    per_inch = widget.screen().physicalDotsPerInchY()
    return (per_inch if 60 <= per_inch <= 300 else 96) / 25.4

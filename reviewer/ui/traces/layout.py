"""Computes where the lanes, the traces and the time ruler lie on the page."""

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
    """The position and scale of one trace."""

    derivation: Derivation
    y: float
    """The vertical position of the trace's baseline."""
    px_per_uv: float
    """The pixels by which +1 µV moves the trace down. It is negative if positive is drawn up."""


@dataclass(frozen=True)
class PageLayout:
    """The geometry of one page, in the pixels of the trace view."""

    axis: TimeAxis
    marks_lane: QRectF
    events_lane: QRectF
    traces: QRectF
    ruler: QRectF
    rows: list[TraceRow]
    row_spacing: float
    """The distance between the baselines of neighbouring rows in a chain."""
    px_per_mm: float
    overflow: int
    """The height by which the rows exceed the room for them, and so can be scrolled."""

    def rows_that_voted(self, finding: Finding | None) -> list[TraceRow]:
        """Return the rows of the channels that voted for a finding.

        If the montage lacks any of those channels, return the rows whose first electrode belongs to
        one of them.
        """
        channels = finding.channels if finding else ()
        electrodes = {electrode for channel in channels for electrode in channel.split("-")}
        leads = [(row, lead) for row in self.rows if (lead := row.derivation.lead)]
        if set(channels) <= {str(lead) for _, lead in leads}:
            return [row for row, lead in leads if str(lead) in channels]
        return [row for row, lead in leads if lead.electrode in electrodes]

    def row_at(self, y: float) -> int:
        """Return the index of the row whose baseline is nearest to a vertical position."""
        return min(range(len(self.rows)), key=lambda index: abs(self.rows[index].y - y))


def gutter_width(widget: QWidget) -> int:
    """Return the width of the labels at the left. The traces and overview share it, to line up."""
    return widget.fontMetrics().horizontalAdvance("Spectrogram R") + 12


def lay_out(
    widget: QWidget, chains: Chains, stretch: Stretch, settings: PageSettings, scroll_px: int
) -> PageLayout:
    """Return the layout of a page that fills the widget, with its rows scrolled by `scroll_px`."""
    line_height = widget.fontMetrics().height()
    lane_height, left = line_height + 4, gutter_width(widget)
    width = max(1, widget.width() - left)
    traces = QRectF(left, 2 * lane_height, width, max(1, widget.height() - 3 * lane_height))
    px_per_mm = _px_per_mm(widget)

    positions, height_in_rows = row_positions(chains)
    row_spacing = max(traces.height() / height_in_rows, line_height - 1)

    def row(derivation: Derivation, position: float) -> TraceRow:
        y = traces.top() + position * row_spacing - scroll_px
        return TraceRow(derivation, y, px_per_mm / settings.downward_uv_per_mm(derivation))

    return PageLayout(
        axis=TimeAxis(stretch, left, width),
        marks_lane=QRectF(left, 0, width, lane_height),
        events_lane=QRectF(left, lane_height, width, lane_height),
        traces=traces,
        ruler=QRectF(left, traces.bottom(), width, lane_height),
        rows=[row(*each) for each in positions],
        row_spacing=row_spacing,
        px_per_mm=px_per_mm,
        overflow=max(0, round(height_in_rows * row_spacing - traces.height())),
    )


def _px_per_mm(widget: QWidget) -> float:
    """Return the screen's pixels per millimetre.

    A screen that reports an implausible size, as a projector can, is taken to have 96 dpi.
    """
    per_inch = widget.screen().physicalDotsPerInchY()
    return (per_inch if 60 <= per_inch <= 300 else 96) / 25.4

"""Pages of traces as pictures. A few are kept, so the next can be made while this one is read."""

from dataclasses import dataclass

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage

from reviewer.colours import Theme
from reviewer.recording.recording import Recording
from reviewer.recording.traces import Filters, Trace, read_traces
from reviewer.ui.drawing import painting
from reviewer.ui.traces.layout import PageLayout
from reviewer.ui.traces.paper import draw_traces

_KEPT = 3


@dataclass(frozen=True)
class Sheet:
    traces: list[Trace]
    picture: QImage
    """The traces alone, on a clear ground."""


class Sheets:
    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._kept: list[tuple[object, Sheet]] = []

    def get(self, layout: PageLayout, filters: Filters, theme: Theme, ratio: float) -> Sheet:
        """`ratio` is the screen's device pixels to one of Qt's."""
        key = (layout, filters, theme, ratio)
        sheet = next((sheet for other, sheet in self._kept if other == key), None)
        sheet = sheet or self._make(layout, filters, theme, ratio)
        self._kept = [(key, sheet), *(each for each in self._kept if each[1] is not sheet)][:_KEPT]
        return sheet

    def _make(self, layout: PageLayout, filters: Filters, theme: Theme, ratio: float) -> Sheet:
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
        return Sheet(traces, picture)

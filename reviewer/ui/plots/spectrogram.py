"""The spectrogram of the selected event, in the side panel."""

import numpy as np
import pyqtgraph
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent

from reviewer.colours import Theme
from reviewer.recording.clock import Clock
from reviewer.recording.spectra import SPECTROGRAM_MAX_HZ, Spectrogram
from reviewer.recording.timeline import Stretch
from reviewer.ui.drawing import painting, theme_of, tint
from reviewer.ui.plots.axes import CustomTickAxis
from reviewer.ui.plots.heat_map import HeatMap, power_colours
from reviewer.ui.plots.plot import Plot, format_level

_COLOUR_SPAN_DB = 35


class SpectrogramPlot(Plot):
    """A map of the power in and around an event, against the seconds from the event's onset."""

    max_zoom = 8

    def __init__(self) -> None:
        super().__init__(
            "Spectrogram of the event",
            "This is the power in the channels that voted.\n"
            "The dashed lines are the event's onset (0 s) and end.",
        )
        self.spectrogram: Spectrogram | None = None
        self._event: Stretch = (0, 0)

    def show_spectrogram(self, spectrogram: Spectrogram | None, event: Stretch = (0, 0)) -> None:
        """Show a spectrogram with lines at the event's onset and end. None empties the plot."""
        self.spectrogram, self._event = spectrogram, event
        self.refresh()

    def has_data(self) -> bool:
        """Return True if there is a spectrogram, and it does not lie wholly in a gap."""
        return self.spectrogram is not None and not np.isnan(self.spectrogram.power_db).all()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Draw the grey box that stands in the place of the map while there is none."""
        left, top, right, bottom = self._margins_px()
        with painting(self) as painter:
            box = self.rect().adjusted(left, top, -right, -bottom)
            painter.fillRect(box, tint(theme_of(self).rule, 0.5))

    def build(self) -> None:
        """Add the axes, the image and the two dashed lines."""
        left_px, top_px, right_px, bottom_px = self._margins_px()
        left = self.item.getAxis("left")
        bottom = CustomTickAxis("bottom", self._ticks_s, "{:g} s".format)
        self.item.setAxisItems({"bottom": bottom})
        self.item.layout.setContentsMargins(0, top_px, right_px, 0)
        left.setLabel("Hz")
        left.setWidth(left_px)
        bottom.setHeight(bottom_px)
        self.item.getViewWidget().setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        self._map = HeatMap(self)
        dashes = pyqtgraph.mkPen("white", style=Qt.PenStyle.DashLine)
        self._end_line = pyqtgraph.InfiniteLine(pen=dashes)
        self.item.addItem(pyqtgraph.InfiniteLine(0, pen=dashes))
        self.item.addItem(self._end_line)

    def draw(self, theme: Theme) -> None:
        """Draw the map, with colours that reach down from nearly its highest level."""
        assert self.spectrogram
        power_db, (start_s, stop_s) = self.spectrogram.power_db, self.spectrogram.stretch
        onset_s, end_s = self._event
        high_db = float(np.nanpercentile(power_db, 99.5))
        half_row_hz = (
            SPECTROGRAM_MAX_HZ / power_db.shape[1] / 2
        )  # A row is centred on its frequency.
        ranges = (
            (start_s - onset_s, stop_s - onset_s),
            (-half_row_hz, SPECTROGRAM_MAX_HZ - half_row_hz),
        )
        levels_db = (high_db - _COLOUR_SPAN_DB, high_db)
        self._map.show(power_db, *ranges, levels_db, power_colours(), theme)
        self._end_line.setValue(end_s - onset_s)
        self.set_limits(*ranges)

    def read_out(self, x: float, y: float) -> str:
        """Return the time from the onset, the frequency and the level."""
        assert self.spectrogram
        power_db = self.spectrogram.power_db
        column, row = self._map.cell_at(x, y)
        time = f"{abs(x):.1f} s {'before' if x < 0 else 'after'} the onset"
        frequency_hz = row * SPECTROGRAM_MAX_HZ / power_db.shape[1]
        return f"{time}, {frequency_hz:g} Hz: {format_level(power_db[column, row])}"

    def _margins_px(self) -> tuple[int, int, int, int]:
        """Return the room to the left of, above, to the right of and below the map."""
        line = self.line_px
        return round(2.2 * line), line // 2, line // 2, line + 4

    def _ticks_s(self, visible: Stretch, s_per_px: float) -> list[float]:
        return Clock(None).ticks_s(visible, 2.5 * self.line_px * s_per_px)

"""The correlation matrix: Pearson's r between each pair of channels."""

import pyqtgraph
from PySide6.QtCore import QRect

from reviewer.colours import Theme
from reviewer.recording.spectral_summary import CORRELATION_BAND_HZ
from reviewer.ui.plots.axes import ChannelAxis
from reviewer.ui.plots.heat_map import COLOUR_BAR_LINES, HeatMap
from reviewer.ui.plots.summary_plot import SummaryPlot

_NEGATIVE_COLOUR, _POSITIVE_COLOUR = "#2f7fd6", "#e2571e"


class CorrelationPlot(SummaryPlot):
    """A square matrix that runs from blue at -1, through the paper's colour, to orange at 1."""

    max_zoom = 6

    def __init__(self) -> None:
        super().__init__("Correlation between channels, {:g}–{:g} Hz".format(*CORRELATION_BAND_HZ))
        self._label_px = 0

    def has_data(self) -> bool:
        """Return True if there are at least two channels to compare."""
        return self.summary is not None and len(self.summary.channels) > 1

    def note(self) -> str:
        """Return the reason why a summary has no matrix, if it has none."""
        return "Correlation needs two channels." if self.summary and not self.has_data() else ""

    def view_rect(self) -> QRect:
        """Return the largest part below the title in which the matrix is square."""
        rect = super().view_rect()
        beside_px = self._label_px + COLOUR_BAR_LINES * self.line_px
        above_and_below_px = self.line_px // 2 + self._label_px
        side_px = min(rect.width() - beside_px, rect.height() - above_and_below_px)
        return QRect(rect.left(), rect.top(), side_px + beside_px, side_px + above_and_below_px)

    def build(self) -> None:
        """Add the two axes of channels, the image and its colour bar."""
        self._left, self._bottom = ChannelAxis("left"), ChannelAxis("bottom")
        self.item.setAxisItems({"left": self._left, "bottom": self._bottom})
        self.item.layout.setContentsMargins(0, self.line_px // 2, 0, 0)
        self.item.invertY()  # The first channel is at the top, as on the page.
        self._map = HeatMap(self, "Pearson's r")

    def draw(self, theme: Theme) -> None:
        """Draw the matrix, and label each channel in its trace's colour."""
        assert self.summary
        labels = [(channel.label, theme.trace_colour(channel)) for channel in self.summary.channels]
        widest_px = max(self.text_width_px(text) for text, _ in labels)
        self._label_px = min(widest_px, 4 * self.line_px) + 6
        self._left.setWidth(self._label_px)
        self._bottom.setHeight(self._label_px)
        for axis in (self._left, self._bottom):
            axis.set_labels(labels)
        colours = pyqtgraph.ColorMap(None, [_NEGATIVE_COLOUR, theme.paper, _POSITIVE_COLOUR])
        span = (0, len(labels))
        self._map.show(self.summary.correlation.T, span, span, (-1, 1), colours, theme)
        self.set_limits(span, span)

    def read_out(self, x: float, y: float) -> str:
        """Return the names of the two channels, and their correlation."""
        assert self.summary
        column, row = self._map.cell_at(x, y)
        names = f"{self.summary.channels[row].label} and {self.summary.channels[column].label}"
        return f"{names}: r = {self.summary.correlation[row, column]:.2f}"

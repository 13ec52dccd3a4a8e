"""The spectrum: power against frequency."""

import numpy as np
import pyqtgraph

from reviewer.colours import Theme
from reviewer.recording.signals import Samples
from reviewer.recording.spectral_summary import mean_db
from reviewer.ui.drawing import tint
from reviewer.ui.plots.axes import POWER_LABEL, PlotAxis
from reviewer.ui.plots.plot import format_level
from reviewer.ui.plots.summary_plot import SummaryPlot

_MAX_RANGE_DB = 80


class SpectrumPlot(SummaryPlot):
    """A plot of each channel's spectrum, faintly, under the bold mean of the chosen channels."""

    def __init__(self) -> None:
        super().__init__("Spectrum")

    def has_data(self) -> bool:
        """Return True if the chosen channels were measured at any frequency."""
        return super().has_data() and not np.isnan(self._mean_db()).all()

    def note(self) -> str:
        """Return the frequency at which the bold curve is highest."""
        if not (self.summary and self.has_data()):
            return ""
        return f"Peak at {self.summary.frequencies_hz[np.nanargmax(self._mean_db())]:.3g} Hz"

    def build(self) -> None:
        """Label the axes. The curves are made in `draw`, since their number varies."""
        line, left, bottom = self.line_px, self.item.getAxis("left"), PlotAxis("bottom")
        self.item.setAxisItems({"bottom": bottom})
        self.item.layout.setContentsMargins(2, line // 2, line - 3, 1)
        left.setLabel(POWER_LABEL)
        left.setWidth(3 * line)
        bottom.setLabel("Frequency (Hz)")
        bottom.setHeight(2 * line + 3)
        bottom.setGrid(0.25)

    def draw(self, theme: Theme) -> None:
        """Draw a curve for each channel in its trace's colour, and the mean over them."""
        assert self.summary
        channels_db, chosen_db = mean_db(self.summary.spectrum[None]), self._mean_db()
        frequencies_hz = self.summary.frequencies_hz
        pens = [pyqtgraph.mkPen(tint(theme.trace_colour(c), 0.25)) for c in self.summary.channels]
        pens.append(pyqtgraph.mkPen(theme.ink, width=2))
        self.item.clear()
        for levels_db, pen in zip([*channels_db, chosen_db], pens, strict=True):
            self.item.addItem(
                pyqtgraph.PlotCurveItem(
                    frequencies_hz, levels_db, pen=pen, connect="finite", antialias=True
                )
            )
        high_db = float(np.nanmax(channels_db)) + 3
        low_db = max(float(np.nanmin(channels_db)) - 3, high_db - _MAX_RANGE_DB)
        low_db = min(low_db, float(np.nanmax(chosen_db)) - 10)  # A weak chosen channel stays shown.
        self.set_limits((0, float(frequencies_hz[-1])), (low_db, high_db))

    def read_out(self, x: float, y: float) -> str:
        """Return the bold curve's level at the nearest frequency."""
        assert self.summary
        nearest = np.abs(self.summary.frequencies_hz - x).argmin()
        level = format_level(self._mean_db()[nearest])
        return f"{self.summary.frequencies_hz[nearest]:.2f} Hz: {level}"

    def _mean_db(self) -> Samples:
        assert self.summary
        return mean_db(self.summary.spectrum[self.chosen_channels])

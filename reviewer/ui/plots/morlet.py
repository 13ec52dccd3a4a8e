"""The Morlet map: power against time and frequency."""

import numpy as np

from reviewer.colours import Theme
from reviewer.recording.clock import Clock
from reviewer.recording.spectral_summary import MORLET_HZ, mean_db
from reviewer.recording.timeline import DAY_S, Stretch
from reviewer.ui.plots.axes import POWER_LABEL, CustomTickAxis
from reviewer.ui.plots.heat_map import HeatMap, power_colours
from reviewer.ui.plots.plot import format_level
from reviewer.ui.plots.summary_plot import SummaryPlot

_COLOUR_SPAN_DB = (10, 45)  # The colours span at least the first, and at most the second.
_FREQUENCY_RANGE_HZ = (float(MORLET_HZ[0]) - 0.5, float(MORLET_HZ[-1]) + 0.5)
_MIN_SPAN_S = 2  # The clock's ticks are whole seconds, so a closer zoom could show none.


class MorletPlot(SummaryPlot):
    """A map of the mean power of the chosen channels, with clock times on its time axis."""

    def __init__(self, clock: Clock) -> None:
        super().__init__("Morlet time-frequency map")
        self._clock = clock

    def build(self) -> None:
        """Add the axes, the image and its colour bar."""
        line, left = self.line_px, self.item.getAxis("left")
        bottom = CustomTickAxis("bottom", self._ticks_s, self._format_time)
        self.item.setAxisItems({"bottom": bottom})
        self.item.layout.setContentsMargins(2, line // 2, 2, 1)
        left.setLabel("Frequency (Hz)")
        left.setWidth(round(2.7 * line))
        bottom.setLabel(f"{'Clock time' if self._clock.start else 'Time from the start'} (h:min:s)")
        bottom.setHeight(2 * line + 3)
        self._map = HeatMap(self, POWER_LABEL)

    def draw(self, theme: Theme) -> None:
        """Draw the map, with colours that span nearly all of its levels."""
        assert self.summary
        self._levels_db = mean_db(self.summary.morlet[self.chosen_channels])
        low_db, high_db = np.nanpercentile(self._levels_db, (2, 99.8)).tolist()
        low_db = high_db - float(np.clip(high_db - low_db, *_COLOUR_SPAN_DB))
        ranges = (self.summary.stretch, _FREQUENCY_RANGE_HZ)
        self._map.show(self._levels_db, *ranges, (low_db, high_db), power_colours(), theme)
        self.set_limits(*ranges, min_x_span=_MIN_SPAN_S)

    def read_out(self, x: float, y: float) -> str:
        """Return the clock time, the frequency and the level."""
        column, row = self._map.cell_at(x, y)
        level = format_level(self._levels_db[column, row])
        return f"{self._clock.day_and_time(x)}, {MORLET_HZ[row]:g} Hz: {level}"

    def _ticks_s(self, visible: Stretch, s_per_px: float) -> list[float]:
        label_px = self.text_width_px(self._format_time(0))
        return self._clock.ticks_s(visible, (label_px + self.line_px / 2) * s_per_px)

    def _format_time(self, time_s: float) -> str:
        start_s, stop_s = self.summary.stretch if self.summary else (0, 0)
        if stop_s - start_s > DAY_S:
            return self._clock.day_and_time(time_s)
        return self._clock.time_of_day(time_s)

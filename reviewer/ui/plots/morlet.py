"""Power against time and frequency."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from reviewer.colours import Theme
from reviewer.recording.clock import Clock
from reviewer.recording.signals import Samples
from reviewer.recording.spectral_summary import MORLET_HZ, SpectralSummary, mean_db
from reviewer.recording.timeline import DAY_S
from reviewer.ui.drawing import TimeAxis, hatch, heat_image
from reviewer.ui.plots.plot import Plot, round_ticks

_RANGE_DB = (10, 45)  # The least and the most that the colours span.


class MorletPlot(Plot):
    def __init__(self, clock: Clock) -> None:
        super().__init__("Morlet time-frequency map")
        self._clock = clock

    @property
    def area(self) -> QRectF:
        line = self.line
        return QRectF(self.rect()).adjusted(2.8 * line, 1.6 * line, -4 * line, -2.3 * line)

    def levels_db(self, found: SpectralSummary) -> Samples:
        """(columns, frequencies)."""
        return mean_db(found.morlet[list(self.rows)])

    def draw(self, painter: QPainter, found: SpectralSummary, theme: Theme) -> None:
        area, line, levels_db = self.area, self.line, self.levels_db(found)
        low_db, high_db = np.nanpercentile(levels_db, (2, 99.8)).tolist()
        low_db = high_db - float(np.clip(high_db - low_db, *_RANGE_DB))
        hatch(painter, area, theme)
        painter.drawImage(area, heat_image(levels_db, low_db, high_db))
        self.draw_frame(painter, theme)
        most = area.height() / (1.5 * line)
        ticks = round_ticks(MORLET_HZ[0] - 0.5, MORLET_HZ[-1] + 0.5, most)
        self.draw_left_axis(painter, ticks, "Frequency (Hz)", theme)
        self._draw_times(painter, found, theme)
        colours = heat_image(np.linspace(0, 1, 256)[None], 0, 1)
        ticks = round_ticks(low_db, high_db, most)
        self.draw_colour_bar(painter, colours, ticks, "dB re 1 µV²/Hz", theme)

    def reading(self, found: SpectralSummary, across: float, upward: float) -> str:
        levels_db, row = self.levels_db(found), int(upward * len(MORLET_HZ))
        level_db = levels_db[int(across * len(levels_db)), row]
        value = "not measured" if np.isnan(level_db) else f"{level_db:.1f} dB"
        time = self._clock.day_and_time(TimeAxis(found.stretch, 0, 1).time_s(across))
        return f"{time}, {MORLET_HZ[row]:g} Hz: {value}"

    def _draw_times(self, painter: QPainter, found: SpectralSummary, theme: Theme) -> None:
        clock, axis = self._clock, TimeAxis(found.stretch, 0, 1)
        is_days = found.stretch[1] - found.stretch[0] > DAY_S
        words = clock.day_and_time if is_days else clock.time_of_day
        room = painter.fontMetrics().horizontalAdvance(words(0)) + self.line
        ticks = [(axis.x(t), words(t)) for t in axis.ticks_s(clock, room / self.area.width())]
        name = "Clock time" if clock.start else "Time from the start"
        self.draw_bottom_axis(painter, ticks, f"{name} (h:min:s)", theme)

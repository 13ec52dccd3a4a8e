"""The colour theme, time axis and drawing functions that the traces, overview and plots share."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPaintDevice, QPainter, QPalette, QPen
from PySide6.QtWidgets import QApplication, QWidget

from reviewer.colours import THEMES, Theme
from reviewer.recording.clock import Clock
from reviewer.recording.signals import Samples
from reviewer.recording.timeline import Stretch

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
"""The alignment of text at the left of its box, centred vertically."""
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
"""The alignment of text at the right of its box, centred vertically."""
CENTRE = Qt.AlignmentFlag.AlignCenter
"""The alignment of text in the centre of its box."""

_OVERHANG_PX = 9


def theme_of(widget: QWidget) -> Theme:
    """Return the light or the dark theme, whichever matches the widget's palette."""
    is_dark = widget.palette().color(QPalette.ColorRole.Base).lightness() < 128
    return THEMES["Dark" if is_dark else "Light"]


def tint(colour: str, opacity: float) -> QColor:
    """Return the colour with an opacity from 0 (transparent) to 1 (opaque)."""
    tinted = QColor(colour)
    tinted.setAlphaF(opacity)
    return tinted


def apply_theme(name: str) -> None:
    """Give the whole application the palette of a theme. An unknown name gives the light theme."""
    theme, role = THEMES.get(name, THEMES["Light"]), QPalette.ColorRole
    palette = QPalette(QColor(theme.panel))
    roles_by_colour = {
        theme.ink: (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        theme.paper: (role.Base, role.ToolTipBase, role.HighlightedText),
        theme.panel: (role.Window, role.AlternateBase),
        theme.accent: (role.Highlight, role.Accent, role.Link),
        theme.faint: (role.PlaceholderText,),
    }
    palette.setColor(role.Button, QColor(theme.button))
    for colour, roles in roles_by_colour.items():
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in roles_by_colour[theme.ink]:
        palette.setColor(QPalette.ColorGroup.Disabled, each, tint(theme.faint, 0.7))
    QApplication.setPalette(palette)


@dataclass(frozen=True)
class TimeAxis:
    """A mapping between a stretch of the recording and a horizontal range of pixels."""

    stretch: Stretch
    left: float
    width: float

    @property
    def px_per_s(self) -> float:
        """The width of one second, in pixels."""
        return self.width / (self.stretch[1] - self.stretch[0])

    def x(self, time_s: float) -> float:
        """Return the horizontal position of a time, which may lie outside the axis."""
        return self.left + (time_s - self.stretch[0]) * self.px_per_s

    def time_s(self, x: float) -> float:
        """Return the time at a horizontal position."""
        return self.stretch[0] + (x - self.left) / self.px_per_s

    def box(self, stretch: Stretch, top: float, height: float) -> QRectF:
        """Return the rectangle of a stretch.

        The rectangle is cut off a little beyond the ends of the axis, so a cut edge is not seen.
        """
        min_x, max_x = self.left - _OVERHANG_PX, self.left + self.width + _OVERHANG_PX
        left, right = (min(max(self.x(time_s), min_x), max_x) for time_s in stretch)
        return QRectF(left, top, right - left, height)

    def ticks_s(self, clock: Clock, min_spacing_px: float) -> list[float]:
        """Return the times of the ticks: round times of day, at least `min_spacing_px` apart."""
        return clock.ticks_s(self.stretch, min_spacing_px / self.px_per_s)


@contextmanager
def painting(device: QPaintDevice) -> Iterator[QPainter]:
    """Provide a painter for the device, and end it even if the drawing raises an exception."""
    painter = QPainter(device)
    try:
        yield painter
    finally:
        painter.end()


def pen(colour: str | QColor, width: float = 1, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    """Return a pen whose lines stop exactly at their end points. Width 0 is one device pixel."""
    return QPen(QBrush(QColor(colour)), width, style, Qt.PenCapStyle.FlatCap)


def draw_text(
    painter: QPainter, box: QRectF, text: str, colour: str | QColor, align: Qt.AlignmentFlag = LEFT
) -> None:
    """Draw one line of plain text, shortened with an ellipsis if it is wider than the box."""
    painter.setPen(QColor(colour))
    fitted = painter.fontMetrics().elidedText(
        text, Qt.TextElideMode.ElideRight, math.ceil(box.width())
    )
    painter.drawText(box, align.value | Qt.TextFlag.TextDontClip.value, fitted)


def hatch_brush(theme: Theme) -> QBrush:
    """Return the brush of diagonal lines that stands for missing or unanalysed data."""
    return QBrush(tint(theme.faint, 0.45), Qt.BrushStyle.BDiagPattern)


def hatch(painter: QPainter, box: QRectF, theme: Theme) -> None:
    """Fill a box with hatching, so that time without data never looks like a quiet EEG."""
    painter.fillRect(box, hatch_brush(theme))


def heat_image(power_db: Samples, low_db: float, high_db: float) -> QImage:
    """Return a spectrogram of shape (columns, frequencies) as an image.

    Low frequencies are at the bottom. The colours run from `low_db` to `high_db`, and NaN is
    transparent.
    """
    levels = np.clip((np.nan_to_num(power_db.T[::-1]) - low_db) / (high_db - low_db), 0, 1)
    pixels = np.ascontiguousarray(_heat_colours()[(levels * 255).astype(int)])
    pixels[np.isnan(power_db.T[::-1])] = 0
    height, width = pixels.shape[:2]
    return QImage(pixels.tobytes(), width, height, 4 * width, QImage.Format.Format_RGBA8888).copy()


@cache
def _heat_colours() -> NDArray[np.uint8]:
    import pyqtgraph

    return np.asarray(pyqtgraph.colormap.get("inferno").getLookupTable(nPts=256, alpha=True))

"""What the page, the overview and the plots draw with.

The light and the dark window.
"""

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


def theme_of(widget: QWidget) -> Theme:
    is_dark = widget.palette().color(QPalette.ColorRole.Base).lightness() < 128
    return THEMES["Dark" if is_dark else "Light"]


def tint(colour: str, opacity: float) -> QColor:
    tinted = QColor(colour)
    tinted.setAlphaF(opacity)
    return tinted


def apply_theme(name: str) -> None:
    theme, role = THEMES.get(name, THEMES["Light"]), QPalette.ColorRole
    palette = QPalette(QColor(theme.panel))
    colours = {
        theme.ink: (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        theme.paper: (role.Base, role.ToolTipBase, role.HighlightedText),
        theme.panel: (role.Window, role.AlternateBase),
        theme.accent: (role.Highlight, role.Accent, role.Link),
        theme.faint: (role.PlaceholderText,),
    }
    palette.setColor(role.Button, QColor(theme.button))
    for colour, roles in colours.items():
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in colours[theme.ink]:
        palette.setColor(QPalette.ColorGroup.Disabled, each, tint(theme.faint, 0.7))
    QApplication.setPalette(palette)


LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter


@dataclass(frozen=True)
class TimeAxis:
    """A stretch of the recording, laid from left to right across some pixels."""

    stretch: Stretch
    left: float
    width: float

    @property
    def px_per_s(self) -> float:
        return self.width / (self.stretch[1] - self.stretch[0])

    def x(self, time_s: float) -> float:
        return self.left + (time_s - self.stretch[0]) * self.px_per_s

    def time_s(self, x: float) -> float:
        return self.stretch[0] + (x - self.left) / self.px_per_s

    def box(self, stretch: Stretch, top: float, height: float) -> QRectF:
        """The stretch's rectangle, cut off a little beyond the axis's ends."""
        left, right = (
            min(max(self.x(t), self.left - 9), self.left + self.width + 9) for t in stretch
        )
        return QRectF(left, top, right - left, height)

    def ticks_s(self, clock: Clock, least_px: float) -> list[float]:
        """Round times of day, at least that far apart."""
        return clock.ticks_s(self.stretch, least_px / self.px_per_s)


@contextmanager
def painting(device: QPaintDevice) -> Iterator[QPainter]:
    painter = QPainter(device)
    try:
        yield painter
    finally:
        painter.end()


def pen(colour: str | QColor, width: float = 1, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return QPen(QBrush(QColor(colour)), width, style, Qt.PenCapStyle.FlatCap)


def draw_text(
    painter: QPainter, box: QRectF, text: str, colour: str | QColor, align: Qt.AlignmentFlag = LEFT
) -> None:
    """One line, shortened with an ellipsis to fit."""
    painter.setPen(QColor(colour))
    fitted = painter.fontMetrics().elidedText(
        text, Qt.TextElideMode.ElideRight, math.ceil(box.width())
    )
    painter.drawText(box, align.value | Qt.TextFlag.TextDontClip.value, fitted)


def hatch(painter: QPainter, box: QRectF, theme: Theme) -> None:
    """How time with nothing to say is drawn, so that it never looks merely quiet."""
    painter.fillRect(box, QBrush(tint(theme.faint, 0.45), Qt.BrushStyle.BDiagPattern))


def heat_image(power_db: Samples, low_db: float, high_db: float) -> QImage:
    """(columns, frequencies) as a picture with low frequencies at the bottom. NaN is clear."""
    levels = np.clip((np.nan_to_num(power_db.T[::-1]) - low_db) / (high_db - low_db), 0, 1)
    pixels = np.ascontiguousarray(_heat_colours()[(levels * 255).astype(int)])
    pixels[np.isnan(power_db.T[::-1])] = 0
    height, width = pixels.shape[:2]
    return QImage(pixels.tobytes(), width, height, 4 * width, QImage.Format.Format_RGBA8888).copy()


@cache
def _heat_colours() -> NDArray[np.uint8]:
    import pyqtgraph

    return np.asarray(pyqtgraph.colormap.get("inferno").getLookupTable(nPts=256, alpha=True))

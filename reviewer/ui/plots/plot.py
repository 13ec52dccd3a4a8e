"""What the three plots share: a title, axes, a colour bar, and the value under the pointer."""

import math
from collections.abc import Iterable, Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QImage, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from reviewer.colours import Theme
from reviewer.recording.spectral_summary import SpectralSummary
from reviewer.ui.drawing import CENTRE, RIGHT, draw_text, painting, pen, theme_of
from reviewer.ui.widgets import plain_tooltip, small_font

Ticks = Iterable[tuple[float, str]]
"""Each a share of the axis, from its left or its bottom, and its words."""


class Plot(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__(accessibleName=name, mouseTracking=True)
        self.found: SpectralSummary | None = None
        self.rows: Sequence[int] = ()
        """Of the channels that are chosen."""
        self.setMinimumSize(8 * round(self.line), 9 * round(self.line))

    @property
    def line(self) -> float:
        return QFontMetricsF(small_font(self)).height()

    @property
    def area(self) -> QRectF:
        """Within the axes."""
        raise NotImplementedError

    def show_found(self, found: SpectralSummary | None, rows: Sequence[int] = ()) -> None:
        self.found, self.rows = found, rows
        self.update()

    def draw(self, painter: QPainter, found: SpectralSummary, theme: Theme) -> None:
        raise NotImplementedError

    def reading(self, found: SpectralSummary, across: float, upward: float) -> str:
        """What stands at those shares of the axes."""
        raise NotImplementedError

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = theme_of(self)
        with painting(self) as painter:
            painter.fillRect(self.rect(), theme.paper)
            painter.setFont(small_font(self))
            title = QRectF(6, 2, self.width() - 8, self.line)
            draw_text(
                painter, title, self.accessibleName(), theme.ink if self.found else theme.faint
            )
            if self.found:
                self.draw(painter, self.found, theme)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        area, point = self.area, event.position()
        across = (point.x() - area.left()) / area.width()
        upward = (area.bottom() - point.y()) / area.height()
        if self.found and 0 < across < 1 and 0 < upward < 1:
            words = plain_tooltip(self.reading(self.found, across, upward))
            QToolTip.showText(event.globalPosition().toPoint(), words, self)
        else:
            QToolTip.hideText()

    def draw_bottom_axis(self, painter: QPainter, ticks: Ticks, name: str, theme: Theme) -> None:
        area, line = self.area, self.line
        for share, words in ticks:
            x = area.left() + share * area.width()
            draw_text(
                painter, QRectF(x - 50, area.bottom() + 3, 100, line), words, theme.faint, CENTRE
            )
            painter.drawLine(QLineF(x, area.bottom(), x, area.bottom() + 3))
        box = QRectF(area.left(), area.bottom() + line + 2, area.width(), line)
        draw_text(painter, box, name, theme.faint, CENTRE)

    def draw_left_axis(self, painter: QPainter, ticks: Ticks, name: str, theme: Theme) -> None:
        area, line = self.area, self.line
        for share, words in ticks:
            y = area.bottom() - share * area.height()
            box = QRectF(0, y - line / 2, area.left() - 5, line)
            draw_text(painter, box, words, theme.faint, RIGHT)
            painter.drawLine(QLineF(area.left() - 3, y, area.left(), y))
        write_upward(painter, QRectF(2, area.top(), line, area.height()), name, theme.faint)

    def draw_colour_bar(
        self, painter: QPainter, colours: QImage, ticks: Ticks, name: str, theme: Theme
    ) -> None:
        """It takes four lines' width to the right of the area."""
        area, line = self.area, self.line
        bar = QRectF(area.right() + 0.4 * line, area.top(), 0.7 * line, area.height())
        painter.drawImage(bar, colours)
        for share, words in ticks:
            y = bar.bottom() - share * bar.height()
            draw_text(
                painter, QRectF(bar.right() + 4, y - line / 2, 3 * line, line), words, theme.faint
            )
            painter.drawLine(QLineF(bar.right(), y, bar.right() + 3, y))
        box = QRectF(bar.right() + 1.8 * line, bar.top(), line, bar.height())
        write_upward(painter, box, name, theme.faint)

    def draw_frame(self, painter: QPainter, theme: Theme) -> None:
        painter.setPen(pen(theme.rule))
        painter.drawRect(self.area)


def write_upward(
    painter: QPainter, box: QRectF, text: str, colour: str, align: Qt.AlignmentFlag = CENTRE
) -> None:
    painter.save()
    painter.translate(QPointF(box.left(), box.bottom()))
    painter.rotate(-90)
    draw_text(painter, QRectF(0, 0, box.height(), box.width()), text, colour, align)
    painter.restore()


def round_ticks(low: float, high: float, most: float) -> list[tuple[float, str]]:
    least = (high - low) / max(most, 2)
    steps = (each * 10 ** math.floor(math.log10(least)) for each in (1, 2, 5, 10))
    step = next(each for each in steps if each >= least)
    values = (n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1))
    return [((value - low) / (high - low), f"{value:g}") for value in values]

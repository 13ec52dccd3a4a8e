"""Draws and measures with ReportLab: the pen for PDF pages, and the font that it writes in."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
from reportlab import rl_config
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from reviewer.recording.electrodes import Point
from reviewer.recording.signals import Samples
from reviewer.report.document import COLOURS, printable_text
from reviewer.report.pen import Alignment, Box, LineStyle, Pen

FONT = "DejaVuSans"
"""The name under which `load_font` registers the regular font."""
BOLD_FONT = "DejaVuSans-Bold"
"""The name under which `load_font` registers the bold font."""

_STEPS_PER_MM = 50
"""The resolution to which the points of a curve are rounded."""

# All documents share one open file for each font, and so also the position in that file.
_FONT_LOCK = threading.Lock()

rl_config.useA85 = 0  # ReportLab's ASCII85 encoder is slow, and makes a file a quarter larger.


@cache
def load_font() -> TTFont:
    """Register the regular and bold fonts with ReportLab, once, and return the regular one.

    DejaVu Sans has Latin, Greek and Cyrillic letters, and comes with matplotlib on every system.
    """
    import matplotlib

    folder = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
    regular, bold = (TTFont(name, folder / f"{name}.ttf") for name in (FONT, BOLD_FONT))
    pdfmetrics.registerFont(regular)
    pdfmetrics.registerFont(bold)
    return regular


class PdfCanvas(Canvas):
    """A ReportLab canvas that can be saved on any thread."""

    def save(self) -> None:
        """Finish the PDF, after waiting for any other thread that is reading the fonts."""
        with _FONT_LOCK:
            super().save()


class PdfPen(Pen):
    """A `Pen` for a PDF canvas whose origin is at the picture's bottom left corner."""

    def __init__(self, canvas: Canvas, width_mm: float, height_mm: float) -> None:
        self._canvas, self.width_mm, self.height_mm = canvas, width_mm, height_mm
        canvas.setLineJoin(1)

    def line(
        self,
        start: Point,
        stop: Point,
        colour: str,
        width_mm: float = 0.15,
        style: LineStyle = "solid",
    ) -> None:
        """Draw a straight line, and leave the canvas set to solid lines with flat ends."""
        self._set_stroke(colour, width_mm)
        self._canvas.setDash([1.2 * mm, 0.8 * mm] if style == "dashed" else [])
        self._canvas.setLineCap(1 if style == "round" else 0)
        self._canvas.line(*self._to_points(*start), *self._to_points(*stop))
        self._canvas.setDash([])
        self._canvas.setLineCap(0)

    def curve(self, xs: Samples, ys: Samples, colour: str, width_mm: float) -> None:
        """Draw a line through many points, with a break at each NaN in `ys`.

        The PDF operators are written directly, because ReportLab's paths take ten times as long.
        """
        is_finite = np.isfinite(ys)
        joins_previous = np.append(False, is_finite[:-1])[is_finite]
        heights = np.clip(self.height_mm - ys[is_finite], -1000, 1000)
        points = np.rint(np.stack([xs[is_finite], heights], axis=1) * _STEPS_PER_MM).astype(int)
        operators = "".join(np.where(joins_previous, "%d %d l\n", "%d %d m\n").tolist())
        if operators:
            self._canvas.saveState()
            self._canvas.scale(mm / _STEPS_PER_MM, mm / _STEPS_PER_MM)
            self._set_stroke(colour, width_mm * _STEPS_PER_MM / mm)
            self._canvas.addLiteral(operators % tuple(points.ravel().tolist()) + "S")
            self._canvas.restoreState()

    def polygon(self, corners: Sequence[Point], fill: str = "", edge: str = "") -> None:
        """Draw a closed path through the corners."""
        path = self._canvas.beginPath()
        path.moveTo(*self._to_points(*corners[0]))
        for corner in corners[1:]:
            path.lineTo(*self._to_points(*corner))
        path.close()
        self._set_colours(fill, edge)
        self._canvas.drawPath(path, stroke=bool(edge), fill=bool(fill))

    def box(self, box: Box, fill: str = "", edge: str = "") -> None:
        """Draw a rectangle."""
        left, top, right, bottom = box
        self.polygon([(left, top), (right, top), (right, bottom), (left, bottom)], fill, edge)

    def circle(self, centre: Point, radius_mm: float, fill: str, edge: str) -> None:
        """Draw a circle."""
        self._set_colours(fill, edge)
        self._canvas.circle(
            *self._to_points(*centre), radius_mm * mm, stroke=bool(edge), fill=bool(fill)
        )

    def hatch(self, box: Box) -> None:
        """Fill a rectangle with grey, and with diagonal lines that are 1.5 mm apart."""
        left, top, right, bottom = box
        self.box(box, COLOURS.panel)
        with self.clip_to(box):
            for x in np.arange(left // 1.5 * 1.5 - (bottom - top), right, 1.5):
                self.line((x, bottom), (x + bottom - top, top), COLOURS.faint, 0.1)

    def text(
        self,
        x: float,
        baseline: float,
        text: str,
        colour: str = COLOURS.ink,
        *,
        size_pt: float = 7,
        align: Alignment = "left",
        is_bold: bool = False,
    ) -> None:
        """Draw text on one line, with spaces for its line breaks. Call `load_font` first."""
        canvas = self._canvas
        canvas.setFillColor(colour)
        canvas.setFont(BOLD_FONT if is_bold else FONT, size_pt)
        draw = {"centre": canvas.drawCentredString, "right": canvas.drawRightString}
        draw.get(align, canvas.drawString)(*self._to_points(x, baseline), _on_one_line(text))

    @contextmanager
    def clip_to(self, box: Box) -> Iterator[None]:
        """Limit drawing to the box until the context ends."""
        left, top, right, bottom = box
        self._canvas.saveState()
        path = self._canvas.beginPath()
        path.rect(*self._to_points(left, bottom), (right - left) * mm, (bottom - top) * mm)
        self._canvas.clipPath(path, stroke=0)
        yield
        self._canvas.restoreState()

    def _to_points(self, x: float, y: float) -> Point:
        """Convert millimetres from the top left corner to points from the bottom left corner."""
        return x * mm, (self.height_mm - y) * mm

    def _set_stroke(self, colour: str, width_mm: float) -> None:
        self._canvas.setStrokeColor(colour)
        self._canvas.setLineWidth(width_mm * mm)

    def _set_colours(self, fill: str, edge: str) -> None:
        if fill:
            self._canvas.setFillColor(fill)
        if edge:
            self._set_stroke(edge, 0.2)


def text_width_mm(text: str, size_pt: float = 7) -> float:
    """Return the width of a text on one line, in the regular font."""
    return float(load_font().stringWidth(_on_one_line(text), size_pt) / mm)


def fit_text(text: str, max_width_mm: float, size_pt: float = 7) -> str:
    """Return the text, shortened with an ellipsis if it is wider than `max_width_mm`."""
    if text_width_mm(text, size_pt) <= max_width_mm:
        return text
    text = text[: max(0, int(2 * max_width_mm))]
    while text and text_width_mm(f"{text}…", size_pt) > max_width_mm:
        text = text[:-1]
    return text and f"{text}…"


def _on_one_line(text: str) -> str:
    return printable_text(text).replace("\n", " ")

"""Drawing on a PDF page, in millimetres from a picture's top left corner."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
from reportlab import rl_config
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from reviewer.recording.electrodes import Point
from reviewer.recording.signals import Samples
from reviewer.report.document import COLOURS, printable_text

FONT, BOLD = "DejaVuSans", "DejaVuSans-Bold"

Box = tuple[float, float, float, float]
"""Left, top, right, bottom."""

_STEPS_PER_MM = 50
_FONTS_IN_USE = threading.Lock()  # All documents share a font's file, and its place in that file.

rl_config.useA85 = 0  # Its encoder is slow, and makes a file a quarter larger.


@cache
def font() -> TTFont:
    """DejaVu Sans has Latin, Greek and Cyrillic, and comes with matplotlib on every system."""
    import matplotlib

    folder = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
    regular, bold = (TTFont(name, folder / f"{name}.ttf") for name in (FONT, BOLD))
    pdfmetrics.registerFont(regular)
    pdfmetrics.registerFont(bold)
    return regular


class PdfCanvas(Canvas):
    """A canvas that can be finished on any thread."""

    def save(self) -> None:
        with _FONTS_IN_USE:
            super().save()


class Pen:
    def __init__(self, canvas: Canvas, width_mm: float, height_mm: float) -> None:
        self._canvas, self.width_mm, self.height_mm = canvas, width_mm, height_mm
        canvas.setLineJoin(1)

    def line(
        self, start: Point, stop: Point, colour: str, width: float = 0.15, style: str = "solid"
    ) -> None:
        """`style` is solid, dashed, or round for round ends."""
        self._stroke(colour, width)
        self._canvas.setDash([1.2 * mm, 0.8 * mm] if style == "dashed" else [])
        self._canvas.setLineCap(1 if style == "round" else 0)
        self._canvas.line(*self._at(*start), *self._at(*stop))
        self._canvas.setDash([])
        self._canvas.setLineCap(0)

    def curve(self, xs: Samples, ys: Samples, colour: str, width: float) -> None:
        """A NaN breaks it. The canvas's own paths take ten times as long."""
        drawn = np.isfinite(ys)
        follows = np.append(False, drawn[:-1])[drawn]
        heights = np.clip(self.height_mm - ys[drawn], -1000, 1000)
        points = np.rint(np.stack([xs[drawn], heights], axis=1) * _STEPS_PER_MM).astype(int)
        steps = "".join(np.where(follows, "%d %d l\n", "%d %d m\n").tolist())
        if steps:
            self._canvas.saveState()
            self._canvas.scale(mm / _STEPS_PER_MM, mm / _STEPS_PER_MM)
            self._stroke(colour, width * _STEPS_PER_MM / mm)
            self._canvas.addLiteral(steps % tuple(points.ravel().tolist()) + "S")
            self._canvas.restoreState()

    def shape(self, corners: Sequence[Point], fill: str = "", edge: str = "") -> None:
        path = self._canvas.beginPath()
        path.moveTo(*self._at(*corners[0]))
        for corner in corners[1:]:
            path.lineTo(*self._at(*corner))
        path.close()
        self._colour(fill, edge)
        self._canvas.drawPath(path, stroke=bool(edge), fill=bool(fill))

    def box(self, box: Box, fill: str = "", edge: str = "") -> None:
        left, top, right, bottom = box
        self.shape([(left, top), (right, top), (right, bottom), (left, bottom)], fill, edge)

    def disc(self, centre: Point, radius: float, fill: str, edge: str) -> None:
        self._colour(fill, edge)
        self._canvas.circle(*self._at(*centre), radius * mm, stroke=bool(edge), fill=bool(fill))

    def hatch(self, box: Box) -> None:
        left, top, right, bottom = box
        self.box(box, COLOURS.panel)
        with self.inside(box):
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
        align: Literal["left", "centre", "right"] = "left",
        is_bold: bool = False,
    ) -> None:
        canvas = self._canvas
        canvas.setFillColor(colour)
        canvas.setFont(BOLD if is_bold else FONT, size_pt)
        draw = {"centre": canvas.drawCentredString, "right": canvas.drawRightString}
        draw.get(align, canvas.drawString)(*self._at(x, baseline), _on_one_line(text))

    @contextmanager
    def inside(self, box: Box) -> Iterator[None]:
        left, top, right, bottom = box
        self._canvas.saveState()
        path = self._canvas.beginPath()
        path.rect(*self._at(left, bottom), (right - left) * mm, (bottom - top) * mm)
        self._canvas.clipPath(path, stroke=0)
        yield
        self._canvas.restoreState()

    def _at(self, x: float, y: float) -> Point:
        return x * mm, (self.height_mm - y) * mm

    def _stroke(self, colour: str, width: float) -> None:
        self._canvas.setStrokeColor(colour)
        self._canvas.setLineWidth(width * mm)

    def _colour(self, fill: str, edge: str) -> None:
        if fill:
            self._canvas.setFillColor(fill)
        if edge:
            self._stroke(edge, 0.2)


def text_mm(text: str, size_pt: float = 7) -> float:
    return float(font().stringWidth(_on_one_line(text), size_pt) / mm)


def fit_text(text: str, room_mm: float, size_pt: float = 7) -> str:
    """Cut short where it is wider than the room."""
    if text_mm(text, size_pt) <= room_mm:
        return text
    text = text[: max(0, int(2 * room_mm))]
    while text and text_mm(f"{text}…", size_pt) > room_mm:
        text = text[:-1]
    return text and f"{text}…"


def _on_one_line(text: str) -> str:
    return printable_text(text).replace("\n", " ")

"""The interface through which a report's pictures are drawn.

`figures/pdf_pen.py` implements it with ReportLab. The interface stands apart so that a document
can hold pictures without importing that library, which is slow to load.
"""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Literal, Protocol

from reviewer.recording.electrodes import Point
from reviewer.recording.signals import Samples

Box = tuple[float, float, float, float]
"""A rectangle's left, top, right and bottom, in millimetres."""

LineStyle = Literal["solid", "dashed", "round"]
"""The style of a line. A round line is solid and has round ends."""

Alignment = Literal["left", "centre", "right"]
"""The part of a text that lies at the position where the text is drawn."""


class Pen(Protocol):
    """A tool that draws on one picture, which measures `width_mm` by `height_mm`.

    Positions are in millimetres from the picture's top left corner, with y pointing down. Colours
    are written `#rrggbb`. An empty `fill` or `edge` leaves that part of a shape undrawn.
    """

    width_mm: float
    height_mm: float

    def line(
        self, start: Point, stop: Point, colour: str, width_mm: float = ..., style: LineStyle = ...
    ) -> None:
        """Draw a straight line, which by default is thin and solid."""

    def curve(self, xs: Samples, ys: Samples, colour: str, width_mm: float) -> None:
        """Draw a line through many points. A NaN in `ys` makes a break in the line."""

    def polygon(self, corners: Sequence[Point], fill: str = "", edge: str = "") -> None:
        """Draw a closed shape with straight sides."""

    def box(self, box: Box, fill: str = "", edge: str = "") -> None:
        """Draw a rectangle."""

    def circle(self, centre: Point, radius_mm: float, fill: str, edge: str) -> None:
        """Draw a circle."""

    def hatch(self, box: Box) -> None:
        """Fill a rectangle with diagonal lines, which stand for time that was not recorded."""

    def text(
        self,
        x: float,
        baseline: float,
        text: str,
        colour: str = ...,
        *,
        size_pt: float = ...,
        align: Alignment = ...,
        is_bold: bool = ...,
    ) -> None:
        """Draw text on one line, by default in the colour of ink, at 7 points and aligned left."""

    def clip_to(self, box: Box) -> AbstractContextManager[None]:
        """Return a context in which nothing is drawn outside the box."""

"""Each channel's score, on a head seen from above."""

import math
from collections.abc import Mapping

from reviewer.detection.events import Thresholds
from reviewer.recording.scalp import HEAD_RADIUS, NOSE, Point, ends_of
from reviewer.report.document import COLOURS
from reviewer.report.figures.pen import Pen


def draw_head(
    pen: Pen,
    left: float,
    top: float,
    width_mm: float,
    scores: Mapping[str, float],
    thresholds: Thresholds,
) -> None:
    scale = width_mm / 2 / (HEAD_RADIUS + 0.03)

    def at(point: Point) -> Point:
        return left + width_mm / 2 + point[0] * scale, top + 2 + width_mm / 2 - point[1] * scale

    pen.text(left, top + 5, "L", COLOURS.left, is_bold=True)
    pen.text(left + width_mm, top + 5, "R", COLOURS.right, align="right", is_bold=True)
    pen.shape([at(point) for point in NOSE], "#ffffff", COLOURS.faint)
    pen.disc(at((0, 0)), HEAD_RADIUS * scale, "#ffffff", COLOURS.faint)
    for channel, score in scores.items():
        if len(ends := ends_of(channel)) == 2 and not math.isnan(score):
            votes = score >= thresholds.confidence - 1e-7 and channel not in thresholds.left_out
            colour = COLOURS.event if votes else COLOURS.faint
            pen.line(at(ends[0]), at(ends[1]), colour, 0.12 + 0.11 * scale * score**2, "round")
    for electrode in sorted({end for channel in scores for end in ends_of(channel)}):
        pen.disc(at(electrode), 0.045 * scale, "#ffffff", COLOURS.ink)

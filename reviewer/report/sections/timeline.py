"""The report's timeline, which shows the whole study with one row for each day.

Its symbols differ in shape as well as in colour, so that it can still be read after a fax.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from reviewer.marks.classification import is_button_press, is_seizure
from reviewer.recording.timeline import DAY_S, Stretch, clip_stretches, merge_stretches
from reviewer.report.data import ReportData
from reviewer.report.document import COLOURS, DocumentBlock, Heading, Picture
from reviewer.report.figures.pdf_pen import text_width_mm
from reviewer.report.pen import Box, Pen
from reviewer.review.findings import Verdict

_LABELS_MM = 19.0  # The width of the days' labels, to the left of the rows.
_AXIS_MM = 5.0  # The height of the hours' labels, above a row.
_ROW_MM = 15.0  # The height of a row.
_ROW_SPACING_MM = 17.0  # The height of a row and the space below it.
_LEGEND_MM = 11.0  # The height of the legend.
_NIGHT_COLOUR = "#e3e7f4"
_MAX_ROWS_PER_PICTURE = 11
_MAX_SINGLE_ROW_S = 3 * 3600


def timeline(report_data: ReportData) -> Iterator[DocumentBlock]:
    """Yield the timeline section. A study of many days is split over several pictures."""
    yield Heading("Timeline")
    rows = _row_stretches(report_data)
    for first in range(0, len(rows), _MAX_ROWS_PER_PICTURE):
        picture_rows = rows[first : first + _MAX_ROWS_PER_PICTURE]
        yield Picture(
            report_data.text_widths_mm[0],
            _picture_height_mm(picture_rows),
            partial(_draw_timeline, report_data, picture_rows),
            "Timeline of seizures, clinicians' marks, button presses, gaps and night",
        )


def _row_stretches(report_data: ReportData) -> list[Stretch]:
    """Return the time that each row spans, which is usually from midnight to midnight.

    A recording within one day, or a short one across midnight, is stretched to fill a single row.
    """
    duration_s = report_data.recording.duration_s
    days = report_data.recording.clock.days(duration_s)
    return [(0.0, duration_s)] if len(days) == 1 or duration_s <= _MAX_SINGLE_ROW_S else days


def _picture_height_mm(rows: Sequence[Stretch]) -> float:
    return sum(_rows_need_axis(rows)) * _AXIS_MM + len(rows) * _ROW_SPACING_MM + _LEGEND_MM


def _rows_need_axis(rows: Sequence[Stretch]) -> list[bool]:
    """Return for each row whether it needs its own labels of the hours.

    A row shares the labels of the row above, unless a change of the clocks makes their lengths
    differ.
    """
    lengths_s = [round(stop_s - start_s) for start_s, stop_s in rows]
    return [above_s != own_s for above_s, own_s in pairwise([None, *lengths_s])]


@dataclass(frozen=True)
class _TimelineLayer:
    """One kind of thing on the timeline: its name in the legend, its times and its symbol."""

    name: str
    stretches: Callable[[ReportData], Iterable[Stretch]]
    draw: Callable[[Pen, Box], None]
    band_mm: tuple[float, float] = (0, _ROW_MM)
    """The distances from the top of the row to the symbol's top and bottom."""
    min_width_mm: float = 0.0
    """The width to which a short stretch is widened, so that it can be seen."""


def _box_drawer(fill: str, edge: str = "") -> Callable[[Pen, Box], None]:
    """Return a function that draws a rectangle in these colours."""
    return lambda pen, box: pen.box(box, fill, edge)


def _draw_triangle(pen: Pen, box: Box) -> None:
    """Draw a triangle that points up. Its tip is flat if the box is wider than 2 mm."""
    left, top, right, bottom = box
    pen.polygon(
        [(left, bottom), (left + 1, top), (right - 1, top), (right, bottom)], COLOURS.accent
    )


def _finding_stretches(verdict: Verdict | None, report_data: ReportData) -> Iterable[Stretch]:
    finding_list = report_data.snapshot.finding_list
    chosen = finding_list.with_verdict(verdict)
    return zip(
        finding_list.onsets_s[chosen].tolist(), finding_list.ends_s[chosen].tolist(), strict=True
    )


def _other_mark_stretches(report_data: ReportData) -> Iterable[Stretch]:
    """Return the onsets of the marks that are neither button presses nor seizures."""
    return (
        (mark.onset_s, mark.onset_s)
        for mark in report_data.snapshot.marks
        if not (is_button_press(mark.text) or is_seizure(mark.text, report_data.snapshot.meanings))
    )


def _night_stretches(report_data: ReportData) -> Iterable[Stretch]:
    duration_s = report_data.recording.duration_s
    return clip_stretches((0, duration_s), report_data.recording.clock.nights(duration_s))


_BACKGROUND_LAYERS = (
    _TimelineLayer("Night, 22:00 to 06:00", _night_stretches, _box_drawer(_NIGHT_COLOUR)),
    _TimelineLayer(
        "Gap",
        lambda report_data: report_data.recording.gaps,
        lambda pen, box: pen.hatch(box),
        min_width_mm=0.2,
    ),
    _TimelineLayer(
        "Not analysed",
        lambda report_data: report_data.snapshot.not_analysed,
        _box_drawer("#a3a9b4"),
        (14, 15),
        0.2,
    ),
)
_FOREGROUND_LAYERS = (
    _TimelineLayer("Other mark", _other_mark_stretches, _box_drawer(COLOURS.faint), (0, 1.2), 0.2),
    _TimelineLayer(
        "Marked seizure",
        lambda report_data: report_data.snapshot.seizures,
        _box_drawer(COLOURS.mark),
        (0, 2.8),
        0.7,
    ),
    _TimelineLayer(
        "Unreviewed",
        partial(_finding_stretches, None),
        _box_drawer("#ffffff", COLOURS.event),
        (7, 11),
        0.7,
    ),
    _TimelineLayer(
        "Unsure",
        partial(_finding_stretches, Verdict.UNSURE),
        _box_drawer(COLOURS.unsure),
        (8.5, 11),
        0.7,
    ),
    _TimelineLayer(
        "Seizure",
        partial(_finding_stretches, Verdict.ACCEPTED),
        _box_drawer(COLOURS.event),
        (6, 11),
        0.7,
    ),
    _TimelineLayer(
        "Button press",
        lambda report_data: ((mark.onset_s, mark.onset_s) for mark in report_data.button_presses),
        _draw_triangle,
        (11.6, 13.8),
        2,
    ),
)


def _draw_timeline(report_data: ReportData, rows: Sequence[Stretch], pen: Pen) -> None:
    stretches = {
        layer: merge_stretches(layer.stretches(report_data))
        for layer in (*_BACKGROUND_LAYERS, *_FOREGROUND_LAYERS)
    }
    needs_axis = _rows_need_axis(rows)
    for number, stretch in enumerate(rows):
        top = sum(needs_axis[: number + 1]) * _AXIS_MM + number * _ROW_SPACING_MM
        row = _TimelineRow(report_data, pen, stretch, top)
        row.draw_day_label()
        for layer in _BACKGROUND_LAYERS:
            row.draw_layer(layer, stretches[layer])
        row.draw_hours(with_labels=needs_axis[number])
        for layer in _FOREGROUND_LAYERS:
            row.draw_layer(layer, stretches[layer])
        row.draw_seizure_numbers()
    legend_order = (*reversed(_FOREGROUND_LAYERS), *_BACKGROUND_LAYERS)
    _draw_legend(pen, [layer for layer in legend_order if stretches[layer]])


@dataclass(frozen=True)
class _TimelineRow:
    """One row of the timeline, whose upper edge is `top` millimetres down the picture."""

    report_data: ReportData
    pen: Pen
    stretch: Stretch
    top: float

    def x(self, time_s: float) -> float:
        """Return the horizontal position of a time in millimetres, limited to the row's ends."""
        fraction = (time_s - self.stretch[0]) / (self.stretch[1] - self.stretch[0])
        return _LABELS_MM + min(max(fraction, 0), 1) * (self.pen.width_mm - _LABELS_MM - 5)

    def draw_day_label(self) -> None:
        """Draw the day's number and date to the left of the row."""
        # Both ends move a millisecond into the row, so that midnight is not taken for another day.
        start_s = max(0.0, self.stretch[0]) + 1e-3
        day = self.report_data.recording.clock.day(start_s)
        last_day = self.report_data.recording.clock.day(self.stretch[1] - 1e-3)
        label = f"Day {day}–{last_day}" if last_day > day else f"Day {day}"
        self.pen.text(0, self.top + 7, label, size_pt=8, is_bold=True)
        self.pen.text(
            0, self.top + 10.5, self.report_data.date_at(start_s), COLOURS.faint, size_pt=6.5
        )

    def draw_hours(self, *, with_labels: bool) -> None:
        """Draw the lines at round times of day, and a border around the recording's extent."""
        recording, length_s = self.report_data.recording, self.stretch[1] - self.stretch[0]
        bottom, min_step_s = self.top + _ROW_MM, min(length_s, DAY_S) / 12
        for time_s in recording.clock.ticks_s(self.stretch, min_step_s):
            x, label = self.x(time_s), recording.clock.time_of_day(time_s)
            self.pen.line((x, self.top), (x, bottom), COLOURS.rule, 0.1)
            if with_labels:
                # A whole day is an hour shorter when the clocks go forward.
                ends_whole_day = length_s >= DAY_S - 3601 and time_s > self.stretch[1] - 1
                if ends_whole_day:
                    label = "24:00"
                elif min_step_s > 30:
                    label = label[:5]  # The ticks fall on whole minutes, so seconds are dropped.
                self.pen.text(x, self.top - 1.5, label, COLOURS.faint, size_pt=6.5, align="centre")
        outline = (self.x(0), self.top, self.x(recording.duration_s), bottom)
        self.pen.box(outline, edge=COLOURS.faint)

    def draw_layer(self, layer: _TimelineLayer, stretches: Sequence[Stretch]) -> None:
        """Draw a layer's stretches that reach into this row. Symbols that overlap are merged."""
        spans = []
        for start_s, stop_s in stretches:
            if start_s < self.stretch[1] and stop_s >= self.stretch[0]:
                left, right = self.x(start_s), self.x(stop_s)
                padding_mm = max(0.0, layer.min_width_mm - (right - left)) / 2
                spans.append((left - padding_mm, right + padding_mm))
        for left, right in merge_stretches(spans):
            layer.draw(
                self.pen, (left, self.top + layer.band_mm[0], right, self.top + layer.band_mm[1])
            )

    def draw_seizure_numbers(self) -> None:
        """Draw the number of each accepted seizure, unless it would overlap the one before."""
        used_until_x = -math.inf
        for entry in self.report_data.entries_with(Verdict.ACCEPTED):
            onset_s, half_width = entry.finding.onset_s, text_width_mm(entry.label, 6) / 2
            if (
                self.stretch[0] <= onset_s < self.stretch[1]
                and self.x(onset_s) - half_width > used_until_x
            ):
                self.pen.text(
                    self.x(onset_s), self.top + 5.4, entry.label, size_pt=6, align="centre"
                )
                used_until_x = self.x(onset_s) + half_width + 0.8


def _draw_legend(pen: Pen, layers: Sequence[_TimelineLayer]) -> None:
    x, y = _LABELS_MM, pen.height_mm - _LEGEND_MM + 2.5
    for layer in layers:
        if layer in _BACKGROUND_LAYERS:
            width = 5.0
        elif 0.2 < layer.min_width_mm < 1:  # These are the bars of seizures and other findings.
            width = 2 * layer.min_width_mm
        else:
            width = layer.min_width_mm
        if x + width + text_width_mm(layer.name) > pen.width_mm - 5:
            x, y = _LABELS_MM, y + 5
        half_height = min(3.5, layer.band_mm[1] - layer.band_mm[0]) / 2
        layer.draw(pen, (x, y - half_height, x + width, y + half_height))
        pen.text(x + width + 1.5, y + 0.9, layer.name)
        x += width + text_width_mm(layer.name) + 7

"""The whole study at a glance, a row a day.

The timeline's rows and its key. Shapes tell things apart, so that it survives a fax.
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
from reviewer.report.figures.pen import Box, Pen, text_mm
from reviewer.review.findings import Verdict

_LABELS_MM = 19.0
_AXIS_MM = 5.0
_ROW_MM = 15.0
_PITCH_MM = 17.0
_KEY_MM = 11.0
_NIGHT = "#e3e7f4"


@dataclass(frozen=True)
class _Layer:
    name: str
    stretches: Callable[[ReportData], Iterable[Stretch]]
    draw: Callable[[Pen, Box], None]
    band: tuple[float, float] = (0, _ROW_MM)
    """How far below the row's top it begins and ends."""
    least_mm: float = 0.0


def _filled(fill: str, edge: str = "") -> Callable[[Pen, Box], None]:
    return partial(Pen.box, fill=fill, edge=edge)


def _triangle(pen: Pen, box: Box) -> None:
    left, top, right, bottom = box
    pen.shape([(left, bottom), (left + 1, top), (right - 1, top), (right, bottom)], COLOURS.accent)


def _findings(verdict: Verdict | None, report_data: ReportData) -> Iterable[Stretch]:
    finding_list = report_data.snapshot.finding_list
    chosen = finding_list.with_verdict(verdict)
    return zip(
        finding_list.onsets_s[chosen].tolist(), finding_list.ends_s[chosen].tolist(), strict=True
    )


def _other_marks(report_data: ReportData) -> Iterable[Stretch]:
    return (
        (mark.onset_s, mark.onset_s)
        for mark in report_data.snapshot.marks
        if not (is_button_press(mark.text) or is_seizure(mark.text, report_data.snapshot.meanings))
    )


def _nights(report_data: ReportData) -> Iterable[Stretch]:
    duration_s = report_data.recording.duration_s
    return clip_stretches((0, duration_s), report_data.recording.clock.nights(duration_s))


_GROUND = (
    _Layer("Night, 22:00 to 06:00", _nights, _filled(_NIGHT)),
    _Layer("Gap", lambda report_data: report_data.recording.gaps, Pen.hatch, least_mm=0.2),
    _Layer("Not analysed", lambda a: a.snapshot.not_analysed, _filled("#a3a9b4"), (14, 15), 0.2),
)
_SIGNS = (
    _Layer("Other mark", _other_marks, _filled(COLOURS.faint), (0, 1.2), 0.2),
    _Layer("Marked seizure", lambda a: a.snapshot.seizures, _filled(COLOURS.mark), (0, 2.8), 0.7),
    _Layer("Unreviewed", partial(_findings, None), _filled("#ffffff", COLOURS.event), (7, 11), 0.7),
    _Layer("Unsure", partial(_findings, Verdict.UNSURE), _filled(COLOURS.unsure), (8.5, 11), 0.7),
    _Layer("Seizure", partial(_findings, Verdict.ACCEPTED), _filled(COLOURS.event), (6, 11), 0.7),
    _Layer(
        "Button press",
        lambda a: ((m.onset_s, m.onset_s) for m in a.presses),
        _triangle,
        (11.6, 13.8),
        2,
    ),
)


def timeline_height_mm(rows: Sequence[Stretch]) -> float:
    return sum(_have_own_hours(rows)) * _AXIS_MM + len(rows) * _PITCH_MM + _KEY_MM


def _have_own_hours(rows: Sequence[Stretch]) -> list[bool]:
    """A row shares the hours of the one above, unless the clocks changed in either."""
    lengths_s = [round(stop_s - start_s) for start_s, stop_s in rows]
    return [a != b for a, b in pairwise([None, *lengths_s])]


def draw_timeline(report_data: ReportData, rows: Sequence[Stretch], pen: Pen) -> None:
    stretches = {
        layer: merge_stretches(layer.stretches(report_data)) for layer in (*_GROUND, *_SIGNS)
    }
    own_hours = _have_own_hours(rows)
    for number, stretch in enumerate(rows):
        top = sum(own_hours[: number + 1]) * _AXIS_MM + number * _PITCH_MM
        row = _Row(report_data, pen, stretch, top)
        row.draw_name()
        for layer in _GROUND:
            row.draw_layer(layer, stretches[layer])
        row.draw_hours(with_labels=own_hours[number])
        for layer in _SIGNS:
            row.draw_layer(layer, stretches[layer])
        row.draw_numbers()
    _draw_key(pen, [layer for layer in (*reversed(_SIGNS), *_GROUND) if stretches[layer]])


@dataclass(frozen=True)
class _Row:
    report_data: ReportData
    pen: Pen
    stretch: Stretch
    top: float

    def x(self, time_s: float) -> float:
        share = (time_s - self.stretch[0]) / (self.stretch[1] - self.stretch[0])
        return _LABELS_MM + min(max(share, 0), 1) * (self.pen.width_mm - _LABELS_MM - 5)

    def draw_name(self) -> None:
        start_s = max(0.0, self.stretch[0]) + 1e-3
        day = self.report_data.recording.clock.day(start_s)
        last = self.report_data.recording.clock.day(self.stretch[1] - 1e-3)
        self.pen.text(
            0, self.top + 7, f"Day {day}{f'–{last}' if last > day else ''}", size_pt=8, is_bold=True
        )
        self.pen.text(
            0, self.top + 10.5, self.report_data.date_at(start_s), COLOURS.faint, size_pt=6.5
        )

    def draw_hours(self, *, with_labels: bool) -> None:
        recording, length_s = self.report_data.recording, self.stretch[1] - self.stretch[0]
        bottom, least_s = self.top + _ROW_MM, min(length_s, DAY_S) / 12
        for time_s in recording.clock.ticks_s(self.stretch, least_s):
            x, label = self.x(time_s), recording.clock.time_of_day(time_s)
            self.pen.line((x, self.top), (x, bottom), COLOURS.rule, 0.1)
            if with_labels:
                is_midnight = length_s >= DAY_S - 3601 and time_s > self.stretch[1] - 1
                label = "24:00" if is_midnight else label[:5] if least_s > 30 else label
                self.pen.text(x, self.top - 1.5, label, COLOURS.faint, size_pt=6.5, align="centre")
        whole = (self.x(0), self.top, self.x(recording.duration_s), bottom)
        self.pen.box(whole, edge=COLOURS.faint)

    def draw_layer(self, layer: _Layer, stretches: Sequence[Stretch]) -> None:
        spans = []
        for start_s, stop_s in stretches:
            if start_s < self.stretch[1] and stop_s >= self.stretch[0]:
                left, right = self.x(start_s), self.x(stop_s)
                more = max(0.0, layer.least_mm - (right - left)) / 2
                spans.append((left - more, right + more))
        for left, right in merge_stretches(spans):
            layer.draw(self.pen, (left, self.top + layer.band[0], right, self.top + layer.band[1]))

    def draw_numbers(self) -> None:
        """Of the seizures, as far as there is room."""
        taken = -math.inf
        for entry in self.report_data.with_verdict(Verdict.ACCEPTED):
            onset_s, half = entry.finding.onset_s, text_mm(entry.label, 6) / 2
            if self.stretch[0] <= onset_s < self.stretch[1] and self.x(onset_s) - half > taken:
                self.pen.text(
                    self.x(onset_s), self.top + 5.4, entry.label, size_pt=6, align="centre"
                )
                taken = self.x(onset_s) + half + 0.8


def _draw_key(pen: Pen, layers: Sequence[_Layer]) -> None:
    x, y = _LABELS_MM, pen.height_mm - _KEY_MM + 2.5
    for layer in layers:
        width = 2 * layer.least_mm if 0.2 < layer.least_mm < 1 else layer.least_mm
        width = 5 if layer in _GROUND else width
        if x + width + text_mm(layer.name) > pen.width_mm - 5:
            x, y = _LABELS_MM, y + 5
        half = min(3.5, layer.band[1] - layer.band[0]) / 2
        layer.draw(pen, (x, y - half, x + width, y + half))
        pen.text(x + width + 1.5, y + 0.9, layer.name)
        x += width + text_mm(layer.name) + 7


_MOST_ROWS = 11
_BRIEF_S = 3 * 3600


def timeline(report_data: ReportData) -> Iterator[DocumentBlock]:
    yield Heading("Timeline")
    rows = _rows(report_data)
    for first in range(0, len(rows), _MOST_ROWS):
        some = rows[first : first + _MOST_ROWS]
        yield Picture(
            report_data.room_mm[0],
            timeline_height_mm(some),
            partial(draw_timeline, report_data, some),
            "Timeline of seizures, clinicians' marks, button presses, gaps and night",
        )


def _rows(report_data: ReportData) -> list[Stretch]:
    """A recording within one day, or a brief one across midnight, gets the row to itself."""
    duration_s = report_data.recording.duration_s
    days = report_data.recording.clock.days(duration_s)
    return [(0.0, duration_s)] if len(days) == 1 or duration_s <= _BRIEF_S else days

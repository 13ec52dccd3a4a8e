"""Draws a page of EEG for print, with amplitudes that are true to the millimetre."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reviewer.recording.electrodes import SignalKind
from reviewer.recording.montages import Chains
from reviewer.recording.page_settings import PageSettings, row_positions, scale_bar, scale_to_row
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark, Stretch, clip_stretches, subtract_stretches
from reviewer.recording.traces import read_traces
from reviewer.report.document import COLOURS
from reviewer.report.figures.pdf_pen import fit_text, text_width_mm
from reviewer.report.pen import Box, LineStyle, Pen
from reviewer.review.findings import Finding

_LANE_MM = 4.5
_AXIS_MM = 5.0
_SCALE_MM = 14.0
_COLUMNS_PER_MM = 8
_MAX_MARKS = 200


@dataclass(frozen=True, eq=False)
class EegPage:
    """The content of one page of EEG: its time, settings, traces, marks and events."""

    recording: Recording
    start_s: float
    settings: PageSettings
    chains: Chains
    marks: Sequence[Mark]
    events: Sequence[tuple[str, Finding]]
    """The findings to show above the traces, each with its label."""
    omitted_traces: int = 0
    """The number of traces that were dropped from `chains` for lack of room."""

    @property
    def stretch(self) -> Stretch:
        """The time that the page shows."""
        return self.start_s, self.start_s + self.settings.length_s

    @property
    def caption(self) -> str:
        """A line that states the page's montage, length, sensitivity and filters."""
        settings, filters = self.settings, self.settings.filters
        cutoffs_hz = {
            "high-pass": filters.high_pass_hz,
            "low-pass": filters.low_pass_hz,
            "notch": filters.notch_hz,
        }
        has_ecg = any(
            derivation.kind is SignalKind.ECG for chain in self.chains for derivation in chain
        )
        terms = (
            f"Montage: {settings.montage}",
            f"{settings.length_s:g} s",
            f"{settings.sensitivity_uv_per_mm:g} µV/mm, negative up",
            ", ".join(f"{name} {f'{hz:g} Hz' if hz else 'off'}" for name, hz in cutoffs_hz.items()),
            f"ECG {settings.ecg_uv_per_mm:g} µV/mm, positive up" if has_ecg else "",
            f"{self.omitted_traces} more traces not shown" if self.omitted_traces else "",
        )
        return "  ·  ".join(filter(None, terms))


@dataclass(frozen=True)
class _TraceArea:
    """The rectangle that holds the traces, without the labels around it."""

    pen: Pen
    page: EegPage
    box: Box

    def x(self, time_s: float) -> float:
        """Return the horizontal position of a time, in millimetres."""
        left, _, right, _ = self.box
        return left + (time_s - self.page.start_s) / self.page.settings.length_s * (right - left)


def draw_eeg(page: EegPage, pen: Pen, width_mm: float, height_mm: float | None = None) -> None:
    """Draw a page of EEG with its labels, marks, events and scale bar.

    The page starts at the picture's top left corner. Without `height_mm`, it takes the whole
    height.
    """
    labels = ["Clinicians", *(derivation.label for chain in page.chains for derivation in chain)]
    left = min(32.0, 2 + max(map(text_width_mm, labels)))
    bottom = (height_mm or pen.height_mm) - _AXIS_MM
    area = _TraceArea(pen, page, (left, 2 * _LANE_MM, width_mm - _SCALE_MM, bottom))
    _draw_grid(area)
    _draw_traces(area)
    marks = [
        mark for mark in page.marks if mark.onset_s < page.stretch[1] and mark.end_s >= page.start_s
    ]
    spans = [(mark.text, mark.onset_s, mark.end_s, COLOURS.mark) for mark in marks[:_MAX_MARKS]]
    _draw_lane(area, 0, "Clinicians", spans, "solid")
    spans = [
        (text, finding.onset_s, finding.end_s, COLOURS.finding_colour(finding))
        for text, finding in page.events
        if finding.onset_s < page.stretch[1]
    ]
    _draw_lane(area, 1, "Events", spans, "dashed")
    _draw_scale_bar(area)


def _draw_grid(area: _TraceArea) -> None:
    """Draw the gaps, the time lines with their labels, and the border."""
    pen, page, (left, top, right, bottom) = area.pen, area.page, area.box
    clock, s_per_mm = page.recording.clock, page.settings.length_s / (right - left)
    recorded = [(s.start_s, s.stop_s) for s in page.recording.segments_between(*page.stretch)]
    gaps = subtract_stretches(page.stretch, clip_stretches(page.stretch, recorded))
    for start_s, stop_s in gaps:
        pen.hatch((area.x(start_s), top, area.x(stop_s), bottom))
    for time_s in clock.ticks_s(page.stretch, 3 * s_per_mm):
        pen.line((area.x(time_s), top), (area.x(time_s), bottom), COLOURS.rule)
    for time_s in clock.ticks_s(page.stretch, 16 * s_per_mm):
        label = clock.time_of_day(time_s)
        pen.text(area.x(time_s), bottom + 3.5, label, COLOURS.faint, size_pt=6.5, align="centre")
    pen.box(area.box, edge=COLOURS.rule)


def _draw_traces(area: _TraceArea) -> None:
    pen, page, (left, top, right, bottom) = area.pen, area.page, area.box
    positions, row_count = row_positions(page.chains)
    row_mm, settings = (bottom - top) / row_count, page.settings
    derivations, columns = (
        [derivation for derivation, _ in positions],
        round((right - left) * _COLUMNS_PER_MM),
    )
    traces = read_traces(page.recording, derivations, page.stretch, settings.filters, columns)
    size_pt = min(7.0, 2.6 * row_mm)
    for (derivation, position), trace in zip(positions, traces, strict=True):
        y = top + position * row_mm
        colour = COLOURS.trace_colour(derivation) if derivation.available else COLOURS.faint
        label = fit_text(derivation.label, left - 1.5, size_pt)
        pen.text(left - 1.5, y + size_pt / 8, label, colour, size_pt=size_pt, align="right")
        if len(trace.values):
            downward_mm = (
                trace.values / settings.downward_uv_per_mm(derivation)
                if derivation.is_voltage
                else scale_to_row(trace.values) * row_mm
            )
            xs = left + (trace.times_s - page.start_s) * (right - left) / settings.length_s
            with pen.clip_to(area.box):
                pen.curve(np.asarray(xs), y + downward_mm, colour, 0.15)


def _draw_lane(
    area: _TraceArea,
    lane: int,
    name: str,
    spans: Sequence[tuple[str, float, float, str]],
    style: LineStyle,
) -> None:
    """Draw one row of labelled spans above the traces. A span is (text, onset_s, end_s, colour).

    Each label is shortened to the room that is left before the next one.
    """
    pen, (left, _, right, bottom) = area.pen, area.box
    line_y = (lane + 1) * _LANE_MM - 0.5
    pen.text(left - 1.5, line_y - 1.2, name, COLOURS.faint, size_pt=6.5, align="right")
    spans = sorted(spans, key=lambda span: span[1])
    start_xs = [max(left, area.x(span[1])) for span in spans]
    used_until_x = -math.inf
    for number, (text, onset_s, end_s, colour) in enumerate(spans):
        start_x = start_xs[number]
        pen.line((start_x, line_y), (min(right, area.x(end_s)), line_y), colour, 0.5)
        for x in {area.x(onset_s), area.x(end_s)}:
            if left <= x <= right:
                pen.line((x, line_y - 3), (x, bottom), colour, 0.25, style)
        label_x = max(start_x + 1, used_until_x + 2)
        limit_x = next((x for x in start_xs[number + 1 :] if x > label_x + 15), right + _SCALE_MM)
        label = fit_text(text, limit_x - label_x - 1)
        pen.text(label_x, line_y - 1.2, label, colour)
        used_until_x = label_x + text_width_mm(label)


def _draw_scale_bar(area: _TraceArea) -> None:
    """Draw the scale bar to the right of the traces, so that it hides none of them."""
    pen, settings, (left, _, right, bottom) = area.pen, area.page.settings, area.box
    mm_per_s = (right - left) / settings.length_s
    uv, duration_s = scale_bar(settings.sensitivity_uv_per_mm, 3.5 / mm_per_s)
    x, y, bar_mm = right + 2, bottom - 4, uv / settings.sensitivity_uv_per_mm
    pen.line((x, y - bar_mm), (x, y + 0.17), COLOURS.ink, 0.35)
    pen.line((x, y), (x + duration_s * mm_per_s, y), COLOURS.ink, 0.35)
    pen.text(x + 1, y - bar_mm / 2 + 0.8, f"{uv} µV", size_pt=6.5)
    pen.text(x, y + 3.2, f"{duration_s:g} s", size_pt=6.5)

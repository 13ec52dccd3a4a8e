"""A page of EEG on paper, where a millimetre is a millimetre."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reviewer.recording.electrodes import SignalKind
from reviewer.recording.montages import Chains
from reviewer.recording.page_settings import PageSettings, fitted_to_row, row_positions, scale_bar
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark, Stretch, clip_stretches, subtract_stretches
from reviewer.recording.traces import read_traces
from reviewer.report.document import COLOURS
from reviewer.report.figures.pen import Box, Pen, fit_text, text_mm
from reviewer.review.findings import Finding

_LANE_MM = 4.5
_AXIS_MM = 5.0
_SCALE_MM = 14.0
_COLUMNS_PER_MM = 8
_MOST_MARKS = 200


@dataclass(frozen=True, eq=False)
class EegPage:
    recording: Recording
    start_s: float
    settings: PageSettings
    chains: Chains
    marks: Sequence[Mark]
    events: Sequence[tuple[str, Finding]]
    left_out: int = 0
    """How many further traces there was no room for."""

    @property
    def stretch(self) -> Stretch:
        return self.start_s, self.start_s + self.settings.length_s

    @property
    def caption(self) -> str:
        settings, filters = self.settings, self.settings.filters
        named = {
            "high-pass": filters.high_pass_hz,
            "low-pass": filters.low_pass_hz,
            "notch": filters.notch_hz,
        }
        has_ecg = any(each.kind is SignalKind.ECG for chain in self.chains for each in chain)
        terms = (
            f"Montage: {settings.montage}",
            f"{settings.length_s:g} s",
            f"{settings.sensitivity_uv_per_mm:g} µV/mm, negative up",
            ", ".join(f"{name} {f'{hz:g} Hz' if hz else 'off'}" for name, hz in named.items()),
            f"ECG {settings.ecg_uv_per_mm:g} µV/mm, positive up" if has_ecg else "",
            f"{self.left_out} more traces not shown" if self.left_out else "",
        )
        return "  ·  ".join(filter(None, terms))


@dataclass(frozen=True)
class _Frame:
    pen: Pen
    sheet: EegPage
    box: Box

    def x(self, time_s: float) -> float:
        left, _, right, _ = self.box
        return left + (time_s - self.sheet.start_s) / self.sheet.settings.length_s * (right - left)


def draw_eeg(sheet: EegPage, pen: Pen, width_mm: float, height_mm: float | None = None) -> None:
    labels = ["Clinicians", *(each.label for chain in sheet.chains for each in chain)]
    left = min(32.0, 2 + max(map(text_mm, labels)))
    bottom = (height_mm or pen.height_mm) - _AXIS_MM
    frame = _Frame(pen, sheet, (left, 2 * _LANE_MM, width_mm - _SCALE_MM, bottom))
    _draw_paper(frame)
    _draw_traces(frame)
    marks = [m for m in sheet.marks if m.onset_s < sheet.stretch[1] and m.end_s >= sheet.start_s]
    spans = [(m.text, m.onset_s, m.end_s, COLOURS.mark) for m in marks[:_MOST_MARKS]]
    _draw_lane(frame, 0, "Clinicians", spans, "solid")
    spans = [
        (text, f.onset_s, f.end_s, COLOURS.of_finding(f))
        for text, f in sheet.events
        if f.onset_s < sheet.stretch[1]
    ]
    _draw_lane(frame, 1, "Events", spans, "dashed")
    _draw_scale_bar(frame)


def _draw_paper(frame: _Frame) -> None:
    pen, sheet, (left, top, right, bottom) = frame.pen, frame.sheet, frame.box
    clock, s_per_mm = sheet.recording.clock, sheet.settings.length_s / (right - left)
    recorded = [(s.start_s, s.stop_s) for s in sheet.recording.segments_between(*sheet.stretch)]
    for start_s, stop_s in subtract_stretches(
        sheet.stretch, clip_stretches(sheet.stretch, recorded)
    ):
        pen.hatch((frame.x(start_s), top, frame.x(stop_s), bottom))
    for time_s in clock.ticks_s(sheet.stretch, 3 * s_per_mm):
        pen.line((frame.x(time_s), top), (frame.x(time_s), bottom), COLOURS.rule)
    for time_s in clock.ticks_s(sheet.stretch, 16 * s_per_mm):
        label = clock.time_of_day(time_s)
        pen.text(frame.x(time_s), bottom + 3.5, label, COLOURS.faint, size_pt=6.5, align="centre")
    pen.box(frame.box, edge=COLOURS.rule)


def _draw_traces(frame: _Frame) -> None:
    pen, sheet, (left, top, right, bottom) = frame.pen, frame.sheet, frame.box
    places, rows = row_positions(sheet.chains)
    row_mm, settings = (bottom - top) / rows, sheet.settings
    derivations, columns = [each for each, _ in places], round((right - left) * _COLUMNS_PER_MM)
    traces = read_traces(sheet.recording, derivations, sheet.stretch, settings.filters, columns)
    size_pt = min(7.0, 2.6 * row_mm)
    for (derivation, place), trace in zip(places, traces, strict=True):
        y, colour = (
            top + place * row_mm,
            COLOURS.of_trace(derivation) if derivation.available else COLOURS.faint,
        )
        label = fit_text(derivation.label, left - 1.5, size_pt)
        pen.text(left - 1.5, y + size_pt / 8, label, colour, size_pt=size_pt, align="right")
        if len(trace.values):
            downward_mm = (
                trace.values / settings.downward_uv_per_mm(derivation)
                if derivation.is_voltage
                else fitted_to_row(trace.values) * row_mm
            )
            xs = left + (trace.times_s - sheet.start_s) * (right - left) / settings.length_s
            with pen.inside(frame.box):
                pen.curve(np.asarray(xs), y + downward_mm, colour, 0.15)


def _draw_lane(
    frame: _Frame, lane: int, name: str, spans: Sequence[tuple[str, float, float, str]], style: str
) -> None:
    """Each label has the room up to the next one."""
    pen, (left, _, right, bottom) = frame.pen, frame.box
    floor = (lane + 1) * _LANE_MM - 0.5
    pen.text(left - 1.5, floor - 1.2, name, COLOURS.faint, size_pt=6.5, align="right")
    spans = sorted(spans, key=lambda span: span[1])
    starts = [max(left, frame.x(span[1])) for span in spans]
    taken = -math.inf
    for number, (text, onset_s, end_s, colour) in enumerate(spans):
        start = starts[number]
        pen.line((start, floor), (min(right, frame.x(end_s)), floor), colour, 0.5)
        for x in {frame.x(onset_s), frame.x(end_s)}:
            if left <= x <= right:
                pen.line((x, floor - 3), (x, bottom), colour, 0.25, style)
        at = max(start + 1, taken + 2)
        stop = next((x for x in starts[number + 1 :] if x > at + 15), right + _SCALE_MM)
        label = fit_text(text, stop - at - 1)
        pen.text(at, floor - 1.2, label, colour)
        taken = at + text_mm(label)


def _draw_scale_bar(frame: _Frame) -> None:
    """Beside the traces, so that it hides none of them."""
    pen, settings, (left, _, right, bottom) = frame.pen, frame.sheet.settings, frame.box
    mm_per_s = (right - left) / settings.length_s
    uv, duration_s = scale_bar(settings.sensitivity_uv_per_mm, 3.5 / mm_per_s)
    x, y, tall = right + 2, bottom - 4, uv / settings.sensitivity_uv_per_mm
    pen.line((x, y - tall), (x, y + 0.17), COLOURS.ink, 0.35)
    pen.line((x, y), (x + duration_s * mm_per_s, y), COLOURS.ink, 0.35)
    pen.text(x + 1, y - tall / 2 + 0.8, f"{uv} µV", size_pt=6.5)
    pen.text(x, y + 3.2, f"{duration_s:g} s", size_pt=6.5)

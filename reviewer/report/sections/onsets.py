"""A page of EEG at each onset, with its head maps.

Each channel's score, on a head seen from above.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from reviewer.detection.events import Thresholds
from reviewer.detection.explanation import channel_scores
from reviewer.recording.electrodes import HEAD_RADIUS, NOSE, Point, SignalKind, electrode_positions
from reviewer.recording.montages import MONTAGES, with_ecg
from reviewer.recording.page_settings import (
    LEAD_IN,
    SENSITIVITIES_UV_PER_MM,
    PageSettings,
    default_page_settings,
    row_positions,
)
from reviewer.recording.spectra import hum_hz
from reviewer.recording.traces import read_traces
from reviewer.report.data import ReportData, ReportEntry
from reviewer.report.document import COLOURS, Chapter, Heading, Paragraph, Picture, Tone
from reviewer.report.figures.eeg import EegPage, draw_eeg
from reviewer.report.figures.pen import Pen
from reviewer.report.sections.seizures import earlier_mark, first_channels, type_of
from reviewer.review.findings import Verdict
from reviewer.wording import shorten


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
        if len(ends := electrode_positions(channel)) == 2 and not math.isnan(score):
            votes = score >= thresholds.confidence - 1e-7 and channel not in thresholds.left_out
            colour = COLOURS.event if votes else COLOURS.faint
            pen.line(at(ends[0]), at(ends[1]), colour, 0.12 + 0.11 * scale * score**2, "round")
    for electrode in sorted({end for channel in scores for end in electrode_positions(channel)}):
        pen.disc(at(electrode), 0.045 * scale, "#ffffff", COLOURS.ink)


_HEIGHT_MM = 144.0
_HEAD_MM = 38.0
_MOST_UNREVIEWED = 10
_MOST_TRACES = 40
_LONGEST_NOTE = 150
_MOST_ROWS_TALL = 2.2  # How many rows the louder traces may span before the gain is lowered.


def onset_pages(report_data: ReportData) -> Iterator[Chapter]:
    waiting = [place for place, entry in report_data.entries.items() if not entry.finding.verdict]
    likeliest = sorted(report_data.likeliest(waiting)[:_MOST_UNREVIEWED])
    for entry in (
        *report_data.with_verdict(Verdict.ACCEPTED),
        *report_data.with_verdict(Verdict.UNSURE),
        *(report_data.entries[place] for place in likeliest),
    ):
        onset_s, marked_s = entry.finding.onset_s, entry.marked_from_s
        length_s = (report_data.page[0] if report_data.page else PageSettings()).length_s
        if marked_s is not None and onset_s - marked_s > length_s / 2:
            yield _page(report_data, entry, marked_s, is_at_mark=True)
        elif marked_s is not None:
            onset_s = min(onset_s, marked_s)
        yield _page(report_data, entry, onset_s)


def _page(
    report_data: ReportData, entry: ReportEntry, onset_s: float, *, is_at_mark: bool = False
) -> Chapter:
    """A detection often begins late, so an earlier mark has a page of its own."""
    finding, sheet = entry.finding, _sheet(report_data, onset_s)
    when = report_data.recording.clock.day_and_time(onset_s if is_at_mark else finding.onset_s)
    title = f"{entry.title}{', as a clinician marked its onset' if is_at_mark else ''}: {when}"
    earlier, channels = earlier_mark(report_data, entry), first_channels(entry)
    facts = (
        report_data.date_at(finding.onset_s),
        entry.duration,
        type_of(entry),
        f"found by {entry.found_by.lower()}{earlier and f' ({earlier})'}",
        channels and f"first channels {channels}",
        shorten(finding.note, _LONGEST_NOTE),
    )
    draw = partial(_draw, report_data, None if is_at_mark else entry, sheet)
    blocks = (
        Heading(title),
        Paragraph("  ·  ".join(filter(None, facts))),
        Picture(report_data.room_mm[1], _HEIGHT_MM, draw, f"EEG. {title}"),
        Paragraph(sheet.caption, Tone.FAINT),
    )
    return Chapter(blocks, is_landscape=True)


def _sheet(report_data: ReportData, onset_s: float) -> EegPage:
    recording, snapshot, signals = (
        report_data.recording,
        report_data.snapshot,
        report_data.recording.signals,
    )
    usual = default_page_settings(signals)
    settings, chains = report_data.page or (
        usual,
        with_ecg(MONTAGES[usual.montage](signals), signals),
    )
    start_s = onset_s - LEAD_IN * settings.length_s
    start_s = max(0.0, min(start_s, recording.duration_s - settings.length_s))
    shown = snapshot.finding_list.between(start_s, start_s + settings.length_s)
    events = [(e.title, e.finding) for place in shown if (e := report_data.entries.get(place))]
    sheet = EegPage(recording, start_s, settings, chains, snapshot.marks, events)
    return sheet if report_data.page else _with_gain_and_notch(_with_fewer_traces(sheet))


def _with_fewer_traces(sheet: EegPage) -> EegPage:
    traces = [each for chain in sheet.chains for each in chain]
    if len(traces) <= _MOST_TRACES:
        return sheet
    return replace(sheet, chains=[traces[:_MOST_TRACES]], left_out=len(traces) - _MOST_TRACES)


def _with_gain_and_notch(sheet: EegPage) -> EegPage:
    """With the notch on against hum, and less gain where traces would run through each other."""
    places, rows = row_positions(sheet.chains)
    eeg = [d for d, _ in places if d.available and d.is_voltage and d.kind is not SignalKind.ECG]
    eeg = [each for each in eeg if each.kind is SignalKind.EEG] or eeg
    notch_hz = hum_hz(sheet.recording, eeg, sheet.stretch)
    settings = replace(sheet.settings, filters=replace(sheet.settings.filters, notch_hz=notch_hz))
    traces = read_traces(sheet.recording, eeg, sheet.stretch, settings.filters, 10_000)
    heights_uv = [np.ptp(np.nanpercentile(t.values, (2, 98))) for t in traces if len(t.values)]
    needed = np.percentile([*heights_uv, 0.0], 75) / (_MOST_ROWS_TALL * _HEIGHT_MM / rows)
    least = max(needed, settings.sensitivity_uv_per_mm)
    fitting = (each for each in SENSITIVITIES_UV_PER_MM if each >= least)
    chosen = next(fitting, SENSITIVITIES_UV_PER_MM[-1])
    return replace(sheet, settings=replace(settings, sensitivity_uv_per_mm=chosen))


def _draw(report_data: ReportData, entry: ReportEntry | None, sheet: EegPage, pen: Pen) -> None:
    """With or without head maps, the EEG runs at one speed."""
    analysis, left = report_data.snapshot.analysis, pen.width_mm - _HEAD_MM
    draw_eeg(sheet, pen, left - 4)
    if not (entry and analysis):
        return
    peak = channel_scores(analysis.scores, (entry.finding.onset_s, entry.finding.end_s))
    if not any(
        len(electrode_positions(name)) == 2 and math.isfinite(score) for name, score in peak.items()
    ):
        return
    maps = {"First involved": entry.first.scores} if entry.first else {}
    top = 8.0
    for title, scores in (maps | {"At the peak": peak}).items():
        pen.text(left + _HEAD_MM / 2, top, title, align="centre", is_bold=True)
        draw_head(pen, left, top + 2, _HEAD_MM, scores, analysis.thresholds)
        top += _HEAD_MM + 11
    key = (
        "The detector's score for each",
        "channel: thicker is higher,",
        "green is over its threshold.",
    )
    for number, line in enumerate(key):
        pen.text(left + _HEAD_MM / 2, top - 2 + 3 * number, line, size_pt=6, align="centre")

"""The report's pages of EEG at the onset of each event, with head maps of the channels' scores."""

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
    LEAD_IN_SHARE,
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
from reviewer.report.pen import Pen
from reviewer.report.sections.seizures import (
    earlier_mark_text,
    first_channels_text,
    seizure_type_name,
)
from reviewer.review.findings import Verdict
from reviewer.wording import shorten

_PICTURE_HEIGHT_MM = 144.0
_HEAD_MAP_MM = 38.0
_MAX_UNREVIEWED_EVENTS = 10
_MAX_TRACES = 40
_MAX_NOTE_LENGTH = 150
_MAX_TRACE_HEIGHT_ROWS = 2.2
"""The number of rows that the larger traces may span before the gain is lowered."""


def onset_pages(report_data: ReportData) -> Iterator[Chapter]:
    """Yield a landscape page for each accepted or unsure event, and the likeliest unreviewed ones.

    A detection often begins late. If a clinician marked an earlier onset, the page shows that onset
    instead. If the mark is more than half a page earlier, it gets an extra page.
    """
    unreviewed = [
        index for index, entry in report_data.entries.items() if not entry.finding.verdict
    ]
    likeliest = sorted(report_data.sort_by_likelihood(unreviewed)[:_MAX_UNREVIEWED_EVENTS])
    for entry in (
        *report_data.entries_with(Verdict.ACCEPTED),
        *report_data.entries_with(Verdict.UNSURE),
        *(report_data.entries[index] for index in likeliest),
    ):
        onset_s, marked_s = entry.finding.onset_s, entry.marked_from_s
        length_s = (report_data.page[0] if report_data.page else PageSettings()).length_s
        if marked_s is not None and onset_s - marked_s > length_s / 2:
            yield _onset_chapter(report_data, entry, marked_s, is_at_mark=True)
        elif marked_s is not None:
            onset_s = min(onset_s, marked_s)
        yield _onset_chapter(report_data, entry, onset_s)


def _onset_chapter(
    report_data: ReportData, entry: ReportEntry, onset_s: float, *, is_at_mark: bool = False
) -> Chapter:
    """Return an entry's page at `onset_s`. The extra page at a mark has no head maps."""
    finding, page = entry.finding, _eeg_page(report_data, onset_s)
    when = report_data.recording.clock.day_and_time(onset_s if is_at_mark else finding.onset_s)
    title = f"{entry.title}{', as a clinician marked its onset' if is_at_mark else ''}: {when}"
    earlier, channels = earlier_mark_text(report_data, entry), first_channels_text(entry)
    facts = (
        report_data.date_at(finding.onset_s),
        entry.duration,
        seizure_type_name(entry),
        f"found by {entry.found_by.lower()}{earlier and f' ({earlier})'}",
        channels and f"first channels {channels}",
        shorten(finding.note, _MAX_NOTE_LENGTH),
    )
    draw = partial(_draw_eeg_and_head_maps, report_data, None if is_at_mark else entry, page)
    blocks = (
        Heading(title),
        Paragraph("  ·  ".join(filter(None, facts))),
        Picture(report_data.text_widths_mm[1], _PICTURE_HEIGHT_MM, draw, f"EEG. {title}"),
        Paragraph(page.caption, Tone.FAINT),
    )
    return Chapter(blocks, is_landscape=True)


def _eeg_page(report_data: ReportData, onset_s: float) -> EegPage:
    """Return the page of EEG that starts shortly before an onset.

    Unless the user chose the settings, they are adapted to make the traces easy to read.
    """
    recording, snapshot = report_data.recording, report_data.snapshot
    if report_data.page:
        settings, chains = report_data.page
    else:
        settings = default_page_settings(recording.signals)
        chains = with_ecg(MONTAGES[settings.montage](recording.signals), recording.signals)
    start_s = onset_s - LEAD_IN_SHARE * settings.length_s
    start_s = max(0.0, min(start_s, recording.duration_s - settings.length_s))
    shown = snapshot.finding_list.between(start_s, start_s + settings.length_s)
    entries = (report_data.entries.get(index) for index in shown)
    events = [(entry.title, entry.finding) for entry in entries if entry]
    page = EegPage(recording, start_s, settings, chains, snapshot.marks, events)
    return page if report_data.page else _fit_gain_and_notch(_limit_traces(page))


def _limit_traces(page: EegPage) -> EegPage:
    traces = [derivation for chain in page.chains for derivation in chain]
    if len(traces) <= _MAX_TRACES:
        return page
    return replace(page, chains=[traces[:_MAX_TRACES]], omitted_traces=len(traces) - _MAX_TRACES)


def _fit_gain_and_notch(page: EegPage) -> EegPage:
    """Return the page with the notch on if it has mains hum, and less gain if traces overlap."""
    positions, row_count = row_positions(page.chains)
    eeg = [d for d, _ in positions if d.available and d.is_voltage and d.kind is not SignalKind.ECG]
    eeg = [derivation for derivation in eeg if derivation.kind is SignalKind.EEG] or eeg
    notch_hz = hum_hz(page.recording, eeg, page.stretch)
    settings = replace(page.settings, filters=replace(page.settings.filters, notch_hz=notch_hz))
    traces = read_traces(page.recording, eeg, page.stretch, settings.filters, 10_000)
    heights_uv = [np.ptp(np.nanpercentile(t.values, (2, 98))) for t in traces if len(t.values)]
    max_height_mm = _MAX_TRACE_HEIGHT_ROWS * _PICTURE_HEIGHT_MM / row_count
    needed_uv_per_mm = np.percentile([*heights_uv, 0.0], 75) / max_height_mm
    min_uv_per_mm = max(needed_uv_per_mm, settings.sensitivity_uv_per_mm)
    fitting = (uv_per_mm for uv_per_mm in SENSITIVITIES_UV_PER_MM if uv_per_mm >= min_uv_per_mm)
    chosen = next(fitting, SENSITIVITIES_UV_PER_MM[-1])
    return replace(page, settings=replace(settings, sensitivity_uv_per_mm=chosen))


def _draw_eeg_and_head_maps(
    report_data: ReportData, entry: ReportEntry | None, page: EegPage, pen: Pen
) -> None:
    """Draw the EEG and, if the entry has scores for bipolar channels, its head maps.

    Room for the maps is always kept, so that every page has the same paper speed.
    """
    detection, left = report_data.snapshot.detection, pen.width_mm - _HEAD_MAP_MM
    draw_eeg(page, pen, left - 4)
    if not (entry and detection):
        return
    peak = channel_scores(detection.scores, (entry.finding.onset_s, entry.finding.end_s))
    if not any(
        len(electrode_positions(name)) == 2 and math.isfinite(score) for name, score in peak.items()
    ):
        return
    maps = {"First involved": entry.first_channels.scores} if entry.first_channels else {}
    top = 8.0
    for title, scores in (maps | {"At the peak": peak}).items():
        pen.text(left + _HEAD_MAP_MM / 2, top, title, align="centre", is_bold=True)
        _draw_head_map(pen, left, top + 2, _HEAD_MAP_MM, scores, detection.thresholds)
        top += _HEAD_MAP_MM + 11
    legend = (
        "The detector's score for each",
        "channel: thicker is higher,",
        "green is over its threshold.",
    )
    for number, line in enumerate(legend):
        pen.text(left + _HEAD_MAP_MM / 2, top - 2 + 3 * number, line, size_pt=6, align="centre")


def _draw_head_map(
    pen: Pen,
    left: float,
    top: float,
    width_mm: float,
    scores: Mapping[str, float],
    thresholds: Thresholds,
) -> None:
    """Draw a head from above, with a line for each bipolar channel that thickens with its score."""
    scale = width_mm / 2 / (HEAD_RADIUS + 0.03)

    def to_picture(point: Point) -> Point:
        return left + width_mm / 2 + point[0] * scale, top + 2 + width_mm / 2 - point[1] * scale

    pen.text(left, top + 5, "L", COLOURS.left, is_bold=True)
    pen.text(left + width_mm, top + 5, "R", COLOURS.right, align="right", is_bold=True)
    pen.polygon([to_picture(point) for point in NOSE], "#ffffff", COLOURS.faint)
    pen.circle(to_picture((0, 0)), HEAD_RADIUS * scale, "#ffffff", COLOURS.faint)
    for channel, score in scores.items():
        if len(ends := electrode_positions(channel)) == 2 and not math.isnan(score):
            is_over_threshold = (
                score >= thresholds.confidence - 1e-7 and channel not in thresholds.left_out
            )
            colour = COLOURS.event if is_over_threshold else COLOURS.faint
            thickness_mm = 0.12 + 0.11 * scale * score**2
            pen.line(to_picture(ends[0]), to_picture(ends[1]), colour, thickness_mm, "round")
    for electrode in sorted({end for channel in scores for end in electrode_positions(channel)}):
        pen.circle(to_picture(electrode), 0.045 * scale, "#ffffff", COLOURS.ink)

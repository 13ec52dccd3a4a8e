"""A page of EEG at each onset, with its head maps."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from reviewer.detection.explanation import channel_scores
from reviewer.recording.electrodes import Kind
from reviewer.recording.montages import MONTAGES, with_ecg
from reviewer.recording.page_settings import (
    LEAD_IN,
    SENSITIVITIES_UV_PER_MM,
    PageSettings,
    conventional,
    row_places,
)
from reviewer.recording.scalp import ends_of
from reviewer.recording.spectra import hum_hz
from reviewer.recording.traces import read_traces
from reviewer.report.account import Account, Entry
from reviewer.report.document import Chapter, Heading, Paragraph, Picture, Tone
from reviewer.report.figures.eeg import Sheet, draw_eeg
from reviewer.report.figures.head import draw_head
from reviewer.report.figures.pen import Pen
from reviewer.report.sections.seizures import earlier_mark, first_channels, type_of
from reviewer.review.findings import Verdict
from reviewer.wording import shortened

_HEIGHT_MM = 144.0
_HEAD_MM = 38.0
_MOST_UNREVIEWED = 10
_MOST_TRACES = 40
_LONGEST_NOTE = 150
_MOST_ROWS_TALL = 2.2  # How many rows the louder traces may span before the gain is lowered.


def onset_pages(account: Account) -> Iterator[Chapter]:
    waiting = [place for place, entry in account.entries.items() if not entry.finding.verdict]
    likeliest = sorted(account.likeliest(waiting)[:_MOST_UNREVIEWED])
    for entry in (
        *account.having(Verdict.ACCEPTED),
        *account.having(Verdict.UNSURE),
        *(account.entries[place] for place in likeliest),
    ):
        onset_s, marked_s = entry.finding.onset_s, entry.marked_from_s
        length_s = (account.page[0] if account.page else PageSettings()).length_s
        if marked_s is not None and onset_s - marked_s > length_s / 2:
            yield _page(account, entry, marked_s, is_at_mark=True)
        elif marked_s is not None:
            onset_s = min(onset_s, marked_s)
        yield _page(account, entry, onset_s)


def _page(account: Account, entry: Entry, onset_s: float, *, is_at_mark: bool = False) -> Chapter:
    """A detection often begins late, so an earlier mark has a page of its own."""
    finding, sheet = entry.finding, _sheet(account, onset_s)
    when = account.recording.clock.day_and_time(onset_s if is_at_mark else finding.onset_s)
    title = f"{entry.title}{', as a clinician marked its onset' if is_at_mark else ''}: {when}"
    earlier, channels = earlier_mark(account, entry), first_channels(entry)
    facts = (
        account.date_at(finding.onset_s),
        entry.duration,
        type_of(entry),
        f"found by {entry.found_by.lower()}{earlier and f' ({earlier})'}",
        channels and f"first channels {channels}",
        shortened(finding.note, _LONGEST_NOTE),
    )
    draw = partial(_draw, account, None if is_at_mark else entry, sheet)
    blocks = (
        Heading(title),
        Paragraph("  ·  ".join(filter(None, facts))),
        Picture(account.room_mm[1], _HEIGHT_MM, draw, f"EEG. {title}"),
        Paragraph(sheet.caption, Tone.FAINT),
    )
    return Chapter(blocks, is_landscape=True)


def _sheet(account: Account, onset_s: float) -> Sheet:
    recording, snapshot, signals = account.recording, account.snapshot, account.recording.signals
    usual = conventional(signals)
    settings, chains = account.page or (usual, with_ecg(MONTAGES[usual.montage](signals), signals))
    start_s = onset_s - LEAD_IN * settings.length_s
    start_s = max(0.0, min(start_s, recording.duration_s - settings.length_s))
    shown = snapshot.listing.between(start_s, start_s + settings.length_s)
    events = [(e.title, e.finding) for place in shown if (e := account.entries.get(place))]
    sheet = Sheet(recording, start_s, settings, chains, snapshot.marks, events)
    return sheet if account.page else _with_gain_and_notch(_with_fewer_traces(sheet))


def _with_fewer_traces(sheet: Sheet) -> Sheet:
    traces = [each for chain in sheet.chains for each in chain]
    if len(traces) <= _MOST_TRACES:
        return sheet
    return replace(sheet, chains=[traces[:_MOST_TRACES]], left_out=len(traces) - _MOST_TRACES)


def _with_gain_and_notch(sheet: Sheet) -> Sheet:
    """With the notch on against hum, and less gain where traces would run through each other."""
    places, rows = row_places(sheet.chains)
    eeg = [d for d, _ in places if d.available and d.is_voltage and d.kind is not Kind.ECG]
    eeg = [each for each in eeg if each.kind is Kind.EEG] or eeg
    notch_hz = hum_hz(sheet.recording, eeg, sheet.stretch)
    settings = replace(sheet.settings, filters=replace(sheet.settings.filters, notch_hz=notch_hz))
    traces = read_traces(sheet.recording, eeg, sheet.stretch, settings.filters, 10_000)
    heights_uv = [np.ptp(np.nanpercentile(t.values, (2, 98))) for t in traces if len(t.values)]
    needed = np.percentile([*heights_uv, 0.0], 75) / (_MOST_ROWS_TALL * _HEIGHT_MM / rows)
    least = max(needed, settings.sensitivity_uv_per_mm)
    fitting = (each for each in SENSITIVITIES_UV_PER_MM if each >= least)
    chosen = next(fitting, SENSITIVITIES_UV_PER_MM[-1])
    return replace(sheet, settings=replace(settings, sensitivity_uv_per_mm=chosen))


def _draw(account: Account, entry: Entry | None, sheet: Sheet, pen: Pen) -> None:
    """With or without head maps, the EEG runs at one speed."""
    analysis, left = account.snapshot.analysis, pen.width_mm - _HEAD_MM
    draw_eeg(sheet, pen, left - 4)
    if not (entry and analysis):
        return
    peak = channel_scores(analysis.scores, (entry.finding.onset_s, entry.finding.end_s))
    if not any(len(ends_of(name)) == 2 and math.isfinite(score) for name, score in peak.items()):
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

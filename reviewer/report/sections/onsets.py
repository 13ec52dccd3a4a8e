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
    conventional,
    row_places,
)
from reviewer.recording.spectra import hum_hz
from reviewer.recording.traces import read_traces
from reviewer.report.account import Account, Entry
from reviewer.report.document import Heading, Paragraph, Part, Picture, Tone
from reviewer.report.figures.eeg import Sheet, draw_eeg
from reviewer.report.figures.head import draw_head
from reviewer.report.figures.pen import Pen
from reviewer.report.sections.seizures import earlier_mark, first_channels, type_of
from reviewer.review.findings import Verdict
from reviewer.wording import shortened, spoken_duration

_HEIGHT_MM = 144.0
_HEAD_MM = 38.0
_MOST_UNREVIEWED = 10
_LONGEST_NOTE = 150
_MOST_ROWS_TALL = 2.2  # How many rows the louder traces may span before the gain is lowered.


def onset_pages(account: Account) -> Iterator[Part]:
    waiting = [place for place, entry in account.entries.items() if not entry.finding.verdict]
    likeliest = sorted(account.likeliest(waiting)[:_MOST_UNREVIEWED])
    for entry in (
        *account.having(Verdict.ACCEPTED),
        *account.having(Verdict.UNSURE),
        *(account.entries[place] for place in likeliest),
    ):
        yield _page(account, entry)


def _page(account: Account, entry: Entry) -> Part:
    finding, sheet = entry.finding, _sheet(account, entry)
    when = account.recording.clock.day_and_time(finding.onset_s)
    title = f"{entry.title}: {when}"
    earlier, channels = earlier_mark(account, entry), first_channels(entry)
    facts = (
        account.date_at(finding.onset_s),
        finding.duration_s and spoken_duration(finding.duration_s),
        type_of(entry),
        f"found by {entry.found_by.lower()}{earlier and f' ({earlier})'}",
        channels and f"first channels {channels}",
        shortened(finding.note, _LONGEST_NOTE),
    )
    draw = partial(_draw, account, entry, sheet)
    blocks = (
        Heading(title),
        Paragraph("  ·  ".join(str(fact) for fact in facts if fact)),
        Picture(account.room_mm[1], _HEIGHT_MM, draw, f"EEG and head map. {title}"),
        Paragraph(sheet.caption, Tone.FAINT),
    )
    return Part(blocks, is_landscape=True)


def _sheet(account: Account, entry: Entry) -> Sheet:
    recording, snapshot, signals = account.recording, account.snapshot, account.recording.signals
    usual = conventional(signals)
    settings, chains = account.page or (usual, with_ecg(MONTAGES[usual.montage](signals), signals))
    onset_s, marked_s = entry.finding.onset_s, entry.marked_from_s
    if marked_s is not None and 0 < onset_s - marked_s <= settings.length_s / 2:
        onset_s = marked_s
    start_s = onset_s - LEAD_IN * settings.length_s
    start_s = max(0.0, min(start_s, recording.duration_s - settings.length_s))
    shown = snapshot.listing.between(start_s, start_s + settings.length_s)
    events = [(e.title, e.finding) for place in shown if (e := account.entries.get(place))]
    sheet = Sheet(recording, start_s, settings, chains, snapshot.marks, events)
    return sheet if account.page else _legible(sheet)


def _legible(sheet: Sheet) -> Sheet:
    """With the notch on against hum, and less gain where traces would run through each other."""
    places, rows = row_places(sheet.chains)
    eeg = [d for d, _ in places if d.available and d.is_voltage and d.kind is Kind.EEG]
    notch_hz = hum_hz(sheet.recording, eeg, sheet.stretch)
    settings = replace(sheet.settings, filters=replace(sheet.settings.filters, notch_hz=notch_hz))
    traces = read_traces(sheet.recording, eeg, sheet.stretch, settings.filters, 10_000)
    heights_uv = [np.ptp(np.nanpercentile(t.values, (2, 98))) for t in traces if len(t.values)]
    needed = np.percentile([*heights_uv, 0.0], 75) / (_MOST_ROWS_TALL * _HEIGHT_MM / rows)
    least = max(needed, settings.sensitivity_uv_per_mm)
    fitting = (each for each in SENSITIVITIES_UV_PER_MM if each >= least)
    chosen = next(fitting, SENSITIVITIES_UV_PER_MM[-1])
    return replace(sheet, settings=replace(settings, sensitivity_uv_per_mm=chosen))


def _draw(account: Account, entry: Entry, sheet: Sheet, pen: Pen) -> None:
    analysis, finding = account.snapshot.analysis, entry.finding
    peak = channel_scores(analysis.scores, (finding.onset_s, finding.end_s)) if analysis else {}
    if not analysis or all(map(math.isnan, peak.values())):
        draw_eeg(sheet, pen, pen.width_mm)
        return
    left = pen.width_mm - _HEAD_MM
    draw_eeg(sheet, pen, left - 4)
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
        pen.text(left + _HEAD_MM / 2, top - 2 + 3 * number, line, size=6, align="centre")

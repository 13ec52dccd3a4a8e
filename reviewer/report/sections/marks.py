"""The clinicians' marks: button presses, agreement with the detector, and all the others."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from reviewer.marks.classification import is_button_press
from reviewer.recording.timeline import Mark, Stretch, clip_stretches, overlapping, total_s
from reviewer.report.data import ReportData
from reviewer.report.document import DocumentBlock, Heading, Paragraph, TextTable
from reviewer.review.finding_list import matching_stretches
from reviewer.review.findings import Verdict
from reviewer.wording import format_count, format_duration, format_list, shorten

_NEAR_S = 300
_MOST_ROWS = 500
_MOST_TEXTS = 100
_MOST_NEAR = 3
_LONGEST_TEXT = 300
_GRAVITY = {Verdict.ACCEPTED: 0, Verdict.UNSURE: 1, None: 2, Verdict.REJECTED: 3}


def button_presses(report_data: ReportData) -> Iterator[DocumentBlock]:
    yield Heading("Button presses")
    presses, clock = report_data.presses, report_data.recording.clock
    if not presses:
        yield Paragraph("No button press is among the marks.")
        return
    finding_list = report_data.snapshot.finding_list
    onsets_s = np.array([press.onset_s for press in presses])
    seizures = np.stack([finding_list.onsets_s, finding_list.ends_s], 1)[
        finding_list.with_verdict(Verdict.ACCEPTED)
    ]
    near = int(overlapping(onsets_s - _NEAR_S, onsets_s + _NEAR_S, seizures).sum())
    yield Paragraph(
        f"Presses: {len(presses):,}. Within {format_duration(_NEAR_S)} of an accepted seizure: "
        f"{near:,}.{_first_of(len(presses), _MOST_ROWS)}"
    )
    rows = [
        (clock.day_and_time(press.onset_s), _words(press), _found_near(report_data, press.onset_s))
        for press in presses[:_MOST_ROWS]
    ]
    yield TextTable(rows, (17, 28, 61), ("Time", "Mark", f"Within {format_duration(_NEAR_S)}"))


def agreement(report_data: ReportData) -> Iterator[DocumentBlock]:
    yield Heading("Agreement with the clinicians' marks")
    snapshot, finding_list = report_data.snapshot, report_data.snapshot.finding_list
    if not snapshot.seizures:
        yield Paragraph(
            "No mark names a seizure, so there is nothing to compare the detector with."
        )
        return
    if not (snapshot.analysis and snapshot.is_analysed):
        yield Paragraph("The detector has given no full result to compare with the marks.")
        return
    events = snapshot.analysis.scores.events_at(snapshot.analysis.thresholds)
    targets = matching_stretches(snapshot.seizures)
    unmarked = int((~overlapping(events.onsets_s, events.ends_s, targets)).sum())
    added = int((finding_list.with_verdict(Verdict.ACCEPTED) & ~finding_list.marked).sum())
    more = f" Of the accepted seizures, nobody had marked {added:,}." if added else ""
    yield Paragraph(
        f"The detector found {finding_list.seizures_found:,} of "
        f"{format_count(finding_list.seizures_marked, 'marked seizure')}, and {format_count(unmarked, 'event')} "
        f"where none was marked.{more}"
        f"{_first_of(len(targets), _MOST_ROWS)}"
    )
    rows = []
    for (start_s, stop_s), target in zip(snapshot.seizures[:_MOST_ROWS], targets, strict=False):
        met_s = events.onsets_s[overlapping(events.onsets_s, events.ends_s, target)]
        verdicts = [
            _name(report_data, place) for place in _gravest_first(report_data, tuple(target))
        ]
        rows.append(
            (
                report_data.recording.clock.day_and_time(start_s),
                format_duration(stop_s - start_s) if stop_s > start_s else "–",
                f"Found, {_offset(met_s[0] - start_s, 'the mark')}"
                if len(met_s)
                else "Missed"
                if clip_stretches(tuple(target), report_data.analysed)
                else "Not analysed",
                format_list(verdicts, _MOST_NEAR),
            )
        )
    yield TextTable(rows, (17, 13, 38, 38), ("Marked at", "Duration", "Detector", "Review"))


def clinicians_marks(report_data: ReportData) -> Iterator[DocumentBlock]:
    """But for button presses. Those with the same words share a row."""
    onsets_s = defaultdict(list)
    for mark in sorted(report_data.snapshot.marks):
        if not is_button_press(mark.text):
            onsets_s[_words(mark)].append(mark.onset_s)
    if onsets_s:
        yield Heading("The clinicians' marks")
        if len(onsets_s) > _MOST_TEXTS:
            yield Paragraph(
                f"Different texts: {len(onsets_s):,}.{_first_of(len(onsets_s), _MOST_TEXTS)}"
            )
        when = report_data.recording.clock.day_and_time
        rows = [
            (text, f"{len(times_s):,}", format_list([when(t) for t in times_s], 3))
            for text, times_s in list(onsets_s.items())[:_MOST_TEXTS]
        ]
        yield TextTable(rows, (45, 8, 53), ("Mark", "Count", "At"))


def _found_near(report_data: ReportData, time_s: float) -> str:
    around, finding_list = (time_s - _NEAR_S, time_s + _NEAR_S), report_data.snapshot.finding_list
    places = _gravest_first(report_data, around)
    lines = [
        f"{_name(report_data, place)}, {_offset(finding_list.onsets_s[place] - time_s, 'the press')}"
        for place in places[:_MOST_NEAR]
    ]
    if len(places) > _MOST_NEAR:
        lines.append(f"and {len(places) - _MOST_NEAR} more")
    if not clip_stretches((time_s - 1, time_s + 1), report_data.recorded):
        lines.append("Nothing was being recorded at the press.")
    elif not clip_stretches((time_s - 1, time_s + 1), report_data.examined):
        lines.append("The EEG at the press was not examined.")
    elif not places:
        examined_s = total_s(clip_stretches(around, report_data.examined))
        is_whole = examined_s > 2 * _NEAR_S - 1
        lines.append(
            "No event." if is_whole else f"No event in the {format_duration(examined_s)} examined."
        )
    return "\n".join(lines)


def _gravest_first(report_data: ReportData, stretch: Stretch) -> list[int]:
    finding_list, middle_s = report_data.snapshot.finding_list, sum(stretch) / 2
    return sorted(
        finding_list.between(*stretch),
        key=lambda i: (_GRAVITY[finding_list[i].verdict], abs(finding_list.onsets_s[i] - middle_s)),
    )


def _name(report_data: ReportData, place: int) -> str:
    if entry := report_data.entries.get(place):
        return entry.title
    finding = report_data.snapshot.finding_list[place]
    return f"{finding.status.capitalize()} event{f' ({finding.reason})' if finding.reason else ''}"


def _offset(by_s: float, what: str) -> str:
    if not round(by_s):
        return f"from {what} on"
    return f"from {format_duration(abs(round(by_s)))} {'after' if by_s > 0 else 'before'} {what}"


def _words(mark: Mark) -> str:
    return shorten(mark.text, _LONGEST_TEXT)


def _first_of(count: int, most: int) -> str:
    return f" The first {most} are listed." if count > most else ""

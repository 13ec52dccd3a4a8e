"""The report's sections on marks: button presses, agreement with the detector, and other marks."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from reviewer.marks.classification import is_button_press
from reviewer.recording.timeline import Mark, Stretch, clip_stretches, overlapping, total_s
from reviewer.report.data import ReportData
from reviewer.report.document import DocumentBlock, Heading, Paragraph, TextTable
from reviewer.review.findings import Verdict
from reviewer.review.study_marks import matching_stretches
from reviewer.wording import format_count, format_duration, format_list, shorten

_NEAR_S = 300
"""The time before and after a button press in which findings are listed."""
_MAX_ROWS = 500
_MAX_DISTINCT_TEXTS = 100
_MAX_FINDINGS_PER_ROW = 3
_MAX_TEXT_LENGTH = 300
_VERDICT_ORDER = {Verdict.ACCEPTED: 0, Verdict.UNSURE: 1, None: 2, Verdict.REJECTED: 3}


def button_presses(report_data: ReportData) -> Iterator[DocumentBlock]:
    """Yield the section that lists each button press with the findings near it."""
    yield Heading("Button presses")
    presses, clock = report_data.button_presses, report_data.recording.clock
    if not presses:
        yield Paragraph("No button press is among the marks.")
        return
    finding_list = report_data.snapshot.finding_list
    onsets_s = np.array([press.onset_s for press in presses])
    accepted = finding_list.with_verdict(Verdict.ACCEPTED)
    seizures = np.stack([finding_list.onsets_s, finding_list.ends_s], 1)[accepted]
    near = int(overlapping(onsets_s - _NEAR_S, onsets_s + _NEAR_S, seizures).sum())
    yield Paragraph(
        f"Presses: {len(presses):,}. Within {format_duration(_NEAR_S)} of an accepted seizure: "
        f"{near:,}.{_truncation_note(len(presses), _MAX_ROWS)}"
    )
    rows = [
        (
            clock.day_and_time(press.onset_s),
            _mark_text(press),
            _describe_findings_near(report_data, press.onset_s),
        )
        for press in presses[:_MAX_ROWS]
    ]
    yield TextTable(rows, (17, 28, 61), ("Time", "Mark", f"Within {format_duration(_NEAR_S)}"))


def agreement(report_data: ReportData) -> Iterator[DocumentBlock]:
    """Yield the section with the detector's result and the verdict for each marked seizure."""
    yield Heading("Agreement with the clinicians' marks")
    snapshot, finding_list = report_data.snapshot, report_data.snapshot.finding_list
    if not snapshot.seizures:
        yield Paragraph(
            "No mark names a seizure, so there is nothing to compare the detector with."
        )
        return
    if not (snapshot.detection and snapshot.is_analysed):
        yield Paragraph("The detector has given no full result to compare with the marks.")
        return
    events = snapshot.detection.scores.events_at(snapshot.detection.thresholds)
    targets = matching_stretches(snapshot.seizures)
    unmarked = int((~overlapping(events.onsets_s, events.ends_s, targets)).sum())
    added = int((finding_list.with_verdict(Verdict.ACCEPTED) & ~finding_list.marked).sum())
    added_sentence = (
        f" The clinicians had not marked {added:,} of the accepted seizures." if added else ""
    )
    yield Paragraph(
        f"The detector found {finding_list.seizures_found:,} of "
        f"{format_count(finding_list.seizures_marked, 'marked seizure')}, and "
        f"{format_count(unmarked, 'event')} where none was marked.{added_sentence}"
        f"{_truncation_note(len(targets), _MAX_ROWS)}"
    )
    rows = []
    for (start_s, stop_s), target in zip(snapshot.seizures[:_MAX_ROWS], targets, strict=False):
        detected_onsets_s = events.onsets_s[overlapping(events.onsets_s, events.ends_s, target)]
        if len(detected_onsets_s):
            result = f"Found, {_describe_offset(detected_onsets_s[0] - start_s, 'the mark')}"
        elif clip_stretches(tuple(target), report_data.analysed):
            result = "Missed"
        else:
            result = "Not analysed"
        verdicts = [
            _finding_title(report_data, index)
            for index in _findings_by_importance(report_data, tuple(target))
        ]
        rows.append(
            (
                report_data.recording.clock.day_and_time(start_s),
                format_duration(stop_s - start_s) if stop_s > start_s else "–",
                result,
                format_list(verdicts, _MAX_FINDINGS_PER_ROW),
            )
        )
    yield TextTable(rows, (17, 13, 38, 38), ("Marked at", "Duration", "Detector", "Review"))


def clinicians_marks(report_data: ReportData) -> Iterator[DocumentBlock]:
    """Yield the section that lists all marks but button presses, with one row for each text."""
    onsets_s = defaultdict(list)
    for mark in sorted(report_data.snapshot.marks):
        if not is_button_press(mark.text):
            onsets_s[_mark_text(mark)].append(mark.onset_s)
    if onsets_s:
        yield Heading("The clinicians' marks")
        if len(onsets_s) > _MAX_DISTINCT_TEXTS:
            yield Paragraph(
                f"Different texts: {len(onsets_s):,}."
                f"{_truncation_note(len(onsets_s), _MAX_DISTINCT_TEXTS)}"
            )
        format_time = report_data.recording.clock.day_and_time
        rows = [
            (text, f"{len(times_s):,}", format_list([format_time(t) for t in times_s], 3))
            for text, times_s in list(onsets_s.items())[:_MAX_DISTINCT_TEXTS]
        ]
        yield TextTable(rows, (45, 8, 53), ("Mark", "Count", "At"))


def _describe_findings_near(report_data: ReportData, time_s: float) -> str:
    """Return a line for each finding near a button press, and say if the time was not examined."""
    around, finding_list = (time_s - _NEAR_S, time_s + _NEAR_S), report_data.snapshot.finding_list
    indices = _findings_by_importance(report_data, around)
    lines = [
        f"{_finding_title(report_data, index)}, "
        f"{_describe_offset(finding_list.onsets_s[index] - time_s, 'the press')}"
        for index in indices[:_MAX_FINDINGS_PER_ROW]
    ]
    if len(indices) > _MAX_FINDINGS_PER_ROW:
        lines.append(f"and {len(indices) - _MAX_FINDINGS_PER_ROW} more")
    if not clip_stretches((time_s - 1, time_s + 1), report_data.recorded):
        lines.append("Nothing was being recorded when the button was pressed.")
    elif not clip_stretches((time_s - 1, time_s + 1), report_data.examined):
        lines.append("The EEG at the time of the press was not examined.")
    elif not indices:
        examined_s = total_s(clip_stretches(around, report_data.examined))
        is_fully_examined = examined_s > 2 * _NEAR_S - 1
        lines.append(
            "No event."
            if is_fully_examined
            else f"No event in the {format_duration(examined_s)} examined."
        )
    return "\n".join(lines)


def _findings_by_importance(report_data: ReportData, stretch: Stretch) -> list[int]:
    """Return the indices of a stretch's findings, by verdict and then by nearness to its middle."""
    finding_list, middle_s = report_data.snapshot.finding_list, sum(stretch) / 2
    return sorted(
        finding_list.between(*stretch),
        key=lambda i: (
            _VERDICT_ORDER[finding_list[i].verdict],
            abs(finding_list.onsets_s[i] - middle_s),
        ),
    )


def _finding_title(report_data: ReportData, index: int) -> str:
    if entry := report_data.entries.get(index):
        return entry.title
    finding = report_data.snapshot.finding_list[index]
    return f"{finding.status.capitalize()} event{f' ({finding.reason})' if finding.reason else ''}"


def _describe_offset(offset_s: float, reference: str) -> str:
    if not round(offset_s):
        return f"starting at {reference}"
    direction = "after" if offset_s > 0 else "before"
    return f"starting {format_duration(abs(round(offset_s)))} {direction} {reference}"


def _mark_text(mark: Mark) -> str:
    return shorten(mark.text, _MAX_TEXT_LENGTH)


def _truncation_note(count: int, limit: int) -> str:
    """Return a sentence to append if only `limit` of `count` rows are listed, else ""."""
    return f" The first {limit} are listed." if count > limit else ""

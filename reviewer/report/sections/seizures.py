"""The tables of accepted seizures, and of events that are unsure or wait for a verdict."""

from collections.abc import Iterator

from reviewer.report.data import ReportData, ReportEntry
from reviewer.report.document import DocumentBlock, Heading, Paragraph, TextTable, Tone
from reviewer.review.findings import SEIZURE_TYPES, Verdict
from reviewer.wording import format_list

_TITLES = {
    Verdict.ACCEPTED: "Seizures",
    Verdict.UNSURE: "Unsure events",
    None: "Events not yet reviewed",
}
_LATER_S = 3.0


def seizure_tables(report_data: ReportData) -> Iterator[DocumentBlock]:
    for verdict, title in _TITLES.items():
        if entries := report_data.with_verdict(verdict):
            yield Heading(title)
            if (count := int(report_data.snapshot.finding_list.with_verdict(verdict).sum())) > len(
                entries
            ):
                yield Paragraph(f"These are the likeliest {len(entries)} of {count:,}.")
            third = "Type" if verdict is Verdict.ACCEPTED else "Confidence"
            head = ("No.", "Onset", "Duration", third, "First channels", "Found by", "Note")
            longest_note = max(len(entry.finding.note) for entry in entries)
            widths = (8, 23, 14, 17, 21, 14, min(max(longest_note / 2, 15), 36))
            yield TextTable([_row(report_data, entry) for entry in entries], widths, head)
    if report_data.entries:
        yield Paragraph(
            "First channels are the first in which the detector's score reached its threshold, "
            "highest score first, with how long after the onset if that was later. They are no "
            "finding of where a seizure arose. Both means the detector and a clinician.",
            Tone.FAINT,
        )


def type_of(entry: ReportEntry) -> str:
    code = entry.finding.seizure_type
    return SEIZURE_TYPES[code].name if code in SEIZURE_TYPES else code


def first_channels(entry: ReportEntry) -> str:
    if not entry.first:
        return ""
    late_s = entry.first.onset_s - entry.finding.onset_s
    return format_list(entry.first.channels) + (
        f" (+{late_s:.0f}\N{NBSP}s)" if late_s > _LATER_S else ""
    )


def earlier_mark(report_data: ReportData, entry: ReportEntry) -> str:
    """A detection often begins after the seizure does."""
    marked_s = entry.marked_from_s
    if marked_s is None or entry.finding.onset_s - marked_s <= _LATER_S:
        return ""
    return f"marked from {report_data.recording.clock.time_of_day(marked_s)}"


def _row(report_data: ReportData, entry: ReportEntry) -> tuple[str, ...]:
    finding = entry.finding
    onset = report_data.recording.clock.day_and_time(finding.onset_s)
    confidence = "" if finding.confidence is None else f"{finding.confidence:.2f}"
    return (
        entry.label,
        f"{onset}\n{earlier_mark(report_data, entry)}".strip(),
        entry.duration or "–",
        (type_of(entry) if finding.verdict is Verdict.ACCEPTED else confidence) or "–",
        first_channels(entry) or "–",
        entry.found_by,
        finding.note,
    )

"""The report's tables of accepted seizures, unsure events and events not yet reviewed."""

from collections.abc import Iterator

from reviewer.report.data import ReportData, ReportEntry
from reviewer.report.document import DocumentBlock, Heading, Paragraph, TextTable, Tone
from reviewer.review.findings import SEIZURE_TYPES, Verdict
from reviewer.wording import format_list

_TABLE_TITLES = {
    Verdict.ACCEPTED: "Seizures",
    Verdict.UNSURE: "Unsure events",
    None: "Events not yet reviewed",
}
_MAX_UNREPORTED_DELAY_S = 3.0
"""The largest difference between two onsets that the report does not mention."""


def seizure_tables(report_data: ReportData) -> Iterator[DocumentBlock]:
    """Yield a table for each verdict that has entries, and a note that explains the columns."""
    for verdict, title in _TABLE_TITLES.items():
        if entries := report_data.entries_with(verdict):
            yield Heading(title)
            count = int(report_data.snapshot.finding_list.with_verdict(verdict).sum())
            if count > len(entries):
                yield Paragraph(f"These are the likeliest {len(entries)} of {count:,}.")
            type_or_confidence = "Type" if verdict is Verdict.ACCEPTED else "Confidence"
            head = (
                "No.",
                "Onset",
                "Duration",
                type_or_confidence,
                "First channels",
                "Found by",
                "Note",
            )
            longest_note = max(len(entry.finding.note) for entry in entries)
            widths = (8, 23, 14, 17, 21, 14, min(max(longest_note / 2, 15), 36))
            yield TextTable([_table_row(report_data, entry) for entry in entries], widths, head)
    if report_data.entries:
        yield Paragraph(
            "First channels are the channels in which the detector's score first reached its "
            "threshold, highest score first. A time in brackets says how long after the onset "
            "that was. These channels do not show where a seizure arose. “Both” means the "
            "detector and a clinician.",
            Tone.FAINT,
        )


def seizure_type_name(entry: ReportEntry) -> str:
    """Return the name of an entry's seizure type, or its code if the type is not a known one."""
    code = entry.finding.seizure_type
    return SEIZURE_TYPES[code].name if code in SEIZURE_TYPES else code


def first_channels_text(entry: ReportEntry) -> str:
    """Return an entry's first channels, with their delay after the onset if that is long.

    The text is empty if the entry has no first channels.
    """
    if not entry.first_channels:
        return ""
    delay_s = entry.first_channels.onset_s - entry.finding.onset_s
    delay = f" (+{delay_s:.0f}\N{NBSP}s)" if delay_s > _MAX_UNREPORTED_DELAY_S else ""
    return format_list(entry.first_channels.channels) + delay


def earlier_mark_text(report_data: ReportData, entry: ReportEntry) -> str:
    """Return `marked from` and a time if a clinician marked a clearly earlier onset, else "".

    The report mentions that onset because a detection often begins after the seizure does.
    """
    marked_s = entry.marked_from_s
    if marked_s is None or entry.finding.onset_s - marked_s <= _MAX_UNREPORTED_DELAY_S:
        return ""
    return f"marked from {report_data.recording.clock.time_of_day(marked_s)}"


def _table_row(report_data: ReportData, entry: ReportEntry) -> tuple[str, ...]:
    finding = entry.finding
    onset = report_data.recording.clock.day_and_time(finding.onset_s)
    confidence = "" if finding.confidence is None else f"{finding.confidence:.2f}"
    return (
        entry.label,
        f"{onset}\n{earlier_mark_text(report_data, entry)}".strip(),
        entry.duration or "–",
        (seizure_type_name(entry) if finding.verdict is Verdict.ACCEPTED else confidence) or "–",
        first_channels_text(entry) or "–",
        entry.found_by,
        finding.note,
    )

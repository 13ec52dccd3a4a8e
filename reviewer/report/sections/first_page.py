"""The report's first page, which is signed: the patient, the time examined and the seizures."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date

from reviewer.recording.timeline import Stretch, clip_stretches, total_s
from reviewer.report.data import ReportData
from reviewer.report.document import (
    DocumentBlock,
    Heading,
    Paragraph,
    SignatureLines,
    TextTable,
    TitleBlock,
    Tone,
    field_table,
)
from reviewer.report.sections.cautions import cautions, notices
from reviewer.review.findings import FindingSource, Verdict
from reviewer.wording import format_count, format_duration, shorten

TITLE = "EEG report"
"""The title of every report."""

_SOURCE_LABELS = {
    FindingSource.DETECTOR: "Detections",
    FindingSource.CLINICIAN: "Marked by clinicians only",
    FindingSource.REVIEWER: "Drawn by the reviewer",
}
_MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split()  # noqa: SIM905
_EXAMINED_LABEL = "Analysed or seen"
_MAX_DAYS_IN_FULL_TABLE = 8


def first_page(report_data: ReportData) -> Iterator[DocumentBlock]:
    """Yield the blocks of the first page, from the title to the lines for the signature."""
    yield TitleBlock(TITLE, report_data.letterhead.clinic, report_data.letterhead.logo)
    yield from (Paragraph(sentence, Tone.NOTICE) for sentence in notices(report_data))
    yield Heading("Patient and study")
    yield from _patient_blocks(report_data)
    yield Heading("Recording")
    yield _recording_table(report_data)
    yield Heading("Accepted seizures")
    unsure = len(report_data.entries_with(Verdict.UNSURE))
    unsure_sentence = (
        f" The reviewer is unsure of {format_count(unsure, 'event')}." if unsure else ""
    )
    yield Paragraph(_seizure_summary(report_data) + unsure_sentence)
    yield from (Paragraph(sentence, Tone.NOTICE) for sentence in cautions(report_data))
    yield _days_table(report_data)
    yield _verdicts_table(report_data)
    yield Heading("Physician's impression")
    if impression := report_data.details.impression.strip():
        yield Paragraph(impression)
    else:
        yield from [SignatureLines([("", "")])] * 3
    reviewer = report_data.details.reviewer.strip() or ", ".join(report_data.snapshot.reviewers)
    today = "" if report_data.is_anonymous else report_data.today.isoformat()
    yield SignatureLines([(shorten(reviewer, 200), "Reviewer"), (today, "Date"), ("", "Signature")])


def _patient_blocks(report_data: ReportData) -> Iterator[DocumentBlock]:
    patient, details = report_data.patient, report_data.details
    if report_data.is_anonymous:
        yield Paragraph("The patient's identity and the dates are left out.")
    else:
        fields = (
            ("Name", patient.name),
            ("Patient ID", patient.code),
            ("Born", _birth_date_and_age(patient.born, report_data)),
            ("Sex", patient.sex),
            ("Study", report_data.study_code),
            ("Referred by", details.referrer),
        )
        yield field_table(*((label, text.strip() or "–") for label, text in fields))
    history = (("Indication", details.indication), ("Medication", details.medication))
    if rows := [(label, text.strip()) for label, text in history if text.strip()]:
        yield TextTable(rows, (19, 81))


def _birth_date_and_age(text: str, report_data: ReportData) -> str:
    """Return the date of birth in ISO form, with the age at the study if that is known.

    Text that is not a date in EDF+ or ISO form is returned unchanged.
    """
    with suppress(ValueError):
        first, month, last = text.strip().upper().split("-")
        born = (
            date(int(last), _MONTHS.index(month) + 1, int(first))
            if month in _MONTHS and len(last) == 4
            else date.fromisoformat(text.strip())
        )
        start = report_data.recording.start
        if not (start and report_data.date_at(0)) or start.date() < born:
            return born.isoformat()
        months = 12 * (start.year - born.year) + start.month - born.month - (start.day < born.day)
        age = format_count(months, "month") if months < 24 else f"{months // 12} years"
        return f"{born.isoformat()} ({age})"
    return text


def _recording_table(report_data: ReportData) -> TextTable:
    """Return the table of the start, the end, and the time recorded, analysed, seen and lost."""
    recording, clock = report_data.recording, report_data.recording.clock

    def format_moment(time_s: float) -> str:
        day = report_data.date_at(time_s) or f"Day {clock.day(time_s)}"
        return f"{day} {clock.time_of_day(time_s)}{'' if clock.start else ' (elapsed)'}"

    gaps = f" in {format_count(len(recording.gaps), 'gap')}" if recording.gaps else ""
    poor_signal = (
        _format_total_time(report_data.snapshot.not_analysed)
        if report_data.snapshot.is_analysed
        else "not known"
    )
    unexamined = report_data.recorded_except(report_data.examined)
    return field_table(
        ("Start", format_moment(0)),
        ("End", format_moment(recording.duration_s)),
        ("Recorded", _format_total_time(report_data.recorded)),
        ("Lost to gaps", _format_total_time(recording.gaps) + gaps),
        ("Analysed by detector", _format_total_time(report_data.analysed)),
        ("Lost to poor signal", poor_signal),
        ("Viewed by reviewer", _format_total_time(report_data.seen)),
        ("Neither analysed nor viewed", _format_total_time(unexamined)),
    )


def _format_total_time(stretches: Sequence[Stretch]) -> str:
    return format_duration(total_s(stretches)) if stretches else "none"


def _seizure_summary(report_data: ReportData) -> str:
    """Return the sentences that count the accepted seizures, or that say why there are none."""
    seizures = report_data.entries_with(Verdict.ACCEPTED)
    so_far = " so far" if report_data.is_draft else ""
    if not report_data.examined:
        return (
            "Neither the detector nor a reviewer has examined this recording, so its content is "
            "unknown."
        )
    if not seizures:
        if report_data.is_draft:
            return "No event has been accepted as a seizure so far."
        if not report_data.reviewed:
            analysed = _format_total_time(report_data.analysed)
            return (
                f"The detector proposed no event in {analysed}. Nobody has read any page of this "
                "EEG."
            )
        examined = _format_total_time(report_data.examined)
        return f"No event was accepted as a seizure in the {examined} examined."
    total = format_duration(sum(seizure.recorded_s for seizure in seizures))
    longest = max(seizures, key=lambda seizure: seizure.recorded_s)
    when = report_data.recording.clock.day_and_time(longest.finding.onset_s)
    return (
        f"{format_count(len(seizures), 'seizure')} accepted{so_far}. Total time {total}; "
        f"longest {longest.duration or 'not timed'}, on {when}."
    )


def _days_table(report_data: ReportData) -> TextTable:
    """Return a table with a row for each day. Many days get shorter rows, two side by side."""
    recording = report_data.recording
    days = recording.clock.days(recording.duration_s)
    rows = [_day_row(report_data, number, day) for number, day in enumerate(days, 1)]
    if len(days) <= _MAX_DAYS_IN_FULL_TABLE:
        head = ("Day", "Recorded", _EXAMINED_LABEL, "Seizures", "Seizure time", "Not yet reviewed")
        return TextTable(rows, (23, 13, 18, 14, 14, 18), head)
    short_rows = [(row[0].removeprefix("Day "), row[2], row[3]) for row in rows]
    row_count = (len(short_rows) + 1) // 2
    short_rows += [("", "", "")] * (2 * row_count - len(short_rows))
    side_by_side = [
        [cell for day in short_rows[row::row_count] for cell in day] for row in range(row_count)
    ]
    return TextTable(side_by_side, (1, 1, 1) * 2, ("Day", _EXAMINED_LABEL, "Seizures") * 2)


def _day_row(report_data: ReportData, number: int, day: Stretch) -> tuple[str, ...]:
    """Return a day's row. A seizure counts on the day on which it begins.

    A day that was not examined has no count of seizures, since 0 would mislead.
    """
    finding_list = report_data.snapshot.finding_list
    begins_on_day = (finding_list.onsets_s >= day[0]) & (finding_list.onsets_s < day[1])
    accepted = report_data.entries_with(Verdict.ACCEPTED)
    lengths_s = [entry.recorded_s for entry in accepted if day[0] <= entry.finding.onset_s < day[1]]
    recorded, examined = (
        clip_stretches(day, report_data.recorded),
        clip_stretches(day, report_data.examined),
    )
    no_count = "not examined" if recorded else "not recorded"
    return (
        ", ".join(filter(None, (f"Day {number}", report_data.date_at(sum(day) / 2)))),
        _format_total_time(recorded),
        _format_total_time(examined),
        str(len(lengths_s)) if examined or lengths_s else no_count,
        format_duration(sum(lengths_s)) if lengths_s else "–",
        f"{(begins_on_day & finding_list.with_verdict(None)).sum():,}" if examined else "–",
    )


def _verdicts_table(report_data: ReportData) -> TextTable:
    """Return a table that counts each verdict for each source of findings."""
    finding_list, rows = report_data.snapshot.finding_list, []
    for source, name in _SOURCE_LABELS.items():
        is_from_source = finding_list.sources == source
        if is_from_source.any() or source is FindingSource.DETECTOR:
            counts = [
                (is_from_source & finding_list.with_verdict(verdict)).sum()
                for verdict in (*Verdict, None)
            ]
            rows.append((name, *(f"{count:,}" for count in counts)))
    head = ("Verdicts", "Accepted", "Rejected", "Unsure", "Not yet reviewed")
    return TextTable(rows, (39, 14, 15, 15, 17), head)

"""The page that is signed: whose study it is, what was examined, and what was accepted."""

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

_SOURCES = {
    FindingSource.DETECTOR: "Detections",
    FindingSource.CLINICIAN: "Marked by clinicians only",
    FindingSource.REVIEWER: "Drawn by the reviewer",
}
_MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split()  # noqa: SIM905
_EXAMINED = "Analysed or seen"
_MOST_DAYS_IN_FULL = 8


def first_page(report_data: ReportData) -> Iterator[DocumentBlock]:
    yield TitleBlock(TITLE, report_data.letterhead.clinic, report_data.letterhead.logo)
    yield from (Paragraph(sentence, Tone.NOTICE) for sentence in notices(report_data))
    yield Heading("Patient and study")
    yield from _identity(report_data)
    yield Heading("Recording")
    yield _hours(report_data)
    yield Heading("Accepted seizures")
    unsure = len(report_data.with_verdict(Verdict.UNSURE))
    doubt = f" The reviewer is unsure of {format_count(unsure, 'event')}." if unsure else ""
    yield Paragraph(_accepted(report_data) + doubt)
    yield from (Paragraph(sentence, Tone.NOTICE) for sentence in cautions(report_data))
    yield _days(report_data)
    yield _verdicts(report_data)
    yield Heading("Physician's impression")
    if impression := report_data.details.impression.strip():
        yield Paragraph(impression)
    else:
        yield from [SignatureLines([("", "")])] * 3
    reviewer = report_data.details.reviewer.strip() or ", ".join(report_data.snapshot.reviewers)
    today = "" if report_data.is_anonymous else report_data.today.isoformat()
    yield SignatureLines([(shorten(reviewer, 200), "Reviewer"), (today, "Date"), ("", "Signature")])


def _identity(report_data: ReportData) -> Iterator[DocumentBlock]:
    patient, details = report_data.patient, report_data.details
    if report_data.is_anonymous:
        yield Paragraph("The patient's identity and the dates are left out.")
    else:
        stated = (
            ("Name", patient.name),
            ("Patient ID", patient.code),
            ("Born", _born(patient.born, report_data)),
            ("Sex", patient.sex),
            ("Study", report_data.study_code),
            ("Referred by", details.referrer),
        )
        yield field_table(*((label, text.strip() or "–") for label, text in stated))
    story = (("Indication", details.indication), ("Medication", details.medication))
    if rows := [(label, text.strip()) for label, text in story if text.strip()]:
        yield TextTable(rows, (19, 81))


def _born(text: str, report_data: ReportData) -> str:
    """With the age at the study, where it is a date as EDF+ or ISO writes it."""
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


def _hours(report_data: ReportData) -> TextTable:
    recording, clock = report_data.recording, report_data.recording.clock

    def moment(time_s: float) -> str:
        day = report_data.date_at(time_s) or f"Day {clock.day(time_s)}"
        return f"{day} {clock.time_of_day(time_s)}{'' if clock.start else ' (elapsed)'}"

    gaps = f" in {format_count(len(recording.gaps), 'gap')}" if recording.gaps else ""
    poor = (
        _time(report_data.snapshot.not_analysed)
        if report_data.snapshot.is_analysed
        else "not known"
    )
    return field_table(
        ("Start", moment(0)),
        ("End", moment(recording.duration_s)),
        ("Recorded", _time(report_data.recorded)),
        ("Lost to gaps", _time(recording.gaps) + gaps),
        ("Analysed by detector", _time(report_data.analysed)),
        ("Lost to poor signal", poor),
        ("Seen by reviewer", _time(report_data.seen)),
        ("Examined by neither", _time(report_data.recorded_without(report_data.examined))),
    )


def _time(stretches: Sequence[Stretch]) -> str:
    return format_duration(total_s(stretches)) if stretches else "none"


def _accepted(report_data: ReportData) -> str:
    seizures = report_data.with_verdict(Verdict.ACCEPTED)
    so_far = " so far" if report_data.is_draft else ""
    if not report_data.examined:
        return "Nobody and nothing has examined this recording, so it cannot be said what it holds."
    if not seizures:
        if report_data.is_draft:
            return "No event has been accepted as a seizure so far."
        if not report_data.reviewed:
            analysed = _time(report_data.analysed)
            return f"The detector proposed no event in {analysed}, of which nobody has read a page."
        return f"No event was accepted as a seizure in the {_time(report_data.examined)} examined."
    total = format_duration(sum(seizure.recorded_s for seizure in seizures))
    longest = max(seizures, key=lambda seizure: seizure.recorded_s)
    when = report_data.recording.clock.day_and_time(longest.finding.onset_s)
    return (
        f"{format_count(len(seizures), 'seizure')} accepted{so_far}. Total time {total}; "
        f"longest {longest.duration or 'not timed'}, on {when}."
    )


def _days(report_data: ReportData) -> TextTable:
    recording = report_data.recording
    days = recording.clock.days(recording.duration_s)
    rows = [_day(report_data, number, day) for number, day in enumerate(days, 1)]
    if len(days) <= _MOST_DAYS_IN_FULL:
        head = ("Day", "Recorded", _EXAMINED, "Seizures", "Seizure time", "Not yet reviewed")
        return TextTable(rows, (23, 13, 18, 14, 14, 18), head)
    brief = [(row[0].removeprefix("Day "), row[2], row[3]) for row in rows]
    height = -(-len(brief) // 2)
    brief += [("", "", "")] * (2 * height - len(brief))
    folded = [[cell for day in brief[row::height] for cell in day] for row in range(height)]
    return TextTable(folded, (1, 1, 1) * 2, ("Day", _EXAMINED, "Seizures") * 2)


def _day(report_data: ReportData, number: int, day: Stretch) -> tuple[str, ...]:
    """A seizure counts on the day that it begins. A day that nobody examined has no count."""
    finding_list = report_data.snapshot.finding_list
    begun = (finding_list.onsets_s >= day[0]) & (finding_list.onsets_s < day[1])
    accepted = report_data.with_verdict(Verdict.ACCEPTED)
    lengths_s = [each.recorded_s for each in accepted if day[0] <= each.finding.onset_s < day[1]]
    recorded, examined = (
        clip_stretches(day, report_data.recorded),
        clip_stretches(day, report_data.examined),
    )
    unknown = "not examined" if recorded else "not recorded"
    return (
        ", ".join(filter(None, (f"Day {number}", report_data.date_at(sum(day) / 2)))),
        _time(recorded),
        _time(examined),
        str(len(lengths_s)) if examined or lengths_s else unknown,
        format_duration(sum(lengths_s)) if lengths_s else "–",
        f"{(begun & finding_list.with_verdict(None)).sum():,}" if examined else "–",
    )


def _verdicts(report_data: ReportData) -> TextTable:
    finding_list, rows = report_data.snapshot.finding_list, []
    for source, name in _SOURCES.items():
        theirs = finding_list.sources == source
        if theirs.any() or source is FindingSource.DETECTOR:
            counts = [
                (theirs & finding_list.with_verdict(verdict)).sum() for verdict in (*Verdict, None)
            ]
            rows.append((name, *(f"{count:,}" for count in counts)))
    head = ("Verdicts", "Accepted", "Rejected", "Unsure", "Not yet reviewed")
    return TextTable(rows, (39, 14, 15, 15, 17), head)

"""The page that is signed: whose study it is, what was examined, and what was accepted."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date

from reviewer.recording.timeline import Stretch, total_s, within
from reviewer.report.account import Account
from reviewer.report.document import (
    Blanks,
    Block,
    Heading,
    Masthead,
    Paragraph,
    Table,
    Tone,
    fields,
)
from reviewer.report.sections.cautions import cautions, notices
from reviewer.review.findings import Source, Verdict
from reviewer.wording import counted, shortened, spoken_duration

TITLE = "EEG report"

_SOURCES = {
    Source.DETECTOR: "Detections",
    Source.CLINICIAN: "Marked by clinicians only",
    Source.REVIEWER: "Drawn by the reviewer",
}
_MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split()  # noqa: SIM905
_EXAMINED = "Analysed or seen"
_MOST_DAYS_IN_FULL = 8


def first_page(account: Account) -> Iterator[Block]:
    yield Masthead(TITLE, account.letterhead.clinic, account.letterhead.logo)
    yield from (Paragraph(sentence, Tone.NOTICE) for sentence in notices(account))
    yield Heading("Patient and study")
    yield from _identity(account)
    yield Heading("Recording")
    yield _hours(account)
    yield Heading("Accepted seizures")
    unsure = len(account.having(Verdict.UNSURE))
    doubt = f" The reviewer is unsure of {counted(unsure, 'event')}." if unsure else ""
    yield Paragraph(_accepted(account) + doubt)
    yield from (Paragraph(sentence, Tone.NOTICE) for sentence in cautions(account))
    yield _days(account)
    yield _verdicts(account)
    yield Heading("Physician's impression")
    if impression := account.details.impression.strip():
        yield Paragraph(impression)
    else:
        yield from [Blanks([("", "")])] * 3
    reviewer = account.details.reviewer.strip() or ", ".join(account.snapshot.reviewers)
    today = "" if account.is_anonymous else account.today.isoformat()
    yield Blanks([(shortened(reviewer, 200), "Reviewer"), (today, "Date"), ("", "Signature")])


def _identity(account: Account) -> Iterator[Block]:
    patient, details = account.patient, account.details
    if account.is_anonymous:
        yield Paragraph("The patient's identity and the dates are left out.")
    else:
        stated = (
            ("Name", patient.name),
            ("Patient ID", patient.code),
            ("Born", _born(patient.born, account)),
            ("Sex", patient.sex),
            ("Study", account.study_code),
            ("Referred by", details.referrer),
        )
        yield fields(*((label, text.strip() or "–") for label, text in stated))
    story = (("Indication", details.indication), ("Medication", details.medication))
    if rows := [(label, text.strip()) for label, text in story if text.strip()]:
        yield Table(rows, (19, 81))


def _born(text: str, account: Account) -> str:
    """With the age at the study, where it is a date as EDF+ or ISO writes it."""
    with suppress(ValueError):
        first, month, last = text.strip().upper().split("-")
        born = (
            date(int(last), _MONTHS.index(month) + 1, int(first))
            if month in _MONTHS and len(last) == 4
            else date.fromisoformat(text.strip())
        )
        start = account.recording.start
        if not (start and account.date_at(0)) or start.date() < born:
            return born.isoformat()
        months = 12 * (start.year - born.year) + start.month - born.month - (start.day < born.day)
        age = counted(months, "month") if months < 24 else f"{months // 12} years"
        return f"{born.isoformat()} ({age})"
    return text


def _hours(account: Account) -> Table:
    recording, clock = account.recording, account.recording.clock

    def moment(time_s: float) -> str:
        day = account.date_at(time_s) or f"Day {clock.day(time_s)}"
        return f"{day} {clock.time_of_day(time_s)}{'' if clock.start else ' (elapsed)'}"

    gaps = f" in {counted(len(recording.gaps), 'gap')}" if recording.gaps else ""
    poor = _time(account.snapshot.not_analysed) if account.snapshot.is_analysed else "not known"
    return fields(
        ("Start", moment(0)),
        ("End", moment(recording.duration_s)),
        ("Recorded", _time(account.recorded)),
        ("Lost to gaps", _time(recording.gaps) + gaps),
        ("Analysed by detector", _time(account.analysed)),
        ("Lost to poor signal", poor),
        ("Seen by reviewer", _time(account.seen)),
        ("Examined by neither", _time(account.recorded_without(account.examined))),
    )


def _time(stretches: Sequence[Stretch]) -> str:
    return spoken_duration(total_s(stretches)) if stretches else "none"


def _accepted(account: Account) -> str:
    seizures = account.having(Verdict.ACCEPTED)
    so_far = " so far" if account.is_draft else ""
    if not account.examined:
        return "Nobody and nothing has examined this recording, so it cannot be said what it holds."
    if not seizures:
        if account.is_draft:
            return "No event has been accepted as a seizure so far."
        if not account.reviewed:
            analysed = _time(account.analysed)
            return f"The detector proposed no event in {analysed}, of which nobody has read a page."
        return f"No event was accepted as a seizure in the {_time(account.examined)} examined."
    total = spoken_duration(sum(seizure.recorded_s for seizure in seizures))
    longest = max(seizures, key=lambda seizure: seizure.recorded_s)
    when = account.recording.clock.day_and_time(longest.finding.onset_s)
    return (
        f"{counted(len(seizures), 'seizure')} accepted{so_far}. Total time {total}; "
        f"longest {longest.duration or 'not timed'}, on {when}."
    )


def _days(account: Account) -> Table:
    recording = account.recording
    days = recording.clock.days(recording.duration_s)
    rows = [_day(account, number, day) for number, day in enumerate(days, 1)]
    if len(days) <= _MOST_DAYS_IN_FULL:
        head = ("Day", "Recorded", _EXAMINED, "Seizures", "Seizure time", "Not yet reviewed")
        return Table(rows, (23, 13, 18, 14, 14, 18), head)
    brief = [(row[0].removeprefix("Day "), row[2], row[3]) for row in rows]
    height = -(-len(brief) // 2)
    brief += [("", "", "")] * (2 * height - len(brief))
    folded = [[cell for day in brief[row::height] for cell in day] for row in range(height)]
    return Table(folded, (1, 1, 1) * 2, ("Day", _EXAMINED, "Seizures") * 2)


def _day(account: Account, number: int, day: Stretch) -> tuple[str, ...]:
    """A seizure counts on the day that it begins. A day that nobody examined has no count."""
    listing = account.snapshot.listing
    begun = (listing.onsets_s >= day[0]) & (listing.onsets_s < day[1])
    accepted = account.having(Verdict.ACCEPTED)
    lengths_s = [each.recorded_s for each in accepted if day[0] <= each.finding.onset_s < day[1]]
    recorded, examined = within(day, account.recorded), within(day, account.examined)
    unknown = "not examined" if recorded else "not recorded"
    return (
        ", ".join(filter(None, (f"Day {number}", account.date_at(sum(day) / 2)))),
        _time(recorded),
        _time(examined),
        str(len(lengths_s)) if examined or lengths_s else unknown,
        spoken_duration(sum(lengths_s)) if lengths_s else "–",
        f"{(begun & listing.having(None)).sum():,}" if examined else "–",
    )


def _verdicts(account: Account) -> Table:
    listing, rows = account.snapshot.listing, []
    for source, name in _SOURCES.items():
        theirs = listing.sources == source
        if theirs.any() or source is Source.DETECTOR:
            counts = [(theirs & listing.having(verdict)).sum() for verdict in (*Verdict, None)]
            rows.append((name, *(f"{count:,}" for count in counts)))
    head = ("Verdicts", "Accepted", "Rejected", "Unsure", "Not yet reviewed")
    return Table(rows, (39, 14, 15, 15, 17), head)

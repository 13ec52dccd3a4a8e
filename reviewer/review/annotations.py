"""All that is written out about a recording.

Marks and findings as tables: SzCORE's `_events.tsv`, and CSV for a spreadsheet.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from reviewer.marks.classification import MarkOverrides
from reviewer.marks.corpora import BACKGROUND
from reviewer.marks.mark_list import NOT_ANALYSED
from reviewer.marks.seizures import marked_seizures
from reviewer.marks.spreadsheets import EMPTY_CELL, escape_cell
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import DECIMALS, Mark, Stretch, subtract_stretches
from reviewer.review.findings import SEIZURE_TYPES, Finding, FindingSource, Verdict
from reviewer.review.study_marks import merge_marks
from reviewer.storage import atomic_write
from reviewer.wording import format_count


@dataclass(frozen=True)
class Annotations:
    marks: Sequence[Mark] = ()
    """The clinicians' own."""
    findings: Sequence[Finding] = ()
    not_analysed: Sequence[Stretch] = ()
    """Recorded time that the detector could not judge, which must not pass for "no seizure"."""
    meanings: MarkOverrides = field(default_factory=dict)

    @property
    def not_analysed_marks(self) -> list[Mark]:
        return [
            Mark(start_s, stop_s - start_s, NOT_ANALYSED) for start_s, stop_s in self.not_analysed
        ]

    @property
    def summary(self) -> str:
        return f"{format_count(len(self.findings), 'event')} and {format_count(len(self.marks), 'mark')}"

    def as_marks(self) -> list[Mark]:
        events = [Mark(each.onset_s, each.duration_s, each.text) for each in self.findings]
        # An annotated copy has its own events among its marks.
        return merge_marks(self.marks, [*events, *self.not_analysed_marks])


def findings_to_export(findings: Iterable[Finding], *, rejected: bool) -> list[Finding]:
    """A clinician's seizure that nobody has touched is left out, since its mark says the same."""
    return [
        finding
        for finding in findings
        if (finding.covers or finding.source is not FindingSource.CLINICIAN)
        and (rejected or finding.verdict is not Verdict.REJECTED)
    ]


Row = dict[str, str | float | None]

_SZCORE_COLUMNS = (
    "onset",
    "duration",
    "eventType",
    "confidence",
    "channels",
    "dateTime",
    "recordingDuration",
)
_REVIEW_COLUMNS = ("source", "verdict", "reason", "note", "text")
_EXACT_COLUMNS = ("exactOnset", "exactDuration")
_SHORTEST_SCORED_S = 1.0  # SzCORE turns events into a mask with one sample a second.
_CSV_COLUMNS = (
    "onset_s",
    "duration_s",
    "clock_time",
    "confidence",
    "channels",
    "seizure_type",
    *_REVIEW_COLUMNS,
)


def write_tsv(path: Path, recording: Recording, annotations: Annotations) -> None:
    """Write SzCORE's columns alone for what a detector proposes, and more where people had a say.

    Every row that is no seizure has the type `bckg`, since SzCORE knows no third. That includes
    time that was not analysed, which says so in `text`. A gap has no row.
    """
    marks, findings = annotations.marks, annotations.findings
    seizures = set(marked_seizures(marks, annotations.meanings))
    rows = [_mark_row(m) | {"eventType": "sz" if m in seizures else BACKGROUND} for m in marks]
    # A seizure that is made of several marks gets a row with no text, and they stay as they are.
    rows += [_mark_row(pair) | {"eventType": "sz", "text": None} for pair in seizures - set(marks)]
    rows += [_finding_row(finding) | {"eventType": _event_type(finding)} for finding in findings]
    rows = [_for_scorers(row, recording.duration_s) for row in rows]
    is_altered = any(_times(row) != _times(row, "onset", "duration") for row in rows)
    background = [_not_analysed_row(mark) for mark in annotations.not_analysed_marks]
    if all(row["eventType"] == BACKGROUND for row in rows):
        judged = subtract_stretches(
            (0.0, recording.duration_s), [*recording.gaps, *annotations.not_analysed]
        )
        background += [{"onset_s": a, "duration_s": b - a} for a, b in judged]
    rows += [_for_scorers(r | {"eventType": BACKGROUND}, recording.duration_s) for r in background]
    common = {
        "dateTime": f"{recording.start:%Y-%m-%d %H:%M:%S}" if recording.start else None,
        "recordingDuration": recording.duration_s,
    }
    rows = [row | common for row in rows]
    from_people = marks or any(finding.covers for finding in findings)
    more = _REVIEW_COLUMNS if from_people else ("text",) if annotations.not_analysed else ()
    columns = _SZCORE_COLUMNS + more + (_EXACT_COLUMNS if is_altered else ())
    _write_table(path, columns, rows, delimiter="\t", unknown=EMPTY_CELL, encoding="utf-8")


def write_csv(path: Path, recording: Recording, annotations: Annotations) -> None:
    rows = [
        *map(_mark_row, annotations.marks),
        *map(_finding_row, annotations.findings),
        *map(_not_analysed_row, annotations.not_analysed_marks),
    ]
    for row in rows:
        moment = recording.clock.moment(_onset_s(row))
        row["clock_time"] = moment.isoformat(" ", "milliseconds") if moment else None
    # Excel takes a file for UTF-8 only where it starts with a byte-order mark.
    _write_table(path, _CSV_COLUMNS, rows, delimiter=",", unknown="", encoding="utf-8-sig")


def _mark_row(mark: Mark) -> Row:
    return {
        "onset_s": mark.onset_s,
        "duration_s": mark.duration_s,
        "source": FindingSource.CLINICIAN,
        "text": mark.text,
    }


def _not_analysed_row(mark: Mark) -> Row:
    return _mark_row(mark) | {"source": FindingSource.DETECTOR}


def _finding_row(finding: Finding) -> Row:
    seizure_type = SEIZURE_TYPES.get(finding.seizure_type)
    return {
        "onset_s": finding.onset_s,
        "duration_s": finding.duration_s,
        "confidence": finding.confidence,
        "channels": ",".join(finding.channels),
        "seizure_type": seizure_type.name if seizure_type else None,
        "source": finding.source,
        "verdict": finding.status,
        "reason": finding.reason,
        "note": finding.note,
        "text": finding.text,
    }


def _onset_s(row: Row) -> float:
    return float(row["onset_s"] or 0)


def _times(row: Row, onset: str = "onset_s", duration: str = "duration_s") -> tuple[float, float]:
    return float(row[onset] or 0), float(row[duration] or 0)


def _for_scorers(row: Row, recording_s: float) -> Row:
    """Return a row with SzCORE's times, which put a seizure inside the recording for a second."""
    onset_s, duration_s = _times(row)
    row = row | dict(zip(_EXACT_COLUMNS, (onset_s, duration_s), strict=True))
    if onset_s > recording_s or onset_s + duration_s < 0:
        row["eventType"] = BACKGROUND
    if row["eventType"] != BACKGROUND:
        start_s = max(0.0, min(onset_s, recording_s - _SHORTEST_SCORED_S))
        if start_s != onset_s or duration_s < _SHORTEST_SCORED_S:
            onset_s, duration_s = start_s, max(onset_s + duration_s - start_s, _SHORTEST_SCORED_S)
    return row | {"onset": onset_s, "duration": duration_s}


def _event_type(finding: Finding) -> str:
    is_proposed = finding.verdict is None and finding.source is not FindingSource.CLINICIAN
    if not (is_proposed or finding.verdict is Verdict.ACCEPTED):
        return BACKGROUND
    seizure_type = SEIZURE_TYPES.get(finding.seizure_type)
    return seizure_type.szcore if seizure_type else "sz"


def _write_table(
    path: Path,
    columns: Sequence[str],
    rows: Iterable[Row],
    *,
    delimiter: str,
    unknown: str,
    encoding: str,
) -> None:
    needs_quotes = re.compile(rf'^ |["\r\n{delimiter}]')  # `csv` would leave a lone CR bare.

    def line(cells: Iterable[str]) -> str:
        quoted = (
            '"{}"'.format(c.replace('"', '""')) if needs_quotes.search(c) else c for c in cells
        )
        return delimiter.join(quoted) + "\n"

    with (
        atomic_write(path) as temporary,
        temporary.open("w", encoding=encoding, newline="") as file,
    ):
        file.write(line(columns))
        for row in sorted(rows, key=_onset_s):
            file.write(line(_cell(row.get(column)) or unknown for column in columns))


def _cell(value: str | float | None) -> str:
    if value is None or isinstance(value, str):
        return escape_cell(value or "")
    whole, _, decimals = f"{value:z.{DECIMALS}f}".partition(".")
    return f"{whole}.{decimals.rstrip('0'):0<2}"

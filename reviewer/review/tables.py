"""Marks and findings as tables: SzCORE's `_events.tsv`, and CSV for a spreadsheet."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from reviewer.marks.seizures import marked_seizures
from reviewer.marks.spreadsheets import UNKNOWN, as_cell
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import DECIMALS, Mark, outside
from reviewer.review.annotations import Annotations
from reviewer.review.findings import SEIZURE_TYPES, Finding, Source, Verdict
from reviewer.storage import replacing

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
    """SzCORE's columns alone for what a detector proposes; more where people had a say.

    Time that was not analysed says so in `text`. Its type is `bckg`, since scorers take any other
    for a seizure. A gap has no row.
    """
    marks, findings = annotations.marks, annotations.findings
    seizures = set(marked_seizures(marks, annotations.meanings))
    rows = [_mark_row(mark) | {"eventType": "sz" if mark in seizures else None} for mark in marks]
    # `sz onset` and `sz end` stay as they are, and the seizure between gets a row with no text.
    rows += [_mark_row(pair) | {"eventType": "sz", "text": None} for pair in seizures - set(marks)]
    rows += [_finding_row(finding) | {"eventType": _event_type(finding)} for finding in findings]
    if not any(row["eventType"] for row in rows):
        judged = outside((0.0, recording.duration_s), [*recording.gaps, *annotations.not_analysed])
        rows += [{"onset_s": a, "duration_s": b - a, "eventType": "bckg"} for a, b in judged]
    rows += [_not_analysed_row(m) | {"eventType": "bckg"} for m in annotations.not_analysed_marks]
    common = {
        "dateTime": f"{recording.start:%Y-%m-%d %H:%M:%S}" if recording.start else None,
        "recordingDuration": recording.duration_s,
    }
    rows = [row | common | {"onset": row["onset_s"], "duration": row["duration_s"]} for row in rows]
    from_people = marks or any(finding.covers for finding in findings)
    more = _REVIEW_COLUMNS if from_people else ("text",) if annotations.not_analysed else ()
    columns = _SZCORE_COLUMNS + more
    _write_table(path, columns, rows, delimiter="\t", unknown=UNKNOWN, encoding="utf-8")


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
        "source": Source.CLINICIAN,
        "text": mark.text,
    }


def _not_analysed_row(mark: Mark) -> Row:
    return _mark_row(mark) | {"source": Source.DETECTOR}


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


def _event_type(finding: Finding) -> str | None:
    if finding.verdict in (Verdict.REJECTED, Verdict.UNSURE):
        return None
    return finding.seizure_type or "sz"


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

    with replacing(path) as temporary, temporary.open("w", encoding=encoding, newline="") as file:
        file.write(line(columns))
        for row in sorted(rows, key=_onset_s):
            file.write(line(_cell(row.get(column)) or unknown for column in columns))


def _cell(value: str | float | None) -> str:
    if value is None or isinstance(value, str):
        return as_cell(value or "")
    whole, _, decimals = f"{value:z.{DECIMALS}f}".partition(".")
    return f"{whole}.{decimals.rstrip('0'):0<2}"

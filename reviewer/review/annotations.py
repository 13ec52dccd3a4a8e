"""Gathers a study's marks and findings for export, and writes them as tables.

The tables are SzCORE's `_events.tsv`, and CSV for a spreadsheet.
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

_Row = dict[str, str | float | None]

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
_MIN_SCORED_S = 1.0  # SzCORE turns events into a mask with one sample a second.
_CSV_COLUMNS = (
    "onset_s",
    "duration_s",
    "clock_time",
    "confidence",
    "channels",
    "seizure_type",
    *_REVIEW_COLUMNS,
)


@dataclass(frozen=True)
class Annotations:
    """The marks, findings and unanalysed time that an export of a study holds."""

    marks: Sequence[Mark] = ()
    """The clinicians' marks."""
    findings: Sequence[Finding] = ()
    not_analysed: Sequence[Stretch] = ()
    """The recorded time that the detector could not judge. It must not look like "no seizure"."""
    meanings: MarkOverrides = field(default_factory=dict)

    @property
    def not_analysed_marks(self) -> list[Mark]:
        """A mark for each stretch that was not analysed."""
        return [
            Mark(start_s, stop_s - start_s, NOT_ANALYSED) for start_s, stop_s in self.not_analysed
        ]

    @property
    def summary(self) -> str:
        """The numbers of findings and marks in words, such as "3 events and 1 mark"."""
        events = format_count(len(self.findings), "event")
        return f"{events} and {format_count(len(self.marks), 'mark')}"

    def as_marks(self) -> list[Mark]:
        """Return everything as marks in order of time, as EDF+ annotations need it."""
        events = [Mark(each.onset_s, each.duration_s, each.text) for each in self.findings]
        # The marks of an annotated copy include its events, and merging keeps each only once.
        return merge_marks(self.marks, [*events, *self.not_analysed_marks])


def findings_to_export(findings: Iterable[Finding], *, rejected: bool) -> list[Finding]:
    """Return the findings that an export lists, with the `rejected` ones if that is true.

    A clinician's seizure that no reviewer has judged or edited is left out, since its mark is
    exported and says the same.
    """
    return [
        finding
        for finding in findings
        if (finding.covers or finding.source is not FindingSource.CLINICIAN)
        and (rejected or finding.verdict is not Verdict.REJECTED)
    ]


def write_tsv(path: Path, recording: Recording, annotations: Annotations) -> None:
    """Write a table in SzCORE's format, with more columns if it holds marks or verdicts.

    Every row that is not a seizure has the type `bckg`, since SzCORE has no third type. That
    includes time that was not analysed, which says so in the column `text`. A gap has no row.
    """
    marks, findings = annotations.marks, annotations.findings
    seizures = set(marked_seizures(marks, annotations.meanings))
    rows = [_mark_row(m) | {"eventType": "sz" if m in seizures else BACKGROUND} for m in marks]
    # A seizure that is made of several marks gets one more row, with no text.
    rows += [
        _mark_row(joined) | {"eventType": "sz", "text": None} for joined in seizures - set(marks)
    ]
    rows += [_finding_row(finding) | {"eventType": _event_type(finding)} for finding in findings]
    rows = [_with_szcore_times(row, recording.duration_s) for row in rows]
    has_adjusted_times = any(_times(row) != _times(row, "onset", "duration") for row in rows)
    background = [_not_analysed_row(mark) for mark in annotations.not_analysed_marks]
    if all(row["eventType"] == BACKGROUND for row in rows):
        analysed = subtract_stretches(
            (0.0, recording.duration_s), [*recording.gaps, *annotations.not_analysed]
        )
        background += [{"onset_s": a, "duration_s": b - a} for a, b in analysed]
    rows += [
        _with_szcore_times(r | {"eventType": BACKGROUND}, recording.duration_s) for r in background
    ]
    recording_cells = {
        "dateTime": f"{recording.start:%Y-%m-%d %H:%M:%S}" if recording.start else None,
        "recordingDuration": recording.duration_s,
    }
    rows = [row | recording_cells for row in rows]
    has_human_input = marks or any(finding.covers for finding in findings)
    columns = list(_SZCORE_COLUMNS)
    if has_human_input:
        columns += _REVIEW_COLUMNS
    elif annotations.not_analysed:
        columns.append("text")
    if has_adjusted_times:
        columns += _EXACT_COLUMNS
    _write_table(path, columns, rows, delimiter="\t", empty_cell=EMPTY_CELL, encoding="utf-8")


def write_csv(path: Path, recording: Recording, annotations: Annotations) -> None:
    """Write a table for a spreadsheet, in which each row has its clock time too."""
    rows = [
        *map(_mark_row, annotations.marks),
        *map(_finding_row, annotations.findings),
        *map(_not_analysed_row, annotations.not_analysed_marks),
    ]
    for row in rows:
        moment = recording.clock.moment(_onset_s(row))
        row["clock_time"] = moment.isoformat(" ", "milliseconds") if moment else None
    # Excel reads a file as UTF-8 only if it starts with a byte-order mark.
    _write_table(path, _CSV_COLUMNS, rows, delimiter=",", empty_cell="", encoding="utf-8-sig")


def _mark_row(mark: Mark) -> _Row:
    return {
        "onset_s": mark.onset_s,
        "duration_s": mark.duration_s,
        "source": FindingSource.CLINICIAN,
        "text": mark.text,
    }


def _not_analysed_row(mark: Mark) -> _Row:
    return _mark_row(mark) | {"source": FindingSource.DETECTOR}


def _finding_row(finding: Finding) -> _Row:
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


def _onset_s(row: _Row) -> float:
    return float(row["onset_s"] or 0)


def _times(row: _Row, onset: str = "onset_s", duration: str = "duration_s") -> tuple[float, float]:
    return float(row[onset] or 0), float(row[duration] or 0)


def _with_szcore_times(row: _Row, recording_s: float) -> _Row:
    """Return a row with SzCORE's `onset` and `duration` added, and with its exact times.

    A scorer sees a seizure only if it lies in the recording and lasts a second, so its times are
    adjusted to that. A seizure that is wholly outside the recording becomes background.
    """
    onset_s, duration_s = _times(row)
    row = row | dict(zip(_EXACT_COLUMNS, (onset_s, duration_s), strict=True))
    if onset_s > recording_s or onset_s + duration_s < 0:
        row["eventType"] = BACKGROUND
    if row["eventType"] != BACKGROUND:
        start_s = max(0.0, min(onset_s, recording_s - _MIN_SCORED_S))
        if start_s != onset_s or duration_s < _MIN_SCORED_S:
            onset_s, duration_s = start_s, max(onset_s + duration_s - start_s, _MIN_SCORED_S)
    return row | {"onset": onset_s, "duration": duration_s}


def _event_type(finding: Finding) -> str:
    """Return SzCORE's type: a seizure if accepted or still only proposed, else background."""
    is_proposed = finding.verdict is None and finding.source is not FindingSource.CLINICIAN
    if not (is_proposed or finding.verdict is Verdict.ACCEPTED):
        return BACKGROUND
    seizure_type = SEIZURE_TYPES.get(finding.seizure_type)
    return seizure_type.szcore if seizure_type else "sz"


def _write_table(
    path: Path,
    columns: Sequence[str],
    rows: Iterable[_Row],
    *,
    delimiter: str,
    empty_cell: str,
    encoding: str,
) -> None:
    # The `csv` module is not used, because it does not quote a lone carriage return.
    needs_quotes = re.compile(rf'^ |["\r\n{delimiter}]')

    def format_line(cells: Iterable[str]) -> str:
        quoted = (
            '"{}"'.format(c.replace('"', '""')) if needs_quotes.search(c) else c for c in cells
        )
        return delimiter.join(quoted) + "\n"

    with (
        atomic_write(path) as temporary,
        temporary.open("w", encoding=encoding, newline="") as file,
    ):
        file.write(format_line(columns))
        for row in sorted(rows, key=_onset_s):
            file.write(
                format_line(_format_cell(row.get(column)) or empty_cell for column in columns)
            )


def _format_cell(value: str | float | None) -> str:
    """Return a text escaped for spreadsheets, or a number with at least two decimals."""
    if value is None or isinstance(value, str):
        return escape_cell(value or "")
    whole, _, decimals = f"{value:z.{DECIMALS}f}".partition(".")
    return f"{whole}.{decimals.rstrip('0'):0<2}"

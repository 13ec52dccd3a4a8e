"""Marks in a table: BIDS, SzCORE, TUH, EDFbrowser, this program's own, or any spreadsheet."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from reviewer import limits
from reviewer.marks.cells import normalise_cell
from reviewer.marks.classification import is_seizure
from reviewer.marks.columns import NUMBERING, ColumnRole, MarkTable, find_table
from reviewer.marks.corpora import merged_by_label
from reviewer.marks.mark_list import ListOptions, MarkList, NotAListError, list_start_s
from reviewer.marks.notation import TimeNotation
from reviewer.marks.rows import MarkRows
from reviewer.marks.spreadsheets import SEPARATORS, Row, from_cell, split_rows
from reviewer.marks.timing import row_times
from reviewer.recording.recording import Recording, StudyPart
from reviewer.recording.timeline import DECIMALS, Mark
from reviewer.wording import format_list

NO_TEXT = "event"
"""The text of a row that has none."""

_SAMPLED_CHARACTERS = 50_000
# Semicolons are what a spreadsheet parts cells with where the comma is for decimals.
_USUAL_DECIMAL_SIGNS = {";": {","}, None: {"."}}
# Columns of BIDS, SzCORE and TUH, and running numbers, which a mark can do without.
_NEEDLESS = r"^(confidence|channels?|date time|recording duration|sample|value|response time|)$"
_OWN_COLUMNS = ("source", "verdict", "reason", "note", "text")
_TUH_COLUMNS = ("channel", "starttime", "stoptime", "label")


def read_delimited(path: Path, text: str, recording: Recording, answers: ListOptions) -> MarkList:
    table, separator = delimited_table(text)
    if not table:
        raise no_table(path)
    return read_table(path, path.name, table, recording, answers, separator)


def delimited_table(text: str) -> tuple[MarkTable | None, str]:
    """With the separator that makes most sense of it."""
    if not (merits := _merits(text)):
        return None, ""
    separator = max(merits, key=merits.__getitem__)
    return find_table(list(split_rows(text, separator))), separator


def has_heading(text: str) -> bool:
    """Whether it is plainly a table, whatever notes stand above that."""
    return any(merit[0] > 1 for separator, merit in _merits(text).items() if separator != " ")


def _merits(text: str) -> dict[str, tuple[int, ...]]:
    """Of its beginning as a table, by separator."""
    sample = text[:_SAMPLED_CHARACTERS]
    tables = {each: find_table(list(split_rows(sample, each))) for each in SEPARATORS}
    return {separator: table.merit for separator, table in tables.items() if table}


def no_table(path: Path) -> NotAListError:
    return NotAListError(
        f"{path.name} is not a list of marks that can be read: a table needs a column named "
        "onset, start or time."
    )


def read_table(
    path: Path,
    name: str,
    table: MarkTable,
    recording: Recording,
    answers: ListOptions,
    separator: str | None = None,
) -> MarkList:
    """`name` stands for it in messages. A workbook's table has no `separator`."""
    limits.MARKS.check(len(table.rows), name)
    is_export = all(map(table.named, _OWN_COLUMNS))
    if (
        separator == "\t" and (onset := table.roles[ColumnRole.ONSET]).heading == "onset"
    ):  # As in BIDS.
        in_seconds = replace(onset, words=f"s {onset.words}")
        table = replace(table, roles=table.roles | {ColumnRole.ONSET: in_seconds})
    if is_export:
        table = _with_exact_times(table)
    is_tuh = all(map(table.named, _TUH_COLUMNS))
    own = MarkRows(name, table, separator or " ", recording)
    decimal_signs = _USUAL_DECIMAL_SIGNS.get(separator, set())
    rows, marks, notations = [], [], []
    for part, its_rows in (own.by_part or {StudyPart(recording): []}).items():
        notation = TimeNotation(
            replace(table, rows=its_rows), name, part.recording, answers, decimal_signs
        )
        for row, (onset_s, duration_s) in zip(its_rows, row_times(notation), strict=True):
            text = _own_text(table, row) if is_export else _text(table, row)
            marks.append(Mark(round(onset_s + part.offset_s, DECIMALS), duration_s, text))
        rows += its_rows
        notations.append(notation)
    warnings = [*own.warnings, *(sentence for each in notations for sentence in each.warnings)]
    if not is_export and (unread := _unread(table, rows)):
        warnings.append(f"In {name}, nothing is read from {format_list(unread)}.")
    shift_s, misfit = _stated_shift_s(name, table, marks, recording)
    marks = [mark.shifted(shift_s) for mark in marks] if shift_s else marks
    if is_tuh and not is_export:
        marks = merged_by_label(marks)
    if not table.has_heading:
        warnings.append(f"{name} has no heading. {notation.understood}.")
    sources = [f"'{column.heading}'" for column in table.texts]
    texts_from = f", texts from {' and '.join(sources)}" if sources else ""
    return MarkList(
        path,
        marks,
        "This program's own table." if is_export else f"{notation.understood}{texts_from}.",
        [*dict.fromkeys(warnings), *misfit],
        assumed=["times"] * notation.may_be_elapsed,
        is_export=is_export,
        has_confidences=not (is_export or is_tuh) and _has_confidences(table),
        details=dict(_details(table, rows)) if is_export else None,
    )


def _has_confidences(table: MarkTable) -> bool:
    """Clinicians give 1 or none, and name no channels with it."""
    confidence, channels = table.named("confidence"), table.named("channels")
    cells = [
        (confidence.cell(r), channels.cell(r) if channels else "") for r in table.rows if confidence
    ]
    return any(re.match(r"0[.,]0*[1-9]", a) or (normalise_cell(a) and "-" in b) for a, b in cells)


def _unread(table: MarkTable, rows: Sequence[Row]) -> list[str]:
    """The columns that hold something and were not understood, which may change a row's meaning."""
    used = {column.index for column in (*table.roles.values(), *table.texts)}
    return [
        f"'{column.heading or f'column {column.index + 1}'}'"
        for column in table.columns
        if column.index not in used
        and not (column.heading and column.says(f"{_NEEDLESS}|{NUMBERING}"))
        and any(normalise_cell(column.cell(row)) for row in rows)
    ]


def _with_exact_times(table: MarkTable) -> MarkTable:
    """Return this program's TSV with its true times, where it gave scorers longer seizures."""
    onset, duration = table.named("exactonset"), table.named("exactduration")
    if not (onset and duration):
        return table
    exact = {ColumnRole.ONSET: replace(onset, words="s onset"), ColumnRole.DURATION: duration}
    return replace(table, roles=table.roles | exact)


def _own_text(table: MarkTable, row: Row) -> str:
    column = table.named("text")
    return from_cell(column.cell(row)) if column else ""


def _text(table: MarkTable, row: Row) -> str:
    """Its type and what is said of it. Under a heading such as `Seizure type`, all are seizures."""
    cells = (from_cell(column.cell(row).strip("\0 \t\xa0")) for column in table.texts)
    text = ": ".join(dict.fromkeys(filter(None, cells)))
    said = (normalise_cell(column.cell(row)) for column in table.about_seizures)
    if any(cell not in ("", "0", "no") for cell in said) and not is_seizure(text):
        return f"seizure: {text}" if text else "seizure"
    return text or NO_TEXT


def _details(table: MarkTable, rows: Sequence[Row]) -> Iterator[tuple[int, dict[str, str]]]:
    names = {column.words.replace(" ", ""): column for column in table.columns}
    for index, row in enumerate(rows):
        if from_cell(names["verdict"].cell(row)):
            yield index, {name: from_cell(column.cell(row)) for name, column in names.items()}


def _stated_shift_s(
    name: str, table: MarkTable, marks: Sequence[Mark], recording: Recording
) -> tuple[float, list[str]]:
    """A list may say when its own recording began: another file of the same study, perhaps."""
    stated = _stated_span(table, marks)
    if not stated and marks and table.named("clocktime") and len(recording.parts) > 1:
        return 0.0, [f"{name} has no full clock times; its seconds count from the first file."]
    if not stated or not recording.start:
        return 0.0, []
    moment, at_s, duration_s = stated
    shift_s, doubts = list_start_s(name, marks, recording, moment, at_s)
    if abs(shift_s) < 1:
        return 0.0, []
    start = moment - timedelta(seconds=at_s)
    made_for = f"{name} was made for a recording that began at {start:%Y-%m-%d %H:%M:%S}"
    if -duration_s < shift_s < recording.duration_s and abs(duration_s - recording.duration_s) > 1:
        offsets_s = (part.offset_s for part in recording.parts)
        exact_s = next((each for each in offsets_s if abs(each - shift_s) < 1), shift_s)
        return exact_s, [f"{made_for}, and its marks are moved to match.", *doubts]
    return 0.0, [f"{made_for}; its times are counted from this one's start."]


def _stated_span(table: MarkTable, marks: Sequence[Mark]) -> tuple[datetime, float, float] | None:
    """Return a local time, the table's own seconds at it, and the length of the table's recording.

    They come from SzCORE's two columns, or from the clock times in this program's CSV.
    """
    start, duration = table.named("datetime"), table.named("recordingduration")
    clock, onset = table.named("clocktime"), table.named("onsets")
    with suppress(ValueError, OverflowError):
        if marks and start and duration:
            moment = datetime.fromisoformat(start.cell(table.rows[0]).strip())
            duration_s = float(duration.cell(table.rows[0]).replace(",", "."))
            return moment.replace(tzinfo=None), 0.0, duration_s
        if marks and clock and onset and table.named("verdict"):
            moment = datetime.strptime(clock.cell(table.rows[0]), "%Y-%m-%d %H:%M:%S.%f")
            at_s = float(onset.cell(table.rows[0]))
            if moment - timedelta(seconds=at_s) > datetime.min:  # It raises for what cannot be.
                return moment, at_s, max(mark.end_s for mark in marks)
    return None

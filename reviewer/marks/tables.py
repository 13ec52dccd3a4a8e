"""Turns a table into marks, by running the steps that the package's docstring lists.

The same code reads BIDS, SzCORE, TUH, EDFbrowser, this program's exports and any spreadsheet.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from reviewer import limits
from reviewer.marks.cells import normalise_cell
from reviewer.marks.classification import is_seizure
from reviewer.marks.columns import NUMBERING_HEADING, ColumnRole, MarkTable, find_table
from reviewer.marks.corpora import merge_by_label
from reviewer.marks.mark_list import ListOptions, MarkList, NotAListError, list_start_s
from reviewer.marks.notation import TimeNotation
from reviewer.marks.rows import MarkRows
from reviewer.marks.spreadsheets import SEPARATORS, SheetRow, split_rows, unescape_cell
from reviewer.marks.timing import row_times
from reviewer.recording.recording import Recording, StudyPart
from reviewer.recording.timeline import DECIMALS, Mark
from reviewer.wording import format_list

DEFAULT_TEXT = "event"
"""The text of a mark whose row has no text."""

_SAMPLED_CHARACTERS = 50_000
# The decimal sign that each separator suggests. Spreadsheets separate cells with semicolons in
# countries that use a decimal comma. None stands for a workbook.
_USUAL_DECIMAL_SIGNS = {";": {","}, None: {"."}}
# These columns of BIDS, SzCORE and TUH add nothing to a mark, so they get no warning when unread.
_IGNORED_HEADING = (
    r"^(confidence|channels?|date time|recording duration|sample|value|response time|)$"
)
_EXPORT_COLUMNS = ("source", "verdict", "reason", "note", "text")
_TUH_COLUMNS = ("channel", "starttime", "stoptime", "label")


def read_delimited(path: Path, text: str, recording: Recording, options: ListOptions) -> MarkList:
    """Read the marks in delimited text such as CSV. Raise `NotAListError` if it has no table."""
    table, separator = find_delimited_table(text)
    if not table:
        raise no_table_error(path)
    return read_table(path, path.name, table, recording, options, separator)


def find_delimited_table(text: str) -> tuple[MarkTable | None, str]:
    """Return the best table in delimited text, or None, and the separator that gives it."""
    if not (scores := _scores_by_separator(text)):
        return None, ""
    separator = max(scores, key=scores.__getitem__)
    return find_table(list(split_rows(text, separator))), separator


def is_table_with_heading(text: str) -> bool:
    """Return whether text has a heading with at least two known columns, under any notes.

    Spaces do not count as separators here, since a line of prose could then pass for a heading.
    """
    scores = _scores_by_separator(text)
    return any(role_count > 1 for separator, (role_count, *_) in scores.items() if separator != " ")


def _scores_by_separator(text: str) -> dict[str, tuple[int, ...]]:
    """Score the beginning of the text as a table, for each separator that gives one."""
    sample = text[:_SAMPLED_CHARACTERS]
    tables = {each: find_table(list(split_rows(sample, each))) for each in SEPARATORS}
    return {separator: table.score for separator, table in tables.items() if table}


def no_table_error(path: Path) -> NotAListError:
    """Return the error for a file in which no table of marks was found."""
    return NotAListError(
        f"{path.name} is not a list of marks that can be read: a table needs a column named "
        "onset, start or time."
    )


def read_table(
    path: Path,
    name: str,
    table: MarkTable,
    recording: Recording,
    options: ListOptions,
    separator: str | None = None,
) -> MarkList:
    """Convert a table's rows to marks, or raise `ReviewerError` for a row that cannot be read.

    `name` is the table's name in messages. `separator` is None for a sheet of a workbook.
    """
    limits.MARKS.check(len(table.rows), name)
    is_export = all(map(table.column_named, _EXPORT_COLUMNS))
    onset = table.roles[ColumnRole.ONSET]
    if separator == "\t" and onset.heading == "onset":  # BIDS defines this column as seconds.
        in_seconds = replace(onset, words=f"s {onset.words}")
        table = replace(table, roles=table.roles | {ColumnRole.ONSET: in_seconds})
    if is_export:
        table = _with_exact_times(table)
    is_tuh = all(map(table.column_named, _TUH_COLUMNS))
    mark_rows = MarkRows(name, table, separator or "\t", recording)
    decimal_signs = _USUAL_DECIMAL_SIGNS.get(separator, set())
    rows, marks, notations = [], [], []
    for part, part_rows in (mark_rows.by_part or {StudyPart(recording): []}).items():
        notation = TimeNotation(
            replace(table, rows=part_rows), name, part.recording, options, decimal_signs
        )
        for row, (onset_s, duration_s) in zip(part_rows, row_times(notation), strict=True):
            text = _export_text(table, row) if is_export else _mark_text(table, row)
            marks.append(Mark(round(onset_s + part.offset_s, DECIMALS), duration_s, text))
        rows += part_rows
        notations.append(notation)
    warnings = [
        *mark_rows.warnings,
        *(sentence for each in notations for sentence in each.warnings),
    ]
    if not is_export and (unread := _unread_columns(table, rows)):
        warnings.append(
            f"{name} has columns that are not used: nothing is read from {format_list(unread)}."
        )
    shift_s, shift_warnings = _stated_shift_s(name, table, marks, recording)
    marks = [mark.shifted(shift_s) for mark in marks] if shift_s else marks
    if is_tuh and not is_export:
        marks = merge_by_label(marks)
    if not table.has_heading:
        warnings.append(f"{name} has no heading row. {notation.summary}.")
    sources = [f"'{column.heading}'" for column in table.text_columns]
    texts_from = f", texts from {' and '.join(sources)}" if sources else ""
    return MarkList(
        path,
        marks,
        "This is a table that this program exported."
        if is_export
        else f"{notation.summary}{texts_from}.",
        [*dict.fromkeys(warnings), *shift_warnings],
        assumed_options=["times"] * any(each.may_be_elapsed for each in notations),
        is_export=is_export,
        has_confidences=not (is_export or is_tuh) and _has_confidences(table),
        verdict_rows=dict(_verdict_rows(table, rows)) if is_export else None,
    )


def _has_confidences(table: MarkTable) -> bool:
    """Return whether a table has confidences like a detector's.

    Clinicians give a confidence of 1 or none, and do not name channels with it.
    """
    confidence, channels = table.column_named("confidence"), table.column_named("channels")
    if not confidence:
        return False

    def is_from_a_detector(row: SheetRow) -> bool:
        cell = confidence.cell(row)
        is_fraction = re.match(r"0[.,]0*[1-9]", cell)
        names_channels = channels and "-" in channels.cell(row)
        return bool(is_fraction or (normalise_cell(cell) and names_channels))

    return any(map(is_from_a_detector, table.rows))


def _unread_columns(table: MarkTable, rows: Sequence[SheetRow]) -> list[str]:
    """Return the quoted headings of the columns that hold something but were not read.

    The user is warned of them, since such a column may change what a row means.
    """
    used = {column.index for column in (*table.roles.values(), *table.text_columns)}
    ignored = f"{_IGNORED_HEADING}|{NUMBERING_HEADING}"
    return [
        f"'{column.heading or f'column {column.index + 1}'}'"
        for column in table.columns
        if column.index not in used
        and not (column.heading and column.heading_matches(ignored))
        and any(normalise_cell(column.cell(row)) for row in rows)
    ]


def _with_exact_times(table: MarkTable) -> MarkTable:
    """Use the columns of exact times in this program's TSV, if it has them.

    The export adds them where it has lengthened seizures in the usual columns for scoring programs.
    """
    onset, duration = table.column_named("exactonset"), table.column_named("exactduration")
    if not (onset and duration):
        return table
    exact = {ColumnRole.ONSET: replace(onset, words="s onset"), ColumnRole.DURATION: duration}
    return replace(table, roles=table.roles | exact)


def _export_text(table: MarkTable, row: SheetRow) -> str:
    column = table.column_named("text")
    return unescape_cell(column.cell(row)) if column else ""


def _mark_text(table: MarkTable, row: SheetRow) -> str:
    """Join a row's type and comments into the text of its mark.

    An entry under a heading such as `Seizure type` makes the row a seizure, so the text says so.
    """
    cells = (unescape_cell(column.cell(row).strip("\0 \t\xa0")) for column in table.text_columns)
    text = ": ".join(dict.fromkeys(filter(None, cells)))
    seizure_cells = (normalise_cell(column.cell(row)) for column in table.seizure_columns)
    if any(cell not in ("", "0", "no") for cell in seizure_cells) and not is_seizure(text):
        return f"seizure: {text}" if text else "seizure"
    return text or DEFAULT_TEXT


def _verdict_rows(
    table: MarkTable, rows: Sequence[SheetRow]
) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield the index, and the cells by column name, of each exported row that has a verdict."""
    columns = {column.words.replace(" ", ""): column for column in table.columns}
    for index, row in enumerate(rows):
        if unescape_cell(columns["verdict"].cell(row)):
            yield index, {name: unescape_cell(column.cell(row)) for name, column in columns.items()}


def _stated_shift_s(
    name: str, table: MarkTable, marks: Sequence[Mark], recording: Recording
) -> tuple[float, list[str]]:
    """Return the seconds to add to the marks of a table that states its own start, and warnings.

    Such a table may have been made for another file of the same study.
    """
    stated = _stated_recording(table, marks)
    if not stated and marks and table.column_named("clocktime") and len(recording.parts) > 1:
        return 0.0, [
            f"{name} has no complete dates and times, so its seconds are counted from the start of "
            "the study's first file."
        ]
    if not stated or not recording.start:
        return 0.0, []
    moment, at_s, duration_s = stated
    shift_s, start_warnings = list_start_s(name, marks, recording, moment, at_s)
    if abs(shift_s) < 1:
        return 0.0, []
    start = moment - timedelta(seconds=at_s)
    made_for = f"{name} was made for a recording that began at {start:%Y-%m-%d %H:%M:%S}"
    # A list that overlaps this recording but has another length was made for a part of the study,
    # or for more of it. With the same length, it is this recording's list under another start.
    if -duration_s < shift_s < recording.duration_s and abs(duration_s - recording.duration_s) > 1:
        offsets_s = (part.offset_s for part in recording.parts)
        exact_s = next((each for each in offsets_s if abs(each - shift_s) < 1), shift_s)
        return exact_s, [
            f"{made_for}. Its marks are moved to the same clock times in this recording.",
            *start_warnings,
        ]
    return 0.0, [f"{made_for}. Its times are counted from the start of this recording instead."]


def _stated_recording(
    table: MarkTable, marks: Sequence[Mark]
) -> tuple[datetime, float, float] | None:
    """Return a local time, the table's own seconds at it, and the length of the table's recording.

    They come from SzCORE's two columns, or from the clock times in this program's CSV.
    """
    start, duration = table.column_named("datetime"), table.column_named("recordingduration")
    clock, onset = table.column_named("clocktime"), table.column_named("onsets")
    with suppress(ValueError, OverflowError):
        if marks and start and duration:
            moment = datetime.fromisoformat(start.cell(table.rows[0]).strip())
            duration_s = float(duration.cell(table.rows[0]).replace(",", "."))
            return moment.replace(tzinfo=None), 0.0, duration_s
        if marks and clock and onset and table.column_named("verdict"):
            moment = datetime.strptime(clock.cell(table.rows[0]), "%Y-%m-%d %H:%M:%S.%f")
            at_s = float(onset.cell(table.rows[0]))
            # The subtraction raises an error if the start would be an impossible date.
            if moment - timedelta(seconds=at_s) > datetime.min:
                return moment, at_s, max(mark.end_s for mark in marks)
    return None

"""Reads the sheets of an Excel workbook, and merges their tables into one list of marks."""

import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from reviewer import limits
from reviewer.errors import ReviewerError
from reviewer.marks.cells import normalise_cell, parse_day
from reviewer.marks.columns import ColumnRole, MarkTable, find_table
from reviewer.marks.mark_list import AmbiguousListError, ListOptions, MarkList, NotAListError
from reviewer.marks.rows import find_part, has_own_rows
from reviewer.marks.spreadsheets import SheetRow, number_rows
from reviewer.marks.tables import DEFAULT_TEXT, no_table_error, read_table
from reviewer.recording.recording import Recording, StudyPart
from reviewer.recording.timeline import Mark
from reviewer.wording import format_list

XLSX_SIGNATURE = b"PK\x03\x04"
"""The first bytes of an `.xlsx` file, which is a zip archive."""

_MAX_COLUMNS = 100
_MAX_ROWS = 1 << 20  # This is Excel's own limit.
# This is stricter than for a cell under `Date`, since a sheet named `2` or `Marks 2` names no day.
_DAY_TITLE = re.compile(r"(day|tag|jour|dia) ?\d\d?|\d{4}-\d\d-\d\d|\d\d?\.\d\d?\.\d{4}")


def read_sheets(path: Path, raw: bytes) -> dict[str, list[SheetRow]]:
    """Return the rows of each sheet as text, by the sheet's title.

    Raise `NotAListError` if the bytes are not a workbook, and `ReviewerError` if it is too large.
    """
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            unpacked_bytes = sum(member.file_size for member in archive.infolist())
            limits.TEXT_MB.check(unpacked_bytes / limits.MB, path.name)
            row_count = sum(archive.read(name).count(b"</row>") for name in archive.namelist())
        limits.MARKS.check(row_count - 1, path.name)
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns about styles.
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            return {sheet.title: _read_sheet_rows(sheet) for sheet in book.worksheets}
    except ReviewerError:
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip readers raise.
        raise NotAListError(
            f"{path.name} cannot be read as an Excel workbook; save it as .xlsx or CSV."
        ) from error


def _read_sheet_rows(sheet: Any) -> list[SheetRow]:
    sheet.reset_dimensions()  # Some programs store the wrong size for a sheet.
    rows = islice(sheet.iter_rows(), _MAX_ROWS)
    return list(number_rows(list(map(_cell_text, row[:_MAX_COLUMNS])) for row in rows))


def _cell_text(cell: Any) -> str:
    """Return a cell's value as the text that was typed, in a form that depends on no locale."""
    value, number_format = cell.value, (cell.number_format or "").lower()
    # Excel stores a time of 24 hours or more as a date just after its epoch.
    if isinstance(value, datetime) and value.year < 1905:
        value -= datetime(1899, 12, 31)
    if isinstance(value, datetime) and value.time() == time() and "h" not in number_format:
        return value.date().isoformat()
    if isinstance(value, time) and not (
        value.second or value.microsecond or re.search("s|am", number_format)
    ):
        # Excel stores a typed `1:30` as hours and minutes, but the writer may have meant 90 s.
        return f"{value.hour}:{value.minute:02}"
    if isinstance(value, int) and re.fullmatch(r"0?0\W*:\W*00", number_format):
        # This format shows the number 2315 as `23:15`.
        return f"{value // 100}:{value % 100:02}"
    if isinstance(value, datetime | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else str(value)


def read_workbook_marks(
    path: Path, sheets: Mapping[str, Sequence[SheetRow]], recording: Recording, options: ListOptions
) -> MarkList:
    """Read the marks on all of a workbook's sheets that are for this recording.

    A warning names the sheets that are left out. Raise `NotAListError` if no sheet has a table.
    """
    tables = {title: table for title, rows in sheets.items() if (table := find_table(rows))}
    if not tables:
        raise no_table_error(path)
    own = _tables_for_recording(_tables_with_marks(tables), recording)
    lists = dict(_read_each_sheet(path, own, recording, options, name_the_sheet=len(sheets) > 1))
    found = _merge_sheets(path, lists)
    empty_tables = {title for title, table in tables.items() if not table.rows}
    if unread := [t for t, rows in sheets.items() if rows and t not in {*own, *empty_tables}]:
        sentence = f"In {path.name}, nothing is read from {_format_sheets(unread)}."
        return replace(found, warnings=[*found.warnings, sentence])
    return found


def _tables_with_marks(tables: Mapping[str, MarkTable]) -> dict[str, MarkTable]:
    """Return the tables that hold marks, or the single best table if none does.

    If some tables have headings, those without are dropped: they may be keys such as `1, focal`.
    """
    with_times = {title: table for title, table in tables.items() if table.has_times}
    with_heading = {title: table for title, table in with_times.items() if table.has_heading}
    best = max(tables, key=lambda title: (bool(tables[title].rows), tables[title].score))
    return with_heading or with_times or {best: tables[best]}


def _tables_for_recording(
    tables: dict[str, MarkTable], recording: Recording
) -> dict[str, MarkTable]:
    """Drop the tables for other patients or files, if cells or titles show which are this one's."""
    for role in (ColumnRole.PATIENT, ColumnRole.FILE):
        is_own = {title: has_own_rows(table, role, recording) for title, table in tables.items()}
        if any(is_own.values()):
            tables = {title: each for title, each in tables.items() if is_own[title] is not False}
    by_title = {title: each for title, each in tables.items() if _part_in_title(title, recording)}
    return by_title or tables


def _part_in_title(title: str, recording: Recording) -> StudyPart | None:
    """Return the part of the study that a sheet's title names, by file or patient, or None."""
    file = find_part(title, ColumnRole.FILE, recording)
    return file or find_part(title, ColumnRole.PATIENT, recording)


def _read_each_sheet(
    path: Path,
    tables: Mapping[str, MarkTable],
    recording: Recording,
    options: ListOptions,
    *,
    name_the_sheet: bool,
) -> Iterator[tuple[str, MarkList]]:
    """Yield each sheet's title and marks.

    A sheet whose clock times fit several days takes its day from its title, or else from `options`.
    The option can serve only one sheet, since two sheets may cover the same day or different days.
    """
    is_day_option_used = False
    for title, table in tables.items():
        name = f"{path.name} (sheet '{title}')" if name_the_sheet else path.name
        part = _part_in_title(title, recording) or StudyPart(recording)
        read = partial(read_table, path, name, table, part.recording)
        try:
            found = read(options if len(tables) == 1 else replace(options, day=None))
        except AmbiguousListError as error:
            if error.option_name != "day":
                raise
            if day := _day_in_title(title, part.recording):
                found = read(replace(options, day=day))
                warning = (
                    f"{name} is assumed to begin on day {day} of the recording, because of the "
                    "sheet's name. Each day starts at midnight."
                )
                found = replace(found, warnings=[*found.warnings, warning])
            elif is_day_option_used:
                raise ReviewerError(
                    f"The clock times of {name} fit several days of the recording; add a column of "
                    "dates, or put the day in each sheet's name, such as Day 2."
                ) from error
            else:
                found = read(options)  # This raises again if no day is given.
                is_day_option_used = True
        marks = [mark.shifted(part.offset_s) for mark in found.marks]
        # Without a column of text, only its sheet's title says what a row is.
        if len(tables) > 1 and not table.text_columns:
            marks = [
                replace(mark, text=title) if mark.text == DEFAULT_TEXT else mark for mark in marks
            ]
        yield title, replace(found, marks=marks)


def _day_in_title(title: str, recording: Recording) -> int | None:
    """Return the day of the recording, counted from 1, that a sheet's title names, or None."""
    if not (recording.start and _DAY_TITLE.fullmatch(words := normalise_cell(title))):
        return None
    days = recording.clock.day(recording.duration_s)
    days_after_start = parse_day(words, recording.start.date(), days, day_first=True)
    return days_after_start + 1 if days_after_start is not None and days_after_start >= 0 else None


def _merge_sheets(path: Path, lists: Mapping[str, MarkList]) -> MarkList:
    """Merge the sheets' lists into one.

    A mark that is also on an earlier sheet counts once, since one sheet may summarise the others.
    """
    if len(lists) == 1:
        return next(iter(lists.values()))
    marks: list[Mark] = []
    merged_counts: Counter[Mark] = Counter()
    verdict_rows: dict[int, Mapping[str, str]] = {}
    titles_by_description: dict[str, list[str]] = {}
    for title, each in lists.items():
        titles_by_description.setdefault(each.description, []).append(title)
        sheet_counts: Counter[Mark] = Counter()
        for index, mark in enumerate(each.marks):
            sheet_counts[mark] += 1
            if sheet_counts[mark] > merged_counts[mark]:
                merged_counts[mark] += 1
                if each.verdict_rows and index in each.verdict_rows:
                    verdict_rows[len(marks)] = each.verdict_rows[index]
                marks.append(mark)
    is_export = any(each.is_export for each in lists.values())
    return MarkList(
        path,
        marks,
        " ".join(
            f"In {_format_sheets(titles)}: {how}" for how, titles in titles_by_description.items()
        ),
        [
            f"{path.name} has marks on {_format_sheets(lists)}; all are used for this recording.",
            *(sentence for each in lists.values() for sentence in each.warnings),
        ],
        assumed_options=sorted(
            {field for each in lists.values() for field in each.assumed_options}
        ),
        is_export=is_export,
        has_confidences=any(each.has_confidences for each in lists.values()),
        verdict_rows=verdict_rows if is_export else None,
    )


def _format_sheets(titles: Iterable[str]) -> str:
    """Return a phrase such as "the sheets 'A', 'B'" for a message."""
    quoted = [f"'{title}'" for title in titles]
    return f"the sheet{'s' * (len(quoted) > 1)} {format_list(quoted)}"

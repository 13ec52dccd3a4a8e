"""The sheets of an Excel workbook, as rows of text.

One list of marks from all the sheets of a workbook. A sheet that is left out is named.
"""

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
from reviewer.marks.cells import day_of, normalise_cell
from reviewer.marks.columns import ColumnRole, MarkTable, find_table
from reviewer.marks.mark_list import AmbiguousListError, ListOptions, MarkList, NotAListError
from reviewer.marks.rows import has_own_rows, part_named
from reviewer.marks.spreadsheets import Row, filled
from reviewer.marks.tables import NO_TEXT, no_table, read_table
from reviewer.recording.recording import Recording, StudyPart
from reviewer.recording.timeline import Mark
from reviewer.wording import format_list

SIGNATURE = b"PK\x03\x04"

_MOST_COLUMNS = 100
_MOST_ROWS = 1 << 20  # Excel's own limit.


def read_sheets(path: Path, raw: bytes) -> dict[str, list[Row]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            limits.TEXT_MB.check(unpacked / limits.MB, path.name)
            rows = sum(archive.read(name).count(b"</row>") for name in archive.namelist())
        limits.MARKS.check(rows - 1, path.name)
        with warnings.catch_warnings(action="ignore"):  # They are about styles.
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            return {sheet.title: _rows(sheet) for sheet in book.worksheets}
    except ReviewerError:
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip readers raise.
        raise NotAListError(
            f"{path.name} cannot be read as an Excel workbook; save it as .xlsx or CSV."
        ) from error


def _rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # Some writers state them wrongly.
    rows = islice(sheet.iter_rows(), _MOST_ROWS)
    return list(filled(list(map(_text, row[:_MOST_COLUMNS])) for row in rows))


def _text(cell: Any) -> str:
    """As it was typed, with nothing left to a locale. Excel takes `1:30` for hours."""
    value, form = cell.value, (cell.number_format or "").lower()
    if isinstance(value, datetime) and value.year < 1905:  # A time that has run past midnight.
        value -= datetime(1899, 12, 31)
    if isinstance(value, datetime) and value.time() == time() and "h" not in form:
        return value.date().isoformat()
    if isinstance(value, time) and not (
        value.second or value.microsecond or re.search("s|am", form)
    ):
        return f"{value.hour}:{value.minute:02}"
    if isinstance(value, int) and re.fullmatch(r"0?0\W*:\W*00", form):
        return f"{value // 100}:{value % 100:02}"
    if isinstance(value, datetime | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else str(value)


# Stricter than a cell under `Date`: a sheet named `2` or `Marks 2` says nothing of a day.
_DAY = re.compile(r"(day|tag|jour|dia) ?\d\d?|\d{4}-\d\d-\d\d|\d\d?\.\d\d?\.\d{4}")


def read_workbook_marks(
    path: Path, sheets: Mapping[str, Sequence[Row]], recording: Recording, answers: ListOptions
) -> MarkList:
    tables = {title: table for title, rows in sheets.items() if (table := find_table(rows))}
    if not tables:
        raise no_table(path)
    own = _own(_with_marks(tables), recording)
    found = _together(path, dict(_read_each(path, own, recording, answers, len(sheets) > 1)))
    blank_forms = {title for title, table in tables.items() if not table.rows}
    if unread := [t for t, rows in sheets.items() if rows and t not in {*own, *blank_forms}]:
        sentence = f"In {path.name}, nothing is read from {_sheets(unread)}."
        return replace(found, warnings=[*found.warnings, sentence])
    return found


def _with_marks(tables: Mapping[str, MarkTable]) -> dict[str, MarkTable]:
    """Beside a list with a heading, one without may be a key to its codes: `1, focal`."""
    timed = {title: table for title, table in tables.items() if table.has_times}
    headed = {title: table for title, table in timed.items() if table.has_heading}
    best = max(tables, key=lambda title: (bool(tables[title].rows), tables[title].merit))
    return headed or timed or {best: tables[best]}


def _own(tables: dict[str, MarkTable], recording: Recording) -> dict[str, MarkTable]:
    """Where some are for this recording, by their titles or their cells, those and no other's."""
    for role in (ColumnRole.PATIENT, ColumnRole.FILE):
        claims = {title: has_own_rows(table, role, recording) for title, table in tables.items()}
        if any(claims.values()):
            tables = {title: each for title, each in tables.items() if claims[title] is not False}
    return {title: each for title, each in tables.items() if _part(title, recording)} or tables


def _part(title: str, recording: Recording) -> StudyPart | None:
    return part_named(title, ColumnRole.FILE, recording) or part_named(
        title, ColumnRole.PATIENT, recording
    )


def _read_each(
    path: Path,
    tables: Mapping[str, MarkTable],
    recording: Recording,
    answers: ListOptions,
    says_sheet: bool,
) -> Iterator[tuple[str, MarkList]]:
    """One answer about the day cannot serve two sheets, which may run side by side or in turn."""
    is_day_spent = False
    for title, table in tables.items():
        name = f"{path.name} (sheet '{title}')" if says_sheet else path.name
        part = _part(title, recording) or StudyPart(recording)
        read = partial(read_table, path, name, table, part.recording)
        try:
            found = read(answers if len(tables) == 1 else replace(answers, day=None))
        except AmbiguousListError as question:
            if question.answer != "day":
                raise
            if day := _day(title, part.recording):
                found = read(replace(answers, day=day))
                remark = f"{name}: It is taken to begin on day {day}; days change at midnight."
                found = replace(found, warnings=[*found.warnings, remark])
            elif is_day_spent:
                raise ReviewerError(
                    f"The clock times of {name} fit several days; add a column of dates, or "
                    "name each sheet for its day, such as Day 2."
                ) from question
            else:
                found, is_day_spent = read(answers), True  # With no answer, it asks again.
        marks = [mark.shifted(part.offset_s) for mark in found.marks]
        if len(tables) > 1 and not table.texts:  # Only the titles tell such sheets' rows apart.
            marks = [replace(mark, text=title) if mark.text == NO_TEXT else mark for mark in marks]
        yield title, replace(found, marks=marks)


def _day(title: str, recording: Recording) -> int | None:
    """As `ListOptions` counts it."""
    if not (recording.start and _DAY.fullmatch(words := normalise_cell(title))):
        return None
    days = recording.clock.day(recording.duration_s)
    after = day_of(words, recording.start.date(), days, day_first=True)
    return after + 1 if after is not None and after >= 0 else None


def _together(path: Path, lists: Mapping[str, MarkList]) -> MarkList:
    """A mark that an earlier sheet has counts once, as where one sheet sums up the others."""
    if len(lists) == 1:
        return next(iter(lists.values()))
    marks: list[Mark] = []
    taken: Counter[Mark] = Counter()
    details: dict[int, Mapping[str, str]] = {}
    titles_by_reading: dict[str, list[str]] = {}
    for title, each in lists.items():
        titles_by_reading.setdefault(each.understood, []).append(title)
        own: Counter[Mark] = Counter()
        for index, mark in enumerate(each.marks):
            own[mark] += 1
            if own[mark] > taken[mark]:
                taken[mark] += 1
                if each.details and index in each.details:
                    details[len(marks)] = each.details[index]
                marks.append(mark)
    is_export = any(each.is_export for each in lists.values())
    return MarkList(
        path,
        marks,
        " ".join(f"In {_sheets(titles)}: {how}" for how, titles in titles_by_reading.items()),
        [
            f"{path.name} has marks on {_sheets(lists)}; all are taken for this recording's.",
            *(sentence for each in lists.values() for sentence in each.warnings),
        ],
        assumed=sorted({field for each in lists.values() for field in each.assumed}),
        is_export=is_export,
        has_confidences=any(each.has_confidences for each in lists.values()),
        details=details if is_export else None,
    )


def _sheets(titles: Iterable[str]) -> str:
    quoted = [f"'{title}'" for title in titles]
    return f"the sheet{'s' * (len(quoted) > 1)} {format_list(quoted)}"

"""The sheets of an Excel workbook, as rows of text."""

import io
import re
import warnings
import zipfile
from datetime import datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from reviewer import limits
from reviewer.errors import ReviewerError
from reviewer.marks.mark_list import NotAListError
from reviewer.marks.spreadsheets import Row, filled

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

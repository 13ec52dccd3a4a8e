"""Splits delimited text into rows of cells, and escapes text for a spreadsheet's cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from reviewer import limits
from reviewer.errors import ReviewerError
from reviewer.recording.text import read_text

SEPARATORS = "\t,;| "
"""The characters that may separate cells, in the order in which they are tried."""
EMPTY_CELL = "n/a"
"""The text that BIDS and SzCORE write in an empty cell."""

_NEEDS_APOSTROPHE = re.compile(rf"'*(?:\s*[=+\-@]|[\t\r]|{EMPTY_CELL}\Z)")
_PADDED_QUOTE = re.compile(r'" +(?=[\t,;|\r\n]|\Z)')


class SheetRow(NamedTuple):
    """One row of a spreadsheet or of delimited text."""

    number: int
    """The row's number as a spreadsheet shows it, counted from 1."""
    cells: list[str]


def split_rows(text: str, separator: str) -> Iterator[SheetRow]:
    """Return the rows of delimited text, without the empty ones.

    If the quotes do not pair up, every quote is read as an ordinary character. Otherwise one stray
    quote would join all the later rows into one cell.
    """
    csv.field_size_limit(limits.TEXT_MB.maximum * limits.MB)
    split = partial(csv.reader, delimiter=separator, skipinitialspace=True, strict=True)
    with suppress(csv.Error):
        return number_rows(list(split(io.StringIO(text, newline=""))))
    with suppress(csv.Error):  # The only fault may be spaces after a closing quote.
        return number_rows(list(split(io.StringIO(_PADDED_QUOTE.sub('"', text), newline=""))))
    return number_rows(split(io.StringIO(text, newline=""), quoting=csv.QUOTE_NONE))


def number_rows(rows: Iterable[list[str]]) -> Iterator[SheetRow]:
    """Number the rows from 1, and return those that are not empty."""
    numbered = enumerate(rows, start=1)
    return (SheetRow(number, cells) for number, cells in numbered if "".join(cells).strip())


def read_rows(path: Path, required: Sequence[str]) -> list[dict[str, str]]:
    """Read a delimited file, and return each row as a dictionary by lower-case column name.

    The heading is the first row that has all the `required` columns, which must be given in lower
    case. Raise `ReviewerError` if there is no such row.
    """
    text = read_text(path)
    for separator in SEPARATORS:
        rows = ([cell.strip() for cell in cells] for _, cells in split_rows(text, separator))
        headings = ([cell.lower() for cell in cells] for cells in rows)
        if columns := next((each for each in headings if set(required) <= set(each)), None):
            # The search for the heading has consumed the rows down to it.
            return [dict(zip(columns, cells, strict=False)) for cells in rows]
    raise ReviewerError(
        f"{path.name} is not a table with a column named {' and one named '.join(required)}."
    )


def escape_cell(text: str) -> str:
    """Return text in a form that is safe to write to a spreadsheet's cell.

    An apostrophe is put before text such as `=1+1`, which a spreadsheet would run as a formula, and
    before `n/a`, which would be read back as an empty cell.
    """
    return f"'{text}" if _NEEDS_APOSTROPHE.match(text) else text


def unescape_cell(cell: str) -> str:
    """Return the original text of a cell, without the apostrophe that made it safe to write.

    The text `n/a` stands for an empty cell.
    """
    if cell == EMPTY_CELL:
        return ""
    return cell[1:] if cell.startswith("'") and _NEEDS_APOSTROPHE.match(cell[1:]) else cell

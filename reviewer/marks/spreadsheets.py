"""Rows of cells as spreadsheets save them, and text that is safe to hand to a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from reviewer import limits
from reviewer.errors import ReviewerError
from reviewer.recording.text import read_text

Row = tuple[int, list[str]]
"""Its number, as a spreadsheet shows it, and its cells."""

SEPARATORS = "\t,;| "
UNKNOWN = "n/a"
"""How BIDS and SzCORE write an empty cell."""

_NEEDS_APOSTROPHE = re.compile(rf"'*(?:\s*[=+\-@]|[\t\r]|{UNKNOWN}\Z)")
_PADDED_QUOTE = re.compile(r'" +(?=[\t,;|\r\n]|\Z)')


def split_rows(text: str, separator: str) -> Iterator[Row]:
    """Those that are not empty. A stray quote is taken for a letter, lest it swallow later rows."""
    csv.field_size_limit(limits.TEXT_MB.most * limits.MB)
    split = partial(csv.reader, delimiter=separator, skipinitialspace=True, strict=True)
    with suppress(csv.Error):
        return filled(list(split(io.StringIO(text, newline=""))))
    with suppress(csv.Error):  # Perhaps only a space follows a closing quote.
        return filled(list(split(io.StringIO(_PADDED_QUOTE.sub('"', text), newline=""))))
    return filled(split(io.StringIO(text, newline=""), quoting=csv.QUOTE_NONE))


def filled(rows: Iterable[list[str]]) -> Iterator[Row]:
    return ((at, cells) for at, cells in enumerate(rows, start=1) if "".join(cells).strip())


def read_rows(path: Path, required: Sequence[str]) -> list[dict[str, str]]:
    """The rows under the first that has the required columns, which are named in lower case."""
    text = read_text(path)
    for separator in SEPARATORS:
        rows = ([cell.strip() for cell in cells] for _, cells in split_rows(text, separator))
        headings = ([cell.lower() for cell in cells] for cells in rows)
        if columns := next((each for each in headings if set(required) <= set(each)), None):
            return [dict(zip(columns, cells, strict=False)) for cells in rows]
    raise ReviewerError(
        f"{path.name} is not a table with a column named {' and one named '.join(required)}."
    )


def as_cell(text: str) -> str:
    """A spreadsheet would run `=1+1` as a formula, and `n/a` would come back as nothing."""
    return f"'{text}" if _NEEDS_APOSTROPHE.match(text) else text


def from_cell(cell: str) -> str:
    if cell == UNKNOWN:
        return ""
    return cell[1:] if cell.startswith("'") and _NEEDS_APOSTROPHE.match(cell[1:]) else cell

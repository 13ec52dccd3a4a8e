"""Rows of cells as spreadsheets save them, and text that is safe to hand to a spreadsheet."""

import csv
import io
import locale
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from reviewer import limits
from reviewer.errors import ReviewerError
from reviewer.marks.mark_list import QuestionError
from reviewer.recording.text import WESTERN, decode_file, read_text, wide_encoding

Row = tuple[int, list[str]]
"""Its number, as a spreadsheet shows it, and its cells."""

SEPARATORS = "\t,;| "
UNKNOWN = "n/a"
"""How BIDS and SzCORE write an empty cell."""

_NEEDS_APOSTROPHE = re.compile(rf"'*(?:\s*[=+\-@]|[\t\r]|{UNKNOWN}\Z)")
_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{4,}")  # No Western word has so many accents in a row.
_PADDED_QUOTE = re.compile(r'" +(?=[\t,;|\r\n]|\Z)')
_SPARE_LINES = 100


def list_text(path: Path, raw: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """Its text, and a warning where the code page had to be assumed."""
    limits.MARKS.check(max(raw.count(b"\n"), raw.count(b"\r")) - _SPARE_LINES, path.name)
    if encoding:
        try:
            return raw.decode(encoding).removeprefix("\ufeff"), []
        except (LookupError, ValueError) as error:
            raise QuestionError(f"{path.name} is not text in {encoding}.", "encoding") from error
    if wide_encoding(raw) or _is_utf8(raw):
        return decode_file(raw), []
    if re.fullmatch(r"cp\d+", own := locale.getencoding()) and own != WESTERN:
        return raw.decode(own, "replace"), [f"{path.name} is read in this computer's {own}."]
    if word := next((w for w in _FOREIGN_WORD.finditer(raw) if not _is_utf8(w[0])), None):
        row = len(raw[: word.end()].splitlines())
        raise QuestionError(
            f"Row {row} of {path.name} is in a code page that the file does not name, such as "
            "cp1251 for Cyrillic or cp1253 for Greek.",
            "encoding",
        )
    return decode_file(raw), [f"{path.name} is not UTF-8, so its accents are read as Western."]


def _is_utf8(raw: bytes) -> bool:
    try:
        raw.decode()
    except UnicodeDecodeError:
        return False
    return True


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

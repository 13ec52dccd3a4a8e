"""Tables of text as spreadsheets save them, and text that is safe to hand to a spreadsheet."""

import codecs
import csv
import io
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from reviewer.errors import ReviewerError, explaining
from reviewer.recording.edf.header import decode

_LIKE_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_MOST_BYTES = 256 << 20


def read_text(path: Path) -> str:
    with explaining("read", path), path.open("rb") as file:
        raw = file.read(_MOST_BYTES)
        if file.read(1):
            raise ReviewerError(
                f"{path.name} is too large to be a table, at over {_MOST_BYTES >> 20} MB."
            )
    is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return (
        raw.decode("utf-16", "replace") if is_utf16 else decode(raw.removeprefix(codecs.BOM_UTF8))
    )


def read_rows(path: Path, required: Sequence[str]) -> dict[int, dict[str, str]]:
    """The rows by their line number, with columns named in lower-case letters and digits alone.

    The heading is the first line that has the required columns, and it decides the separator.
    """
    text = read_text(path)
    for separator in "\t,;":
        lines = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
        filled = ([cell.strip() for cell in line] for line in lines if "".join(line).strip())
        headings = ([re.sub(r"[^a-z0-9]", "", cell.lower()) for cell in line] for line in filled)
        with suppress(csv.Error):
            if columns := next((each for each in headings if set(required) <= set(each)), None):
                numbered = ((lines.line_num, line) for line in filled)
                return {at: dict(zip(columns, line, strict=False)) for at, line in numbered}
    raise ReviewerError(
        f"{path.name} is not a table with a column named {' and one named '.join(required)}."
    )


def as_cell(text: str) -> str:
    """A spreadsheet would run `=1+1` as a formula."""
    return f"'{text}" if _LIKE_FORMULA.match(text) else text


def from_cell(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _LIKE_FORMULA.match(cell[1:]) else cell

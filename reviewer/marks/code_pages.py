"""The text of a list, in a code page that is evident, assumed or asked about."""

import locale
import re
from pathlib import Path

from reviewer import limits
from reviewer.marks.mark_list import QuestionError
from reviewer.recording.text import WESTERN, decode_file, wide_encoding

_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{4,}")  # No Western word has so many accents in a row.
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

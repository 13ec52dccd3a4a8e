"""Text as it was meant, whichever way a recorder or a spreadsheet encoded it."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from reviewer import limits
from reviewer.recording.open_file import OpenFile

WESTERN = "cp1252"

# Latin-1 as Windows extends it, for the bytes that `surrogateescape` sets aside.
_AS_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode(WESTERN, "ignore") or chr(byte) for byte in range(128, 256)
}
_WESTERN_RUN = re.compile(f"[{''.join(_AS_WESTERN.values())}]+")
_PUNCTUATION = "\xa0«»„“”\u2018\u2019…–—¡¿°±"
# Control codes, and signs within words, which are what Asian, Polish and DOS letters turn into.
_NO_WESTERN_WORD = re.compile(
    r"[\x80-\x9fƒ]|[a-z][³¹¿¾£¥„†‡‰¤¦§¨¬¯À-ÖØ-Þ][a-z]|\u201a[^\x00-\x7f]"
    r"|[§¤¦¨¬¯]@|[ª³¹º][À-ÿ\u3000-\uffff]"
)
# Icelandic and Nordic words can have three such letters in a row, beside plain ones.
_WORDS = re.compile(r"[a-z][à-öø-þ]{3}(?![à-ÿ])|(?<![à-ÿÀ-Þ])[à-öø-þÞ]{3}[a-z]")
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(raw: bytes, encoding: str = "") -> str:
    """Decode as UTF-8 if possible, else in `encoding`, else as Western Windows would."""
    for each in filter(None, ("utf-8", encoding)):
        with suppress(UnicodeDecodeError):
            return raw.decode(each)
    return raw.decode("utf-8", "surrogateescape").translate(_AS_WESTERN)


def looks_garbled(text: str) -> bool:
    """Return whether a text looks like another script that was decoded as Western."""
    if text.isascii():
        return False
    runs = _WESTERN_RUN.findall(text)
    is_foreign_word = any(len(set(run) - set(_PUNCTUATION)) > 1 for run in runs if len(run) > 2)
    return bool(_NO_WESTERN_WORD.search(text)) or (is_foreign_word and not _WORDS.search(text))


def read_bytes(path: Path) -> bytes:
    file = OpenFile(path)
    limits.TEXT_MB.check(file.size / limits.MB, path.name)
    return file.read(0, file.size)


def read_text(path: Path, encoding: str = "") -> str:
    return decode_file(read_bytes(path), encoding)


def decode_file(raw: bytes, encoding: str = "") -> str:
    if wide := wide_encoding(raw):
        return raw.decode(wide, "replace")
    lines = raw.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True) if encoding else ()
    by_line = "".join(decode(line, encoding) for line in lines)  # One odd line spoils no other.
    return by_line or decode(raw.removeprefix(codecs.BOM_UTF8))


def wide_encoding(raw: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by the zeros between its letters."""
    for mark, name in _BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return name
    if unmarked := re.match(rb"(\0)?(?:[^\0]\0){4}", raw):
        return "utf-16-be" if unmarked[1] else "utf-16-le"
    return None

"""Decodes text from recorders and spreadsheets, whose encoding is usually not stated."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from reviewer import limits
from reviewer.recording.open_file import OpenFile

WESTERN_CODE_PAGE = "cp1252"
"""The Western European code page of Windows, which is assumed when no other encoding fits."""

# This table decodes the bytes that `surrogateescape` sets aside, by Windows' extension of Latin-1.
_ESCAPES_TO_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode(WESTERN_CODE_PAGE, "ignore") or chr(byte)
    for byte in range(128, 256)
}
_WESTERN_RUN = re.compile(f"[{''.join(_ESCAPES_TO_WESTERN.values())}]+")
_PUNCTUATION = "\xa0«»„“”\u2018\u2019…–—¡¿°±"
# Asian, Polish and DOS letters that are decoded as Western become control codes or signs in words.
_GARBLED_SIGNS = re.compile(
    r"[\x80-\x9fƒ]|[a-z][³¹¿¾£¥„†‡‰¤¦§¨¬¯À-ÖØ-Þ][a-z]|\u201a[^\x00-\x7f]"
    r"|[§¤¦¨¬¯]@|[ª³¹º][À-ÿ\u3000-\uffff]"
)
# Real Icelandic and Nordic words can have three non-ASCII letters in a row, beside ASCII letters.
_NORDIC_WORD = re.compile(r"[a-z][à-öø-þ]{3}(?![à-ÿ])|(?<![à-ÿÀ-Þ])[à-öø-þÞ]{3}[a-z]")
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(raw: bytes, encoding: str = "") -> str:
    """Decode bytes as UTF-8 if possible, else in `encoding`, else in the Western code page."""
    for each in filter(None, ("utf-8", encoding)):
        with suppress(UnicodeDecodeError):
            return raw.decode(each)
    return raw.decode("utf-8", "surrogateescape").translate(_ESCAPES_TO_WESTERN)


def looks_garbled(text: str) -> bool:
    """Return whether a text looks like another script that was decoded as Western."""
    if text.isascii():
        return False
    runs = _WESTERN_RUN.findall(text)
    is_foreign_word = any(len(set(run) - set(_PUNCTUATION)) > 1 for run in runs if len(run) > 2)
    return bool(_GARBLED_SIGNS.search(text)) or (is_foreign_word and not _NORDIC_WORD.search(text))


def read_bytes(path: Path) -> bytes:
    """Return the bytes of a text file. Raises `ReviewerError` if it is unreadable or too large."""
    file = OpenFile(path)
    limits.TEXT_MB.check(file.size / limits.MB, path.name)
    return file.read(0, file.size)


def read_text(path: Path, encoding: str = "") -> str:
    """Read a text file, and decode it with `decode_file`."""
    return decode_file(read_bytes(path), encoding)


def decode_file(raw: bytes, encoding: str = "") -> str:
    """Decode a whole file: as UTF-16 or UTF-32 if it looks so, and otherwise with `decode`."""
    if wide := wide_encoding(raw):
        return raw.decode(wide, "replace")
    lines = raw.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True) if encoding else ()
    # Lines are decoded separately, so that one line in another encoding does not spoil the rest.
    by_line = "".join(decode(line, encoding) for line in lines)
    return by_line or decode(raw.removeprefix(codecs.BOM_UTF8))


def wide_encoding(raw: bytes) -> str | None:
    """Return the name of the codec if the bytes are UTF-16 or UTF-32, else None.

    A byte order mark shows either of them. Zero bytes between the letters show UTF-16.
    """
    for mark, name in _BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return name
    if unmarked := re.match(rb"(\0)?(?:[^\0]\0){4}", raw):
        return "utf-16-be" if unmarked[1] else "utf-16-le"
    return None

"""Text as it was meant, whichever way a recorder or a spreadsheet encoded it."""

import codecs
import re
from pathlib import Path

from reviewer import limits
from reviewer.recording.open_file import OpenFile

WESTERN = "cp1252"

# Latin-1 as Windows extends it, for the bytes that `surrogateescape` sets aside.
_AS_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode(WESTERN, "ignore") or chr(byte) for byte in range(128, 256)
}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(raw: bytes) -> str:
    """UTF-8 where it can be, and each other byte as Western Windows has it."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("utf-8", "surrogateescape").translate(_AS_WESTERN)


def read_bytes(path: Path) -> bytes:
    file = OpenFile(path)
    limits.TEXT_MB.check(file.size / limits.MB, path.name)
    return file.read(0, file.size)


def read_text(path: Path) -> str:
    return decode_file(read_bytes(path))


def decode_file(raw: bytes) -> str:
    if encoding := wide_encoding(raw):
        return raw.decode(encoding, "replace")
    return decode(raw.removeprefix(codecs.BOM_UTF8))


def wide_encoding(raw: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by the zeros between its letters."""
    for mark, name in _BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return name
    if unmarked := re.match(rb"(\0)?(?:[^\0]\0){4}", raw):
        return "utf-16-be" if unmarked[1] else "utf-16-le"
    return None

"""The time-stamped annotation lists that EDF+ keeps in its `EDF Annotations` signals.

A list is `+onset [0x15 duration] 0x14 text 0x14 ... 0x00`. The first list of a record has an empty
first text, and its onset stamps the record's start. Onsets count from the header's whole second.
"""

import re
from collections.abc import Iterator

from reviewer.recording.text import decode
from reviewer.recording.timeline import DECIMALS, Mark

SEPARATOR = b"\x14"

_NUMBER = rb"(?:\d{1,20}(?:[.,]\d*)?|[.,]\d+)"
_TIMING = re.compile(rb"\s*([+-]?%b)(?:\x15\+?(%b)?)?\x14" % (_NUMBER, _NUMBER))
# Nihon Kohden leaves out the 0x00 between a record's stamp and the list after it.
_UNENDED_STAMP = re.compile(rb"\A([^\x14]*\x14\x14)(?=[+-]%b(?:\x15[\d.]*)?\x14[^\0])" % _NUMBER)
_TEXT_START = re.compile(rb"\x14(?=[^\x14\0])")
_RESERVED = dict.fromkeys((0x00, 0x14, 0x15), " ")


def parse_stamp(raw: bytes) -> float | None:
    """The start of the record whose first annotation signal holds `raw`."""
    timing = _TIMING.match(raw)
    stamped = timing and raw[timing.end() : timing.end() + 1] in (SEPARATOR, b"\0", b"")
    return _seconds(timing[1]) if timing and stamped else None


def parse_marks(raw: bytes, origin_s: float, encoding: str = "") -> Iterator[Mark]:
    """The marks in one annotation signal of one record, with onsets counted from `origin_s`."""
    for one_list in _UNENDED_STAMP.sub(b"\\1\0", raw.rstrip(b"\0")).split(b"\0"):
        if timing := _TIMING.match(one_list):
            onset_s = round(_seconds(timing[1]) - origin_s, DECIMALS)
            for text in filter(None, one_list[timing.end() :].split(SEPARATOR)):
                yield Mark(onset_s, _seconds(timing[2] or b"0"), decode(text, encoding))


def count_marks(raw: bytes) -> int:
    """Without making them."""
    return len(_TEXT_START.findall(raw))


def format_stamp(start_s: float) -> bytes:
    return f"{_decimal(start_s, '+')}\x14\x14\0".encode()


def format_mark(mark: Mark, origin_s: float) -> bytes:
    duration = f"\x15{_decimal(mark.duration_s)}" if mark.duration_s else ""
    text = mark.text.translate(_RESERVED)
    return f"{_decimal(mark.onset_s + origin_s, '+')}{duration}\x14{text}\x14\0".encode()


def _seconds(raw: bytes) -> float:
    return float(raw.replace(b",", b"."))


def _decimal(seconds: float, sign: str = "") -> str:
    return f"{seconds:{sign}z.{DECIMALS}f}".rstrip("0").rstrip(".")

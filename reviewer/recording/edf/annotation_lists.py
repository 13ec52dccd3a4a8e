"""Parses and formats the time-stamped annotation lists in an `EDF Annotations` signal.

A list is `+onset [0x15 duration] 0x14 text 0x14 ... 0x00`. The first list of a data record has an
empty first text, and its onset is the record's time stamp: the time at which the record starts.
Onsets count from the start time in the header, which is a whole second.
"""

import re
from collections.abc import Iterator

from reviewer.recording.text import decode
from reviewer.recording.timeline import DECIMALS, Mark

SEPARATOR = b"\x14"
"""The byte that ends the timing of a list, and each of its texts."""

_NUMBER = rb"(?:\d{1,20}(?:[.,]\d*)?|[.,]\d+)"
_TIMING = re.compile(rb"\s*([+-]?%b)(?:\x15\+?(%b)?)?\x14" % (_NUMBER, _NUMBER))
# Nihon Kohden leaves out the 0x00 between a record's time stamp and the list after it.
_UNTERMINATED_STAMP = re.compile(
    rb"\A([^\x14]*\x14\x14)(?=[+-]%b(?:\x15[\d.]*)?\x14[^\0])" % _NUMBER
)
_TEXT_START = re.compile(rb"\x14(?=[^\x14\0])")
_RESERVED_TO_SPACE = dict.fromkeys((0x00, 0x14, 0x15), " ")


def parse_stamp(raw: bytes) -> float | None:
    """Return a record's time stamp in seconds, or None if it has none.

    `raw` holds the bytes of the record's first annotation signal.
    """
    timing = _TIMING.match(raw)
    is_stamp = timing and raw[timing.end() : timing.end() + 1] in (SEPARATOR, b"\0", b"")
    return _parse_seconds(timing[1]) if timing and is_stamp else None


def parse_marks(raw: bytes, origin_s: float, encoding: str = "") -> Iterator[Mark]:
    """Yield the marks in one annotation signal of one record, with onsets from `origin_s`."""
    for annotation_list in _UNTERMINATED_STAMP.sub(b"\\1\0", raw.rstrip(b"\0")).split(b"\0"):
        if timing := _TIMING.match(annotation_list):
            onset_s = round(_parse_seconds(timing[1]) - origin_s, DECIMALS)
            for text in filter(None, annotation_list[timing.end() :].split(SEPARATOR)):
                yield Mark(onset_s, _parse_seconds(timing[2] or b"0"), decode(text, encoding))


def count_marks(raw: bytes) -> int:
    """Count the texts in an annotation signal, so that limits can be checked before parsing."""
    return len(_TEXT_START.findall(raw))


def format_stamp(start_s: float) -> bytes:
    """Return the time stamp of a record that starts at `start_s`, as an annotation list."""
    return f"{_format_seconds(start_s, '+')}\x14\x14\0".encode()


def format_mark(mark: Mark, origin_s: float) -> bytes:
    """Return a mark as an annotation list, with `origin_s` added to its onset.

    The three bytes that the format reserves are replaced by spaces in the text.
    """
    duration = f"\x15{_format_seconds(mark.duration_s)}" if mark.duration_s else ""
    text = mark.text.translate(_RESERVED_TO_SPACE)
    return f"{_format_seconds(mark.onset_s + origin_s, '+')}{duration}\x14{text}\x14\0".encode()


def _parse_seconds(raw: bytes) -> float:
    return float(raw.replace(b",", b"."))


def _format_seconds(seconds: float, sign: str = "") -> str:
    return f"{seconds:{sign}z.{DECIMALS}f}".rstrip("0").rstrip(".")

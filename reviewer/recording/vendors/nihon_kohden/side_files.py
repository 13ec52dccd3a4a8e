"""Reads the channel names (`.21E`), the patient (`.PNT`) and the notes (`.LOG` and `.CMT`)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

from reviewer import limits
from reviewer.recording.open_file import OpenFile, TruncatedFileError
from reviewer.recording.recording import Patient
from reviewer.recording.text import decode, read_bytes, read_text
from reviewer.recording.vendors.ini import IniFile
from reviewer.recording.vendors.nihon_kohden.blocks import (
    is_makers_file,
    parse_moment,
    read_number,
    table_entry,
    table_length,
)
from reviewer.recording.vendors.stream import sibling_file
from reviewer.wording import format_count

_PLACEHOLDER = "P_COMMENT"  # What the log has where a longer text is in the .CMT file.
_ENTRY_BYTES = 45
_DETAILS_FROM = 22  # The place in the table of the block that continues the first.
_COMMENTS_FROM, _COMMENT_BYTES, _COMMENT_TEXT = 0x400, 560, 44
_COMMENT_STAMP = re.compile(rb"(?<!\d)(?:19|20)\d{18}")
_SEXES = {"m": "M", "f": "F", "w": "F", "男": "M", "女": "F"}


@dataclass(frozen=True)
class LogEntry:
    """A note, with whichever of its two times are known."""

    text: str
    elapsed_s: float | None
    """Its time in the stored samples, without the pauses."""
    moment: datetime | None


def channel_names(eeg: Path, encoding: str) -> dict[int, str] | None:
    """Return the names by the number of their input, or None if there is no `.21E` file."""
    if not (path := sibling_file(eeg, ".21E")):
        return None
    ini = IniFile(path, read_text(path, encoding))
    pairs = (*ini.pairs("reference"), *ini.pairs("electrode"))
    return {int(key): name for key, name in pairs if re.fullmatch(r"[0-9]{1,5}", key) and name}


def read_patient(eeg: Path, encoding: str) -> Patient:
    """Return the patient of the `.PNT` file, or an unknown one."""
    if not ((path := sibling_file(eeg, ".PNT")) and is_makers_file(file := OpenFile(path))):
        return Patient()
    places = ((0x604, 12), (0x62E, 22), (0x64A, 6), (0x660, 10))
    code, name, sex, born = (_text(file.read(*place), encoding) for place in places)
    birth = parse_moment(born, "%Y/%m/%d")
    return Patient(
        code, name, _SEXES.get(sex[:1].lower(), ""), f"{birth:%Y-%m-%d}" if birth else ""
    )


def read_notes(eeg: Path, encoding: str) -> tuple[list[LogEntry], list[str]]:
    """Return the log with each comment's text in its place, and warnings about what is missing."""
    entries, warnings = _read_log(eeg, encoding)
    comments = list(_read_comments(eeg, encoding))
    for index, entry in enumerate(entries):
        if entry.text.startswith(_PLACEHOLDER) and (comment := _nearest(comments, entry)):
            comments.remove(comment)
            entries[index] = replace(entry, text=comment.text)
    if missing := sum(entry.text.startswith(_PLACEHOLDER) for entry in entries):
        warnings.append(
            f"The text of {format_count(missing, 'comment')} is missing, and {_PLACEHOLDER} stands in "
            "its place; put the recording's .CMT file beside it."
        )
    return [*entries, *comments], warnings


def _read_log(eeg: Path, encoding: str) -> tuple[list[LogEntry], list[str]]:
    if not (path := sibling_file(eeg, ".LOG")):
        return [], ["There is no .LOG file beside it, and so no marks."]
    entries, file = [], OpenFile(path)
    is_whole = is_makers_file(file)
    try:
        for raw, details in _log_records(file) if is_whole else ():
            entry = _log_entry(raw, details, encoding)
            is_whole &= entry.elapsed_s is not None or entry.moment is not None
            entries.append(entry)
    except TruncatedFileError:
        is_whole = False
    return entries, [] if is_whole else [f"{path.name} is damaged, so marks may be missing."]


def _log_records(file: OpenFile) -> Iterator[tuple[bytes, bytes]]:
    """Yield each record, with the one that has the rest of its text and its part of a second."""

    def records(index: int) -> list[bytes]:
        if not (address := table_entry(file, index)):
            return []
        raw = file.read_exactly(address + 20, _ENTRY_BYTES * read_number(file, address + 18, 1))
        return [raw[start : start + _ENTRY_BYTES] for start in range(0, len(raw), _ENTRY_BYTES)]

    count = table_length(file)
    for index in range(count):
        main = records(index)
        details = records(index + _DETAILS_FROM) if count < _DETAILS_FROM else []
        yield from zip(
            main, details if len(details) == len(main) else [b""] * len(main), strict=True
        )


def _log_entry(raw: bytes, details: bytes, encoding: str) -> LogEntry:
    text = decode((raw[:20] + details[:20]).replace(b"\0", b""), encoding).strip()
    part_s = int(details[24:30]) / 1e6 if details[24:30].isdigit() else 0.0
    elapsed_s = None
    if raw[20:26].isdigit():
        elapsed_s = 3600 * int(raw[20:22]) + 60 * int(raw[22:24]) + int(raw[24:26]) + part_s
    moment = parse_moment(raw[26:40].decode("ascii", "replace"), "(%y%m%d%H%M%S)")
    return LogEntry(text, elapsed_s, moment and moment + timedelta(seconds=part_s))


def _read_comments(eeg: Path, encoding: str) -> Iterator[LogEntry]:
    raw = read_bytes(path) if (path := sibling_file(eeg, ".CMT")) else b""
    position, count = _COMMENTS_FROM, 0
    while stamp := _COMMENT_STAMP.search(raw, position):
        limits.MARKS.check(count := count + 1, eeg.name)
        moment = parse_moment(stamp[0].decode(), "%Y%m%d%H%M%S%f")
        body = raw[stamp.start() + _COMMENT_TEXT : stamp.start() + _COMMENT_BYTES]
        if moment and (text := _text(body, encoding)):
            yield LogEntry(text, None, moment)
        position = stamp.end()


def _nearest(comments: list[LogEntry], entry: LogEntry) -> LogEntry | None:
    """Return the comment of the same second as a log entry."""

    def apart_s(comment: LogEntry) -> float:
        if not (comment.moment and entry.moment):
            return 1.0
        return abs((comment.moment - entry.moment).total_seconds())

    return min((each for each in comments if apart_s(each) < 1), key=apart_s, default=None)


def _text(raw: bytes, encoding: str) -> str:
    return decode(raw.partition(b"\0")[0], encoding).strip()

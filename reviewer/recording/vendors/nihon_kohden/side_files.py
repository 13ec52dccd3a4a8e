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
    is_nihon_kohden_file,
    parse_datetime,
    read_unsigned,
    table_entry,
    table_length,
)
from reviewer.recording.vendors.stream import sibling_file
from reviewer.wording import format_count

_PLACEHOLDER = "P_COMMENT"  # The log has this in place of a longer text in the .CMT file.
_ENTRY_BYTES = 45
# The block of details that continues a block of the log comes this many entries later in the table.
_DETAILS_INDEX_OFFSET = 22
_COMMENTS_POSITION = 0x400
_COMMENT_BYTES = 560
_COMMENT_TEXT_OFFSET = 44
_COMMENT_STAMP = re.compile(rb"(?<!\d)(?:19|20)\d{18}")
_SEXES = {"m": "M", "f": "F", "w": "F", "男": "M", "女": "F"}


@dataclass(frozen=True)
class LogEntry:
    """A note from the log or the comments. Either of its two times may be unknown, and so None."""

    text: str
    elapsed_s: float | None
    """The seconds since the start, as logged. Recorders differ in whether this includes pauses."""
    moment: datetime | None
    """The local date and time of the note."""


def read_channel_names(eeg_path: Path, encoding: str) -> dict[int, str] | None:
    """Return the channel names by input number, or None if there is no `.21E` file."""
    if not (path := sibling_file(eeg_path, ".21E")):
        return None
    ini = IniFile(path, read_text(path, encoding))
    pairs = (*ini.pairs("reference"), *ini.pairs("electrode"))
    return {int(key): name for key, name in pairs if re.fullmatch(r"[0-9]{1,5}", key) and name}


def read_patient(eeg_path: Path, encoding: str) -> Patient:
    """Return the patient in the `.PNT` file, or an unknown patient if there is no valid file."""
    if not (path := sibling_file(eeg_path, ".PNT")):
        return Patient()
    file = OpenFile(path)
    if not is_nihon_kohden_file(file):
        return Patient()
    positions_and_sizes = ((0x604, 12), (0x62E, 22), (0x64A, 6), (0x660, 10))
    code, name, sex, born = (
        _parse_text(file.read(*field), encoding) for field in positions_and_sizes
    )
    birth = parse_datetime(born, "%Y/%m/%d")
    return Patient(
        code, name, _SEXES.get(sex[:1].lower(), ""), f"{birth:%Y-%m-%d}" if birth else ""
    )


def read_notes(eeg_path: Path, encoding: str) -> tuple[list[LogEntry], list[str]]:
    """Return the notes of the log and the comments, and warnings about anything that is missing.

    A comment's text replaces its placeholder in the log. Comments without a placeholder come last.
    """
    entries, warnings = _read_log(eeg_path, encoding)
    comments = list(_read_comments(eeg_path, encoding))
    for index, entry in enumerate(entries):
        if entry.text.startswith(_PLACEHOLDER) and (comment := _matching_comment(comments, entry)):
            comments.remove(comment)
            entries[index] = replace(entry, text=comment.text)
    if missing := sum(entry.text.startswith(_PLACEHOLDER) for entry in entries):
        warnings.append(
            f"The text of {format_count(missing, 'comment')} is missing, and {_PLACEHOLDER} is "
            "shown instead; put the recording's .CMT file in the same folder."
        )
    return [*entries, *comments], warnings


def _read_log(eeg_path: Path, encoding: str) -> tuple[list[LogEntry], list[str]]:
    if not (path := sibling_file(eeg_path, ".LOG")):
        return [], [
            "The recording's .LOG file is not in the same folder, so its marks are missing."
        ]
    entries, file = [], OpenFile(path)
    is_intact = is_nihon_kohden_file(file)
    try:
        for raw, details in _read_log_records(file) if is_intact else ():
            entry = _parse_log_entry(raw, details, encoding)
            is_intact &= entry.elapsed_s is not None or entry.moment is not None
            entries.append(entry)
    except TruncatedFileError:
        is_intact = False
    return entries, [] if is_intact else [f"{path.name} is damaged, so marks may be missing."]


def _read_log_records(file: OpenFile) -> Iterator[tuple[bytes, bytes]]:
    """Yield each record of the log with its details, which are empty if it has none.

    The details hold the rest of the record's text, and the fraction of a second of its time.
    """

    def read_block(index: int) -> list[bytes]:
        if not (address := table_entry(file, index)):
            return []
        raw = file.read_exactly(address + 20, _ENTRY_BYTES * read_unsigned(file, address + 18, 1))
        return [raw[start : start + _ENTRY_BYTES] for start in range(0, len(raw), _ENTRY_BYTES)]

    count = table_length(file)
    for index in range(count):
        main = read_block(index)
        details = read_block(index + _DETAILS_INDEX_OFFSET) if count < _DETAILS_INDEX_OFFSET else []
        if len(details) != len(main):
            details = [b""] * len(main)
        yield from zip(main, details, strict=True)


def _parse_log_entry(raw: bytes, details: bytes, encoding: str) -> LogEntry:
    text = decode((raw[:20] + details[:20]).replace(b"\0", b""), encoding).strip()
    fraction_s = int(details[24:30]) / 1e6 if details[24:30].isdigit() else 0.0
    elapsed_s = None
    if raw[20:26].isdigit():
        elapsed_s = 3600 * int(raw[20:22]) + 60 * int(raw[22:24]) + int(raw[24:26]) + fraction_s
    moment = parse_datetime(raw[26:40].decode("ascii", "replace"), "(%y%m%d%H%M%S)")
    return LogEntry(text, elapsed_s, moment and moment + timedelta(seconds=fraction_s))


def _read_comments(eeg_path: Path, encoding: str) -> Iterator[LogEntry]:
    raw = read_bytes(path) if (path := sibling_file(eeg_path, ".CMT")) else b""
    position, count = _COMMENTS_POSITION, 0
    while stamp := _COMMENT_STAMP.search(raw, position):
        count += 1
        limits.MARKS.check(count, eeg_path.name)
        moment = parse_datetime(stamp[0].decode(), "%Y%m%d%H%M%S%f")
        body = raw[stamp.start() + _COMMENT_TEXT_OFFSET : stamp.start() + _COMMENT_BYTES]
        if moment and (text := _parse_text(body, encoding)):
            yield LogEntry(text, None, moment)
        position = stamp.end()


def _matching_comment(comments: list[LogEntry], entry: LogEntry) -> LogEntry | None:
    """Return the comment nearest in time to a log entry, or None if none is within a second."""

    def distance_s(comment: LogEntry) -> float:
        if not (comment.moment and entry.moment):
            return 1.0
        return abs((comment.moment - entry.moment).total_seconds())

    return min((each for each in comments if distance_s(each) < 1), key=distance_s, default=None)


def _parse_text(raw: bytes, encoding: str) -> str:
    return decode(raw.partition(b"\0")[0], encoding).strip()

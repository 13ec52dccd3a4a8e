"""Reading a list of marks that is kept apart from its recording."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.marks.seizures import names_seizure
from reviewer.marks.spreadsheets import from_cell, read_rows
from reviewer.recording.edf.annotation_lists import DECIMALS
from reviewer.recording.edf.file import EdfFile
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark

_UNKNOWN = ("", "n/a")
_TEXT_COLUMNS = ("text", "eventtype", "trialtype")


def read_list(path: Path, recording: Recording) -> list[Mark]:
    """The marks of a list, on the recording's clock."""
    if path.suffix.lower() not in _READERS:
        raise ReviewerError(
            f"{path.name} is not a list of marks that can be read: give EDF+ annotations (.edf) "
            "or BIDS or SzCORE events (.tsv)."
        )
    return _READERS[path.suffix.lower()](path, recording)


def _read_edf(path: Path, recording: Recording) -> list[Mark]:
    file = EdfFile(path)
    shift_s = 0.0
    if file.start and recording.start:
        shift_s = (file.start - recording.start).total_seconds()
    return [replace(m, onset_s=round(m.onset_s + shift_s, DECIMALS)) for m in file.read_marks()]


def _read_events(path: Path, recording: Recording) -> list[Mark]:
    rows = read_rows(path, required=("onset", "duration"))
    marks = [_event_mark(row, f"Line {line} of {path.name}") for line, row in rows.items()]
    return [mark for mark in marks if mark.text.lower() != "bckg"]


def _event_mark(row: Mapping[str, str], where: str) -> Mark:
    def seconds(column: str, least: float) -> float:
        try:
            number = float(row[column].replace(",", "."))
        except (KeyError, ValueError):
            number = math.nan
        if not least <= number < math.inf:
            raise ReviewerError(f"{where} has {row.get(column, '')!r} for its {column} in seconds.")
        return number

    texts = [row[name] for name in _TEXT_COLUMNS if row.get(name, "").lower() not in _UNKNOWN]
    # A list from elsewhere may describe a seizure in its text, and say that it is one in its type.
    if len(texts) > 1 and "verdict" not in row and names_seizure(texts[1]):
        texts[0] = f"{texts[1]}: {texts[0]}"
    has_duration = row.get("duration", "").lower() not in _UNKNOWN
    return Mark(
        onset_s=seconds("onset", least=-1e9),
        duration_s=seconds("duration", least=0) if has_duration else 0.0,
        text=from_cell(texts[0]) if texts else "event",
    )


_READERS: dict[str, Callable[[Path, Recording], list[Mark]]] = {
    ".edf": _read_edf,
    ".bdf": _read_edf,
    ".tsv": _read_events,
}

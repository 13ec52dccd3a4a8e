"""Reading a list of marks that is kept apart from its recording."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.marks import corpora
from reviewer.marks.seizures import names_seizure
from reviewer.marks.spreadsheets import from_cell, read_rows, read_text
from reviewer.recording.edf.annotation_lists import DECIMALS
from reviewer.recording.edf.file import EdfFile
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark

_UNKNOWN = ("", "n/a")
_SUMMARY = re.compile(r"chb.*summary\.txt|seizures-list.*\.txt", re.IGNORECASE)
_TEXT_COLUMNS = ("text", "eventtype", "trialtype")


def read_list(path: Path, recording: Recording) -> list[Mark]:
    """The marks of a list, on the recording's clock."""
    if path.suffix.lower() not in _READERS:
        raise ReviewerError(
            f"{path.name} is not a list of marks that can be read: its name must end in "
            f"one of {', '.join(_READERS)}."
        )
    return _READERS[path.suffix.lower()](path, recording)


def lists_beside(recording: Path) -> list[Path]:
    """The lists that BIDS, TUH, CHB-MIT or Siena would keep beside a recording.

    A detector's output may have such a name too, but is nobody's marks.
    """
    stem, folder = recording.stem, recording.parent
    events = {f"{stem.removesuffix('_eeg')}_events.tsv", f"{stem}_events.tsv", f"{stem}.tsv"}
    found = [path for name in sorted(events) if (path := folder / name).is_file()]
    found = [path for path in found if not _is_detected(path)]
    tuh = (folder / f"{stem}{suffix}" for suffix in (".csv_bi", ".tse_bi", ".tse", ".csv"))
    found += [path for path in tuh if path.is_file() and _may_be_tuh(path)][:1]  # They all agree.
    return found + sorted(path for path in folder.glob("*.txt") if _SUMMARY.fullmatch(path.name))


def _may_be_tuh(path: Path) -> bool:
    return path.suffix != ".csv" or "stop_time" in read_text(path)


def _is_detected(path: Path) -> bool:
    """A detector gives a confidence short of 1, and never a verdict."""
    return any(
        "verdict" not in row and re.fullmatch(r"0\.\d+", row.get("confidence", ""))
        for row in read_rows(path, required=("onset", "duration")).values()
    )


def _read_edf(path: Path, recording: Recording) -> list[Mark]:
    file = EdfFile(path)
    shift_s = 0.0
    if file.start and recording.start:
        shift_s = (file.start - recording.start).total_seconds()
    return [replace(m, onset_s=round(m.onset_s + shift_s, DECIMALS)) for m in file.read_marks()]


def _read_events(path: Path, recording: Recording) -> list[Mark]:
    rows = read_rows(path, required=("onset", "duration"))
    return [
        _event_mark(row, f"Line {line} of {path.name}")
        for line, row in rows.items()
        if not any(row.get(name, "").lower() == "bckg" for name in _TEXT_COLUMNS[1:])
    ]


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
    ".csv": corpora.read_tuh_table,
    ".csv_bi": corpora.read_tuh_table,
    ".tse": corpora.read_tuh_terms,
    ".tse_bi": corpora.read_tuh_terms,
    ".txt": corpora.read_summary,
}

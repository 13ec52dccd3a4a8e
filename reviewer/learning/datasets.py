"""Finds the recordings of a data set, and the person and corpus that each belongs to."""

import os
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.marks.spreadsheets import read_rows
from reviewer.recording.formats import SUFFIXES, main_file
from reviewer.recording.recording import Recording
from reviewer.review.opening import open_study

# In these public corpora, and in BIDS, the name of a recording begins with the person's code.
_PERSON_PATTERNS = {
    "chbmit": re.compile(r"chb\d\d(?=[a-c]?(_|$))"),
    "siena": re.compile(r"PN\d\d(?=-|$)"),
    "tuh": re.compile(r"([a-z]{8}|\d{8})(?=_s\d{3}_t\d{3})"),
    "bids": re.compile(r"sub-[a-zA-Z0-9]+(?=_)"),
}
_PERSON_ALIASES = {"chb21": "chb01"}  # CHB-MIT has one person under two codes.
_PERSON_COLUMN = re.compile(r"(person|patient|subject|participant)[ _-]?(id|code|name)?")
# BIDS keeps other versions of the same recordings in these folders.
_SKIPPED_FOLDERS = {"derivatives", "sourcedata"}


@dataclass(frozen=True)
class DatasetEntry:
    """One recording of a data set, with the person and the corpus that it belongs to."""

    path: Path
    person: str
    corpus: str
    """The collection that the recording comes from, such as a hospital or a public database."""
    is_person_guessed: bool = False
    """True if `person` is only the name of a file or folder."""


class DuplicateGuard:
    """Opens recordings, and refuses a duplicate, which could leak from training into testing."""

    def __init__(self) -> None:
        self._by_fingerprint: dict[str, DatasetEntry] = {}

    def open(self, entry: DatasetEntry) -> Recording:
        """Open an entry's recording. Raise `ReviewerError` if an earlier entry had the same one."""
        recording = open_study(entry.path)
        original = self._by_fingerprint.setdefault(recording.fingerprint, entry)
        if original is not entry:
            raise ReviewerError(f"It is a copy of {original.path.name}.")
        return recording


def find_dataset(paths: Sequence[Path], leave_out: Collection[str] = ()) -> list[DatasetEntry]:
    """Return an entry for each recording, except for those of the people in `leave_out`.

    Each path is a recording, a folder of recordings, or an index, which is a table that lists them.
    Raise `ReviewerError` if `leave_out` names an unknown person, or if no recording remains.
    """
    by_path = {entry.path.resolve(): entry for path in paths for entry in _find_entries(path)}
    searched = ", ".join(map(str, paths))
    if unknown := set(leave_out) - {entry.person for entry in by_path.values()}:
        raise ReviewerError(
            f"{searched} has nobody called {', '.join(sorted(unknown))} to leave out."
        )
    entries = [entry for entry in by_path.values() if entry.person not in leave_out]
    if not entries:
        raise ReviewerError(f"{searched} has no recordings.")
    return entries


def _find_entries(source: Path) -> list[DatasetEntry]:
    if source.suffix.lower() in SUFFIXES:
        return [_entry_from_path(source, source.parent)]
    if not source.is_dir():
        return _read_index(source)
    if (source / "index.csv").exists():
        return _read_index(source / "index.csv")
    return [
        _entry_from_path(path, source)
        for path in sorted(source.rglob("*"))
        if path.suffix.lower() in SUFFIXES
        and main_file(path) == path
        and not path.stem.endswith(".annotations")
        and not any(
            part[0] == "." or part in _SKIPPED_FOLDERS for part in path.relative_to(source).parts
        )
    ]


def _entry_from_path(path: Path, folder: Path) -> DatasetEntry:
    """Return the entry of a recording that no index lists.

    Unless the file's name follows a known pattern, each subfolder of `folder` counts as one person,
    and so does each file that lies directly in `folder`.
    """
    for corpus, pattern in _PERSON_PATTERNS.items():
        if code := pattern.match(path.stem):
            person = _PERSON_ALIASES.get(code[0], code[0])
            return DatasetEntry(path, person, folder.resolve().name if corpus == "bids" else corpus)
    # A model file stores the person in JSON, which holds only valid Unicode.
    name = os.fsencode(path.relative_to(folder).with_suffix("").parts[0])
    person = name.decode(errors="backslashreplace")
    return DatasetEntry(path, person, folder.resolve().name, is_person_guessed=True)


def _read_index(index: Path) -> list[DatasetEntry]:
    rows = read_rows(index, required=("file",))
    return [_entry_from_row(row, index.parent) for row in rows if row.get("file")]


def _entry_from_row(row: dict[str, str], folder: Path) -> DatasetEntry:
    names = (cell for column, cell in row.items() if cell and _PERSON_COLUMN.fullmatch(column))
    person = row.get("person") or next(names, "")
    return DatasetEntry(
        folder / row["file"],
        person or row["file"],
        row.get("corpus") or folder.resolve().name,
        is_person_guessed=not person,
    )

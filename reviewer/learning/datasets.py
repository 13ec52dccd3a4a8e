"""Finding the annotated recordings of a data set, and whose they are."""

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

# By corpus, how the name of a recording begins with its person's.
_LAYOUTS = {
    "chbmit": re.compile(r"chb\d\d(?=[a-c]?(_|$))"),
    "siena": re.compile(r"PN\d\d(?=-|$)"),
    "tuh": re.compile(r"([a-z]{8}|\d{8})(?=_s\d{3}_t\d{3})"),
    "bids": re.compile(r"sub-[a-zA-Z0-9]+(?=_)"),
}
_SAME_PERSON = {"chb21": "chb01"}
_PERSON_COLUMN = re.compile(r"(person|patient|subject|participant)[ _-]?(id|code|name)?")
_COPIES = {"derivatives", "sourcedata"}  # Where BIDS keeps other forms of the same recordings.


@dataclass(frozen=True)
class DatasetEntry:
    path: Path
    person: str
    corpus: str
    is_guessed: bool = False
    """Whether the person is only the name of a file or folder."""


class DuplicateGuard:
    """Opens recordings, and refuses a copy, which could stand on both sides of a split."""

    def __init__(self) -> None:
        self._firsts: dict[str, DatasetEntry] = {}

    def open(self, member: DatasetEntry) -> Recording:
        recording = open_study(member.path)
        if (first := self._firsts.setdefault(recording.fingerprint, member)) is not member:
            raise ReviewerError(f"It is a copy of {first.path.name}.")
        return recording


def find_dataset(data: Sequence[Path], leave_out: Collection[str] = ()) -> list[DatasetEntry]:
    """The recordings of each index, folder or single recording."""
    found = {member.path.resolve(): member for each in data for member in _members_of(each)}
    places = ", ".join(map(str, data))
    if unknown := set(leave_out) - {member.person for member in found.values()}:
        raise ReviewerError(
            f"{places} has nobody called {', '.join(sorted(unknown))} to leave out."
        )
    members = [member for member in found.values() if member.person not in leave_out]
    if not members:
        raise ReviewerError(f"{places} has no recordings.")
    return members


def _members_of(data: Path) -> list[DatasetEntry]:
    if data.suffix.lower() in SUFFIXES:
        return [_member(data, data.parent)]
    if not data.is_dir():
        return _in_index(data)
    if (data / "index.csv").exists():
        return _in_index(data / "index.csv")
    return [
        _member(path, data)
        for path in sorted(data.rglob("*"))
        if path.suffix.lower() in SUFFIXES
        and main_file(path) == path
        and not path.stem.endswith(".annotations")
        and not any(part[0] == "." or part in _COPIES for part in path.relative_to(data).parts)
    ]


def _member(path: Path, folder: Path) -> DatasetEntry:
    """Where its name tells no more, each subfolder is a person, and so is each loose file."""
    for corpus, pattern in _LAYOUTS.items():
        if named := pattern.match(path.stem):
            person = _SAME_PERSON.get(named[0], named[0])
            return DatasetEntry(path, person, folder.resolve().name if corpus == "bids" else corpus)
    # A model file keeps the person as JSON, which holds only valid Unicode.
    name = os.fsencode(path.relative_to(folder).with_suffix("").parts[0])
    person = name.decode(errors="backslashreplace")
    return DatasetEntry(path, person, folder.resolve().name, is_guessed=True)


def _in_index(index: Path) -> list[DatasetEntry]:
    rows = read_rows(index, required=("file",))
    return [_listed_member(row, index.parent) for row in rows if row.get("file")]


def _listed_member(row: dict[str, str], folder: Path) -> DatasetEntry:
    named = (cell for column, cell in row.items() if cell and _PERSON_COLUMN.fullmatch(column))
    person, corpus = row.get("person") or next(named, ""), row.get("corpus")
    return DatasetEntry(
        folder / row["file"],
        person or row["file"],
        corpus or folder.resolve().name,
        is_guessed=not person,
    )

"""Finding the annotated recordings of a data set, and whose they are."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.marks.spreadsheets import read_rows
from reviewer.recording.formats import SUFFIXES


@dataclass(frozen=True)
class Member:
    path: Path
    person: str


def find_members(data: Path, leave_out: Collection[str] = ()) -> list[Member]:
    """The recordings of an index, or of a folder: by its `index.csv`, or else one a person."""
    index = data / "index.csv" if data.is_dir() else data
    members = _in_folder(data) if data.is_dir() and not index.exists() else _in_index(index)
    if unknown := set(leave_out) - {member.person for member in members}:
        raise ReviewerError(f"{data} has nobody called {', '.join(sorted(unknown))} to leave out.")
    members = [member for member in members if member.person not in leave_out]
    if not members:
        raise ReviewerError(f"{data} has no EDF or BDF recordings to learn from.")
    return members


def _in_folder(folder: Path) -> list[Member]:
    return [
        Member(path, path.relative_to(folder).with_suffix("").as_posix())
        for path in sorted(folder.rglob("*"))
        if path.suffix.lower() in SUFFIXES and not path.name.startswith(".")
    ]


def _in_index(index: Path) -> list[Member]:
    return [
        Member(index.parent / row["file"], row.get("person") or row["file"])
        for row in read_rows(index, required=("file",)).values()
        if row.get("file")
    ]

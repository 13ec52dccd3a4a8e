"""Finding the annotated recordings of a data set, and whose they are."""

import csv
import io
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from reviewer.errors import ReviewerError, explaining
from reviewer.recording.edf.header import decode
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
    with explaining("read", index):
        text = decode(index.read_bytes()).removeprefix("\ufeff")
    rows = csv.DictReader(io.StringIO(text, newline=""))
    try:
        rows.fieldnames = [name.strip().lower() for name in rows.fieldnames or ()]
        if "file" in rows.fieldnames:
            return [
                Member(index.parent / file, (row.get("person") or file).strip())
                for row in rows
                if (file := (row["file"] or "").strip())
            ]
    except csv.Error:
        pass
    raise ReviewerError(
        f"{index.name} is neither a folder nor an index: a comma-separated list with the columns "
        "file and person."
    )

"""The studies in a folder."""

import os
from collections.abc import Iterator
from pathlib import Path

from reviewer.errors import NoRecordingError, ReviewerError
from reviewer.recording.formats import as_people_sort, open_recording, recordings_in

Files = tuple[Path, ...]
"""What opens as one study: a recording, or its several files, or their folder."""


def studies_in(folder: Path) -> list[Files]:
    """Each recording in it and in its subfolders is one.

    Annotation files and this program's copies and clips are none. A broken file is, so that it
    will be named.
    """
    studies: list[Files] = []
    taken: set[Path] = set()
    for path in _files_below(folder):
        if path.resolve() in taken:
            continue
        try:
            recording = open_recording(path)
            taken.update(each.resolve() for each in recording.files)
            studies += [] if recording.is_export else [(path,)]
        except NoRecordingError:
            continue
        except ReviewerError:
            studies.append((path,))
    if not studies:
        raise ReviewerError(f"There is no recording in {folder}.")
    return studies


def _files_below(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        unreadable.append(Path(error.filename))

    unreadable: list[Path] = []
    for place, subfolders, _ in os.walk(folder, onerror=refuse):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        yield from sorted(recordings_in(Path(place)), key=as_people_sort)
    yield from unreadable

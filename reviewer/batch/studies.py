"""The studies in a folder."""

import os
from collections.abc import Iterator
from pathlib import Path

from reviewer.errors import NoRecordingError, ReviewerError
from reviewer.recording.formats import (
    CLOSED_FORMATS,
    SUFFIXES,
    main_file,
    natural_sort_key,
    open_recording,
)

StudyPaths = tuple[Path, ...]
"""What opens as one study: a recording, or its several files, or their folder."""


def find_studies(folder: Path) -> list[StudyPaths]:
    """Each recording in it and in its subfolders is one, but no file of annotations.

    What cannot be read is one too, so that it will be named.
    """
    studies: list[StudyPaths] = []
    taken: set[Path] = set()
    for path in _files_below(folder, set()):
        if Path(os.path.realpath(path)) in taken:
            continue
        try:
            recording = open_recording(path)
            taken.update(each.resolve() for each in recording.files)
            studies.append((path,))
        except NoRecordingError:
            continue
        except ReviewerError:
            studies.append((path,))
    if not studies:
        raise ReviewerError(f"There is no recording in {folder}.")
    return studies


def _files_below(folder: Path, visited: set[Path]) -> Iterator[Path]:
    """Links are followed, and each folder is read once."""
    try:
        visited.add(folder.resolve())
        paths = [path for path in folder.iterdir() if not path.name.startswith(".")]
        subfolders = {path for path in paths if path.is_dir()}
        named = (path for path in paths if path.suffix.lower() in (*SUFFIXES, *CLOSED_FORMATS))
        files = sorted({main_file(path) for path in named} - subfolders)
    except OSError:
        yield folder
        return
    yield from sorted(files, key=natural_sort_key)
    for subfolder in sorted(subfolders):
        if subfolder.resolve() not in visited:
            yield from _files_below(subfolder, visited)

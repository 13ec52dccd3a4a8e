"""Finds the studies in a folder and its subfolders."""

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
"""The paths that open as one study: a recording, its several files, or their folder."""


def find_studies(folder: Path) -> list[StudyPaths]:
    """Return a study for each recording in a folder and its subfolders.

    Files that hold only annotations are skipped. A file or folder that cannot be read counts as a
    study, so that its fault is reported later. Raises `ReviewerError` if there is no study.
    """
    studies: list[StudyPaths] = []
    used_files: set[Path] = set()
    for path in _recording_files(folder, set()):
        if Path(os.path.realpath(path)) in used_files:
            continue
        try:
            recording = open_recording(path)
            used_files.update(each.resolve() for each in recording.files)
            studies.append((path,))
        except NoRecordingError:
            continue
        except ReviewerError:
            studies.append((path,))
    if not studies:
        raise ReviewerError(f"There is no recording in {folder}.")
    return studies


def _recording_files(folder: Path, visited: set[Path]) -> Iterator[Path]:
    """Yield the main file of each recording below a folder, and any unreadable folder.

    Links are followed, but each folder is read only once.
    """
    try:
        visited.add(folder.resolve())
        paths = [path for path in folder.iterdir() if not path.name.startswith(".")]
        subfolders = {path for path in paths if path.is_dir()}
        with_known_suffix = (
            path for path in paths if path.suffix.lower() in (*SUFFIXES, *CLOSED_FORMATS)
        )
        files = sorted({main_file(path) for path in with_known_suffix} - subfolders)
    except OSError:
        yield folder
        return
    yield from sorted(files, key=natural_sort_key)
    for subfolder in sorted(subfolders):
        if subfolder.resolve() not in visited:
            yield from _recording_files(subfolder, visited)

"""Finds and reads sidecars: the lists of marks that lie beside a recording and belong to it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from reviewer.errors import NoRecordingError, ReviewerError
from reviewer.marks.columns import ColumnRole
from reviewer.marks.lists import LIST_SUFFIXES, is_named_after, read_list, read_mark_table
from reviewer.marks.mark_list import AUTOMATIC, ListOptions, MarkList, NotAListError
from reviewer.marks.rows import FOLDER_LIST_NAME, has_own_rows
from reviewer.recording.formats import READERS, open_recording
from reviewer.recording.recording import Recording

_SUMMARY_NAME = re.compile(r"chb.*summary\.txt|seizures-list.*\.txt", re.IGNORECASE)
_TUH_SUFFIXES = (".csv_bi", ".tse_bi", ".tse", ".csv")


def read_sidecars(
    recording: Recording, options: ListOptions = AUTOMATIC
) -> dict[Path, MarkList | ReviewerError]:
    """Read a recording's sidecars, and return each one's marks or the error that it raised.

    Files that are not lists, have no marks, or look like a detector's output are left out.
    """
    found: dict[Path, MarkList | ReviewerError] = {}
    tuh_stems = set()
    for path in sidecar_paths(recording):
        if path.suffix.lower() in _TUH_SUFFIXES and path.with_suffix("") in tuh_stems:
            continue  # TUH gives the same seizures in up to four forms.
        try:
            mark_list = read_list(path, recording, options)
        except NotAListError:
            continue
        except ReviewerError as error:
            found[path] = error
            continue
        if path.suffix.lower() in _TUH_SUFFIXES:
            tuh_stems.add(path.with_suffix(""))
        if mark_list.marks and not mark_list.has_confidences:
            found[path] = mark_list
    return found


def sidecar_paths(recording: Recording) -> Iterator[Path]:
    """Yield the files beside a recording that are meant as its lists, whatever they contain.

    These are lists named after it, the summaries of CHB-MIT and Siena, and lists for the whole
    folder that name it.
    """
    parts = [part.recording for part in recording.parts]
    recording_files = set(recording.files)
    stems_and_parts = [(each.stem.removesuffix("_eeg").lower(), each) for each in parts]
    for folder in dict.fromkeys(each.path.parent for each in parts):
        paths = []
        with suppress(OSError):
            paths = [
                p for p in folder.iterdir() if p.suffix.lower() in LIST_SUFFIXES and p.is_file()
            ]
        for path in sorted(
            paths, key=lambda each: (LIST_SUFFIXES.index(each.suffix.lower()), each)
        ):
            name = path.stem.lower()
            likely = (part for stem, part in stems_and_parts if name.startswith(stem))
            is_named = any(is_named_after(path, each) for each in (recording, *likely))
            is_summary = _SUMMARY_NAME.fullmatch(path.name)
            is_own = is_named and path not in recording_files and is_only_a_list(path)
            if is_summary or is_own or is_folder_list(path, recording):
                yield path


def is_folder_list(path: Path, recording: Recording) -> bool:
    """Return whether a file is a list for its whole folder, with rows for this recording.

    An example is a `seizures.csv` whose column of files names the recording.
    """
    table = read_mark_table(path) if FOLDER_LIST_NAME.fullmatch(path.name) else None
    return bool(table and has_own_rows(table, ColumnRole.FILE, recording))


def is_only_a_list(path: Path) -> bool:
    """Return whether a file has a list's suffix and is not itself a recording.

    EDF, BDF and Persyst files can be either, so they are opened to see whether they have signals.
    """
    suffix = path.suffix.lower()
    if suffix in LIST_SUFFIXES and suffix in READERS:
        try:
            open_recording(path)
        except ReviewerError as error:
            return isinstance(error, NoRecordingError) or suffix == ".lay"
        return False
    return suffix in LIST_SUFFIXES

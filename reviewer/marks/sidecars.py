"""Finding the lists of marks that lie beside a recording."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from reviewer.errors import NoRecordingError, ReviewerError
from reviewer.marks.columns import ColumnRole
from reviewer.marks.lists import SUFFIXES, first_table, is_named_after, read_list
from reviewer.marks.mark_list import AUTOMATIC, ListOptions, MarkList, NotAListError
from reviewer.marks.rows import FOLDERS_LIST, has_own_rows
from reviewer.recording.formats import READERS, open_recording
from reviewer.recording.recording import Recording

_SUMMARY = re.compile(r"chb.*summary\.txt|seizures-list.*\.txt", re.IGNORECASE)
_TUH = (".csv_bi", ".tse_bi", ".tse", ".csv")


def read_sidecars(
    recording: Recording, answers: ListOptions = AUTOMATIC
) -> dict[Path, MarkList | ReviewerError]:
    """Each list that has marks for it, or why it cannot be read. A detector's output is none."""
    found: dict[Path, MarkList | ReviewerError] = {}
    tuh_stems = set()
    for path in sidecar_paths(recording):
        if path.suffix.lower() in _TUH and path.with_suffix("") in tuh_stems:
            continue  # TUH gives the same seizures in up to four forms.
        try:
            marks = read_list(path, recording, answers)
        except NotAListError:
            continue
        except ReviewerError as error:
            found[path] = error
            continue
        if path.suffix.lower() in _TUH:
            tuh_stems.add(path.with_suffix(""))
        if marks.marks and not marks.has_confidences:
            found[path] = marks
    return found


def sidecar_paths(recording: Recording) -> Iterator[Path]:
    """The files that are meant as its lists, whatever they hold."""
    parts, own = [part.recording for part in recording.parts], set(recording.files)
    owners = [(each.stem.removesuffix("_eeg").lower(), each) for each in parts]
    for folder in dict.fromkeys(each.path.parent for each in parts):
        paths = []
        with suppress(OSError):
            paths = [p for p in folder.iterdir() if p.suffix.lower() in SUFFIXES and p.is_file()]
        for path in sorted(paths, key=lambda each: (SUFFIXES.index(each.suffix.lower()), each)):
            likely = (owner for start, owner in owners if path.stem.lower().startswith(start))
            is_named = any(is_named_after(path, owner) for owner in (recording, *likely))
            is_summary = _SUMMARY.fullmatch(path.name)
            is_own = is_named and path not in own and is_only_a_list(path)
            if is_summary or is_own or is_folder_list(path, recording):
                yield path


def is_folder_list(path: Path, recording: Recording) -> bool:
    """Such as a `seizures.csv` whose column of files names the recording."""
    table = first_table(path) if FOLDERS_LIST.fullmatch(path.name) else None
    return bool(table and has_own_rows(table, ColumnRole.FILE, recording))


def is_only_a_list(path: Path) -> bool:
    """Whether it has a list's suffix, and no signals: EDF and Persyst files can be either."""
    suffix = path.suffix.lower()
    if suffix in SUFFIXES and suffix in READERS:
        try:
            open_recording(path)
        except ReviewerError as error:
            return isinstance(error, NoRecordingError) or suffix == ".lay"
        return False
    return suffix in SUFFIXES

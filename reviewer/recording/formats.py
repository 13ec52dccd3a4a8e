"""Opens a recording in any supported format, from one file or from many."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from reviewer.errors import NoRecordingError, ReviewerError, explain_os_errors
from reviewer.recording.edf.header import looks_like_edf
from reviewer.recording.edf.reader import EdfRecording
from reviewer.recording.joined import JoinedRecording
from reviewer.recording.open_file import OpenFile, regular_file_size
from reviewer.recording.options import AS_STATED, ReadOptions
from reviewer.recording.plausibility import study_warnings
from reviewer.recording.recording import Recording
from reviewer.recording.vendors.brainvision import BrainVisionRecording
from reviewer.recording.vendors.mne_formats import EeglabRecording, FifRecording
from reviewer.recording.vendors.nicolet import NicoletRecording
from reviewer.recording.vendors.nihon_kohden.reader import NihonKohdenRecording
from reviewer.recording.vendors.persyst import PersystRecording
from reviewer.recording.vendors.stream import sibling_file
from reviewer.storage import is_folder

PathName = str | os.PathLike[str]
"""A path, given as text or as a path object."""

READERS: dict[str, Callable[[Path, ReadOptions], Recording]] = {
    ".edf": EdfRecording,
    ".bdf": EdfRecording,
    ".rec": EdfRecording,
    ".eeg": NihonKohdenRecording,
    ".lay": PersystRecording,
    ".data": NicoletRecording,
    ".vhdr": BrainVisionRecording,
    ".ahdr": BrainVisionRecording,
    ".set": EeglabRecording,
    ".fif": FifRecording,
}
"""The reader for each file suffix. A file with an unknown suffix is read as EDF."""
SUFFIXES = tuple(READERS)
"""The suffixes of the files that can be opened as recordings."""

# Each suffix of a companion file maps to the suffixes that its recording's main file may have.
_COMPANIONS = {
    ".eeg": (".vhdr", ".ahdr"),
    ".vmrk": (".vhdr",),
    ".amrk": (".ahdr",),
    ".dat": (".lay", ".vhdr", ".ahdr"),
    ".head": (".data",),
    ".fdt": (".set",),
    ".21e": (".eeg",),
    ".pnt": (".eeg",),
    ".log": (".eeg",),
    ".cmt": (".eeg",),
}
CLOSED_FORMATS = {".e": "Nicolet's .e", ".erd": "Natus's .erd", ".trc": "Micromed's .trc"}
"""The proprietary formats that cannot be read: their names for messages, by suffix."""

_MAX_OPEN_RECORDINGS = 32


def open_recording(
    path: PathName | Iterable[PathName], options: ReadOptions = AS_STATED
) -> Recording:
    """Open a file as a recording, or join a folder or several files into one. Load no samples.

    Raises `ReviewerError` if the files cannot be read, hold no recording, or are not one study.
    """
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(each) for each in path]
    if not paths:
        raise ReviewerError("No file was given to open.")
    if len(paths) == 1 and not is_folder(paths[0]):
        recording = _open_file(main_file(paths[0]), options)
    else:
        recording = _open_study(paths, options)
    recording.warnings += tuple(study_warnings(recording))
    return recording


def main_file(path: Path) -> Path:
    """Return the file by which a recording is opened, given any of its files."""
    others = (sibling_file(path, suffix) for suffix in _COMPANIONS.get(path.suffix.lower(), ()))
    return next(filter(None, others), path)


def is_vendor_file(path: Path) -> bool:
    """Return whether a file, by its name, is part of a recording in a format other than EDF."""
    reader = READERS.get(main_file(path).suffix.lower(), EdfRecording)
    return reader is not EdfRecording or path.suffix.lower() in CLOSED_FORMATS


def _open_file(path: Path, options: ReadOptions) -> Recording:
    suffix = path.suffix.lower()
    reader = READERS.get(suffix, EdfRecording)
    if reader is EdfRecording and suffix not in CLOSED_FORMATS:
        return EdfRecording(path, options)
    if looks_like_edf(OpenFile(path).read(0, 8)):
        return EdfRecording(path, options)
    if suffix in CLOSED_FORMATS:
        raise ReviewerError(
            f"{path.name} is in {CLOSED_FORMATS[suffix]} format, which cannot be read; export it "
            "as EDF+ from the recorder's own program."
        )
    return reader(path, options)


def _open_study(paths: Sequence[Path], options: ReadOptions) -> Recording:
    recordings, warnings = _open_each(paths, options)
    if len(recordings) > 1:
        return JoinedRecording(sorted(recordings, key=lambda r: natural_sort_key(r.path)), warnings)
    recordings[0].warnings += tuple(warnings)
    return recordings[0]


def _open_each(paths: Sequence[Path], options: ReadOptions) -> tuple[list[Recording], list[str]]:
    """Open the files and the contents of the folders. Return the recordings and the warnings.

    A broken file is left out with a warning, and so leaves a gap. This program's own copies and
    clips are left out unless `paths` names them or there is nothing else.
    """
    files = dict.fromkeys(
        file
        for path in paths
        for file in (_recordings_in(path) if is_folder(path) else [main_file(path)])
    )
    recordings: list[Recording] = []
    errors: list[ReviewerError] = []
    opened_files: set[Path] = set()
    for file in sorted(files, key=natural_sort_key):
        try:
            if file.resolve() not in opened_files:
                recordings.append(_open_file(file, options))
                opened_files.update(each.resolve() for each in recordings[-1].files)
                if len(recordings) > _MAX_OPEN_RECORDINGS:
                    recordings[-1].close_files()
        except NoRecordingError as error:
            if file in paths:  # A folder may hold other files, such as annotations alone.
                errors.append(error)
        except ReviewerError as error:
            errors.append(error)
    if not recordings:
        place = ", ".join(map(str, paths))
        raise errors[0] if errors else ReviewerError(f"There is no recording in {place}.")
    wanted = [each for each in recordings if not each.is_export or each.path in paths]
    unique, duplicates = _drop_duplicates(wanted or recordings)
    return unique, [f"A file is left out. {each}" for each in (*errors, *duplicates)]


def _drop_duplicates(recordings: Sequence[Recording]) -> tuple[list[Recording], list[str]]:
    """Return the recordings without duplicates, and a sentence on each duplicate.

    Among files with the same signals, an original is preferred to this program's copy. After that
    the largest file is preferred, because it has the most room for marks.
    """
    unique: dict[object, Recording] = {}
    duplicates = []
    for each in sorted(
        recordings, key=lambda each: (each.is_export, -regular_file_size(each.path))
    ):
        first = unique.setdefault((each.start, each.fingerprint), each)
        if first is not each:
            duplicates.append(
                f"{each.name} is the same recording as {first.name}; you can still import its "
                "marks."
            )
    return list(unique.values()), duplicates


def _recordings_in(folder: Path) -> list[Path]:
    """Return the main file of each recording in a folder, judging by file names alone."""
    with explain_os_errors("read", folder):
        visible = [path for path in folder.iterdir() if not path.name.startswith(".")]
        return sorted(
            {
                main_file(path)
                for path in visible
                if path.suffix.lower() in READERS and path.is_file()
            }
        )


def natural_sort_key(path: Path) -> list[str]:
    """Return a key that sorts paths by name, with numbers in numerical order.

    The suffix is ignored, so that `raw.fif` comes before `raw-1.fif`, which continues it.
    """
    parts = re.split(r"(\d+)", str(path.with_suffix("")).casefold())
    return [part.zfill(20) if part.isdigit() else part for part in parts]

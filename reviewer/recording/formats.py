"""Opening a recording, whatever its format, from one file or from many."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from reviewer.errors import NoRecordingError, ReviewerError, explain_os_errors
from reviewer.recording.edf.header import looks_like_edf
from reviewer.recording.edf.reader import EdfRecording
from reviewer.recording.joined import JoinedRecording
from reviewer.recording.open_file import OpenFile, regular_size
from reviewer.recording.options import AS_STATED, ReadOptions
from reviewer.recording.plausibility import study_warnings
from reviewer.recording.recording import Recording
from reviewer.recording.vendors.brainvision import BrainVisionRecording
from reviewer.recording.vendors.nicolet import NicoletRecording
from reviewer.recording.vendors.nihon_kohden.reader import NihonKohdenRecording
from reviewer.recording.vendors.persyst import PersystRecording
from reviewer.recording.vendors.stream import sibling_file
from reviewer.recording.vendors.through_mne import EeglabRecording, FifRecording
from reviewer.storage import is_folder

PathName = str | os.PathLike[str]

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
SUFFIXES = tuple(READERS)

# A recording's other files, and the one beside them by which it is opened.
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
_MOST_KEPT_OPEN = 32


def open_recording(
    path: PathName | Iterable[PathName], options: ReadOptions = AS_STATED
) -> Recording:
    """Open a file, or as one timeline a folder or several files. No samples are loaded.

    Raises `ReviewerError` where they cannot be read, are no recording, or are not one study.
    """
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(each) for each in path]
    if not paths:
        raise ReviewerError("No file was given to open.")
    if len(paths) == 1 and not is_folder(paths[0]):
        recording = _open_file(main_file(paths[0]), options)
    else:
        recording = _open_as_one(paths, options)
    recording.warnings += tuple(study_warnings(recording))
    return recording


def main_file(path: Path) -> Path:
    """The file by which a recording is opened, from any of its files."""
    others = (sibling_file(path, suffix) for suffix in _COMPANIONS.get(path.suffix.lower(), ()))
    return next(filter(None, others), path)


def is_vendors_file(path: Path) -> bool:
    """Whether its name is that of one of a recording's files, in another format than EDF."""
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


def _open_as_one(paths: Sequence[Path], options: ReadOptions) -> Recording:
    recordings, warnings = _open_each(paths, options)
    if len(recordings) > 1:
        return JoinedRecording(sorted(recordings, key=lambda r: natural_sort_key(r.path)), warnings)
    recordings[0].warnings += tuple(warnings)
    return recordings[0]


def _open_each(paths: Sequence[Path], options: ReadOptions) -> tuple[list[Recording], list[str]]:
    """A broken file is named, and leaves a gap. This program's copies and clips must be chosen."""
    files = dict.fromkeys(
        file
        for path in paths
        for file in (_recordings_in(path) if is_folder(path) else [main_file(path)])
    )
    recordings: list[Recording] = []
    faults: list[ReviewerError] = []
    taken: set[Path] = set()
    for file in sorted(files, key=natural_sort_key):
        try:
            if file.resolve() not in taken:
                recordings.append(_open_file(file, options))
                taken.update(each.resolve() for each in recordings[-1].files)
                if len(recordings) > _MOST_KEPT_OPEN:
                    recordings[-1].close_files()
        except NoRecordingError as error:
            faults += [error] if file in paths else []
        except ReviewerError as error:
            faults.append(error)
    if not recordings:
        place = ", ".join(map(str, paths))
        raise faults[0] if faults else ReviewerError(f"There is no recording in {place}.")
    wanted = [each for each in recordings if not each.is_export or each.path in paths]
    unique, twice = _each_once(wanted or recordings)
    return unique, [f"A file is left out. {each}" for each in (*faults, *twice)]


def _each_once(recordings: Sequence[Recording]) -> tuple[list[Recording], list[str]]:
    """Of files with the same signals, the largest, which has the most room for marks."""
    unique: dict[object, Recording] = {}
    twice = []
    for each in sorted(recordings, key=lambda each: (each.is_export, -regular_size(each.path))):
        if (first := unique.setdefault((each.start, each.fingerprint), each)) is not each:
            twice.append(f"{each.name} repeats {first.name}; its marks can be imported from it.")
    return list(unique.values()), twice


def _recordings_in(folder: Path) -> list[Path]:
    """The main file of each, as far as names tell."""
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
    """`raw.fif` comes before `raw-1.fif`, which continues it."""
    parts = re.split(r"(\d+)", str(path.with_suffix("")).casefold())
    return [part.zfill(20) if part.isdigit() else part for part in parts]

"""Writes annotations in the format that a file's suffix names, and never over a recording."""

import os
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

from reviewer.errors import DamagedFileError, ReviewerError
from reviewer.marks.lists import is_named_after, read_list
from reviewer.marks.mark_list import NotAListError
from reviewer.marks.sidecars import is_folder_list
from reviewer.recording.edf.file import EdfFile
from reviewer.recording.edf.header import EQUIPMENT
from reviewer.recording.edf.writer import write_annotations
from reviewer.recording.formats import is_vendor_file
from reviewer.recording.recording import Recording
from reviewer.review.annotations import Annotations, write_csv, write_tsv


def _write_edf(path: Path, recording: Recording, annotations: Annotations) -> None:
    write_annotations(path, recording.start, annotations.as_marks())


WRITERS: dict[str, Callable[[Path, Recording, Annotations], None]] = {
    ".edf": _write_edf,
    ".tsv": write_tsv,
    ".csv": write_csv,
}
"""The function that writes each output format, by the file's suffix."""


def write_output(path: Path, recording: Recording, annotations: Annotations) -> None:
    """Write annotations without signals, or raise `ReviewerError` if `check_output` refuses."""
    check_output(path, recording)
    WRITERS[path.suffix.lower()](path, recording, annotations)


def check_output(path: Path, recording: Recording | None = None) -> None:
    """Raise `ReviewerError` if `path` is a recording, holds others' marks or has a bad suffix."""
    check_is_no_recording(path, recording)
    check_loses_no_marks(path, recording)
    check_suffix(path, WRITERS)


def check_suffix(path: Path, suffixes: Collection[str]) -> None:
    """Raise `ReviewerError` unless `path` has one of the lower-case `suffixes`, in any case."""
    if path.suffix.lower() not in suffixes:
        raise ReviewerError(f"{path.name} must end in one of {', '.join(suffixes)}.")


def check_is_no_recording(path: Path, recording: Recording | None = None) -> None:
    """Raise `ReviewerError` if a path or link leads to a recording, even to a damaged one."""
    target = Path(os.path.realpath(path))
    try:
        holds_signals = bool(EdfFile(target).header.data_signals)
    except ReviewerError as error:
        holds_signals = isinstance(error, DamagedFileError)
    with suppress(OSError):
        holds_signals |= target.is_file() and is_vendor_file(target)
        holds_signals |= any(map(target.samefile, recording.files if recording else ()))
    if holds_signals:
        raise ReviewerError(
            f"{path} is a recording, which is never written to. Choose another name."
        )


def check_loses_no_marks(path: Path, recording: Recording | None) -> None:
    """Raise `ReviewerError` if writing to `path` would destroy marks that are not this program's.

    Such marks are another program's EDF+ annotations, or the clinicians' list beside the recording.
    """
    if _has_foreign_annotations(path) or (recording and _is_clinicians_list(path, recording)):
        raise ReviewerError(f"{path} holds marks from another program. Choose another name.")


def annotations_path(recording: Recording) -> Path:
    """Return the path that is suggested for a recording's EDF+ annotations."""
    return recording.path.with_name(f"{recording.stem}.annotations.edf")


def _has_foreign_annotations(path: Path) -> bool:
    try:
        file = EdfFile(path)
        return not file.header.names_equipment(EQUIPMENT) and bool(file.read_marks())
    except ReviewerError:
        return False


def _is_clinicians_list(path: Path, recording: Recording) -> bool:
    try:
        is_beside = path.is_file() and path.parent.samefile(recording.path.parent)
        if not (is_beside and (is_named_after(path, recording) or is_folder_list(path, recording))):
            return False
        found = read_list(path, recording)
    except (NotAListError, OSError):
        return False
    except ReviewerError:
        return True
    return bool(found.marks) and not (found.is_export or found.has_confidences)

"""Writing annotations in the format that a file's name asks for, and never over a recording."""

import os
from collections.abc import Callable
from pathlib import Path

from reviewer.errors import DamagedFileError, ReviewerError
from reviewer.progress import Progress, unwatched
from reviewer.recording.edf.file import EdfFile
from reviewer.recording.edf.reader import EdfRecording
from reviewer.recording.edf.writer import EQUIPMENT, write_annotated_copy, write_annotations
from reviewer.recording.recording import Recording
from reviewer.review.annotations import Annotations
from reviewer.review.tables import write_csv, write_tsv


def _write_edf(path: Path, recording: Recording, annotations: Annotations) -> None:
    write_annotations(path, recording.start, annotations.as_marks())


WRITERS: dict[str, Callable[[Path, Recording, Annotations], None]] = {
    ".edf": _write_edf,
    ".tsv": write_tsv,
    ".csv": write_csv,
}


def write_output(path: Path, recording: Recording, annotations: Annotations) -> None:
    check_output(path)
    WRITERS[path.suffix.lower()](path, recording, annotations)


def write_with_signals(
    path: Path, recording: Recording, annotations: Annotations, progress: Progress = unwatched
) -> None:
    """A copy of the recording with these annotations. It may replace an earlier such copy."""
    if not isinstance(recording, EdfRecording):
        raise ReviewerError(f"{recording.path.name} is not EDF or BDF, and so cannot be copied.")
    if not _is_copy_of(recording, path):
        check_is_no_recording(path)
    suffix = ".bdf" if recording.file.header.sample_bytes == 3 else ".edf"
    if path.suffix.lower() != suffix:
        raise ReviewerError(f"A copy of {recording.path.name} needs a name that ends in {suffix}.")
    write_annotated_copy(path, recording, annotations.as_marks(), progress)


def check_output(path: Path) -> None:
    check_is_no_recording(path)
    if _has_foreign_marks(path):
        raise ReviewerError(f"{path} holds marks from another program; choose another name.")
    if path.suffix.lower() not in WRITERS:
        raise ReviewerError(f"{path.name} must end in one of {', '.join(WRITERS)}.")


def check_is_no_recording(path: Path) -> None:
    """Refuse any path or link that leads to a recording, even to a damaged one."""
    target = Path(os.path.realpath(path))
    try:
        holds_signals = target.is_file() and bool(EdfFile(target).header.data_signals)
    except ReviewerError as error:
        holds_signals = isinstance(error, DamagedFileError)
    if holds_signals:
        raise ReviewerError(
            f"{path} is a recording, which is never written to; choose another name."
        )


def annotations_path(recording: Recording) -> Path:
    return recording.path.with_name(f"{recording.path.stem}.annotations.edf")


def _has_foreign_marks(path: Path) -> bool:
    try:
        file = EdfFile(Path(os.path.realpath(path)))
        return not file.header.names_equipment(EQUIPMENT) and bool(file.read_marks())
    except ReviewerError:
        return False


def _is_copy_of(recording: Recording, path: Path) -> bool:
    """Whether it is an annotated copy that this program made of the recording."""
    try:
        other = EdfRecording(path)
    except ReviewerError:
        return False
    return (
        other.file.header.names_equipment(EQUIPMENT)
        and other.fingerprint == recording.fingerprint
        and not path.samefile(recording.path)
    )

"""Keeps an index of a batch's outputs, so a rerun skips finished work and no name is reused."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import chain, count
from pathlib import Path

from filelock import FileLock

from reviewer.batch.studies import StudyPaths
from reviewer.documents import DocumentFormat, decode_path, encode_path
from reviewer.errors import DamagedFileError, explain_os_errors
from reviewer.recording.formats import SUFFIXES
from reviewer.storage import cache_folder, is_folder

INDEX_NAME = ".batch.json"
"""The name of the index file in a folder of outputs."""

_OUTPUT_SUFFIX = "_events.tsv"


@dataclass(frozen=True)
class StudySummary:
    """The figures and warnings that a batch prints for one study. The index stores them."""

    duration_s: float
    analysed_s: float
    events: int
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class OutputRecord:
    """The index's entry for one output."""

    files: tuple[str, ...]
    """The study's real paths, as `encode_path` gives them."""
    key: str = ""
    """A hash of the recording, model, thresholds and output, or "" until the output is written."""
    summary: StudySummary | None = None
    fingerprint: str = ""
    """The fingerprint of the recording that the output was made from."""


@dataclass(frozen=True)
class OutputRecords:
    """The whole content of an index file."""

    outputs: dict[str, OutputRecord] = field(default_factory=dict)
    """The entries, by the file name of the output."""


FORMAT = DocumentFormat("batch", 1, OutputRecords)
"""The index file's format."""


class OutputIndex:
    """The index of one folder of outputs. Call `outputs_for` before the other methods."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._records: dict[str, OutputRecord] = {}

    def outputs_for(self, studies: Sequence[StudyPaths]) -> list[Path]:
        """Return the path of each study's output, and reserve the new names in the index.

        A study keeps the name that an earlier run gave it. If another study or any other file has
        the name already, a number is added.
        """
        with self._updating() as records:
            names = {record.files: name for name, record in records.items()}
            taken, outputs = {decode_path(name).casefold() for name in records}, []
            for study in studies:
                files = tuple(encode_path(os.path.realpath(path)) for path in study)
                if files not in names:
                    free = next(
                        name for name in self._free_names(study) if name.casefold() not in taken
                    )
                    taken.add(free.casefold())
                    names[files] = encode_path(free)
                    records[names[files]] = OutputRecord(files)
                outputs.append(self._folder / decode_path(names[files]))
        return outputs

    def summary_if_current(self, output: Path, inputs: object) -> StudySummary | None:
        """Return an output's summary if it is unchanged and was made from `inputs`, else None."""
        record = self._records[_stored_name(output)]
        with suppress(OSError):
            return record.summary if record.key == _output_key(output, inputs) else None
        return None

    def preserve_earlier_output(self, output: Path, fingerprint: str) -> Path | None:
        """Rename an output that was made from another recording at the same path.

        Return its new path, or None if there is no such output.
        """
        if (
            self._records[_stored_name(output)].fingerprint in ("", fingerprint)
            or not output.exists()
        ):
            return None
        names = (output.with_name(f"{output.name}.earlier-{number}") for number in count(1))
        with explain_os_errors("rename", output):
            return output.rename(next(path for path in names if not path.exists()))

    def mark_done(
        self, output: Path, fingerprint: str, inputs: object, summary: StudySummary
    ) -> None:
        """Store that an output has been written from `inputs`, so that a rerun can skip it."""
        with explain_os_errors("read", output):
            record = OutputRecord(
                self._records[_stored_name(output)].files,
                _output_key(output, inputs),
                summary,
                fingerprint,
            )
        with self._updating() as records:
            records[_stored_name(output)] = record

    def _free_names(self, study: StudyPaths) -> Iterator[str]:
        """Yield names for a study's output that no file in the folder has.

        The name of another recording in the folder is skipped too, because the events would be
        taken for that recording's.
        """
        first = study[0].resolve().name if is_folder(study[0]) else study[0].stem
        is_beside = study[0].parent.resolve() == self._folder.resolve()
        for stem in chain([first], (f"{first}-{number}" for number in count(2))):
            recording_suffixes = () if is_beside and stem == first else SUFFIXES
            suffixes = (_OUTPUT_SUFFIX, *recording_suffixes)
            if not any((self._folder / f"{stem}{suffix}").exists() for suffix in suffixes):
                yield f"{stem}{_OUTPUT_SUFFIX}"

    @contextmanager
    def _updating(self) -> Iterator[dict[str, OutputRecord]]:
        """Yield the entries to be changed, and then store them.

        The index is read again under a lock, since another batch may write to the same folder.
        """
        path = self._folder / INDEX_NAME
        with _batch_lock(), explain_os_errors("read", path):
            stored = self._read(path)
            self._records = self._records | stored
            yield self._records
            if self._records != stored:
                FORMAT.write(path, OutputRecords(self._records))

    def _read(self, path: Path) -> dict[str, OutputRecord]:
        try:
            return FORMAT.read(path).outputs if path.exists() else {}
        except DamagedFileError as error:
            raise DamagedFileError(
                f"{path}, the index of the outputs in that folder, is damaged. Delete it, or "
                "choose another folder."
            ) from error


@contextmanager
def _batch_lock() -> Iterator[None]:
    lock = FileLock(cache_folder() / "batch.lock")
    with suppress(OSError):  # If no lock can be made, one batch at a time is still safe.
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _stored_name(output: Path) -> str:
    return encode_path(output.name)


def _output_key(output: Path, inputs: object) -> str:
    return hashlib.sha256(repr(inputs).encode() + output.read_bytes()).hexdigest()

"""What a folder of outputs holds. So a rerun skips what is done, and no name is given twice."""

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

_END = "_events.tsv"


@dataclass(frozen=True)
class StudySummary:
    duration_s: float
    analysed_s: float
    events: int
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class OutputRecord:
    files: tuple[str, ...]
    key: str = ""
    """A hash of the recording, the model, the thresholds and the output; empty until it is done."""
    summary: StudySummary | None = None
    fingerprint: str = ""
    """Of the recording that the output is from."""


@dataclass(frozen=True)
class OutputRecords:
    outputs: dict[str, OutputRecord] = field(default_factory=dict)
    """By the output's name."""


FORMAT = DocumentFormat("batch", 1, OutputRecords)


class OutputIndex:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._lines: dict[str, OutputRecord] = {}

    def outputs_for(self, studies: Sequence[StudyPaths]) -> list[Path]:
        """A study keeps the name that it had. A namesake, also of any other file, is numbered."""
        with self._changing() as lines:
            names = {line.files: name for name, line in lines.items()}
            taken, outputs = {decode_path(name).casefold() for name in lines}, []
            for study in studies:
                files = tuple(encode_path(os.path.realpath(path)) for path in study)
                if files not in names:
                    free = next(
                        name for name in self._free_names(study) if name.casefold() not in taken
                    )
                    taken.add(free.casefold())
                    names[files] = encode_path(free)
                    lines[names[files]] = OutputRecord(files)
                outputs.append(self._folder / decode_path(names[files]))
        return outputs

    def finished(self, output: Path, made_from: object) -> StudySummary | None:
        """Where the output is still what was made from the same."""
        line = self._lines[_name(output)]
        with suppress(OSError):
            return line.summary if line.key == _key(output, made_from) else None
        return None

    def set_aside(self, output: Path, fingerprint: str) -> Path | None:
        """Where another recording has taken a file's name, the earlier one's events are kept."""
        if self._lines[_name(output)].fingerprint in ("", fingerprint) or not output.exists():
            return None
        names = (output.with_name(f"{output.name}.earlier-{number}") for number in count(1))
        with explain_os_errors("rename", output):
            return output.rename(next(path for path in names if not path.exists()))

    def enter(
        self, output: Path, fingerprint: str, made_from: object, summary: StudySummary
    ) -> None:
        with explain_os_errors("read", output):
            line = OutputRecord(
                self._lines[_name(output)].files, _key(output, made_from), summary, fingerprint
            )
        with self._changing() as lines:
            lines[_name(output)] = line

    def _free_names(self, study: StudyPaths) -> Iterator[str]:
        """Events named after another recording in the folder would be taken for its own."""
        first = study[0].resolve().name if is_folder(study[0]) else study[0].stem
        is_beside = study[0].parent.resolve() == self._folder.resolve()
        for stem in chain([first], (f"{first}-{number}" for number in count(2))):
            others = () if is_beside and stem == first else SUFFIXES
            if not any((self._folder / f"{stem}{end}").exists() for end in (_END, *others)):
                yield f"{stem}{_END}"

    @contextmanager
    def _changing(self) -> Iterator[dict[str, OutputRecord]]:
        """Read afresh and under a lock, since another batch may write to the same folder."""
        path = self._folder / INDEX_NAME
        with _locked(), explain_os_errors("read", path):
            stored = self._read(path)
            self._lines = self._lines | stored
            yield self._lines
            if self._lines != stored:
                FORMAT.write(path, OutputRecords(self._lines))

    def _read(self, path: Path) -> dict[str, OutputRecord]:
        try:
            return FORMAT.read(path).outputs if path.exists() else {}
        except DamagedFileError as error:
            raise DamagedFileError(
                f"{path}, which says whose outputs are in that folder, is damaged; delete it, or "
                "choose another folder."
            ) from error


@contextmanager
def _locked() -> Iterator[None]:
    lock = FileLock(cache_folder() / "batch.lock")
    with suppress(OSError):  # Where there can be no lock, one batch at a time is still safe.
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _name(output: Path) -> str:
    return encode_path(output.name)


def _key(output: Path, made_from: object) -> str:
    return hashlib.sha256(repr(made_from).encode() + output.read_bytes()).hexdigest()

"""Which studies are on the user's worklist. Their states are read from the studies themselves."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from reviewer.batch.studies import Files
from reviewer.documents import DocumentFormat, decoded, encoded
from reviewer.errors import DamagedFileError
from reviewer.storage import data_folder


@dataclass(frozen=True)
class _Worklist:
    studies: tuple[tuple[str, ...], ...] = ()


_FORMAT = DocumentFormat("worklist", 1, _Worklist)


def stored_worklist() -> list[Files]:
    stored = _FORMAT.read(_path()) if _path().exists() else _Worklist()
    return [tuple(Path(decoded(name)) for name in study) for study in stored.studies if study]


def change_worklist(add: Sequence[Files] = (), remove: Sequence[Files] = ()) -> list[Files]:
    """Change only that, so that windows do not undo each other. A damaged list begins anew."""
    try:
        before = stored_worklist()
    except DamagedFileError:
        before = []
    added = (tuple(path.absolute() for path in study) for study in add)
    studies = [study for study in dict.fromkeys([*before, *added]) if study not in remove]
    _FORMAT.write(_path(), _Worklist(tuple(tuple(map(encoded, study)) for study in studies)))
    return studies


def _path() -> Path:
    return data_folder() / "worklist.json"

"""Finding the lists of marks that lie beside a recording."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from reviewer.errors import NoRecordingError, ReviewerError
from reviewer.marks.lists import SUFFIXES, is_named_after, read_list
from reviewer.marks.mark_list import NO_ANSWERS, Answers, MarkList, NotAListError
from reviewer.recording.formats import READERS, open_recording
from reviewer.recording.recording import Recording

_SUMMARY = re.compile(r"chb.*summary\.txt|seizures-list.*\.txt", re.IGNORECASE)
_TUH = (".csv_bi", ".tse_bi", ".tse", ".csv")


def lists_beside(
    recording: Recording, answers: Answers = NO_ANSWERS
) -> dict[Path, MarkList | ReviewerError]:
    """Each list that has marks for it, or why it cannot be read. A detector's output is none."""
    found: dict[Path, MarkList | ReviewerError] = {}
    tuh_stems = set()
    for path in _candidates(recording):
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


def _candidates(recording: Recording) -> Iterator[Path]:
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
            if is_summary or (is_named and path not in own and is_only_a_list(path)):
                yield path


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

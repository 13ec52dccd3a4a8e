"""The lists of seizures that come with the public corpora: TUH, CHB-MIT and Siena."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.marks.spreadsheets import read_rows, read_text
from reviewer.recording.formats import SUFFIXES
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark, Stretch, joined

_DAY_S = 86400
_FILE_NAME = re.compile(r"file\s*name\s*:\s*(.*)", re.IGNORECASE)
_TIME = re.compile(
    r"(registration|file|seizure)?\s*\d*\s*(start|end)\s*time\s*:(.*)", re.IGNORECASE
)
_SECONDS = re.compile(r"(\d+(?:\.\d+)?)sec", re.IGNORECASE)
_CLOCK = re.compile(r"(\d\d?)[.:](\d\d)[.:](\d\d)")


def read_tuh_table(path: Path, recording: Recording) -> list[Mark]:
    rows = read_rows(path, required=("starttime", "stoptime", "label"))
    columns = ("starttime", "stoptime", "label")
    return _tuh_marks(path, {at: [row.get(n, "") for n in columns] for at, row in rows.items()})


def read_tuh_terms(path: Path, recording: Recording) -> list[Mark]:
    lines = enumerate(read_text(path).splitlines(), start=1)
    return _tuh_marks(
        path, {at: line.split() for at, line in lines if not re.match(r"\s*(version|#|$)", line)}
    )


def _tuh_marks(path: Path, rows: dict[int, list[str]]) -> list[Mark]:
    """A seizure may have a row for each channel."""
    stretches: defaultdict[str, list[Stretch]] = defaultdict(list)
    for line, cells in rows.items():
        try:
            start_s, stop_s = (float(cell.replace(",", ".")) for cell in cells[:2])
            label = cells[2].lower()
        except (ValueError, IndexError):
            start_s, stop_s, label = 0.0, -1.0, ""
        if not (0 <= start_s <= stop_s < 1e9 and re.fullmatch("[a-z_]+", label)):
            raise ReviewerError(
                f"Line {line} of {path.name} is not a start, a stop and a TUH label."
            )
        stretches[label].append((start_s, stop_s))
    stretches.pop("bckg", None)
    return sorted(
        Mark(start_s, round(stop_s - start_s, 6), label)
        for label, each in stretches.items()
        for start_s, stop_s in joined(each)
    )


def read_summary(path: Path, recording: Recording) -> list[Mark]:
    """CHB-MIT's `chb01-summary.txt` or Siena's `Seizures-list-PN00.txt`, which cover a folder."""
    marks: list[Mark] = []
    began_s = None
    for where, subject, edge, value in _times_of(path, recording):
        if subject == "file":
            continue
        if subject == "registration":
            began_s = _clock_s(value, where) if edge == "start" else began_s
        elif edge == "start":
            marks.append(Mark(_onset_s(value, where, recording, began_s), 0.0, "seizure"))
        elif marks:
            onset_s = marks[-1].onset_s
            end_s = _onset_s(value, where, recording, began_s, after_s=onset_s)
            if end_s < onset_s:
                raise ReviewerError(f"{where} ends a seizure before it starts.")
            marks[-1] = Mark(onset_s, end_s - onset_s, "seizure")
    return marks


def _times_of(path: Path, recording: Recording) -> Iterator[tuple[str, str, str, str]]:
    """The lines with a time in the recording's own blocks: where, of what, which end, and when."""
    lines = [line.strip() for line in read_text(path).splitlines()]
    names = {match[1] for line in lines if (match := _FILE_NAME.match(line))}
    if not names:
        raise ReviewerError(f"{path.name} is not a list of seizures as CHB-MIT or Siena has them.")
    own, is_own = _own_names(names, recording.path), False
    for number, line in enumerate(lines, start=1):
        if match := _FILE_NAME.match(line):
            is_own = match[1] in own
        elif is_own and (match := _TIME.match(line)):
            subject, edge = (match[1] or "seizure").lower(), match[2].lower()
            yield f"Line {number} of {path.name}", subject, edge, match[3].replace(" ", "")


def _own_names(names: set[str], path: Path) -> set[str]:
    """Siena's lists were typed by hand: `PNO6-1.edf`, or `PN11-.edf` for the only file there is."""

    def plain(name: str) -> str:
        return name.lower().replace("o", "0").replace(" ", "")

    files = [plain(each.name) for each in path.parent.iterdir() if each.suffix.lower() in SUFFIXES]
    alone = len(files) == len(names) == 1
    return {
        name
        for name in names
        if plain(name) == plain(path.name)
        or (alone and difflib.get_close_matches(plain(name), files, cutoff=0.85))
    }


def _onset_s(
    value: str, where: str, recording: Recording, began_s: float | None, after_s: float = 0.0
) -> float:
    """A clock time counts from the header's start, or from the list's where that does not fit."""
    if seconds := _SECONDS.match(value):
        return float(seconds[1])
    origins_s = [recording.clock.offset_s] if recording.start else []
    origins_s += [] if began_s is None else [began_s]
    if not origins_s:
        raise ReviewerError(f"{where} has a clock time, but the recording's start is unknown.")
    times_s = [after_s + (_clock_s(value, where) - each - after_s) % _DAY_S for each in origins_s]
    return next((each for each in times_s if each <= recording.duration_s), times_s[-1])


def _clock_s(value: str, where: str) -> float:
    if not (clock := _CLOCK.match(value)):
        raise ReviewerError(f"{where} has {value!r} for a time.")
    return 3600.0 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3])

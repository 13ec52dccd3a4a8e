"""The lists of seizures that come with the public corpora: TUH, CHB-MIT and Siena."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.marks.mark_list import MarkList
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import DAY_S, Mark, Stretch, merge_stretches

BACKGROUND = "bckg"

_FILE_NAME = re.compile(r"file\s*name\s*:\s*(.*)", re.IGNORECASE)
_TIME = re.compile(r"(registration|file|seizure)?[\s\d]*+(start|end)\s*time\s*:(.*)", re.IGNORECASE)
_COUNT = re.compile(r"number of seizures", re.IGNORECASE)
_NUMBER = r"\d{1,9}(?:\.\d+)?"
_SECONDS = re.compile(rf"({_NUMBER})sec", re.IGNORECASE)
_TERM = re.compile(rf"\s*({_NUMBER})\s+({_NUMBER})\s+([a-z_]+)(?:\s|$)")
_CLOCK = re.compile(r"(\d\d?)[.:](\d\d)[.:](\d\d)")


def is_tuh_terms(path: Path, text: str) -> bool:
    return path.suffix.lower() in (".tse", ".tse_bi") or bool(re.match(r"\s*version *= *tse", text))


def read_tuh_terms(path: Path, text: str) -> MarkList:
    marks = []
    for number, line in enumerate(text.splitlines(), start=1):
        if not re.match(r"\s*(version|#|$)", line):
            term = _TERM.match(line.lower().replace(",", "."))
            if not term or float(term[2]) < float(term[1]):
                raise ReviewerError(
                    f"Line {number} of {path.name} is not a start, a stop and a TUH label."
                )
            marks.append(Mark(float(term[1]), float(term[2]) - float(term[1]), term[3]))
    return MarkList(path, merged_by_label(marks), "TUH's labels, without their background.")


def merged_by_label(marks: Iterable[Mark]) -> list[Mark]:
    """In TUH's lists a seizure may have a row for each channel."""
    stretches: defaultdict[str, list[Stretch]] = defaultdict(list)
    for mark in marks:
        stretches[mark.text].append((mark.onset_s, round(mark.end_s, 6)))
    stretches.pop(BACKGROUND, None)
    return sorted(
        Mark(start_s, round(stop_s - start_s, 6), label)
        for label, each in stretches.items()
        for start_s, stop_s in merge_stretches(each)
    )


def is_summary(text: str) -> bool:
    lines = [line.strip() for line in text[:100_000].splitlines()]
    has_files = any(_FILE_NAME.match(line) for line in lines)
    return has_files and any(_TIME.match(line) or _COUNT.match(line) for line in lines)


def read_summary(path: Path, text: str, recording: Recording) -> MarkList:
    """CHB-MIT's `chb01-summary.txt` or Siena's `Seizures-list-PN00.txt`, which cover a folder."""
    lines = [line.strip() for line in text.splitlines()]
    names = {match[1] for line in lines if (match := _FILE_NAME.match(line))}
    own = {part: _own_names(names, part.recording.path) for part in recording.parts}
    marks = [
        mark.shifted(part.offset_s)
        for part in recording.parts
        for mark in _seizures(_times_of(path, lines, own[part]), part.recording)
    ]
    warnings = [] if any(own.values()) else [f"{path.name} has no entry for {recording.name}."]
    return MarkList(path, marks, f"The seizures that it lists for {recording.name}.", warnings)


def _seizures(times: Iterable[tuple[str, str, str, str]], recording: Recording) -> list[Mark]:
    marks: list[Mark] = []
    began_s = None
    for where, subject, edge, value in times:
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


def _times_of(path: Path, lines: list[str], own: set[str]) -> Iterator[tuple[str, str, str, str]]:
    """The lines with a time in the recording's own blocks: where, of what, which end, and when."""
    is_own = False
    for number, line in enumerate(lines, start=1):
        if match := _FILE_NAME.match(line):
            is_own = match[1] in own
        elif is_own and (match := _TIME.match(line)):
            subject, edge = (match[1] or "seizure").lower(), match[2].lower()
            yield f"Line {number} of {path.name}", subject, edge, "".join(match[3].split())


def _own_names(names: set[str], path: Path) -> set[str]:
    """Siena's lists were typed by hand: `PNO6-1.edf`, or `PN11-.edf` for the only file there is."""

    def plain(name: str) -> str:
        return name.lower().replace("o", "0").replace(" ", "")

    files = [plain(each.name) for each in path.parent.glob("*.edf")] if len(names) == 1 else []
    alone = len(files) == 1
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
    if not recording.start and began_s is None:
        raise ReviewerError(f"{where} has a clock time, but the recording's start is unknown.")
    clock, of_day_s, times_s = recording.clock, _clock_s(value, where), []
    if recording.start:
        earliest_s = clock.clock_s(after_s)
        times_s.append(clock.time_s(earliest_s + (of_day_s - earliest_s) % DAY_S, after_s))
    if began_s is not None:
        times_s.append(after_s + (of_day_s - began_s - after_s) % DAY_S)
    return next((each for each in times_s if each <= recording.duration_s), times_s[-1])


def _clock_s(value: str, where: str) -> float:
    if not (clock := _CLOCK.match(value)):
        raise ReviewerError(f"{where} has {value!r} for a time.")
    if int(clock[2]) > 59 or int(clock[3]) > 60:
        raise ReviewerError(f"{where} has {value!r}, which is no time of day.")
    return 3600.0 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3])

"""Reads the lists of seizures that come with the public corpora TUH, CHB-MIT and Siena.

TUH's `.csv` files are ordinary tables, which `tables` reads.
"""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from reviewer.errors import ReviewerError
from reviewer.marks.mark_list import MarkList
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import DAY_S, Mark, Stretch, merge_stretches

BACKGROUND = "bckg"
"""The label that TUH and SzCORE give to time without a seizure."""

_FILE_NAME_LINE = re.compile(r"file\s*name\s*:\s*(.*)", re.IGNORECASE)
_TIME_LINE = re.compile(
    r"(registration|file|seizure)?[\s\d]*+(start|end)\s*time\s*:(.*)", re.IGNORECASE
)
_COUNT_LINE = re.compile(r"number of seizures", re.IGNORECASE)
_NUMBER = r"\d{1,9}(?:\.\d+)?"
_SECONDS = re.compile(rf"({_NUMBER})sec", re.IGNORECASE)
_TUH_LINE = re.compile(rf"\s*({_NUMBER})\s+({_NUMBER})\s+([a-z_]+)(?:\s|$)")
_CLOCK = re.compile(r"(\d\d?)[.:](\d\d)[.:](\d\d)")


class _SummaryTime(NamedTuple):
    """A line of a summary that gives a time, such as `Seizure End Time: 3036 seconds`."""

    where: str
    """The line's number and file, as the start of a message."""
    subject: str
    """The thing that starts or ends: `registration`, `file` or `seizure`."""
    edge: str
    """Either `start` or `end`."""
    value: str


def is_tuh_tse(path: Path, text: str) -> bool:
    """Return whether a file is in TUH's `.tse` format, by its suffix or its first line."""
    return path.suffix.lower() in (".tse", ".tse_bi") or bool(re.match(r"\s*version *= *tse", text))


def read_tuh_tse(path: Path, text: str) -> MarkList:
    """Read a TUH `.tse` file, in which each line has a start, a stop and a label."""
    marks = []
    for number, line in enumerate(text.splitlines(), start=1):
        if not re.match(r"\s*(version|#|$)", line):
            term = _TUH_LINE.match(line.lower().replace(",", "."))
            if not term or float(term[2]) < float(term[1]):
                raise ReviewerError(
                    f"Line {number} of {path.name} does not have a start, a stop and a TUH label."
                )
            marks.append(Mark(float(term[1]), float(term[2]) - float(term[1]), term[3]))
    return MarkList(
        path,
        merge_by_label(marks),
        "The TUH labels are read as marks, except the labels for background EEG.",
    )


def merge_by_label(marks: Iterable[Mark]) -> list[Mark]:
    """Merge overlapping marks that have the same label, and drop those for background.

    In TUH's lists, one seizure may have a row for each channel.
    """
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
    """Return whether text looks like a CHB-MIT or Siena summary, with a block for each file."""
    lines = [line.strip() for line in text[:100_000].splitlines()]
    has_files = any(_FILE_NAME_LINE.match(line) for line in lines)
    return has_files and any(_TIME_LINE.match(line) or _COUNT_LINE.match(line) for line in lines)


def read_summary(path: Path, text: str, recording: Recording) -> MarkList:
    """Read a recording's seizures from a summary that covers all the files of a folder.

    Examples are CHB-MIT's `chb01-summary.txt` and Siena's `Seizures-list-PN00.txt`.
    """
    lines = [line.strip() for line in text.splitlines()]
    names = {match[1] for line in lines if (match := _FILE_NAME_LINE.match(line))}
    own_names = {part: _names_for_file(names, part.recording.path) for part in recording.parts}
    marks = [
        mark.shifted(part.offset_s)
        for part in recording.parts
        for mark in _parse_seizures(_time_lines(path, lines, own_names[part]), part.recording)
    ]
    warnings = (
        [] if any(own_names.values()) else [f"{path.name} has no entry for {recording.name}."]
    )
    return MarkList(
        path,
        marks,
        f"The seizures that this summary lists for {recording.name} are read.",
        warnings,
    )


def _parse_seizures(times: Iterable[_SummaryTime], recording: Recording) -> list[Mark]:
    marks: list[Mark] = []
    listed_start_s = None
    for where, subject, edge, value in times:
        if subject == "file":
            continue
        if subject == "registration":
            listed_start_s = (
                _parse_time_of_day_s(value, where) if edge == "start" else listed_start_s
            )
        elif edge == "start":
            marks.append(
                Mark(_parse_time_s(value, where, recording, listed_start_s), 0.0, "seizure")
            )
        elif marks:
            onset_s = marks[-1].onset_s
            end_s = _parse_time_s(value, where, recording, listed_start_s, after_s=onset_s)
            if end_s < onset_s:
                raise ReviewerError(f"{where} gives a seizure an end that is before its start.")
            marks[-1] = Mark(onset_s, end_s - onset_s, "seizure")
    return marks


def _time_lines(path: Path, lines: list[str], own_names: set[str]) -> Iterator[_SummaryTime]:
    """Yield the lines that give a time, from the blocks of the files in `own_names`."""
    is_own = False
    for number, line in enumerate(lines, start=1):
        if match := _FILE_NAME_LINE.match(line):
            is_own = match[1] in own_names
        elif is_own and (match := _TIME_LINE.match(line)):
            subject, edge = (match[1] or "seizure").lower(), match[2].lower()
            value = "".join(match[3].split())
            yield _SummaryTime(f"Line {number} of {path.name}", subject, edge, value)


def _names_for_file(names: set[str], path: Path) -> set[str]:
    """Return those of a summary's file names that refer to the file at `path`.

    Siena's lists have typing errors, such as the letter O in `PNO6-1.edf`. A similar name such as
    `PN11-.edf` is accepted too, if the summary and the folder each have only one file.
    """

    def normalise(name: str) -> str:
        return name.lower().replace("o", "0").replace(" ", "")

    files = [normalise(each.name) for each in path.parent.glob("*.edf")] if len(names) == 1 else []
    is_only_file = len(files) == 1
    return {
        name
        for name in names
        if normalise(name) == normalise(path.name)
        or (is_only_file and difflib.get_close_matches(normalise(name), files, cutoff=0.85))
    }


def _parse_time_s(
    value: str, where: str, recording: Recording, listed_start_s: float | None, after_s: float = 0.0
) -> float:
    """Convert a number of seconds, or a time of day, to seconds from the recording's start.

    A time of day is placed at or after `after_s`, by the start in the recording's header. If that
    puts it beyond the recording, the summary's own `listed_start_s` is used instead.
    """
    if seconds := _SECONDS.match(value):
        return float(seconds[1])
    if not recording.start and listed_start_s is None:
        raise ReviewerError(f"{where} has a clock time, but the recording's start time is unknown.")
    clock, time_of_day_s, times_s = recording.clock, _parse_time_of_day_s(value, where), []
    if recording.start:
        earliest_s = clock.clock_s(after_s)
        times_s.append(clock.time_s(earliest_s + (time_of_day_s - earliest_s) % DAY_S, after_s))
    if listed_start_s is not None:
        times_s.append(after_s + (time_of_day_s - listed_start_s - after_s) % DAY_S)
    return next((each for each in times_s if each <= recording.duration_s), times_s[-1])


def _parse_time_of_day_s(value: str, where: str) -> float:
    if not (clock := _CLOCK.match(value)):
        raise ReviewerError(f"{where} has {value!r}, which is not a time.")
    if int(clock[2]) > 59 or int(clock[3]) > 60:
        raise ReviewerError(f"{where} has {value!r}, which is not a valid time of day.")
    return 3600.0 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3])

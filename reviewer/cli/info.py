"""Provides the `info` command, which prints a recording's times, signals and marks."""

import json
from collections.abc import Iterator, Sequence
from typing import Annotated, Any

import typer

from reviewer.cli import study_input
from reviewer.cli.options import StudyFiles
from reviewer.cli.terminal import print_warnings, printable
from reviewer.marks.mark_list import ListOptions
from reviewer.marks.seizures import mark_warnings, marked_seizures, marks_to_check
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark
from reviewer.review.study_marks import merge_marks
from reviewer.wording import format_count, format_duration

_MAX_LISTED_MARKS = 40


def info(
    files: StudyFiles,
    lists: study_input.MarkLists = None,
    beside: study_input.UseSidecars = True,
    day: study_input.MarksDay = None,
    times: study_input.MarksTimes = None,
    encoding: study_input.MarksEncoding = None,
    time_zone: study_input.TimeZone = None,
    unit: study_input.Unit = None,
    code_page: study_input.CodePage = None,
    channels: study_input.ChannelLabels = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with every mark.")] = False,
) -> None:
    """Print a recording's start, duration, signals and marks."""
    options = study_input.read_options(time_zone, unit, code_page, channels)
    recording = study_input.open_with_marks(files, options, encoding)
    mark_lists, warnings = study_input.read_mark_lists(
        recording, lists, ListOptions(day, times, encoding), beside=beside
    )
    all_marks, warnings = list(recording.marks), [*recording.warnings, *warnings]
    for each in mark_lists:
        all_marks = merge_marks(all_marks, each.marks)
    warnings += mark_warnings(all_marks, marks_to_check(all_marks))
    print_warnings(recording.name, warnings)
    if as_json:
        print(json.dumps(_as_json(recording, all_marks) | {"warnings": warnings}))
    else:
        list_lines = (f"List      {each.path.name}: {each.description}" for each in mark_lists)
        print("\n".join(map(printable, (*_as_lines(recording, all_marks), *list_lines))))


def _as_json(recording: Recording, marks: Sequence[Mark]) -> dict[str, Any]:
    return {
        "start": recording.start and recording.start.isoformat(),
        "duration_s": recording.duration_s,
        "segments": [[segment.start_s, segment.stop_s] for segment in recording.segments],
        "channels": [
            {"label": signal.label, "kind": signal.kind, "rate_hz": signal.rate_hz}
            for signal in recording.signals
        ],
        "marks": [vars(mark) for mark in marks],
    }


def _as_lines(recording: Recording, marks: Sequence[Mark]) -> Iterator[str]:
    yield recording.name
    yield f"Start     {recording.start or 'unknown'}"
    length = format_duration(recording.duration_s)
    if gaps := recording.gaps:
        recorded = format_duration(recording.recorded_s)
        length += f", with {format_count(len(gaps), 'gap')}: {recorded} recorded"
    yield f"Duration  {length}"
    if len(recording.parts) > 1:
        yield f"Files     {len(recording.parts)}"
        for part in recording.parts:
            yield f"  {recording.clock.day_and_time(part.offset_s)}  {part.recording.name}"
    yield f"Signals   {len(recording.signals)}"
    for signal in recording.signals:
        remark = "" if signal.usable else "  unusable"
        yield f"  {signal.label:16}  {signal.kind:5}  {signal.rate_hz:7g} Hz  {signal.unit}{remark}"
    seizures = format_count(len(marked_seizures(marks)), "seizure")
    to_check = len(marks_to_check(marks))
    and_to_check = f" and {to_check:,} to check" if to_check else ""
    yield f"Marks     {len(marks):,}, with {seizures}{and_to_check}"
    for mark in marks[:_MAX_LISTED_MARKS]:
        length = format_duration(mark.duration_s) if mark.duration_s else ""
        yield f"  {recording.clock.day_and_time(mark.onset_s)}  {length:>11}  {mark.text}"
    if len(marks) > _MAX_LISTED_MARKS:
        yield f"  and {len(marks) - _MAX_LISTED_MARKS:,} more, which --json lists"

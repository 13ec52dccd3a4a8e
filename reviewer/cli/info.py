"""`aeeg-reviewer info`"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from reviewer.cli.terminal import printable, warn
from reviewer.marks.lists import read_list
from reviewer.marks.seizures import marked_seizures
from reviewer.recording.formats import open_recording
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark
from reviewer.wording import counted, spoken_duration

_MOST_LINES = 40


def info(
    file: Path,
    marks: Annotated[
        Path | None, typer.Option(metavar="LIST", help="Add the marks of an .edf or .tsv list.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with every mark.")] = False,
) -> None:
    """Say what is in a recording."""
    recording = open_recording(file)
    added = read_list(marks, recording) if marks else []
    all_marks = sorted([*recording.marks, *added], key=lambda mark: mark.onset_s)
    warnings = list(recording.warnings)
    if strays := sum(not 0 <= mark.onset_s <= recording.duration_s for mark in added):
        warnings.append(f"{strays:,} of the list's {len(added):,} marks lie outside the recording.")
    warn(file.name, warnings)
    if as_json:
        print(json.dumps(_as_json(recording, all_marks) | {"warnings": warnings}))
    else:
        print("\n".join(map(printable, _as_lines(recording, all_marks))))


def _as_json(recording: Recording, marks: Sequence[Mark]) -> dict[str, Any]:
    return {
        "start": recording.start and recording.start.isoformat(),
        "duration_s": recording.duration_s,
        "segments": [[segment.start_s, segment.stop_s] for segment in recording.segments],
        "channels": [
            {"label": signal.label, "kind": signal.kind, "rate_hz": signal.rate_hz}
            for signal in recording.signals
        ],
        "marks": [asdict(mark) for mark in marks],
    }


def _as_lines(recording: Recording, marks: Sequence[Mark]) -> Iterator[str]:
    yield recording.path.name
    yield f"Start     {recording.start or 'unknown'}"
    length = spoken_duration(recording.duration_s)
    if gaps := recording.gaps:
        length += (
            f", with {counted(len(gaps), 'gap')}: {spoken_duration(recording.recorded_s)} recorded"
        )
    yield f"Duration  {length}"
    yield f"Signals   {len(recording.signals)}"
    for signal in recording.signals:
        remark = "" if signal.usable else "  unusable"
        yield f"  {signal.label:16}  {signal.kind:5}  {signal.rate_hz:7g} Hz  {signal.unit}{remark}"
    yield f"Marks     {len(marks):,}, with {counted(len(marked_seizures(marks)), 'seizure')}"
    for mark in marks[:_MOST_LINES]:
        length = spoken_duration(mark.duration_s) if mark.duration_s else ""
        yield f"  {recording.clock.day_and_time(mark.onset_s)}  {length:>11}  {mark.text}"
    if len(marks) > _MOST_LINES:
        yield f"  and {len(marks) - _MOST_LINES:,} more, which --json lists"

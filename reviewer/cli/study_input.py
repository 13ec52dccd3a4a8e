"""Reads the study that a command names: its recording, its lists of marks and its review.

The options that control this reading are declared here too, as parameter types.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.terminal import print_warnings, progress_bar
from reviewer.detection.detector import Detector
from reviewer.detection.model import Model
from reviewer.errors import ReviewerError
from reviewer.marks.lists import read_list
from reviewer.marks.mark_list import AmbiguousListError, ListOptions, MarkList, TimeFormat
from reviewer.marks.seizures import mark_warnings
from reviewer.marks.sidecars import read_sidecars
from reviewer.recording.options import Overrides, ReadOptions
from reviewer.recording.recording import Recording
from reviewer.recording.signals import voltage_unit
from reviewer.recording.text import looks_garbled
from reviewer.recording.time_zones import zone_named
from reviewer.review.contents import ViewState
from reviewer.review.finding_list import Detection
from reviewer.review.opening import open_study
from reviewer.review.review import Review
from reviewer.review.snapshot import StudySnapshot
from reviewer.review.study_marks import merge_marks
from reviewer.wording import format_count

TimeZone = Annotated[
    str | None,
    typer.Option(
        "--time-zone",
        metavar="ZONE",
        help="The recording's time zone, such as Europe/Berlin.",
        show_default="as set in the window, or this computer's",
    ),
]
"""The name of the recording's time zone, or None for the one in the settings."""
Unit = Annotated[
    str | None,
    typer.Option(
        "--unit", metavar="UNIT", help="The EEG's unit, if the file is wrong: nV, uV, mV or V."
    ),
]
"""The EEG's true unit, or None to trust the file."""
CodePage = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="The recording's code page, such as cp1251."),
]
"""The code page of the recording's text, or None to guess it."""
ChannelLabels = Annotated[
    list[str] | None,
    typer.Option(
        "--channel",
        metavar="OLD=NEW",
        help="Correct a signal's label. This option can be repeated.",
    ),
]
"""The corrections of signal labels, each written as `OLD=NEW`."""
MarkLists = Annotated[
    list[Path] | None,
    typer.Option(
        "--marks",
        metavar="LIST",
        help="Add the marks from this file. This option can be repeated.",
        show_default="the lists beside the recording",
    ),
]
"""The files of marks to add, or None for those beside the recording."""
UseSidecars = Annotated[
    bool, typer.Option("--beside/--no-beside", help="Look for lists of marks beside the recording.")
]
"""The switch that looks for lists beside the recording when no list is named."""
MarksDay = Annotated[
    int | None,
    typer.Option(
        "--marks-day",
        min=1,
        max=32,
        metavar="N",
        help="The day of a list's first clock time. The recording begins on day 1.",
    ),
]
"""The value of `ListOptions.day`: the day of a list's first clock time."""
MarksTimes = Annotated[
    TimeFormat | None,
    typer.Option(
        "--marks-times", help="Read a list's times as clock times, or as time since the start."
    ),
]
"""The value of `ListOptions.times`: clock time or elapsed time."""
MarksEncoding = Annotated[
    str | None,
    typer.Option("--marks-encoding", metavar="NAME", help="A list's code page, such as cp1251."),
]
"""The value of `ListOptions.encoding`: the code page of a list's text."""


def read_options(
    time_zone: str | None, unit: str | None, code_page: str | None, channels: Sequence[str] | None
) -> ReadOptions:
    """Parse the four options that correct a recording. Raises `ReviewerError` for a bad value."""
    labels = {}
    for each in channels or ():
        old, _, new = map(str.strip, each.rpartition("="))
        if "=" not in each or not new:
            raise ReviewerError(f"--channel needs two labels, such as Ch1=Fp1, but got {each}.")
        labels[old] = new
    overrides = Overrides(voltage_unit(unit or "") or unit or "", code_page or "", labels)
    return ReadOptions(overrides, zone_named(time_zone or ""))


def open_with_marks(
    files: Sequence[Path], options: ReadOptions, marks_encoding: str | None
) -> Recording:
    """Open a study, and use the lists' code page for its own marks too if those look garbled."""
    recording = open_study(files, options)
    if marks_encoding and any(looks_garbled(mark.text) for mark in recording.marks):
        with suppress(ReviewerError):  # A list may have a code page that no recording can have.
            overrides = replace(options.overrides, encoding=marks_encoding)
            return open_study(files, replace(options, overrides=overrides))
    return recording


def read_mark_lists(
    recording: Recording, paths: Sequence[Path] | None, options: ListOptions, *, beside: bool
) -> tuple[list[MarkList], list[str]]:
    """Return the lists of marks to add to a recording, and the warnings about them.

    The lists are those in `paths`, and one that cannot be read raises `ReviewerError`. With no
    paths, `beside` takes the clinicians' lists that lie beside the recording, and one that cannot
    be read gives only a warning.
    """
    lists, warnings = [], []
    for path in paths or ():
        try:
            lists.append(read_list(path, recording, options))
        except AmbiguousListError as error:
            raise ReviewerError(_message_with_advice(error)) from error
    sidecars = read_sidecars(recording, options) if beside and not paths else {}
    for path, found in sidecars.items():
        if isinstance(found, ReviewerError):
            reason = _message_with_advice(found)
            warnings.append(f"A list of marks beside the recording is not used. {reason}")
        elif not found.is_export:
            lists.append(found)
            marks = format_count(len(found.marks), "mark")
            warnings.append(f"The list {path.name} beside the recording adds {marks}.")
    return lists, [*warnings, *(sentence for each in lists for sentence in each.warnings)]


def _message_with_advice(error: ReviewerError) -> str:
    """Return the error's message, with the option that resolves it if the list is ambiguous."""
    if isinstance(error, AmbiguousListError):
        return f"{str(error).removesuffix('.')} (choose with --marks-{error.option_name})."
    return str(error)


def load_review(recording: Recording, lists: Sequence[MarkList]) -> tuple[Review, StudySnapshot]:
    """Return the recording's stored review and a snapshot of the study, and print any warnings.

    The snapshot includes the lists, and has no results of the detector yet.
    """
    review = Review(recording)
    review.load()
    print_warnings(recording.name, review.new_warnings())
    marks = merge_marks(recording.marks, review.trail.marks)
    snapshot = StudySnapshot.of(recording, marks, review, review.view_state.seen)
    for each in lists:
        snapshot = snapshot.with_list(each)
    print_warnings(recording.name, mark_warnings(snapshot.marks, snapshot.undecided_marks))
    return review, snapshot


def run_detector(recording: Recording, model: Model, view_state: ViewState) -> Detection:
    """Score the recording, and print the progress and any warnings.

    The thresholds are those of the view state, or else the model's own. The unreviewed events are
    therefore the ones that the reviewer last saw in the window.
    """
    with progress_bar(recording.name) as progress:
        scores = Detector(recording, model).score(progress=progress)
    print_warnings(recording.name, (*recording.warnings, *scores.warnings))
    return Detection(model, scores, view_state.thresholds or scores.defaults)

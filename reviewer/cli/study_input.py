"""The options with which a command overrules how a recording is read.

The lists of marks that a command adds to a recording's own.

A recording's stored review, for the commands that write it out.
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
        help="Where it was recorded, such as Europe/Berlin.",
        show_default="as set in the window, or this computer's",
    ),
]
Unit = Annotated[
    str | None,
    typer.Option("--unit", metavar="UNIT", help="The true unit of the EEG: nV, uV, mV or V."),
]
CodePage = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="The recording's code page, such as cp1251."),
]
ChannelLabels = Annotated[
    list[str] | None,
    typer.Option(
        "--channel", metavar="OLD=NEW", help="The true label of a signal. It can be repeated."
    ),
]


def read_options(
    time_zone: str | None, unit: str | None, code_page: str | None, channels: Sequence[str] | None
) -> ReadOptions:
    """Return what the four options say, or raise `ReviewerError` for one that cannot be."""
    labels = {}
    for each in channels or ():
        old, _, new = map(str.strip, each.rpartition("="))
        if "=" not in each or not new:
            raise ReviewerError(f"--channel needs two labels, as in Ch1=Fp1, and not {each}.")
        labels[old] = new
    overrides = Overrides(voltage_unit(unit or "") or unit or "", code_page or "", labels)
    return ReadOptions(overrides, zone_named(time_zone or ""))


def open_with_marks(
    files: Sequence[Path], options: ReadOptions, marks_encoding: str | None
) -> Recording:
    """Open a study. The code page of its lists also serves for its own marks, if they need one."""
    recording = open_study(files, options)
    if marks_encoding and any(looks_garbled(mark.text) for mark in recording.marks):
        with suppress(ReviewerError):  # A list may have a code page that no recording can have.
            overrides = replace(options.overrides, encoding=marks_encoding)
            return open_study(files, replace(options, overrides=overrides))
    return recording


MarkLists = Annotated[
    list[Path] | None,
    typer.Option(
        "--marks",
        metavar="LIST",
        help="Add the marks of a list. It can be repeated.",
        show_default="those beside the recording",
    ),
]
UseSidecars = Annotated[
    bool, typer.Option("--beside/--no-beside", help="Look for lists beside the recording.")
]
MarksDay = Annotated[
    int | None,
    typer.Option(
        "--marks-day", min=1, max=32, metavar="N", help="The day of a list's first clock time."
    ),
]
MarksTimes = Annotated[
    TimeFormat | None, typer.Option("--marks-times", help="What a list's times are.")
]
MarksEncoding = Annotated[
    str | None,
    typer.Option("--marks-encoding", metavar="NAME", help="A list's code page, such as cp1251."),
]


def read_mark_lists(
    recording: Recording, paths: Sequence[Path] | None, answers: ListOptions, *, beside: bool
) -> tuple[list[MarkList], list[str]]:
    """Those that are named, or else the clinicians' lists beside it; and the warnings."""
    lists, warnings = [], []
    for path in paths or ():
        try:
            lists.append(read_list(path, recording, answers))
        except AmbiguousListError as error:
            raise ReviewerError(_sentence(error)) from error
    for path, found in read_sidecars(recording, answers).items() if beside and not paths else ():
        if isinstance(found, ReviewerError):
            warnings.append(f"A list beside it is left out. {_sentence(found)}")
        elif not found.is_export:
            lists.append(found)
            warnings.append(
                f"{path.name}, beside it, adds {format_count(len(found.marks), 'mark')}."
            )
    return lists, [*warnings, *(sentence for each in lists for sentence in each.warnings)]


def _sentence(error: ReviewerError) -> str:
    if isinstance(error, AmbiguousListError):
        return f"{str(error).removesuffix('.')} (--marks-{error.option_name} settles it)."
    return str(error)


def stored_review(recording: Recording, lists: Sequence[MarkList]) -> tuple[Review, StudySnapshot]:
    """The snapshot has what the lists add, and no analysis yet."""
    review = Review(recording)
    review.load()
    print_warnings(recording.name, review.new_warnings())
    marks = merge_marks(recording.marks, review.trail.marks)
    snapshot = StudySnapshot.of(recording, marks, review, review.view_state.seen)
    for each in lists:
        snapshot = snapshot.with_list(each)
    print_warnings(recording.name, mark_warnings(snapshot.marks, snapshot.undecided_marks))
    return review, snapshot


def detect_as_reviewed(place: ViewState, recording: Recording, model: Model) -> Detection:
    """With the thresholds that the reviewer had on show, so that unreviewed events stay."""
    with progress_bar(recording.name) as progress:
        scores = Detector(recording, model).score(progress=progress)
    print_warnings(recording.name, (*recording.warnings, *scores.warnings))
    return Detection(model, scores, place.thresholds or scores.defaults)

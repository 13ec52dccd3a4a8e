"""The options with which a command overrules how a recording is read."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from reviewer.errors import ReviewerError
from reviewer.recording.options import Overrides, ReadOptions
from reviewer.recording.recording import Recording
from reviewer.recording.text import looks_garbled
from reviewer.recording.time_zones import zone_named
from reviewer.recording.units import voltage_unit
from reviewer.review.opening import open_study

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
Channels = Annotated[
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

"""`aeeg-reviewer [FILE...]`"""

from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli import reading
from reviewer.cli.options import lasting_name
from reviewer.errors import NoWindowError
from reviewer.recording.formats import open_recording
from reviewer.ui.display import check_display


def view(
    files: Annotated[list[Path] | None, typer.Argument(metavar="FILE")] = None,
    model: Annotated[
        str | None, typer.Option(metavar="NAME_OR_FILE", help="The model to detect with.")
    ] = None,
    time_zone: reading.TimeZone = None,
    unit: reading.Unit = None,
    code_page: reading.CodePage = None,
    channels: reading.Channels = None,
) -> None:
    """Open the window. Several files, or a folder, are one study. No command means this one."""
    options = reading.read_options(time_zone, unit, code_page, channels)
    try:
        check_display()
    except NoWindowError:
        for file in files or ():
            open_recording(file, options)  # A fault in a file matters more than the display.
        raise

    from reviewer.ui.application import run

    raise typer.Exit(run(files or [], model and lasting_name(model), options))

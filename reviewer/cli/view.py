"""Provides the `view` and `demo` commands, which open the window.

Without a display, `demo` prints the detector's events and writes its outputs instead.
"""

from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli import study_input
from reviewer.cli.options import absolute_model_name
from reviewer.cli.terminal import print_message, printable
from reviewer.detection.model import load_model
from reviewer.errors import NoWindowError
from reviewer.recording.formats import open_recording
from reviewer.recording.recording import Recording
from reviewer.report.data import ReportData
from reviewer.review.contents import ViewState
from reviewer.review.findings import FindingSource
from reviewer.review.outputs import write_output
from reviewer.review.snapshot import StudySnapshot
from reviewer.simulation.demo import demo_path
from reviewer.ui.display import check_display
from reviewer.wording import format_duration


def view(
    files: Annotated[list[Path] | None, typer.Argument(metavar="FILE")] = None,
    model: Annotated[
        str | None, typer.Option(metavar="NAME_OR_FILE", help="The model to detect with.")
    ] = None,
    time_zone: study_input.TimeZone = None,
    unit: study_input.Unit = None,
    code_page: study_input.CodePage = None,
    channels: study_input.ChannelLabels = None,
) -> None:
    """Open the window (the default command). Several files, or a folder, make one study."""
    options = study_input.read_options(time_zone, unit, code_page, channels)
    try:
        check_display()
    except NoWindowError:
        for file in files or ():
            open_recording(file, options)  # An error in a file is the more useful to report.
        raise

    from reviewer.ui.application import run

    raise typer.Exit(run(files or [], model and absolute_model_name(model), options))


def demo() -> None:
    """Open a simulated recording. Without a display, analyse it on the command line."""
    path = demo_path()
    try:
        view([path])
    except NoWindowError as error:
        print_message(str(error))
        print_message("The demo runs on the command line instead.")
        _run_demo_without_window(open_recording(path))


def _run_demo_without_window(recording: Recording) -> None:
    from reviewer.report.writing import write_report

    detection = study_input.run_detector(recording, load_model(), ViewState())
    snapshot = StudySnapshot(recording, recording.marks, detection=detection)
    finding_list, seizures = snapshot.finding_list, snapshot.seizures
    print(f"A simulated recording of {format_duration(recording.duration_s)}: {recording.path}")
    for finding, marked in zip(finding_list, finding_list.marked, strict=True):
        what = finding.text if finding.source is FindingSource.DETECTOR else "not detected"
        when = recording.clock.time_of_day(finding.onset_s)
        length = format_duration(finding.duration_s)
        print(f"  {when}  {length:>7}  {what:32}{'marked as a seizure' if marked else ''}".rstrip())
    print(f"The detector found {finding_list.seizures_found} of {len(seizures)} marked seizures.")
    annotations = snapshot.annotations(rejected=False)
    for suffix in (".edf", ".tsv"):
        output = recording.path.with_name(f"{recording.path.stem}.detections{suffix}")
        write_output(output, recording, annotations)
        print(printable(f"Wrote {output}"))
    output = recording.path.with_name(f"{recording.path.stem}.report.pdf")
    write_report(output, ReportData(snapshot))
    print(printable(f"Wrote {output}"))

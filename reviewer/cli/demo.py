"""`aeeg-reviewer demo`"""

from reviewer.cli.reviewed import analysis_at
from reviewer.cli.terminal import printable, tell
from reviewer.cli.view import view
from reviewer.detection.model import load_model
from reviewer.errors import NoWindowError
from reviewer.recording.formats import open_recording
from reviewer.recording.recording import Recording
from reviewer.report.account import Account
from reviewer.review.annotations import Annotations, to_write
from reviewer.review.file import Place
from reviewer.review.findings import Source
from reviewer.review.outputs import write_output
from reviewer.review.snapshot import Snapshot
from reviewer.simulation.demo import demo_path
from reviewer.wording import spoken_duration


def demo() -> None:
    """Open a simulated recording. With no display, go through it on the command line."""
    path = demo_path()
    try:
        view([path])
    except NoWindowError as error:
        tell(str(error))
        tell("The demo runs on the command line instead.")
        _without_window(open_recording(path))


def _without_window(recording: Recording) -> None:
    from reviewer.report.writing import write_report

    analysis = analysis_at(Place(), recording, load_model())
    snapshot = Snapshot(recording, recording.marks, analysis=analysis)
    listing, seizures = snapshot.listing, snapshot.seizures
    print(f"A simulated recording of {spoken_duration(recording.duration_s)}: {recording.path}")
    for finding, marked in zip(listing, listing.marked, strict=True):
        what = finding.text if finding.source is Source.DETECTOR else "not detected"
        when = recording.clock.time_of_day(finding.onset_s)
        length = spoken_duration(finding.duration_s)
        print(f"  {when}  {length:>7}  {what:32}{'marked as a seizure' if marked else ''}".rstrip())
    print(f"The detector found {listing.seizures_found} of {len(seizures)} marked seizures.")
    findings = to_write(listing, rejected=False)
    annotations = Annotations(recording.marks, findings, snapshot.not_analysed)
    for suffix in (".edf", ".tsv"):
        output = recording.path.with_name(f"{recording.path.stem}.detections{suffix}")
        write_output(output, recording, annotations)
        print(printable(f"Wrote {output}"))
    output = recording.path.with_name(f"{recording.path.stem}.report.pdf")
    write_report(output, Account(snapshot))
    print(printable(f"Wrote {output}"))

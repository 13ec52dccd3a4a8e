"""`aeeg-reviewer detect`"""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.options import Confidence, Jobs, MinChannels, MinDuration, ModelName
from reviewer.cli.terminal import printable, progress_bar, tell, warn
from reviewer.detection.detector import Detector
from reviewer.detection.model import DEFAULT_MODEL, Model, load_model
from reviewer.detection.scores import Scores
from reviewer.errors import ReviewerError
from reviewer.recording.formats import open_recording
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import total_s
from reviewer.review.annotations import Annotations
from reviewer.review.findings import Finding
from reviewer.review.outputs import WRITERS, check_output, write_output
from reviewer.wording import counted, spoken_duration


def detect(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...")],
    output: Annotated[
        str,
        typer.Option(
            "--output", "-o", metavar="OUT", help="A .tsv, .csv or .edf file, or a folder."
        ),
    ],
    model: ModelName = DEFAULT_MODEL,
    confidence: Confidence = None,
    min_channels: MinChannels = None,
    min_duration: MinDuration = None,
    jobs: Jobs = None,
    no_cache: Annotated[
        bool, typer.Option("--no-cache", help="Neither read nor write the score cache.")
    ] = False,
    join: Annotated[
        bool, typer.Option("--join", help="Take the files for one study, as a folder is taken.")
    ] = False,
) -> None:
    """Detect seizures, and write the events."""
    studies = [files] if join else [[file] for file in files]
    outputs = _outputs([study[0] for study in studies], output)
    loaded = load_model(model)
    failed = False
    for study, path in zip(studies, outputs, strict=True):
        try:
            check_output(path)
            recording = open_recording(study)
            check_output(path, recording)
            scores = scored(recording, loaded, jobs=jobs, use_cache=not no_cache)
            thresholds = scores.thresholds(confidence, min_channels, min_duration)
            findings = [Finding.of(event) for event in scores.events_at(thresholds)]
            not_analysed = scores.not_analysed(thresholds)
            write_output(path, recording, Annotations((), findings, not_analysed))
        except ReviewerError as error:
            tell(str(error))
            failed = True
            continue
        if lost_s := total_s([*recording.gaps, *not_analysed]):
            warn(
                recording.name,
                [f"{spoken_duration(lost_s)} of gaps or poor signal were not analysed."],
            )
        print(printable(f"{recording.name}: {counted(len(findings), 'event')}, written to {path}"))
    raise typer.Exit(failed)


def scored(
    recording: Recording, model: Model, *, jobs: int | None = None, use_cache: bool = True
) -> Scores:
    """Score a recording behind a progress bar, and pass on the warnings."""
    with progress_bar(recording.name) as progress:
        scores = Detector(recording, model).score(jobs=jobs, use_cache=use_cache, progress=progress)
    warn(recording.name, (*recording.warnings, *scores.warnings))
    return scores


def _outputs(files: Sequence[Path], out: str) -> list[Path]:
    """A path for each input. In a folder, inputs of one name are numbered in the order given."""
    output = Path(out)
    is_folder = output.is_dir() or out.endswith(("/", os.sep))
    if not is_folder and len(files) == 1 and output.suffix:
        return [output]
    if not is_folder and output.suffix.lower() in WRITERS:
        raise ReviewerError(
            f"Several recordings need a folder for their events, not {output.name}; --join takes "
            "them for one study."
        )
    names: dict[str, str] = {}
    for file in files:
        name, number = (stem := file.stem or file.resolve().name), 1
        while name.casefold() in names:
            name = f"{stem}-{(number := number + 1)}"
        names[name.casefold()] = name
    return [output / f"{name}_events.tsv" for name in names.values()]

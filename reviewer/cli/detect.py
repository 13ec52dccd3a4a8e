"""Provides the `detect` command, which writes the events of one study or of a batch."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from reviewer.batch.output_index import OutputIndex
from reviewer.batch.run import Batch, BatchJob, JobOutcome
from reviewer.batch.studies import StudyPaths, find_studies
from reviewer.cli import study_input
from reviewer.cli.options import Confidence, Jobs, MinChannels, MinDuration, ModelName, Scheduler
from reviewer.cli.terminal import (
    print_message,
    print_table,
    print_warnings,
    printable,
    progress_bar,
)
from reviewer.cluster import connect_cluster
from reviewer.detection.events import ThresholdOverrides
from reviewer.detection.model import DEFAULT_MODEL, load_model
from reviewer.errors import ReviewerError
from reviewer.review.outputs import WRITERS
from reviewer.storage import is_folder
from reviewer.wording import format_count, format_duration


def detect(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE", help="Recordings, or folders of them.")
    ],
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
    join: Annotated[bool, typer.Option("--join", help="Treat all the files as one study.")] = False,
    scheduler: Scheduler = None,
    time_zone: study_input.TimeZone = None,
    unit: study_input.Unit = None,
    code_page: study_input.CodePage = None,
    channels: study_input.ChannelLabels = None,
) -> None:
    """Detect seizures, and write the events to a file."""
    options = study_input.read_options(time_zone, unit, code_page, channels)
    loaded = load_model(model)
    thresholds = ThresholdOverrides(
        confidence,
        loaded.manifest.channel_threshold(min_channels, print_message),
        min_duration,
    )
    # Impossible thresholds are refused once here, and not again for each study.
    loaded.manifest.thresholds.with_overrides(thresholds)
    writes_to_folder = _output_is_folder(output, 1 if join else len(files))
    output_index = OutputIndex(Path(output)) if writes_to_folder else None
    studies = _list_studies(files) if output_index and not join else [tuple(files)]
    with connect_cluster(scheduler) as cluster:
        outputs = output_index.outputs_for(studies) if output_index else [Path(output)]
        # A study that is named twice has the same output both times, and so gets one job.
        study_by_output = dict(zip(outputs, studies, strict=True))
        batch_jobs = [BatchJob(study, path) for path, study in study_by_output.items()]
        batch = Batch(model, loaded, thresholds, jobs, not no_cache, output_index, cluster, options)
        outcomes = _run_batch(batch, batch_jobs)
    if len(batch_jobs) > 1:
        _print_summary([outcomes[job] for job in batch_jobs])
    raise typer.Exit(any(outcome.summary is None for outcome in outcomes.values()))


def _output_is_folder(output: str, input_count: int) -> bool:
    """Return whether `output` means a folder. Raises `ReviewerError` for an unusable file name."""
    path = Path(output)
    if is_folder(path) or output.endswith(("/", os.sep)) or not path.suffix:
        return True
    if input_count > 1 and path.suffix.lower() in WRITERS:
        raise ReviewerError(
            f"Several recordings need a folder for their events, not {path.name}; add --join "
            "to treat them as one study."
        )
    if input_count == 1 and path.suffix.lower() not in WRITERS and not path.exists():
        raise ReviewerError(
            f"{path.name} must end in one of {', '.join(WRITERS)}, or in / for a folder."
        )
    return input_count > 1


def _list_studies(files: Sequence[Path]) -> list[StudyPaths]:
    studies: list[StudyPaths] = []
    for path in files:
        try:
            studies += find_studies(path) if is_folder(path) else [(path,)]
        except ReviewerError:
            if len(files) == 1:
                raise
            studies.append((path,))  # The batch reports it as failed, and does the others.
    return studies


def _run_batch(batch: Batch, jobs: Sequence[BatchJob]) -> dict[BatchJob, JobOutcome]:
    """Run the jobs, and print their progress, warnings and failures as they come."""
    outcomes, is_single = {}, len(jobs) == 1
    title = jobs[0].study[0].name if is_single else f"{len(jobs)} studies"
    try:
        with progress_bar(title, in_logs=not is_single) as progress:
            for outcome in batch.run(jobs, progress):
                outcomes[outcome.job] = outcome
                first = outcome.job.study[0]
                if outcome.summary:
                    print_warnings(
                        first.name if is_single else str(first), outcome.summary.warnings
                    )
                else:
                    is_named = is_single or str(first) in outcome.failure
                    print_message(outcome.failure if is_named else f"{first}: {outcome.failure}")
    except KeyboardInterrupt:
        if not is_single:
            print_message(
                f"Stopped after {len(outcomes)} of {title}; run the same command to continue."
            )
        raise
    if is_single and (summary := outcome.summary):
        done = "already in" if outcome.was_done_before else "written to"
        events = format_count(summary.events, "event")
        print(printable(f"{first.name}: {events}, {done} {outcome.job.output}"))
    return outcomes


def _print_summary(outcomes: Sequence[JobOutcome]) -> None:
    rows: list[Sequence[str]] = []
    for outcome in outcomes:
        study, summary = str(outcome.job.study[0]), outcome.summary
        if summary is None:
            rows.append((study, "", "", "", "", f"failed: {outcome.failure}"))
            continue
        lengths = map(format_duration, (summary.duration_s, summary.analysed_s))
        skipped = " (skipped: done before)" if outcome.was_done_before else ""
        rows.append(
            (
                study,
                *lengths,
                f"{summary.events:,}",
                str(len(summary.warnings) or ""),
                outcome.job.output.name + skipped,
            )
        )
    print_table(
        ("Study", "Length", "Analysed", "Events", "Warnings", "Output"),
        rows,
        number_columns=range(1, 5),
    )
    done = sum(outcome.summary is not None for outcome in outcomes)
    folder = outcomes[0].job.output.parent
    print(printable(f"{done} of {len(outcomes)} studies are done; their events are in {folder}"))

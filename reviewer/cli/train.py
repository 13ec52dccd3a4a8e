"""Provides the `train` command, which makes a model file from each recipe that is named."""

from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.options import (
    RECIPES_HELP,
    DataPaths,
    Epochs,
    Jobs,
    LeaveOut,
    Scheduler,
    Search,
    Seed,
    Splice,
)
from reviewer.cli.terminal import once_only_printer, printable, progress_bar
from reviewer.cluster import connect_cluster
from reviewer.detection.learners.ensemble import check_installed
from reviewer.detection.model import DEFAULT_MODEL, MODEL_SUFFIX, Manifest
from reviewer.errors import ReviewerError
from reviewer.learning import training
from reviewer.learning.dataset_summary import describe_dataset
from reviewer.learning.datasets import find_dataset
from reviewer.learning.labelled_recordings import RunOptions
from reviewer.learning.metrics import METRICS
from reviewer.learning.recipes.table import recipes_named
from reviewer.processing.workers import thread_count
from reviewer.recording.text import read_text
from reviewer.review.outputs import check_is_no_recording
from reviewer.storage import check_can_write
from reviewer.wording import format_count

_SUMMARY_METRICS = ("sensitivity", "pooled_sensitivity", "flagged_share", "false_alarms_per_hour")


def train(
    data: DataPaths,
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="MODEL",
            help="The model file to write, or a folder for several recipes.",
        ),
    ],
    recipe: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help=RECIPES_HELP,
            show_default=DEFAULT_MODEL,
        ),
    ] = None,
    search: Search = 0,
    epochs: Epochs = None,
    splice: Splice = True,
    leave_out: LeaveOut = None,
    credits: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A text file that credits the data's sources. The model stores its lines.",
        ),
    ] = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Train a model on recordings whose seizures are marked or reviewed."""
    recipes = recipes_named(recipe or [DEFAULT_MODEL], search, epochs)
    for each in recipes:
        check_installed(each.learners, each.name)
    paths = _model_paths(output, [each.name for each in recipes])
    dataset = find_dataset(data, leave_out or ())
    credit_text = read_text(credits) if credits else ""
    credit_lines = [line for line in credit_text.splitlines() if line.strip()]
    warn = once_only_printer()
    describe_dataset(dataset, data, warn)
    for each, path in zip(recipes, paths, strict=True):
        with (
            connect_cluster(scheduler) as cluster,
            progress_bar(f"Training {each.name}", in_logs=True) as progress,
        ):
            options = RunOptions(seed, thread_count(jobs), warn, splice, cluster)
            model = training.train(dataset, each, options, credits=credit_lines, progress=progress)
        model.save(path)
        print(*_summary_lines(model.manifest), printable(f"Wrote {path}"), sep="\n")


def _model_paths(output: Path, recipe_names: list[str]) -> list[Path]:
    """Return a model file's path for each recipe, checked before hours are spent on training."""
    paths = [output]
    if len(recipe_names) > 1 and output.suffix == MODEL_SUFFIX:
        raise ReviewerError(f"Several recipes need a folder for their models, not {output.name}.")
    if len(recipe_names) > 1 or output.is_dir():
        paths = [output / f"{name}{MODEL_SUFFIX}" for name in recipe_names]
    for path in paths:
        check_is_no_recording(path)
        check_can_write(path)
    return paths


def _summary_lines(manifest: Manifest) -> list[str]:
    """Return the lines that say what a model learned from, its thresholds and how well it did."""
    learned, thresholds = manifest.training, manifest.thresholds
    votes = (
        f"in {thresholds.min_channels} of {format_count(manifest.full_channel_count, 'channel')}"
    )
    votes = "in its one score for all channels" if manifest.settings.joint else votes
    lines = [
        f"{manifest.recipe} learned from {format_count(learned.seizures, 'seizure')} and "
        f"{format_count(learned.rejected, 'rejected event')} in "
        f"{format_count(learned.recordings, 'recording')} ({learned.hours:g} h).",
        f"Its thresholds are a confidence of {thresholds.confidence:g} {votes}.",
    ]
    if figures := [name for name in _SUMMARY_METRICS if name in learned.figures]:
        lines.append("In folds by person within this data:")
        for name in figures:
            metric = METRICS[name]
            lines.append(f"  {metric.title}: {metric.value_format.format(learned.figures[name])}")
    return lines

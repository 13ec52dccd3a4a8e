"""Provides the `analyze` command, which writes the feature study."""

from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.options import DataPaths, Jobs, LeaveOut, Seed
from reviewer.cli.terminal import print_message, printable, progress_bar
from reviewer.errors import ReviewerError
from reviewer.learning.dataset_summary import describe_dataset
from reviewer.learning.datasets import find_dataset
from reviewer.learning.labelled_recordings import RunOptions
from reviewer.learning.recipes.table import recipes_named
from reviewer.processing.workers import thread_count
from reviewer.review.outputs import check_is_no_recording
from reviewer.storage import check_can_write, is_folder, write_bytes


def analyze(
    data: DataPaths,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT", help="The .html file to write.")
    ],
    recipe: Annotated[
        str, typer.Option(metavar="NAME", help="The recipe whose features are studied.")
    ] = "hirpara",
    leave_out: LeaveOut = None,
    seed: Seed = 0,
    jobs: Jobs = None,
) -> None:
    """Study how the features differ between seizures and the rest of the EEG."""
    chosen, *others = recipes_named([recipe])
    if others:
        raise ReviewerError("A feature study covers only one recipe; name one with --recipe.")
    if output.suffix.lower() not in (".html", ".htm") or is_folder(output):
        raise ReviewerError(f"Cannot write {output}: a feature study is one .html file.")
    check_is_no_recording(output)
    check_can_write(output)
    dataset = find_dataset(data, leave_out or ())
    describe_dataset(dataset, data, print_message)

    from reviewer.learning.feature_study.page import render_html
    from reviewer.learning.feature_study.results import study_features

    with progress_bar("Studying the features", in_logs=True) as progress:
        results = study_features(
            dataset, chosen, RunOptions(seed, thread_count(jobs), print_message), progress
        )
    write_bytes(output, render_html(results))
    print(printable(f"Wrote {output}"))

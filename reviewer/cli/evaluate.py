"""Provides the `evaluate` and `compare` commands, which measure how well seizures are detected.

`evaluate` scores a finished model, and `compare` cross-validates recipes. Both print and save their
results in the same form.
"""

import json
from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli import options
from reviewer.cli.terminal import once_only_printer, print_message, printable, progress_bar
from reviewer.cluster import connect_cluster
from reviewer.detection.events import ThresholdOverrides
from reviewer.detection.learners.ensemble import check_installed
from reviewer.detection.model import DEFAULT_MODEL, load_model
from reviewer.errors import ReviewerError
from reviewer.learning import evaluation
from reviewer.learning.dataset_summary import describe_dataset
from reviewer.learning.datasets import find_dataset
from reviewer.learning.evaluation import SPLITS, Comparison
from reviewer.learning.labelled_recordings import RunOptions
from reviewer.learning.recipes.recipe import Recipe
from reviewer.learning.recipes.table import SHIPPED, recipes_named
from reviewer.learning.result_tables import result_tables
from reviewer.learning.results import JsonObject, results_as_json
from reviewer.processing.workers import thread_count
from reviewer.review.outputs import check_is_no_recording
from reviewer.storage import atomic_write, check_can_write
from reviewer.wording import format_list

# An output with one of these endings was meant as a file, so no folder of that name is made.
_UNSUPPORTED_SUFFIXES = (".csv", ".tsv", ".txt", ".md", ".xlsx", ".html", ".pdf", ".png")


def evaluate(
    data: options.DataPaths,
    output: options.ResultsPath = None,
    model: options.ModelName = DEFAULT_MODEL,
    confidence: options.Confidence = None,
    min_channels: options.MinChannels = None,
    min_duration: options.MinDuration = None,
    artifacts: options.Artifacts = False,
    splice: options.Splice = True,
    leave_out: options.LeaveOut = None,
    as_json: options.AsJson = False,
    seed: options.Seed = 0,
    jobs: options.Jobs = None,
) -> None:
    """Measure a model's accuracy on recordings whose seizures are marked or reviewed."""
    loaded, dataset = load_model(model), find_dataset(data, leave_out or ())
    _check_results_path(output)
    min_channels = loaded.manifest.channel_threshold(min_channels, print_message)
    thresholds = loaded.manifest.thresholds.with_overrides(
        ThresholdOverrides(confidence, min_channels, min_duration)
    )
    evaluation.check_can_score(loaded, thresholds)
    warn = once_only_printer()
    describe_dataset(dataset, data, warn)
    protocol = f"the finished model {Path(model).name}, as it is"
    if trained_on := evaluation.people_in_training(dataset, loaded):
        protocol += f": this LEAKS, since it learned from people named {format_list(trained_on)}"
    with progress_bar("Evaluating", in_logs=True) as progress:
        result = evaluation.evaluate(
            dataset,
            loaded,
            thresholds,
            RunOptions(seed, thread_count(jobs), warn, splice),
            artifacts=artifacts,
            progress=progress,
        )
    document = results_as_json(protocol, [result], seed, leaks=bool(trained_on))
    _print_and_save_results(document, output, as_json=as_json)


def compare(
    data: options.DataPaths,
    output: options.ResultsPath = None,
    recipe: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help=options.RECIPES_HELP,
            show_default=", ".join(SHIPPED),
        ),
    ] = None,
    split: Annotated[
        str,
        typer.Option(
            metavar="HOW",
            help=f"How to split the data: {', '.join(SPLITS)}. The shuffled splits leak: they "
            "train and test on the same people.",
        ),
    ] = "person",
    folds: Annotated[
        int, typer.Option(min=2, metavar="N", help="The number of folds in the split by person.")
    ] = 5,
    search: options.Search = 0,
    epochs: options.Epochs = None,
    artifacts: options.Artifacts = False,
    splice: options.Splice = True,
    leave_out: options.LeaveOut = None,
    as_json: options.AsJson = False,
    seed: options.Seed = 0,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Cross-validate several recipes on the same folds, and compare their results."""
    if split not in SPLITS:
        raise ReviewerError(f"There is no split {split}; the splits are: {', '.join(SPLITS)}.")
    recipes = recipes_named(recipe or SHIPPED, search, epochs)
    dataset = find_dataset(data, leave_out or ())
    _check_results_path(output)
    if not (usable := list(filter(_is_installed, recipes))):
        raise typer.Exit(1)
    with connect_cluster(scheduler) as cluster:
        run = RunOptions(seed, thread_count(jobs), once_only_printer(), splice, cluster)
        data_split, results = SPLITS[split](dataset, folds, run), []
        describe_dataset(dataset, data, run.warn)
        with Comparison(dataset, data_split, run, artifacts=artifacts) as comparison:
            for each in usable:
                try:
                    with progress_bar(f"Cross-validating {each.name}", in_logs=True) as progress:
                        results.append(comparison.cross_validate(each, progress))
                except ReviewerError as error:
                    print_message(
                        str(error) if each.name in str(error) else f"{each.name}: {error}"
                    )
    if artifacts and any(result.windows_only for result in results):
        print_message(
            f"With --split {split} there are no events, so no alarms in artifacts were counted."
        )
    if results:
        document = results_as_json(data_split.description, results, seed, leaks=data_split.leaks)
        _print_and_save_results(document, output, as_json=as_json)
    scored = {result.name for result in results}
    if (missing := [each.name for each in recipes if each.name not in scored]) and results:
        print_message(
            f"The tables do not include {', '.join(missing)}, for the reasons given above."
        )
    raise typer.Exit(bool(missing))


def _is_installed(recipe: Recipe) -> bool:
    """Return whether the recipe's libraries are installed, and print a message if they are not.

    This is checked first, so that the user does not learn of it hours later.
    """
    try:
        check_installed(recipe.learners, recipe.name)
    except ReviewerError as error:
        print_message(str(error))
        return False
    return True


def _check_results_path(output: Path | None) -> None:
    """Raise `ReviewerError` now, and not after the work, if the results cannot be saved there."""
    if not output:
        return
    if output.suffix.lower() in _UNSUPPORTED_SUFFIXES and not output.exists():
        raise ReviewerError(f"The results need a folder or a .json file, not {output.name}.")
    check_is_no_recording(_json_path(output))
    check_can_write(_json_path(output))


def _print_and_save_results(document: JsonObject, output: Path | None, *, as_json: bool) -> None:
    """Print the results and then save them, so that a full disk loses nothing.

    A `.json` output gets the JSON alone. A folder also gets the tables and the plots.
    """
    tables = "\n".join(map(printable, result_tables(document)))
    json_text = json.dumps(document, indent=1, allow_nan=False)
    print(json_text if as_json else tables)
    if not output:
        return
    _write_text(_json_path(output), json_text)
    if output != _json_path(output):
        from reviewer.learning.result_plots import write_plots

        _write_text(output / "figures.md", tables)
        write_plots(document, output)
    print_message(f"Wrote {output}")


def _json_path(output: Path) -> Path:
    return output if output.suffix.lower() == ".json" else output / "figures.json"


def _write_text(path: Path, text: str) -> None:
    with atomic_write(path) as temporary:
        temporary.write_text(f"{text}\n", "utf-8")

"""`aeeg-reviewer compare`"""

from typing import Annotated

import typer

from reviewer.cli import options
from reviewer.cli.results import check_results_path, present
from reviewer.cli.terminal import progress_bar, tell
from reviewer.cluster import cluster_at
from reviewer.detection.workers import thread_count
from reviewer.errors import ReviewerError
from reviewer.learning.cases import Run
from reviewer.learning.datasets import find_members
from reviewer.learning.evaluation import SPLITS, Comparison
from reviewer.learning.recipes.table import SHIPPED, recipes_named
from reviewer.learning.results import document


def compare(
    data: options.Data,
    output: options.ResultsPath = None,
    recipe: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="A recipe, or all. It can be repeated.",
            show_default=", ".join(SHIPPED),
        ),
    ] = None,
    split: Annotated[
        str,
        typer.Option(metavar="HOW", help=f"One of {', '.join(SPLITS)}. The shuffled ones leak."),
    ] = "person",
    folds: Annotated[int, typer.Option(min=2, metavar="N", help="For the split by person.")] = 5,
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
    """Cross-validate recipes side by side, on the same folds."""
    if split not in SPLITS:
        raise ReviewerError(f"There is no split {split}; the splits are: {', '.join(SPLITS)}.")
    recipes = recipes_named(recipe or SHIPPED, search, epochs)
    members = find_members(data, leave_out or ())
    check_results_path(output)
    with cluster_at(scheduler) as cluster:
        run = Run(seed, thread_count(jobs), tell, splice, cluster)
        protocol, results = SPLITS[split](members, folds, run), []
        with Comparison(members, protocol, run, artifacts=artifacts) as comparison:
            for each in recipes:
                try:
                    with progress_bar(f"Cross-validating {each.name}", in_logs=True) as progress:
                        results.append(comparison.cross_validate(each, progress))
                except ReviewerError as error:
                    tell(str(error) if each.name in str(error) else f"{each.name}: {error}")
    if artifacts and any(result.windows_only for result in results):
        tell(f"With --split {split} there are no events, so no alarms in artifacts were counted.")
    if results:
        compared = document(protocol.description, results, seed, leaks=protocol.leaks)
        present(compared, output, as_json=as_json)
    raise typer.Exit(len(results) < len(recipes))

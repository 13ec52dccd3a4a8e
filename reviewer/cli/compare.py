"""`aeeg-reviewer compare`"""

from typing import Annotated

import typer

from reviewer.cli import options
from reviewer.cli.results import check_results_path, present
from reviewer.cli.terminal import progress_bar, tell, telling_once
from reviewer.cluster import cluster_at
from reviewer.detection.learners.ensemble import check_installed
from reviewer.detection.workers import thread_count
from reviewer.errors import ReviewerError
from reviewer.learning.cases import Run
from reviewer.learning.datasets import find_members
from reviewer.learning.evaluation import SPLITS, Comparison
from reviewer.learning.recipes.recipe import Recipe
from reviewer.learning.recipes.table import SHIPPED, recipes_named
from reviewer.learning.results import document
from reviewer.learning.survey import survey


def compare(
    data: options.Data,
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
    if not (usable := list(filter(_is_installed, recipes))):
        raise typer.Exit(1)
    with cluster_at(scheduler) as cluster:
        run = Run(seed, thread_count(jobs), telling_once(), splice, cluster)
        chosen, results = SPLITS[split](members, folds, run), []
        survey(members, data, run.warn)
        with Comparison(members, chosen, run, artifacts=artifacts) as comparison:
            for each in usable:
                try:
                    with progress_bar(f"Cross-validating {each.name}", in_logs=True) as progress:
                        results.append(comparison.cross_validate(each, progress))
                except ReviewerError as error:
                    tell(str(error) if each.name in str(error) else f"{each.name}: {error}")
    if artifacts and any(result.windows_only for result in results):
        tell(f"With --split {split} there are no events, so no alarms in artifacts were counted.")
    if results:
        compared = document(chosen.description, results, seed, leaks=chosen.leaks)
        present(compared, output, as_json=as_json)
    scored = {result.name for result in results}
    if (missing := [each.name for each in recipes if each.name not in scored]) and results:
        tell(f"The tables lack {', '.join(missing)}, for the reasons given above.")
    raise typer.Exit(bool(missing))


def _is_installed(recipe: Recipe) -> bool:
    """Told at once, and not hours later when its turn has come."""
    try:
        check_installed(recipe.learners, recipe.name)
    except ReviewerError as error:
        tell(str(error))
        return False
    return True

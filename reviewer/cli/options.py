"""Declares the arguments and options that several commands share, as parameter types.

Unless a type spells out its option, Typer names the option after the command's parameter. The
options on how to read a study are in `study_input`.
"""

from pathlib import Path
from typing import Annotated

import typer

from reviewer.detection.model import shipped_models
from reviewer.learning.recipes.table import RECIPES

RECIPES_HELP = f"The recipe: {', '.join(RECIPES)}, or all. This option can be repeated."
"""The help text of a `--recipe` option that takes several recipes."""

_MODEL_DEFAULT = "the model's own; for a report, as last set in the window"

StudyFiles = Annotated[
    list[Path],
    typer.Argument(metavar="FILE", help="A recording, or the files or folder of one study."),
]
"""The files, or the folder, of one study."""
Jobs = Annotated[
    int | None,
    typer.Option(
        min=1,
        metavar="N",
        help="The number of threads to use.",
        show_default="one for each core, up to 8",
    ),
]
"""The number of threads, or None to choose it from the number of cores."""
Scheduler = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS",
        help="Work on the Dask cluster with this scheduler. Its workers must see the same files.",
    ),
]
"""The address of a Dask scheduler, or None to work on this computer."""
ModelName = Annotated[
    str,
    typer.Option(
        metavar="NAME_OR_FILE",
        help=f"The model to detect with: {', '.join(shipped_models())}, or a file.",
    ),
]
"""A shipped model's name, or a model file's path."""
Confidence = Annotated[
    float | None,
    typer.Option(
        min=0,
        max=1,
        metavar="P",
        help="The score at which a channel votes for a seizure.",
        show_default=_MODEL_DEFAULT,
    ),
]
"""The confidence threshold, from 0 to 1, or None to keep the default."""
MinChannels = Annotated[
    int | None,
    typer.Option(
        min=1,
        metavar="N",
        help="The number of channels that must vote for a seizure.",
        show_default=_MODEL_DEFAULT,
    ),
]
"""The number of channels that must vote, or None to keep the default."""
MinDuration = Annotated[
    float | None,
    typer.Option(
        min=0, metavar="S", help="The shortest event, in seconds.", show_default=_MODEL_DEFAULT
    ),
]
"""The minimum duration of an event in seconds, or None to keep the default."""

DataPaths = Annotated[
    list[Path],
    typer.Argument(
        metavar="DATA", help="Annotated recordings, folders of them, or an index that lists them."
    ),
]
"""The paths that make up a data set for training or evaluation."""
LeaveOut = Annotated[
    list[str] | None,
    typer.Option(
        metavar="PERSON", help="Leave out this person's recordings. This option can be repeated."
    ),
]
"""The people to leave out of a data set."""
Seed = Annotated[
    int, typer.Option(min=0, max=2**31 - 1, metavar="N", help="The seed for every random choice.")
]
"""The random seed, which makes a run repeatable."""
Search = Annotated[
    int,
    typer.Option(min=0, metavar="N", help="Try N other random settings for the decision trees."),
]
"""The number of trials in the random search for tree parameters. Zero means no search."""
Epochs = Annotated[
    int | None,
    typer.Option(
        min=1,
        metavar="N",
        help="Train a neural network for N passes over its examples.",
        show_default="enough for a few minutes",
    ),
]
"""The number of epochs for a neural network, or None for the recipe's own."""
Splice = Annotated[
    bool,
    typer.Option(
        help="Splice the seizures of short excerpts into the same person's background EEG."
    ),
]
"""The switch that splices the seizures of excerpts into background EEG."""
Artifacts = Annotated[
    bool, typer.Option("--artifacts", help="Also count the false alarms in simulated artifacts.")
]
"""The switch that adds the test on simulated artifacts."""
ResultsPath = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="OUT",
        help="A folder for tables, JSON and plots, or a .json file.",
    ),
]
"""The place to save an evaluation's results, or None only to print them."""
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of the tables.")]
"""The switch that prints an evaluation's results as JSON."""


def absolute_model_name(model: str) -> str:
    """Return a shipped model's name as it is, or a model file's absolute path.

    A review stores this, and may later be opened from another working folder.
    """
    return model if model in shipped_models() else str(Path(model).absolute())

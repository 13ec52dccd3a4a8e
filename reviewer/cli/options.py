"""The options that several commands have."""

from pathlib import Path
from typing import Annotated

import typer

from reviewer.detection.model import shipped_models
from reviewer.learning.recipes.table import RECIPES

RECIPES_HELP = f"One of {', '.join(RECIPES)}; or all. It can be repeated."

_OWN = "the model's own"

StudyFiles = Annotated[
    list[Path],
    typer.Argument(metavar="FILE", help="A recording, or the files or folder of one study."),
]
Jobs = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Threads to use.", show_default="one a core, up to 8"),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="A Dask scheduler, whose workers see the same files."),
]
ModelName = Annotated[
    str,
    typer.Option(
        metavar="NAME_OR_FILE",
        help=f"The model to detect with: {', '.join(shipped_models())}, or a file.",
    ),
]
Confidence = Annotated[
    float | None,
    typer.Option(
        min=0,
        max=1,
        metavar="P",
        help="The score at which a channel votes for a seizure.",
        show_default=_OWN,
    ),
]
MinChannels = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="How many channels must vote for it.", show_default=_OWN),
]
MinDuration = Annotated[
    float | None,
    typer.Option(min=0, metavar="S", help="The shortest event, in seconds.", show_default=_OWN),
]

DataPaths = Annotated[
    list[Path],
    typer.Argument(metavar="DATA", help="Annotated recordings, folders of them, or an index."),
]
LeaveOut = Annotated[
    list[str] | None,
    typer.Option(metavar="PERSON", help="Do without this person. It can be repeated."),
]
Seed = Annotated[
    int, typer.Option(min=0, max=2**31 - 1, metavar="N", help="For every random choice.")
]
Search = Annotated[
    int, typer.Option(min=0, metavar="N", help="Try this many other ways to grow the trees.")
]
Epochs = Annotated[
    int | None,
    typer.Option(
        min=1,
        metavar="N",
        help="Train a network for this many passes.",
        show_default="a few minutes' worth",
    ),
]
Splice = Annotated[
    bool, typer.Option(help="Set the seizures of excerpts into their own person's background.")
]
Artifacts = Annotated[
    bool, typer.Option("--artifacts", help="Also count the alarms in simulated artifacts.")
]
ResultsPath = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="OUT",
        help="A folder for tables, JSON and plots, or a .json file.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON in place of the tables.")]


def absolute_model_name(model: str) -> str:
    """A review remembers its model, and may be opened again from another folder."""
    return model if model in shipped_models() else str(Path(model).absolute())

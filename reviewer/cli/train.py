"""`aeeg-reviewer train`"""

from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.terminal import Jobs, printable, progress_bar, tell
from reviewer.detection.model import DEFAULT_MODEL
from reviewer.errors import explaining
from reviewer.learning import training
from reviewer.learning.datasets import find_members
from reviewer.learning.recipes import recipe_named
from reviewer.recording.edf.header import decode
from reviewer.review.outputs import check_is_no_recording
from reviewer.wording import counted


def train(
    data: Annotated[Path, typer.Argument(help="A folder of annotated recordings, or an index.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="MODEL", help="The model file to write.")
    ],
    recipe: Annotated[str, typer.Option(metavar="NAME", help="How to train.")] = DEFAULT_MODEL,
    leave_out: Annotated[
        list[str] | None,
        typer.Option(metavar="PERSON", help="Train without this person. It can be repeated."),
    ] = None,
    credits: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Lines of credit for the data, kept in the model."),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="For every random choice.")] = 0,
    jobs: Jobs = None,
) -> None:
    """Make a model from recordings whose seizures are marked."""
    check_is_no_recording(output)
    chosen, members = recipe_named(recipe), find_members(data, leave_out or ())
    lines = _lines(credits) if credits else []
    with progress_bar("Training") as progress:
        model = training.train(
            members, chosen, credits=lines, seed=seed, jobs=jobs, progress=progress, warn=tell
        )
    model.save(output)
    learned = model.manifest.training
    seizures, recordings = (
        counted(learned.seizures, "seizure"),
        counted(learned.recordings, "recording"),
    )
    print(
        printable(f"Learned from {seizures} in {recordings} ({learned.hours:g} h); wrote {output}")
    )


def _lines(path: Path) -> list[str]:
    with explaining("read", path):
        return [line for line in decode(path.read_bytes()).splitlines() if line.strip()]

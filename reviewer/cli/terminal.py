"""What the commands share: warnings and progress on standard error, and common options."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from reviewer.progress import Progress, unwatched

Jobs = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Threads to use.", show_default="one a core, up to 8"),
]


def tell(sentence: str) -> None:
    print(printable(sentence), file=sys.stderr)


def warn(name: str, sentences: Iterable[str]) -> None:
    for sentence in sentences:
        tell(f"{name}: {sentence}")


def printable(text: str) -> str:
    """On one line, and with no character that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """A bar on a terminal, and nothing in a log."""
    if not sys.stderr.isatty():
        yield unwatched
        return

    from rich import console, markup, progress

    with progress.Progress(console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task(markup.escape(printable(title)), total=1)
        yield lambda share: bar.update(task, completed=share)

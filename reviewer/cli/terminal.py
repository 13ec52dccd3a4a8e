"""What the commands share: warnings and progress on standard error."""

import sys
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache

from reviewer.progress import Progress, ignore_progress


def print_message(sentence: str) -> None:
    print(printable(sentence), file=sys.stderr)


def once_only_printer() -> Callable[[str], None]:
    """For work that comes on the same fault in each recipe or fold."""
    return cache(print_message)


def print_warnings(name: str, sentences: Iterable[str]) -> None:
    for sentence in sentences:
        print_message(f"{name}: {sentence}")


def print_table(
    head: Sequence[str], rows: Iterable[Sequence[str]], numbers: Container[int]
) -> None:
    """A row a line, however narrow the terminal, so that a log can be searched."""
    from rich.cells import cell_len  # A Chinese letter takes two places.

    lines = [head, *([printable(cell) for cell in row] for row in rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        spaces = (" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True))
        cells = (
            space + cell if column in numbers else cell + space
            for column, (cell, space) in enumerate(zip(line, spaces, strict=True))
        )
        print("  ".join(cells).rstrip())


def printable(text: str) -> str:
    """On one line, and with no character that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


@contextmanager
def progress_bar(title: str, *, in_logs: bool = False) -> Iterator[Progress]:
    """A bar on a terminal. Elsewhere nothing, or with `in_logs` a line for every tenth."""
    if not sys.stderr.isatty():
        yield _by_tenths(title) if in_logs else ignore_progress
        return

    from rich import console, markup, progress

    with progress.Progress(console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task(markup.escape(printable(title)), total=1)
        yield lambda share: bar.update(task, completed=share)


def _by_tenths(title: str) -> Progress:
    told = 0

    def progress(share: float) -> None:
        nonlocal told
        if (tenths := int(10 * share + 1e-9)) > told:
            told = tenths
            print_message(f"{title}: {10 * tenths} %")

    return progress

"""Prints the commands' messages, tables and progress. Only tables go to standard output."""

import sys
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache

from reviewer.progress import Progress, ignore_progress


def print_message(sentence: str) -> None:
    """Print a sentence to standard error, on one line."""
    print(printable(sentence), file=sys.stderr)


def once_only_printer() -> Callable[[str], None]:
    """Return a `print_message` that prints each sentence only the first time.

    Training and evaluation meet the same problem again in each recipe or fold.
    """
    return cache(print_message)


def print_warnings(name: str, sentences: Iterable[str]) -> None:
    """Print each sentence to standard error, after the name of the file that it is about."""
    for sentence in sentences:
        print_message(f"{name}: {sentence}")


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], number_columns: Container[int]
) -> None:
    """Print a table, with the columns whose indices are in `number_columns` aligned to the right.

    Each row is one line, however narrow the terminal, so that a log can be searched.
    """
    from rich.cells import cell_len  # Unlike `len`, it knows that some characters are wide.

    lines = [header, *([printable(cell) for cell in row] for row in rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        spaces = (" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True))
        cells = (
            space + cell if column in number_columns else cell + space
            for column, (cell, space) in enumerate(zip(line, spaces, strict=True))
        )
        print("  ".join(cells).rstrip())


def printable(text: str) -> str:
    """Return the text with spaces for line breaks and other codes that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


@contextmanager
def progress_bar(title: str, *, in_logs: bool = False) -> Iterator[Progress]:
    """Yield a `Progress` that draws a bar on standard error, if that is a terminal.

    Otherwise it prints nothing, or with `in_logs` a line for every tenth of the work.
    """
    if not sys.stderr.isatty():
        yield _progress_in_tenths(title) if in_logs else ignore_progress
        return

    from rich import console, markup, progress

    with progress.Progress(console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task(markup.escape(printable(title)), total=1)
        yield lambda share: bar.update(task, completed=share)


def _progress_in_tenths(title: str) -> Progress:
    printed_tenths = 0

    def progress(share: float) -> None:
        nonlocal printed_tenths
        if (tenths := int(10 * share + 1e-9)) > printed_tenths:
            printed_tenths = tenths
            print_message(f"{title}: {10 * tenths} %")

    return progress

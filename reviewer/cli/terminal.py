"""What the commands share: warnings and progress on standard error."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from reviewer.progress import Progress, unwatched


def tell(sentence: str) -> None:
    print(printable(sentence), file=sys.stderr)


def warn(name: str, sentences: Iterable[str]) -> None:
    for sentence in sentences:
        tell(f"{name}: {sentence}")


def printable(text: str) -> str:
    """On one line, and with no character that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


@contextmanager
def progress_bar(title: str, *, in_logs: bool = False) -> Iterator[Progress]:
    """A bar on a terminal. Elsewhere nothing, or with `in_logs` a line for every tenth."""
    if not sys.stderr.isatty():
        yield _by_tenths(title) if in_logs else unwatched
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
            tell(f"{title}: {10 * tenths} %")

    return progress

"""The lists of marks that a command adds to a recording's own."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from reviewer.errors import ReviewerError
from reviewer.marks.beside import lists_beside
from reviewer.marks.lists import read_list
from reviewer.marks.mark_list import Answers, MarkList, QuestionError, Times
from reviewer.recording.recording import Recording
from reviewer.wording import counted

Lists = Annotated[
    list[Path] | None,
    typer.Option(
        "--marks",
        metavar="LIST",
        help="Add the marks of a list. It can be repeated.",
        show_default="those beside the recording",
    ),
]
Beside = Annotated[
    bool, typer.Option("--beside/--no-beside", help="Look for lists beside the recording.")
]
Day = Annotated[
    int | None,
    typer.Option(
        "--marks-day", min=1, max=32, metavar="N", help="The day of a list's first clock time."
    ),
]
TimesAre = Annotated[Times | None, typer.Option("--marks-times", help="What a list's times are.")]
Encoding = Annotated[
    str | None,
    typer.Option("--marks-encoding", metavar="NAME", help="A list's code page, such as cp1251."),
]


def chosen_lists(
    recording: Recording, paths: Sequence[Path] | None, answers: Answers, *, beside: bool
) -> tuple[list[MarkList], list[str]]:
    """Those that are named, or else the clinicians' lists beside it; and the warnings."""
    lists, warnings = [], []
    for path in paths or ():
        try:
            lists.append(read_list(path, recording, answers))
        except QuestionError as error:
            raise ReviewerError(_sentence(error)) from error
    for path, found in lists_beside(recording, answers).items() if beside and not paths else ():
        if isinstance(found, ReviewerError):
            warnings.append(f"A list beside it is left out. {_sentence(found)}")
        elif not found.is_export:
            lists.append(found)
            warnings.append(f"{path.name}, beside it, adds {counted(len(found.marks), 'mark')}.")
    return lists, [*warnings, *(sentence for each in lists for sentence in each.warnings)]


def _sentence(error: ReviewerError) -> str:
    if isinstance(error, QuestionError):
        return f"{str(error).removesuffix('.')} (--marks-{error.answer} settles it)."
    return str(error)

"""Runs the command that the arguments name, and turns every failure into one sentence."""

import difflib
import glob
import io
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.analyze import analyze
from reviewer.cli.detect import detect
from reviewer.cli.evaluate import compare, evaluate
from reviewer.cli.export import export
from reviewer.cli.info import info
from reviewer.cli.monitor import monitor
from reviewer.cli.report import report
from reviewer.cli.terminal import print_message
from reviewer.cli.train import train
from reviewer.cli.view import demo, view
from reviewer.error_log import user_message
from reviewer.errors import ReviewerError
from reviewer.processing.workers import tune_interpreter_for_threads
from reviewer.version import COMMAND, DISCLAIMER, VERSION

_COMMANDS = {
    command.__name__: command
    for command in (
        view,
        demo,
        info,
        detect,
        export,
        report,
        monitor,
        train,
        evaluate,
        compare,
        analyze,
    )
}
_VIEW_OPTIONS = ("--model", "--time-zone", "--unit", "--encoding", "--channel")
_USAGE_ERROR_STATUS = 2

_app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _command in _COMMANDS.values():
    _app.command(short_help=_command.__doc__)(_command)


@_app.callback(invoke_without_command=True, epilog=DISCLAIMER)
def _root(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Review long EEG recordings. Without a command, this opens the window on any FILE given."""
    if version:
        print(f"{COMMAND} {VERSION}")
        raise typer.Exit


def dispatch(arguments: Sequence[str] | None) -> int:
    """Run a command line, or the program's own if it is None, and return the exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    tune_interpreter_for_threads()
    try:
        words = _with_default_command(
            _program_arguments() if arguments is None else list(arguments)
        )
        return int(typer.main.get_command(_app).main(words, COMMAND, standalone_mode=False) or 0)
    except Exception as error:  # noqa: BLE001 - the user must never see a traceback
        if explain := getattr(error, "format_message", None):  # Only usage errors have this.
            command = getattr(getattr(error, "ctx", None), "command_path", COMMAND)
            print_message(f"{explain().rstrip('.')} (see {command} --help).")
            return _USAGE_ERROR_STATUS
        print_message(user_message(error))
        return 1


def _program_arguments() -> list[str]:
    return expand_wildcards(sys.argv[1:]) if sys.platform == "win32" else sys.argv[1:]


def expand_wildcards(arguments: Sequence[str]) -> list[str]:
    """Replace each argument such as `*.edf` with the files that it matches, if there are any.

    Windows's shells leave this to the program. It is safe there, because no file name can contain
    `*` or `?`. Names can contain `[`, so that is taken literally.
    """
    patterns = {each: each.replace("[", "[[]") for each in arguments if {"*", "?"} & set(each)}
    found = {each: sorted(glob.glob(pattern)) for each, pattern in patterns.items()}  # noqa: PTH207
    return [name for each in arguments for name in found.get(each) or [each]]


def _with_default_command(arguments: list[str]) -> list[str]:
    """Put `view` first if no command is named. Raises `ReviewerError` for a misspelt command."""
    if not arguments:
        return ["view"]
    first = arguments[0]
    if first.partition("=")[0] in _VIEW_OPTIONS:
        return ["view", *arguments]
    if first in _COMMANDS or first.startswith("-"):
        return arguments
    if not Path(first).exists() and (close := difflib.get_close_matches(first, _COMMANDS, 1, 0.75)):
        raise ReviewerError(f"There is no command or file {first}; did you mean {close[0]}?")
    return ["view", *arguments]

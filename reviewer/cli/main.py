"""Starts the `aeeg-reviewer` command, in such a way that Ctrl+C ends it quietly at any moment."""

import signal
from collections.abc import Sequence

_INTERRUPTED_STATUS = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, by default the program's own, and return the exit status."""
    # While libraries load and unload there is nothing to save, and they would print a traceback.
    # So the system ends the program then, unless it was started with the signal ignored.
    owns_signal = arguments is None and signal.getsignal(signal.SIGINT) is not signal.SIG_IGN
    try:
        if owns_signal:
            signal.signal(signal.SIGINT, signal.SIG_DFL)
        from reviewer.cli.dispatch import dispatch

        if owns_signal:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        return dispatch(arguments)
    except KeyboardInterrupt:
        return _INTERRUPTED_STATUS
    finally:
        if owns_signal:
            signal.signal(signal.SIGINT, signal.SIG_DFL)

"""How long work reports its progress, and how it is stopped."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called with the share done, from 0 to 1. It stops the work by raising `CancelledError`."""


class CancelledError(Exception):
    """The user stopped the work."""


def ignore_progress(share: float) -> None:
    """The `Progress` of work that nobody watches."""


def partial_progress(progress: Progress, start: float, stop: float) -> Progress:
    """The `Progress` of a step that makes up `start` to `stop` of the whole."""
    return lambda share: progress(start + share * (stop - start))


def step_progress(progress: Progress, done: int, steps: int) -> Progress:
    """The `Progress` of the next of some equal steps."""
    return partial_progress(progress, done / steps, (done + 1) / steps)

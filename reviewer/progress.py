"""Defines the callback through which long work reports its progress and is cancelled."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""A callback that takes the share of work done, from 0 to 1.

The callback stops the work by raising `CancelledError`.
"""


class CancelledError(Exception):
    """The user stopped the work."""


def ignore_progress(share: float) -> None:
    """Do nothing. This is the `Progress` for work that nobody watches."""


def partial_progress(progress: Progress, start: float, stop: float) -> Progress:
    """Return the `Progress` of a step that covers the shares `start` to `stop` of the work."""
    return lambda share: progress(start + share * (stop - start))


def step_progress(progress: Progress, done: int, steps: int) -> Progress:
    """Return the `Progress` of the next of `steps` equal steps, of which `done` are finished."""
    return partial_progress(progress, done / steps, (done + 1) / steps)

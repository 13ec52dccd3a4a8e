"""Runs work on a background thread, and reports on it with signals in the window's thread."""

import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from reviewer.error_log import user_message
from reviewer.progress import CancelledError, Progress

_POLL_MS = 40
_BACKGROUND_NICENESS = 5  # At a lower priority, a busy computer would starve the work.


@dataclass
class _TaskState:
    """The state that one background thread shares with the window's thread.

    It holds no Qt object, so the window can close while the thread is still running.
    """

    outcome: Future[Any] = field(default_factory=Future)
    share: float = 0.0
    cancelled: bool = False

    def progress(self, share: float) -> None:
        """Record the share that is done, or raise `CancelledError` if the work was cancelled."""
        if self.cancelled:
            raise CancelledError
        self.share = share

    def run(self, work: Callable[[Progress], object]) -> None:
        """Do the work on the background thread, and store its result or its exception."""
        _lower_thread_priority()
        try:
            self.outcome.set_result(work(self.progress))
        except Exception as error:  # noqa: BLE001 - it reaches the user through `failed`
            self.outcome.set_exception(error)


def _lower_thread_priority() -> None:
    """Lower the priority of the calling thread, so that the window stays responsive.

    On Linux a priority belongs to one thread, and the threads that it starts inherit it. Windows
    and macOS already favour the thread that receives the user's input.
    """
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), _BACKGROUND_NICENESS)


class BackgroundTask(QObject):
    """Runs one piece of work at a time. Work that was cancelled or replaced sends no signal."""

    progressed = Signal(float)
    """The work is still running. The argument is the share that is done, from 0 to 1."""
    finished = Signal(object)
    """The work has succeeded. The argument is its result."""
    failed = Signal(str)
    """The work has raised an exception. The argument is a sentence for the user."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._state = _TaskState()
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)

    @property
    def running(self) -> bool:
        """True from the start of the work until it is cancelled or its outcome is signalled."""
        return self._timer.isActive()

    def start(self, work: Callable[[Progress], object]) -> None:
        """Cancel any current work, and call `work` on a new thread. It must touch no Qt object."""
        self.cancel()
        self._state = _TaskState()
        threading.Thread(target=self._state.run, args=(work,)).start()
        self._timer.start()

    def cancel(self) -> None:
        """Make the work stop when it next reports progress. This does not wait for the thread."""
        self._state.cancelled = True
        self._timer.stop()

    def _poll(self) -> None:
        outcome = self._state.outcome
        if not outcome.done():
            self.progressed.emit(self._state.share)
            return
        self._timer.stop()
        if error := outcome.exception():
            self.failed.emit(user_message(error))
        else:
            self.finished.emit(outcome.result())

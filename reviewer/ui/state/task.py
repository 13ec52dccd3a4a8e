"""Work on a background thread, watched from the window's thread."""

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
_BACKGROUND_NICENESS = 5  # Any nicer, and other programs on a busy computer starve it.


@dataclass
class _Run:
    """All that the thread touches. It holds nothing of Qt's, so the window can close under it."""

    outcome: Future[Any] = field(default_factory=Future)
    share: float = 0.0
    cancelled: bool = False

    def progress(self, share: float) -> None:
        if self.cancelled:
            raise CancelledError
        self.share = share

    def carry_out(self, work: Callable[[Progress], object]) -> None:
        _yield_to_window()
        try:
            self.outcome.set_result(work(self.progress))
        except Exception as error:  # noqa: BLE001 - it reaches the user through `failed`
            self.outcome.set_exception(error)


def _yield_to_window() -> None:
    """On Linux a priority belongs to one thread, and passes to the threads that it starts.

    Windows and macOS favour the thread that has the user's input by themselves.
    """
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), _BACKGROUND_NICENESS)


class BackgroundTask(QObject):
    """Runs one piece of work at a time. Work that was cancelled or replaced is never heard from."""

    progressed = Signal(float)
    finished = Signal(object)
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._run = _Run()
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._look)

    @property
    def running(self) -> bool:
        return self._timer.isActive()

    def start(self, work: Callable[[Progress], object]) -> None:
        self.cancel()
        self._run = _Run()
        threading.Thread(target=self._run.carry_out, args=(work,)).start()
        self._timer.start()

    def cancel(self) -> None:
        self._run.cancelled = True
        self._timer.stop()

    def _look(self) -> None:
        outcome = self._run.outcome
        if not outcome.done():
            self.progressed.emit(self._run.share)
            return
        self._timer.stop()
        if error := outcome.exception():
            self.failed.emit(user_message(error))
        else:
            self.finished.emit(outcome.result())

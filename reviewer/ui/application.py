"""Starts Qt, and runs a window until it is closed."""

import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import (
    QEvent,
    QMessageLogContext,
    QObject,
    QTimer,
    QtMsgType,
    qInstallMessageHandler,
)
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from reviewer.error_log import user_message
from reviewer.errors import ReviewerError
from reviewer.live.monitor import Monitor
from reviewer.processing.workers import tune_interpreter_for_threads
from reviewer.recording.options import AS_STATED, ReadOptions
from reviewer.settings import read_settings
from reviewer.storage import resources_folder
from reviewer.ui.drawing import apply_theme
from reviewer.ui.live.window import MonitorWindow
from reviewer.ui.window import MainWindow
from reviewer.version import PRODUCT


def run(files: Sequence[Path], model: str | None, options: ReadOptions = AS_STATED) -> int:
    """Show the study in `files`, or the welcome page if there are none. Return the exit status."""
    application = start_application()
    # Ctrl+C may end the process at once, because every verdict is already on disk.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = MainWindow(model)
    _show_window(window)
    if files:
        window.open(*files, options=options)
    if sys.platform == "darwin":  # On other systems the filter would only slow every event.
        application.installEventFilter(FileOpenFilter(window))
    return application.exec()


def run_monitor(monitor: Monitor, model: str | None) -> int:
    """Show a monitor's window until it is closed, and return the exit status.

    If the monitor failed, `ReviewerError` is raised once the window has closed.
    """
    application = start_application()
    window = MonitorWindow(monitor, model)
    # Ctrl+C and SIGTERM close the window in the normal way, so that the monitor can still store
    # the final length of an alarm that is under way.
    for signal_number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(signal_number, lambda *_: QTimer.singleShot(0, application.closeAllWindows))
    _show_window(window)
    status = application.exec()
    if window.latest.failure:
        raise ReviewerError(window.latest.failure)
    return status


class FileOpenFilter(QObject):
    """An event filter that opens the files which the user double-clicks on macOS.

    macOS passes such a file as an event, and not as a command-line argument.
    """

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Open the file of a file-open event, and let all other events pass."""
        if isinstance(event, QFileOpenEvent):
            self._window.open(Path(event.file()))
            return True
        return False


def _show_window(window: MainWindow) -> None:
    """Show the window, and report uncaught exceptions in its notice bar from now on."""

    def show_error(
        kind: type[BaseException], error: BaseException, _: TracebackType | None
    ) -> None:
        print(sentence := user_message(error), file=sys.stderr)
        window.notices.add(sentence)

    sys.excepthook = show_error
    window.show()
    # On X11 without a window manager, nothing else gives the window the keyboard focus.
    window.activateWindow()


def start_application() -> QApplication:
    """Create the `QApplication`, with the program's style, icon and stored theme."""
    qInstallMessageHandler(_on_qt_message)
    application = QApplication([PRODUCT])
    application.setStyle("Fusion")  # Only this style follows the palette on every system.
    application.setWindowIcon(QIcon(str(resources_folder() / "icon.svg")))
    apply_theme(read_settings().theme)
    tune_interpreter_for_threads()
    return application


def _on_qt_message(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
    """Exit with one sentence on a fatal Qt message, before Qt aborts. Ignore other messages."""
    if kind is QtMsgType.QtFatalMsg:
        cause = message.strip().split(". ")[0]
        print(f"The window cannot be shown (Qt says: {cause}).", file=sys.stderr, flush=True)
        os._exit(1)

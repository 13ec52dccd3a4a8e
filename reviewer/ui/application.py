"""Starting Qt, and running the window until it is closed."""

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
    """Show the study, or an empty window, and give the exit status."""
    application = start_application()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Every verdict is on disk already.
    window = _shown(MainWindow(model))
    if files:
        window.open(*files, options=options)
    if sys.platform == "darwin":  # Elsewhere it would only slow every event.
        application.installEventFilter(FinderRequests(window))
    return application.exec()


def run_monitor(monitor: Monitor, model: str | None) -> int:
    """Raises `ReviewerError`, once the window is closed, if the monitor had failed."""
    application = start_application()
    window = MonitorWindow(monitor, model)
    # The window closes in its own time, and so stores how long an alarm has become.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QTimer.singleShot(0, application.closeAllWindows))
    _shown(window)
    status = application.exec()
    if window.latest.failure:
        raise ReviewerError(window.latest.failure)
    return status


class FinderRequests(QObject):
    """macOS hands over a double-clicked file as an event, and not as an argument."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            self._window.open(Path(event.file()))
            return True
        return False


def _shown(window: MainWindow) -> MainWindow:
    def report(kind: type[BaseException], error: BaseException, _: TracebackType | None) -> None:
        print(sentence := user_message(error), file=sys.stderr)
        window.notices.add(sentence)

    sys.excepthook = report
    window.show()
    window.activateWindow()  # On X with no window manager, nothing else gives it the keyboard.
    return window


def start_application() -> QApplication:
    qInstallMessageHandler(_on_qt_message)
    application = QApplication([PRODUCT])
    application.setStyle("Fusion")  # The one style that follows a palette on every system.
    application.setWindowIcon(QIcon(str(resources_folder() / "icon.svg")))
    apply_theme(read_settings().theme)
    tune_interpreter_for_threads()
    return application


def _on_qt_message(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
    """Qt aborts after a fatal message, so leave before it does."""
    if kind is QtMsgType.QtFatalMsg:
        cause = message.strip().split(". ")[0]
        print(f"The window cannot be shown (Qt says: {cause}).", file=sys.stderr, flush=True)
        os._exit(1)

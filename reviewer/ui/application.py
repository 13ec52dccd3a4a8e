"""Starting Qt, and running the window until it is closed."""

import gc
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QMessageLogContext, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from reviewer.log import sentence_for
from reviewer.ui.state.settings import read_settings
from reviewer.ui.theme import apply_theme
from reviewer.ui.window import MainWindow
from reviewer.version import PRODUCT

# A background thread that runs Python, as an import does, hands the interpreter over this often.
# At the usual 5 ms, a page with a few hundred calls into Qt and NumPy would wait for each.
_SWITCH_INTERVAL_S = 0.0002
# A full collection stops every thread for up to 0.1 s once the boosters are imported. At the usual
# thresholds, importing them sets off several.
_COLLECTION_THRESHOLDS = (20_000, 10, 100)


def run(files: Sequence[Path], model: str | None) -> int:
    """Show the study, or an empty window, and give the exit status."""
    application = start_application()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Every verdict is on disk already.
    window = MainWindow(model)

    def report(kind: type[BaseException], error: BaseException, _: TracebackType | None) -> None:
        print(sentence := sentence_for(error), file=sys.stderr)
        window.notices.add(sentence)

    sys.excepthook = report
    window.show()
    if files:
        window.open(*files)
    return application.exec()


def start_application() -> QApplication:
    qInstallMessageHandler(_on_qt_message)
    application = QApplication([PRODUCT])
    application.setStyle("Fusion")  # The one style that follows a palette on every system.
    apply_theme(read_settings().theme)
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    gc.set_threshold(*_COLLECTION_THRESHOLDS)
    return application


def _on_qt_message(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
    """Qt aborts after a fatal message, so leave before it does."""
    if kind is QtMsgType.QtFatalMsg:
        cause = message.strip().split(". ")[0]
        print(f"The window cannot be shown (Qt says: {cause}).", file=sys.stderr, flush=True)
        os._exit(1)

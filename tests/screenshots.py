"""Draws the manual's pictures from the simulated demo: `python -m tests.screenshots`.

They add to the history, so commit them only when the window has changed.
"""

import os
import tempfile
import time
from pathlib import Path

from PIL import Image
from PySide6.QtWidgets import QApplication

from reviewer.simulation.demo import demo_path
from reviewer.ui.application import start_application
from tests.ui.reader import Reader

PICTURES = Path(__file__).parents[1] / "docs" / "pictures"


class Waiter:
    """What a `Reader` needs of pytest-qt."""

    def waitUntil(self, condition, timeout):  # noqa: N802
        until = time.monotonic() + timeout / 1000
        while not condition():
            assert time.monotonic() < until
            QApplication.processEvents()
            time.sleep(0.01)


def save(reader, widget, name):
    settled = time.monotonic() + 10  # For the work in the background.
    reader.wait(lambda: time.monotonic() > settled)
    widget.grab().save(str(path := PICTURES / f"{name}.png"))
    Image.open(path).convert("RGB").quantize(dither=Image.Dither.NONE).save(path, optimize=True)


def main():
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = os.environ["XDG_DATA_HOME"] = folder
        os.environ |= {"QT_QPA_PLATFORM": "offscreen", "LOGNAME": "Reviewer"}
        start_application()
        reader = Reader(Waiter(), size=(1440, 900))
        reader.window.open(demo_path())
        reader.wait_for_events()
        reader.press("N E A A P P Shift+Right Shift+Right")
        save(reader, reader.window, "window")
        reader.press("N F")
        save(reader, reader.window, "spectra")
        reader.press("F N A A Ctrl+P")
        (dialog := reader.dialog()).resize(1100, 760)
        save(reader, dialog, "report")
        reader.window.close()


if __name__ == "__main__":
    main()

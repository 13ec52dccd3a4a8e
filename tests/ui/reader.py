"""Drives the window as a user would: presses keys, moves the mouse, and reads what is shown."""

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QImage, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

from reviewer.ui.window import MainWindow

LEFT_BUTTON, NO_KEY = Qt.LeftButton, Qt.NoModifier


class Reader:
    """A simulated user, with a main window of their own."""

    def __init__(self, qtbot, model=None, size=(1366, 768), window=None):
        self.qtbot, self.window = qtbot, window or MainWindow(model)
        self.window.showNormal()
        self.window.resize(*size)
        self.look_at(self.window)

    def __getattr__(self, name):
        """Return a part of the open `StudyView`, such as `page`, `traces` or `side`."""
        return getattr(self.window.study_view, name)

    def look_at(self, window):
        """Activate a window, so that it receives the keys."""
        window.activateWindow()
        self.wait(lambda: QApplication.activeWindow() is window)

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)

    def wait_for_events(self):
        self.wait(lambda: self.study.analyses.scores and self.study.marks.all)
        QApplication.processEvents()
        return self

    def press(self, keys):
        """Press keys one after another. Spaces separate them, as in "N A Ctrl+S"."""
        for key in keys.split():
            QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(key))
            QApplication.processEvents()

    def type(self, text):
        QTest.keyClicks(QApplication.focusWidget(), text)

    def click(self, widget, point=None, holding=NO_KEY):
        QTest.mouseClick(widget, LEFT_BUTTON, holding, point or widget.rect().center())
        QApplication.processEvents()

    def drag(self, widget, start, end, holding=NO_KEY):
        QTest.mousePress(widget, LEFT_BUTTON, holding, start)
        for point in ((start + end) / 2, end):
            QTest.mouseMove(widget, point)
            QApplication.processEvents()
        QTest.mouseRelease(widget, LEFT_BUTTON, holding, end)
        QApplication.processEvents()

    def wheel(self, widget, notches, point=None, holding=NO_KEY):
        at, turn = QPointF(point or widget.rect().center()), QPoint(0, 120 * notches)
        event = QWheelEvent(at, at, QPoint(), turn, Qt.NoButton, holding, Qt.NoScrollPhase, False)
        QApplication.sendEvent(widget, event)
        QApplication.processEvents()

    def choose(self, box, text):
        """Open a drop-down list, and choose the item with this text."""
        box.showPopup()
        box.view().setCurrentIndex(box.model().index(box.findText(text), 0))
        assert box.view().currentIndex().isValid(), f"there is no choice {text}"
        QTest.keyClick(box.view(), Qt.Key_Return)
        self.look_at(self.window)

    def pick(self, name):
        """Trigger the menu action that has this name in `Menus.named`."""
        self.window.menus.named[name].trigger()
        QApplication.processEvents()

    def dialog(self):
        """Activate and return the only dialog that is open."""
        (dialog,) = (each for each in self.window.findChildren(QDialog) if each.isVisible())
        self.look_at(dialog)
        return dialog

    def on_page(self, time_s, row=8):
        """Return the point of the trace view at a time, on the baseline of a row."""
        layout = self.traces.page_layout
        return QPoint(round(layout.axis.x(time_s)), round(layout.rows[row].y))

    def click_row(self, row, holding=NO_KEY):
        table = self.side.events.table
        table.scrollTo(index := table.model().index(row, 0))
        self.click(table.viewport(), table.visualRect(index).center(), holding)

    def column(self, column=2):
        """Return the texts in a column of the event list."""
        model = self.side.events.model
        return [model.index(row, column).data() for row in range(model.rowCount())]

    @property
    def statuses(self):
        """The status of each finding, in order of time."""
        return [finding.status for finding in self.study.finding_list]

    @property
    def notice(self):
        """The text in the notice bar."""
        QApplication.processEvents()
        return self.window.notices.label.text()

    @property
    def said(self):
        """The message in the status bar."""
        return self.window.statusBar().currentMessage()


def pixels(widget, box=None):
    """Return what the widget shows, as an array of shape (rows, columns, RGB)."""
    picture = widget.grab(box.toRect() if box else widget.rect())
    image = picture.toImage().convertToFormat(QImage.Format_RGBA8888)
    return (
        np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)
    )


def columns_in(colour, widget, box=None):
    """Return the x of each column that has a pixel close to the colour."""
    close = np.abs(pixels(widget, box) - QColor(colour).getRgb()[:3]).max(axis=2) < 30
    return np.flatnonzero(close.any(axis=0)) + (round(box.left()) if box else 0)

"""A person at the window: presses keys, moves the mouse, and reads what is on show."""

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QImage, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

from reviewer.ui.window import MainWindow

LEFT_BUTTON, NO_KEY = Qt.LeftButton, Qt.NoModifier


class Reader:
    def __init__(self, qtbot, model=None, size=(1366, 768), window=None):
        self.qtbot, self.window = qtbot, window or MainWindow(model)
        self.window.showNormal()
        self.window.resize(*size)
        self.look_at(self.window)

    def __getattr__(self, name):
        """The parts of the open study: `page`, `traces`, `side` and so on."""
        return getattr(self.window.study_view, name)

    def look_at(self, window):
        window.activateWindow()
        self.wait(lambda: QApplication.activeWindow() is window)

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)

    def wait_for_events(self):
        self.wait(lambda: self.study.analyses.scores and self.study.marks.all)
        QApplication.processEvents()
        return self

    def press(self, keys):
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
        box.showPopup()
        box.view().setCurrentIndex(box.model().index(box.findText(text), 0))
        assert box.view().currentIndex().isValid(), f"there is no choice {text}"
        QTest.keyClick(box.view(), Qt.Key_Return)
        self.look_at(self.window)

    def pick(self, name):
        """From a menu."""
        self.window.menus.named[name].trigger()
        QApplication.processEvents()

    def dialog(self):
        (dialog,) = (each for each in self.window.findChildren(QDialog) if each.isVisible())
        self.look_at(dialog)
        return dialog

    def on_page(self, time_s, row=8):
        layout = self.traces.page_layout
        return QPoint(round(layout.axis.x(time_s)), round(layout.rows[row].y))

    def click_row(self, row, holding=NO_KEY):
        table = self.side.events.table
        table.scrollTo(index := table.model().index(row, 0))
        self.click(table.viewport(), table.visualRect(index).center(), holding)

    def column(self, column=2):
        model = self.side.events.model
        return [model.index(row, column).data() for row in range(model.rowCount())]

    @property
    def statuses(self):
        return [finding.status for finding in self.study.finding_list]

    @property
    def notice(self):
        QApplication.processEvents()
        return self.window.notices.label.text()

    @property
    def said(self):
        return self.window.statusBar().currentMessage()


def pixels(widget, box=None):
    """(rows, columns, RGB) of what the widget shows."""
    picture = widget.grab(box.toRect() if box else widget.rect())
    image = picture.toImage().convertToFormat(QImage.Format_RGBA8888)
    return (
        np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)
    )


def columns_in(colour, widget, box=None):
    """The x of each column that has a pixel close to the colour."""
    close = np.abs(pixels(widget, box) - QColor(colour).getRgb()[:3]).max(axis=2) < 30
    return np.flatnonzero(close.any(axis=0)) + (round(box.left()) if box else 0)

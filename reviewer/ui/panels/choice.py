"""A drop-down list for choices that must not be made by accident."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox

_OPENING = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_F4)


class Choice(QComboBox):
    """It changes only through its open list, never by a stray key or a turn of the wheel."""

    def __init__(self, name: str) -> None:
        super().__init__(minimumContentsLength=10, maxVisibleItems=20)
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        with_alt = event.modifiers() & Qt.KeyboardModifier.AltModifier
        if event.key() in _OPENING or (with_alt and event.key() == Qt.Key.Key_Down):
            self.showPopup()
        else:
            event.ignore()

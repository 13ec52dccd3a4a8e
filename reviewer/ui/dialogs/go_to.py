"""Go to a day and a clock time."""

from PySide6.QtCore import QTime
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QSpinBox, QTimeEdit, QWidget

from reviewer.ui.state.page import Page
from reviewer.ui.text import plain_label

_BUTTON = QDialogButtonBox.StandardButton


class GoToDialog(QDialog):
    def __init__(self, parent: QWidget, page: Page) -> None:
        super().__init__(parent)
        self.setWindowTitle("Go to a time")
        self._page = page
        clock, duration_s = page.recording.clock, page.recording.duration_s
        self.day = QSpinBox(minimum=1, maximum=clock.day(duration_s))
        self.day.setValue(clock.day(page.start_s))
        self.time = QTimeEdit()
        self.time.setDisplayFormat("HH:mm:ss")
        self.time.setTime(QTime.fromString(clock.time_of_day(page.start_s)))
        self.hint = plain_label(
            f"Recorded from {clock.day_and_time(0)} to {clock.day_and_time(duration_s)}."
        )
        buttons = QDialogButtonBox(_BUTTON.Ok | _BUTTON.Cancel)
        self._ok = buttons.button(_BUTTON.Ok)
        form = QFormLayout(self)
        form.addRow("&Day", self.day)
        form.addRow("&Time", self.time)
        form.addRow(self.hint)
        form.addRow(buttons)
        self.time.setFocus()
        self.day.valueChanged.connect(self._check)
        self.time.timeChanged.connect(self._check)
        buttons.accepted.connect(self._go)
        buttons.rejected.connect(self.reject)

    def _time_s(self) -> float:
        since_midnight_s: float = self.time.time().msecsSinceStartOfDay() / 1000
        return (
            (self.day.value() - 1) * 86400 + since_midnight_s - self._page.recording.clock.offset_s
        )

    def _check(self) -> None:
        self._ok.setEnabled(-1 < self._time_s() <= self._page.recording.duration_s)

    def _go(self) -> None:
        self._page.point_at(self._time_s())
        self._page.show_onset(self._time_s())
        self.accept()

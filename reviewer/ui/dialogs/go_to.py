"""Go to a day and a clock time."""

import re

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from reviewer.recording.timeline import DAY_S
from reviewer.ui.state.page import Page
from reviewer.ui.widgets import plain_label

_BUTTON = QDialogButtonBox.StandardButton
_TIME = re.compile(r"([01]?\d|2[0-3])[:.h ]?([0-5]\d)(?:[:. ]?([0-5]\d))?")


class GoToDialog(QDialog):
    def __init__(self, parent: QWidget, page: Page) -> None:
        super().__init__(parent)
        self.setWindowTitle("Go to a time")
        self._page = page
        clock, duration_s = page.recording.clock, page.recording.duration_s
        self.day = QSpinBox(minimum=1, maximum=clock.day(duration_s))
        self.day.setValue(clock.day(page.start_s))
        self.time = QLineEdit(clock.time_of_day(page.start_s), placeholderText="13:39 or 133930")
        self.time.selectAll()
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
        self.time.textChanged.connect(self._check)
        buttons.accepted.connect(self._go)
        buttons.rejected.connect(self.reject)

    def _time_s(self) -> float | None:
        """None unless it is a time within the recording."""
        if not (typed := _TIME.fullmatch(self.time.text().strip())):
            return None
        hours, minutes, seconds = map(int, typed.groups("0"))
        recording = self._page.recording
        clock_s = (self.day.value() - 1) * DAY_S + 3600 * hours + 60 * minutes + seconds
        # Of a time that occurred twice, the one that is nearer to the page.
        times_s = [t for t in recording.clock.times_s(clock_s) if -1 < t <= recording.duration_s]
        return min(times_s, key=lambda t: abs(t - self._page.start_s), default=None)

    def _check(self) -> None:
        self._ok.setEnabled(self._time_s() is not None)

    def _go(self) -> None:
        if (time_s := self._time_s()) is not None:
            self._page.show_onset(time_s)
            self._page.set_cursor(time_s)
            self.accept()

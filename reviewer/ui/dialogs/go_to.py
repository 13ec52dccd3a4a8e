"""The dialog that moves the page to a day and a clock time."""

import re

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from reviewer.recording.timeline import DAY_S
from reviewer.ui.state.page import Page
from reviewer.ui.widgets import plain_label

_BUTTON = QDialogButtonBox.StandardButton
# The pattern takes hours, minutes and optional seconds: 13:39, 13h39, 13.39.30 or 133930.
_TIME_PATTERN = re.compile(r"([01]?\d|2[0-3])[:.h ]?([0-5]\d)(?:[:. ]?([0-5]\d))?")


class GoToDialog(QDialog):
    """A dialog that takes a day and a time, and accepts only those within the recording."""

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
            f"The recording runs from {clock.day_and_time(0)} to {clock.day_and_time(duration_s)}."
        )
        buttons = QDialogButtonBox(_BUTTON.Ok | _BUTTON.Cancel)
        self._ok_button = buttons.button(_BUTTON.Ok)
        form = QFormLayout(self)
        form.addRow("&Day", self.day)
        form.addRow("&Time", self.time)
        form.addRow(self.hint)
        form.addRow(buttons)
        self.time.setFocus()
        self.day.valueChanged.connect(self._update_ok_button)
        self.time.textChanged.connect(self._update_ok_button)
        buttons.accepted.connect(self._go)
        buttons.rejected.connect(self.reject)

    def _typed_time_s(self) -> float | None:
        """Return the typed time in seconds from the start, or None if it is invalid or outside."""
        if not (typed := _TIME_PATTERN.fullmatch(self.time.text().strip())):
            return None
        hours, minutes, seconds = map(int, typed.groups("0"))
        recording = self._page.recording
        clock_s = (self.day.value() - 1) * DAY_S + 3600 * hours + 60 * minutes + seconds
        # A clock time occurs twice when the clocks go back. The one nearer to the page is taken.
        times_s = [t for t in recording.clock.times_s(clock_s) if -1 < t <= recording.duration_s]
        return min(times_s, key=lambda t: abs(t - self._page.start_s), default=None)

    def _update_ok_button(self) -> None:
        self._ok_button.setEnabled(self._typed_time_s() is not None)

    def _go(self) -> None:
        if (time_s := self._typed_time_s()) is not None:
            self._page.show_onset(time_s)
            self._page.set_cursor(time_s)
            self.accept()

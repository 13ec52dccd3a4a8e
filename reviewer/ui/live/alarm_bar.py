"""Shows the monitor's status and alarms in a bar at the top of the window."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QColor, QFont, QPaintEvent, QPalette
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from reviewer.live.alarms import NOT_FOR_SAFETY, ActiveAlarms, Alarm, AlarmKind
from reviewer.recording.clock import Clock
from reviewer.ui.drawing import painting, theme_of
from reviewer.ui.widgets import plain_label
from reviewer.wording import format_count

SEIZURE_COLOURS = ("#c8102e", "#ffffff")
"""The background and text colours of a seizure alarm in either theme.

Bedside monitors use red for the patient's alarms, and yellow for technical faults.
"""
FAULT_COLOURS = ("#ffc400", "#000000")
"""The background and text colours of a technical fault in either theme."""

ALARM_TITLES = {
    AlarmKind.SEIZURE: "Possible seizure",
    AlarmKind.STOPPED: "Data stopped",
    AlarmKind.POOR: "Poor signal",
}
"""The name that the window gives each kind of alarm."""

_SEPARATOR = "   ·   "


class AlarmBar(QWidget):
    """A bar with a headline, a line of detail, and a button for each action that is enabled.

    Its height never changes, so that an alarm moves nothing from under the mouse.
    """

    def __init__(self, actions: Sequence[QAction]) -> None:
        super().__init__(accessibleName="Monitor")
        self._background = ""
        self.headline, self.detail = plain_label(), plain_label()
        font = QFont(self.font())
        font.setPointSizeF(1.5 * font.pointSizeF())
        font.setBold(True)
        self.headline.setFont(font)
        labels = QVBoxLayout()
        labels.setSpacing(0)
        for label in (self.headline, self.detail):
            label.setMinimumWidth(1)
            labels.addWidget(label)
        row = QHBoxLayout(self)
        row.setContentsMargins(10, 4, 6, 4)
        row.addLayout(labels, 1)
        self.buttons = {action: self._make_button(action) for action in actions}
        for button in self.buttons.values():
            row.addWidget(button)

    def show_state(
        self, alarms: ActiveAlarms, status: str, is_watching: bool, clock: Clock
    ) -> None:
        """Show the alarms that are ringing, or else the monitor's status."""
        theme = theme_of(self)
        self._background, text_colour = theme.panel if is_watching else theme.notice, theme.ink
        headline, details = status, [NOT_FOR_SAFETY]
        if ringing := alarms.ringing:
            is_seizure = ringing[0].kind is AlarmKind.SEIZURE
            self._background, text_colour = SEIZURE_COLOURS if is_seizure else FAULT_COLOURS
            headline = _headline(ringing, clock)
            details = [_explanation(ringing[0]), *([] if is_watching else [status])]
        elif silenced := alarms.silenced:
            last = silenced[-1]
            details = [f"Acknowledged: {_title_and_time(last, clock)}.", _explanation(last)]
        for label, text in ((self.headline, headline), (self.detail, " ".join(details))):
            label.setText(text)
            palette = label.palette()
            palette.setColor(QPalette.ColorRole.WindowText, QColor(text_colour))
            label.setPalette(palette)
        for action, button in self.buttons.items():
            button.setVisible(action.isEnabled())
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Fill the bar with the colour of the current alarm or status."""
        with painting(self) as painter:
            painter.fillRect(self.rect(), self._background or theme_of(self).panel)

    def _make_button(self, action: QAction) -> QPushButton:
        button = QPushButton(action.iconText())
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        button.clicked.connect(action.trigger)
        return button


def _headline(ringing: Sequence[Alarm], clock: Clock) -> str:
    """Return a line that names the first alarm of each kind, and counts the others."""
    first_of_kind: dict[AlarmKind, Alarm] = {}
    for alarm in ringing:
        first_of_kind.setdefault(alarm.kind, alarm)
    parts = [_title_and_time(alarm, clock) for alarm in first_of_kind.values()]
    if others := len(ringing) - len(first_of_kind):
        parts.append(format_count(others, "earlier alarm"))
    return _SEPARATOR.join(parts)


def _title_and_time(alarm: Alarm, clock: Clock) -> str:
    over = ", now over" if alarm.is_over else ""
    return f"{ALARM_TITLES[alarm.kind]} at {clock.time_of_day(alarm.onset_s)}{over}"


def _explanation(alarm: Alarm) -> str:
    if alarm.kind is not AlarmKind.SEIZURE:
        return alarm.cause
    channels = f" in {format_count(len(alarm.channels), 'channel')}" if alarm.channels else ""
    return (
        f"Confidence {alarm.confidence:.2f}{channels}. Acknowledging does not accept or reject it."
    )

"""What the monitor is doing, and its alarms, above all else in the window."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QColor, QFont, QPaintEvent, QPalette
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from reviewer.live.alarms import NOT_FOR_SAFETY, ActiveAlarms, Alarm, AlarmKind
from reviewer.recording.clock import Clock
from reviewer.ui.drawing import painting, theme_of
from reviewer.ui.widgets import plain_label
from reviewer.wording import format_count

# Grounds and inks, the same in either theme. Monitors use red for the patient, yellow for faults.
SEIZURE_COLOURS = ("#c8102e", "#ffffff")
FAULT_COLOURS = ("#ffc400", "#000000")

TITLES = {
    AlarmKind.SEIZURE: "Possible seizure",
    AlarmKind.STOPPED: "Feed stopped",
    AlarmKind.POOR: "Poor signal",
}


class AlarmBar(QWidget):
    """Its height never changes, so that an alarm moves nothing from under the mouse."""

    def __init__(self, actions: Sequence[QAction]) -> None:
        super().__init__(accessibleName="Monitor")
        self._ground = ""
        self.headline, self.detail = plain_label(), plain_label()
        font = QFont(self.font())
        font.setPointSizeF(1.5 * font.pointSizeF())
        font.setBold(True)
        self.headline.setFont(font)
        words = QVBoxLayout()
        words.setSpacing(0)
        for label in (self.headline, self.detail):
            label.setMinimumWidth(1)
            words.addWidget(label)
        row = QHBoxLayout(self)
        row.setContentsMargins(10, 4, 6, 4)
        row.addLayout(words, 1)
        self.buttons = {action: self._button_for(action) for action in actions}
        for button in self.buttons.values():
            row.addWidget(button)

    def show_state(self, board: ActiveAlarms, status: str, is_watching: bool, clock: Clock) -> None:
        theme, ringing = theme_of(self), board.ringing
        self._ground, ink = theme.panel if is_watching else theme.notice, theme.ink
        headline, details = status, [NOT_FOR_SAFETY]
        if ringing:
            first = ringing[0]
            self._ground, ink = (
                SEIZURE_COLOURS if first.kind is AlarmKind.SEIZURE else FAULT_COLOURS
            )
            headline = "   ·   ".join(_named(alarm, clock) for alarm in _one_a_kind(ringing))
            if more := len(ringing) - len(_one_a_kind(ringing)):
                headline += f"   ·   {format_count(more, 'earlier alarm')}"
            details = [_about(first), *([] if is_watching else [status])]
        elif silenced := board.silenced:
            details = [f"Acknowledged: {_named(silenced[-1], clock)}.", _about(silenced[-1])]
        for label, text in ((self.headline, headline), (self.detail, " ".join(details))):
            label.setText(text)
            palette = label.palette()
            palette.setColor(QPalette.ColorRole.WindowText, QColor(ink))
            label.setPalette(palette)
        for action, button in self.buttons.items():
            button.setVisible(action.isEnabled())
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with painting(self) as painter:
            painter.fillRect(self.rect(), self._ground or theme_of(self).panel)

    def _button_for(self, action: QAction) -> QPushButton:
        button = QPushButton(action.iconText())
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        button.clicked.connect(action.trigger)
        return button


def _one_a_kind(alarms: Sequence[Alarm]) -> list[Alarm]:
    kinds = [alarm.kind for alarm in alarms]
    return [alarms[kinds.index(kind)] for kind in dict.fromkeys(kinds)]


def _named(alarm: Alarm, clock: Clock) -> str:
    over = ", now over" if alarm.is_over else ""
    return f"{TITLES[alarm.kind]} at {clock.time_of_day(alarm.onset_s)}{over}"


def _about(alarm: Alarm) -> str:
    if alarm.kind is not AlarmKind.SEIZURE:
        return alarm.cause
    channels = f" in {format_count(len(alarm.channels), 'channel')}" if alarm.channels else ""
    return f"Confidence {alarm.confidence:.2f}{channels}. To acknowledge it is no verdict."

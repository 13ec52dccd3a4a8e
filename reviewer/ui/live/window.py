"""Adds a monitor to the main window, and wires it to the alarm bar, the sound and the study."""

import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QKeySequence
from PySide6.QtWidgets import QApplication

from reviewer.live.alarms import ActiveAlarms, Alarm, AlarmKind
from reviewer.live.monitor import Monitor, MonitorUpdate
from reviewer.live.monitor_thread import MonitorThread
from reviewer.recording.clock import Clock
from reviewer.recording.options import AS_STATED, ReadOptions
from reviewer.recording.recording import Recording
from reviewer.review.review import Review
from reviewer.ui.live import sound
from reviewer.ui.live.alarm_bar import ALARM_TITLES, AlarmBar
from reviewer.ui.live.analyses import MonitorAnalyses
from reviewer.ui.live.auto_scroller import AutoScroller
from reviewer.ui.state.study import Study
from reviewer.ui.widgets import plain_label
from reviewer.ui.window import MainWindow
from reviewer.version import PRODUCT

_UPDATE_INTERVAL_MS = 100
_RING_INTERVAL_MS = 2500
_UPDATE_BUDGET_S = 0.05  # Updates get this long at a time, so that the window stays responsive.
_ACTIONS_THAT_LEAVE_THE_STUDY = ("open", "open_folder", "worklist", "demo", "close")


class MonitorWindow(MainWindow):
    """The main window while it follows a growing recording. The monitor starts with the window.

    Other recordings can be opened in it only after the monitoring has ended.
    """

    def __init__(self, monitor: Monitor, model: str | None) -> None:
        super().__init__(model)
        self.monitor_thread = MonitorThread(monitor, keeps_results=True)
        self.alarms = ActiveAlarms()
        self.latest = MonitorUpdate("Starting.")
        """The monitor's most recent update."""
        self.study: Study | None = None
        """The monitored study, or None before its first data and after it is closed."""
        self._analyses: MonitorAnalyses | None = None
        self._model_name = model
        self.study_closed.connect(self._forget_study)
        self._scroller: AutoScroller | None = None
        self._last_seizure: Alarm | None = None
        self.speaker = sound.Speaker(self)
        self.speaker.failed.connect(self.notices.add)
        self._menu = self.menus.addMenu("&Monitor")
        self.menus.insertMenu(self.menus.actions()[-2], self._menu)  # Help stays the last menu.
        self.bar = AlarmBar(self._add_actions())
        self.add_top_bar(self.bar)
        waiting = plain_label("The traces will appear when the first data arrives.")
        waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.show_content(waiting, PRODUCT)
        self._update_timer = QTimer(self, interval=_UPDATE_INTERVAL_MS)
        self._update_timer.timeout.connect(self._apply_waiting_updates)
        self._ring_timer = QTimer(self, interval=_RING_INTERVAL_MS)
        self._ring_timer.timeout.connect(self._ring)
        self._show_state()
        self.monitor_thread.start()
        self._update_timer.start()
        QTimer.singleShot(0, self, self.speaker.check)

    def open(self, *paths: Path, options: ReadOptions = AS_STATED) -> None:
        """Open a study if the monitoring has ended, and otherwise explain why that must wait."""
        if self.latest.is_last:
            super().open(*paths, options=options)
            self._show_state()
        else:
            self.notices.add("This window is monitoring. Open other recordings in another window.")

    def closeEvent(self, event: QCloseEvent) -> None:
        """Stop the monitor and close. The user cannot close the window while an alarm rings."""
        if event.spontaneous() and self.alarms.ringing:
            self.notices.add("Acknowledge the alarm (F9) before you close the monitor.")
            event.ignore()
            return
        self._update_timer.stop()
        self._ring_timer.stop()
        self.speaker.stop()
        super().closeEvent(event)
        self.monitor_thread.stop()

    def _forget_study(self) -> None:
        self.study = self._analyses = self._scroller = None

    def _add_actions(self) -> list[QAction]:
        """Fill the Monitor menu, and return its actions."""
        add = self._add_action
        return [
            add("follow", "Follow the newest signal", "Follow", "F7", self._follow),
            add("analyse_all", "Analyse the whole recording", "Analyse it all", "", self._reopen),
            add("show_alarm", "Show the last alarm", "Show", "F8", self._show_last_seizure),
            add("acknowledge", "Acknowledge", "Acknowledge", "F9", self._acknowledge),
            add("sound", "Test the sound", "Test the sound", "", self._test_sound),
        ]

    def _add_action(
        self, name: str, menu_text: str, button_text: str, key: str, run: Callable[[], None]
    ) -> QAction:
        action = self.menus.named[name] = self._menu.addAction(menu_text)
        action.setShortcut(QKeySequence(key))
        action.setAutoRepeat(False)
        action.setIconText(f"{button_text} ({key})" if key else button_text)
        action.triggered.connect(lambda: run())
        action.triggered.connect(self._show_state)
        return action

    def _apply_waiting_updates(self) -> None:
        deadline_s = time.monotonic() + _UPDATE_BUDGET_S
        while time.monotonic() < deadline_s and (update := self.monitor_thread.next_update()):
            self._apply_update(update)
        self._show_state()

    def _apply_update(self, update: MonitorUpdate) -> None:
        """Ring for new alarms first, so that no error in showing or storing can prevent that."""
        self.latest = update
        new_alarms = [alarm for alarm in update.alarms if self.alarms.update(alarm)]
        if new_alarms:
            self._ring_timer.start()
            self._ring()
            self._show_state()
        if update.recording and not self.study:
            self._show_monitored_study(update.recording)
        for sentence in update.warnings:
            self.notices.add(sentence)
        if self._analyses:
            self._analyses.apply_update(update, self.monitor_thread.results)
        for alarm in new_alarms:
            if alarm.kind is AlarmKind.SEIZURE:
                self._last_seizure = alarm

    def _show_monitored_study(self, recording: Recording) -> None:
        earlier_notices = self.notices.sentences  # Showing a study clears them.
        study_view = self.show_study(recording, self._make_analyses)
        for sentence in reversed(earlier_notices):
            self.notices.add(sentence)
        assert self.status
        self.status.hide()
        self.study = study_view.study
        self._scroller = AutoScroller(study_view.page, self.monitor_thread.monitor.feed.speed)

    def _make_analyses(self, parent: QObject, review: Review) -> MonitorAnalyses:
        self._analyses = MonitorAnalyses(
            parent, review, self._model_name, self.monitor_thread.monitor
        )
        return self._analyses

    def _show_state(self) -> None:
        """Bring the actions, the alarm bar and the window's title up to date."""
        latest, ringing, feed = self.latest, self.alarms.ringing, self.monitor_thread.monitor.feed
        has_left_the_end = self.study is not None and not self.study.page.is_following
        enabled = dict.fromkeys(_ACTIONS_THAT_LEAVE_THE_STUDY, latest.is_last) | {
            "follow": has_left_the_end and not latest.is_last,
            "analyse_all": latest.is_last and not latest.failure and self.study is not None,
            "show_alarm": self._last_seizure is not None and self.study is not None,
            "acknowledge": bool(ringing),
            "quit": not ringing,
            "sound": not ringing and not latest.is_last,
        }
        for name, is_enabled in enabled.items():
            self.menus.named[name].setEnabled(is_enabled)
        acknowledge, dialog = self.menus.named["acknowledge"], QApplication.activeModalWidget()
        # A modal dialog blocks the window's keys, so it needs the action for F9 to work.
        if dialog and acknowledge not in dialog.actions():
            dialog.addAction(acknowledge)
        clock = latest.recording.clock if latest.recording else Clock(None)
        status = f"{feed.title}. {latest.status}" if feed.is_replay else latest.status
        self.bar.show_state(self.alarms, status, latest.is_watching, clock)
        self.bar.setVisible(bool(ringing or self.study or not self.study_view))
        if self.study or not latest.is_last:
            alarm = f"{ALARM_TITLES[ringing[0].kind]}! " if ringing else ""
            self.setWindowTitle(f"{alarm}{feed.title} – {PRODUCT}")

    def _ring(self) -> None:
        if ringing := self.alarms.ringing:
            is_seizure = ringing[0].kind is AlarmKind.SEIZURE
            self.speaker.play(sound.SEIZURE_TUNE if is_seizure else sound.FAULT_TUNE)
            QApplication.alert(self)

    def _test_sound(self) -> None:
        self.speaker.play(sound.SEIZURE_TUNE)

    def _acknowledge(self) -> None:
        alarms = self.alarms.acknowledge()
        self._ring_timer.stop()
        self.speaker.stop()
        if self._analyses:
            self._analyses.acknowledge(alarms)

    def _follow(self) -> None:
        if self._scroller:
            self._scroller.follow()

    def _show_last_seizure(self) -> None:
        """Select the last seizure alarm, and show its onset.

        An alarm never does this itself, since the user's next key may be meant for another event.
        """
        if (study_view := self.study_view) and (alarm := self._last_seizure):
            finding_list = study_view.study.finding_list
            if (index := finding_list.closest_to((alarm.onset_s, alarm.end_s))) is not None:
                study_view.selection.select([finding_list[index]])
            study_view.page.show_onset(alarm.onset_s)

    def _reopen(self) -> None:
        """Open the finished recording as an ordinary study, which analyses all of it."""
        if self.study:
            recording = self.study.recording
            paths = dict.fromkeys(part.recording.path for part in recording.parts)
            self.open(*paths, options=recording.options)

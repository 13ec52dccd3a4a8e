"""The main window with a monitor in it. It only wires the parts together.

Keeping the page at the newest signal, smoothly, although that arrives a record at a time.
"""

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
from reviewer.ui.live.alarm_bar import TITLES, AlarmBar
from reviewer.ui.live.analyses import MonitorAnalyses
from reviewer.ui.state.page import Page
from reviewer.ui.state.study import Study
from reviewer.ui.widgets import plain_label
from reviewer.ui.window import MainWindow
from reviewer.version import PRODUCT

_FRAME_MS = 80
_MOST_BEHIND_S = 1.5


class AutoScroller(QObject):
    """To move the page is to stop following, and to move it to the end is to follow again."""

    def __init__(self, page: Page, speed: float) -> None:
        super().__init__(page)
        self._page, self._speed = page, speed
        self._put_s, self._put_at = page.start_s, time.monotonic()
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._scroll)
        page.moved.connect(self._notice_move)
        self.follow()

    def follow(self) -> None:
        self._page.set_paging(False)
        self._page.is_following = True
        self._put(self._newest_s)
        self._timer.start()

    @property
    def _newest_s(self) -> float:
        return max(0.0, self._page.recording.duration_s - self._page.settings.length_s)

    def _scroll(self) -> None:
        passed_s, newest_s = time.monotonic() - self._put_at, self._newest_s
        start_s = max(self._put_s + passed_s * self._speed, newest_s - _MOST_BEHIND_S * self._speed)
        self._put(min(start_s, newest_s))

    def _put(self, start_s: float) -> None:
        self._put_s, self._put_at = start_s, time.monotonic()
        if start_s != self._page.start_s:
            self._page.go_to(start_s)

    def _notice_move(self) -> None:
        if self._page.is_following and self._page.start_s == self._put_s:
            return
        if self._page.start_s >= self._newest_s:
            self.follow()
        else:
            self._page.is_following = False
            self._timer.stop()


_LISTEN_EVERY_MS = 100
_RING_EVERY_MS = 2500
_LONGEST_TURN_S = 0.05
_OTHER_STUDIES = ("open", "open_folder", "worklist", "demo", "close")


class MonitorWindow(MainWindow):
    def __init__(self, monitor: Monitor, model: str | None) -> None:
        super().__init__(model)
        self.watch, self.board = MonitorThread(monitor, keeps_results=True), ActiveAlarms()
        self.latest = MonitorUpdate("Starting.")
        self.study: Study | None = None
        self._analyses: MonitorAnalyses | None = None
        self._model_name = model
        self.study_closed.connect(self._forget_study)
        self._scroller: AutoScroller | None = None
        self._last_seizure: Alarm | None = None
        self.speaker = sound.Speaker(self)
        self.speaker.failed.connect(self.notices.add)
        self._menu = self.menus.addMenu("&Monitor")
        self.menus.insertMenu(self.menus.actions()[-2], self._menu)  # Help stays the last.
        self.bar = AlarmBar(
            [
                self._add("follow", "Follow the newest signal", "Follow", "F7", self._follow),
                self._add(
                    "whole", "Analyse the whole recording", "Analyse it all", "", self._reopen
                ),
                self._add("show_alarm", "Show the last alarm", "Show", "F8", self._show_seizure),
                self._add("acknowledge", "Acknowledge", "Acknowledge", "F9", self._acknowledge),
                self._add("sound", "Test the sound", "Test the sound", "", self._test_sound),
            ]
        )
        self.add_top_bar(self.bar)
        waiting = plain_label("The traces appear with the first whole record.")
        waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.show_content(waiting, PRODUCT)
        self._listening = QTimer(self, interval=_LISTEN_EVERY_MS)
        self._listening.timeout.connect(self._listen)
        self._ringing = QTimer(self, interval=_RING_EVERY_MS)
        self._ringing.timeout.connect(self._ring)
        self._show_state()
        self.watch.start()
        self._listening.start()
        QTimer.singleShot(0, self, self.speaker.check)

    def open(self, *paths: Path, options: ReadOptions = AS_STATED) -> None:
        if self.latest.is_last:
            super().open(*paths, options=options)
            self._show_state()
        else:
            self.notices.add("This window is monitoring; open other recordings in another one.")

    def closeEvent(self, event: QCloseEvent) -> None:
        if event.spontaneous() and self.board.ringing:
            self.notices.add("Acknowledge the alarm (F9) before you close the monitor.")
            event.ignore()
            return
        self._listening.stop()
        self._ringing.stop()
        self.speaker.stop()
        super().closeEvent(event)
        self.watch.stop()

    def _forget_study(self) -> None:
        self.study = self._analyses = self._scroller = None

    def _add(self, name: str, text: str, button: str, key: str, run: Callable[[], None]) -> QAction:
        action = self.menus.named[name] = self._menu.addAction(text)
        action.setShortcut(QKeySequence(key))
        action.setAutoRepeat(False)
        action.setIconText(f"{button} ({key})" if key else button)
        action.triggered.connect(lambda: run())
        action.triggered.connect(self._show_state)
        return action

    def _listen(self) -> None:
        until = time.monotonic() + _LONGEST_TURN_S
        while time.monotonic() < until and (update := self.watch.take()):
            self._take(update)
        self._show_state()

    def _take(self, update: MonitorUpdate) -> None:
        """The alarm comes first, so that no fault in showing or storing can hold it back."""
        self.latest = update
        new = [alarm for alarm in update.alarms if self.board.post(alarm)]
        if new:
            self._ringing.start()
            self._ring()
            self._show_state()
        if update.recording and not self.study:
            self._begin(update.recording)
        for sentence in update.notes:
            self.notices.add(sentence)
        if self._analyses:
            self._analyses.take(update, self.watch.results)
        for alarm in new:
            self._last_seizure = alarm if alarm.kind is AlarmKind.SEIZURE else self._last_seizure

    def _begin(self, recording: Recording) -> None:
        said = self.notices.sentences
        study_view = self.show_study(recording, self._make_analyses)
        for sentence in reversed(said):
            self.notices.add(sentence)
        assert self.status
        self.status.hide()
        self.study = study_view.study
        self._scroller = AutoScroller(study_view.page, self.watch.monitor.feed.speed)

    def _make_analyses(self, parent: QObject, review: Review) -> MonitorAnalyses:
        self._analyses = MonitorAnalyses(parent, review, self._model_name, self.watch.monitor)
        return self._analyses

    def _show_state(self) -> None:
        latest, ringing, feed = self.latest, self.board.ringing, self.watch.monitor.feed
        is_away = self.study is not None and not self.study.page.is_following
        enabled = dict.fromkeys(_OTHER_STUDIES, latest.is_last) | {
            "follow": is_away and not latest.is_last,
            "whole": latest.is_last and not latest.failure and self.study is not None,
            "show_alarm": self._last_seizure is not None and self.study is not None,
            "acknowledge": bool(ringing),
            "quit": not ringing,
            "sound": not ringing and not latest.is_last,
        }
        for name, is_enabled in enabled.items():
            self.menus.named[name].setEnabled(is_enabled)
        acknowledge, dialog = self.menus.named["acknowledge"], QApplication.activeModalWidget()
        if dialog and acknowledge not in dialog.actions():  # It would keep the key from us.
            dialog.addAction(acknowledge)
        clock = latest.recording.clock if latest.recording else Clock(None)
        status = f"{feed.title}. {latest.status}" if feed.is_replay else latest.status
        self.bar.show_state(self.board, status, latest.is_watching, clock)
        self.bar.setVisible(bool(ringing or self.study or not self.study_view))
        if self.study or not latest.is_last:
            alarm = f"{TITLES[ringing[0].kind]}! " if ringing else ""
            self.setWindowTitle(f"{alarm}{feed.title} – {PRODUCT}")

    def _ring(self) -> None:
        if ringing := self.board.ringing:
            self.speaker.play(
                sound.SEIZURE if ringing[0].kind is AlarmKind.SEIZURE else sound.FAULT
            )
            QApplication.alert(self)

    def _test_sound(self) -> None:
        self.speaker.play(sound.SEIZURE)

    def _acknowledge(self) -> None:
        alarms = self.board.acknowledge()
        self._ringing.stop()
        self.speaker.stop()
        if self._analyses:
            self._analyses.acknowledge(alarms)

    def _follow(self) -> None:
        if self._scroller:
            self._scroller.follow()

    def _show_seizure(self) -> None:
        """Only when asked: a reader's next key may be meant for another event."""
        if (study_view := self.study_view) and (alarm := self._last_seizure):
            finding_list = study_view.study.finding_list
            if (index := finding_list.closest_to((alarm.onset_s, alarm.end_s))) is not None:
                study_view.selection.select([finding_list[index]])
            study_view.page.show_onset(alarm.onset_s)

    def _reopen(self) -> None:
        if self.study:
            recording = self.study.recording
            paths = dict.fromkeys(part.recording.path for part in recording.parts)
            self.open(*paths, options=recording.options)

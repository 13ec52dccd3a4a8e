"""The main window with a monitor in it. It only wires the parts together."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QKeySequence
from PySide6.QtWidgets import QApplication

from reviewer.live.alarms import Alarm, Kind
from reviewer.live.board import Board
from reviewer.live.monitor import Monitor, Update
from reviewer.live.watch import Watch
from reviewer.recording.clock import Clock
from reviewer.recording.options import AS_STATED, ReadOptions
from reviewer.recording.recording import Recording
from reviewer.ui.live import sound
from reviewer.ui.live.alarm_bar import TITLES, AlarmBar
from reviewer.ui.live.scroller import Scroller
from reviewer.ui.live.study import LiveStudy
from reviewer.ui.text import plain_label
from reviewer.ui.window import MainWindow
from reviewer.version import PRODUCT

_LISTEN_EVERY_MS = 100
_RING_EVERY_MS = 2500
_LONGEST_TURN_S = 0.05
_OTHER_STUDIES = ("open", "open_folder", "worklist", "demo", "close")


class MonitorWindow(MainWindow):
    def __init__(self, monitor: Monitor, model: str | None) -> None:
        super().__init__(model)
        self.watch, self.board = Watch(monitor, keeps_scores=True), Board()
        self.latest = Update("Starting.")
        self.study: LiveStudy | None = None
        self._scroller: Scroller | None = None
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
        self._column.insertWidget(0, self.bar)
        waiting = plain_label("The traces appear with the first whole record.")
        waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._show_content(waiting, PRODUCT)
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

    def _shut_station(self) -> None:
        super()._shut_station()
        self.study = self._scroller = None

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

    def _take(self, update: Update) -> None:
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
        if self.study:
            self.study.take(update, self.watch.scores)
        for alarm in new:
            self._last_seizure = alarm if alarm.kind is Kind.SEIZURE else self._last_seizure

    def _begin(self, recording: Recording) -> None:
        said = self.notices.sentences
        station = self._show_study(recording, partial(LiveStudy, monitor=self.watch.monitor))
        for sentence in reversed(said):
            self.notices.add(sentence)
        assert isinstance(station.study, LiveStudy)
        assert self.status
        self.status.hide()
        self.study = station.study
        self._scroller = Scroller(station.page, self.watch.monitor.feed.speed)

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
        self.bar.setVisible(bool(ringing or self.study or not self.station))
        if self.study or not latest.is_last:
            alarm = f"{TITLES[ringing[0].kind]}! " if ringing else ""
            self.setWindowTitle(f"{alarm}{feed.title} – {PRODUCT}")

    def _ring(self) -> None:
        if ringing := self.board.ringing:
            self.speaker.play(sound.SEIZURE if ringing[0].kind is Kind.SEIZURE else sound.FAULT)
            QApplication.alert(self)

    def _test_sound(self) -> None:
        self.speaker.play(sound.SEIZURE)

    def _acknowledge(self) -> None:
        alarms = self.board.acknowledge()
        self._ringing.stop()
        self.speaker.stop()
        if self.study:
            self.study.acknowledge(alarms)

    def _follow(self) -> None:
        if self._scroller:
            self._scroller.follow()

    def _show_seizure(self) -> None:
        """Only when asked: a reader's next key may be meant for another event."""
        if (station := self.station) and (alarm := self._last_seizure):
            listing = station.study.listing
            if (index := listing.closest_to((alarm.onset_s, alarm.end_s))) is not None:
                station.selection.select([listing[index]])
            station.page.show_onset(alarm.onset_s)

    def _reopen(self) -> None:
        if self.study:
            recording = self.study.recording
            paths = dict.fromkeys(part.recording.path for part in recording.parts)
            self.open(*paths, options=recording.options)

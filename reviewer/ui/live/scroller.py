"""Keeping the page at the newest signal, smoothly, although that arrives a record at a time."""

import time

from PySide6.QtCore import QObject, QTimer

from reviewer.ui.state.page import Page

_FRAME_MS = 80
_MOST_BEHIND_S = 1.5


class Scroller(QObject):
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

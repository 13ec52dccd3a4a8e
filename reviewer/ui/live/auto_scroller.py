"""Scrolls the page smoothly with the newest signal, although that arrives a record at a time."""

import time

from PySide6.QtCore import QObject, QTimer

from reviewer.ui.state.page import Page

_FRAME_MS = 80
_MAX_LAG_S = 1.5


class AutoScroller(QObject):
    """A timer that keeps the page at the end of a growing recording.

    Scrolling stops when the user moves the page, and resumes when the user moves it to the end.
    """

    def __init__(self, page: Page, speed: float) -> None:
        """Start scrolling at `speed` seconds of recording for each real second."""
        super().__init__(page)
        self._page, self._speed = page, speed
        self._own_start_s = page.start_s
        """The start that this object last gave the page. Any other start is the user's move."""
        self._moved_at_s = time.monotonic()
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._scroll)
        page.moved.connect(self._handle_page_move)
        self.follow()

    def follow(self) -> None:
        """Go to the newest signal, and scroll with it from now on."""
        self._page.set_paging(False)
        self._page.is_following = True
        self._move_page(self._last_page_start_s)
        self._timer.start()

    @property
    def _last_page_start_s(self) -> float:
        return max(0.0, self._page.recording.duration_s - self._page.settings.length_s)

    def _scroll(self) -> None:
        elapsed_s, latest_s = time.monotonic() - self._moved_at_s, self._last_page_start_s
        earliest_s = latest_s - _MAX_LAG_S * self._speed
        start_s = max(self._own_start_s + elapsed_s * self._speed, earliest_s)
        self._move_page(min(start_s, latest_s))

    def _move_page(self, start_s: float) -> None:
        self._own_start_s, self._moved_at_s = start_s, time.monotonic()
        if start_s != self._page.start_s:
            self._page.go_to(start_s)

    def _handle_page_move(self) -> None:
        if self._page.is_following and self._page.start_s == self._own_start_s:
            return
        if self._page.start_s >= self._last_page_start_s:
            self.follow()
        else:
            self._page.is_following = False
            self._timer.stop()

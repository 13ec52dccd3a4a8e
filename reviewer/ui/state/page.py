"""Holds which stretch of the recording the traces show, and with which settings."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from reviewer.recording.montages import (
    AS_RECORDED,
    MONTAGES,
    Chains,
    Montage,
    montage_fits,
    with_ecg,
)
from reviewer.recording.page_settings import LEAD_IN_SHARE, default_page_settings
from reviewer.recording.recording import Recording
from reviewer.recording.spectra import hum_hz
from reviewer.recording.timeline import Stretch
from reviewer.review.contents import ViewState, with_page_viewed

_CURSOR_STEPS_PER_PAGE = 50


class Page(QObject):
    """The current page: its position, settings and cursor, and automatic paging."""

    moved = Signal()
    """The page's start has been set, or its settings have changed."""
    settings_changed = Signal()
    """The settings or the choice of montages have changed."""
    paging_changed = Signal(bool)
    """Automatic paging has started (True) or stopped (False)."""
    cursor_moved = Signal()

    def __init__(self, parent: QObject, recording: Recording, view_state: ViewState) -> None:
        super().__init__(parent)
        self.recording = recording
        self.montages: dict[str, Montage] = dict(MONTAGES)
        """The built-in and the custom montages, by name."""
        self.settings = view_state.page or default_page_settings(recording.signals)
        self.start_s = self._clamp_start(view_state.position_s)
        self.direction = 1
        """The direction of the last page turn: 1 for forward, and -1 for back."""
        self.seen = list(view_state.seen)
        """The stretches that the reviewer has viewed."""
        self.is_following = False
        """True while the page scrolls with a growing recording, perhaps with nobody watching."""
        self._cursor_s: float | None = None
        self._paging_timer = QTimer(self)
        self._paging_timer.timeout.connect(self._turn_automatically)
        self.set_speed(2)

    @property
    def stretch(self) -> Stretch:
        """The start and stop of the page."""
        return self.start_s, self.start_s + self.settings.length_s

    @property
    def cursor_s(self) -> float | None:
        """The time of the cursor, or None if there is no cursor on this page."""
        start_s, stop_s = self.stretch
        on_page = self._cursor_s is not None and start_s <= self._cursor_s <= stop_s
        return self._cursor_s if on_page else None

    @property
    def cursor_or_centre_s(self) -> float:
        """The time at which a key acts: the cursor, or else the middle of the page."""
        return sum(self.stretch) / 2 if self.cursor_s is None else self.cursor_s

    @property
    def paging(self) -> bool:
        """True while pages turn automatically."""
        return self._paging_timer.isActive()

    def chains(self) -> Chains:
        """Return the derivations of the current montage in their chains, followed by any ECG."""
        signals = self.recording.signals
        montage = self.montages.get(self.settings.montage, MONTAGES[AS_RECORDED])
        return with_ecg(montage(signals), signals)

    def set_custom_montages(self, custom: dict[str, Montage]) -> None:
        """Set the custom montages. If the current montage is unavailable, use the default one."""
        self.montages = MONTAGES | custom
        if self.settings.montage not in self.montages_offered():
            default = default_page_settings(self.recording.signals)
            self.settings = replace(self.settings, montage=default.montage)
        self.settings_changed.emit()

    def change_settings(self, **settings: Any) -> None:
        """Change the named fields of the page's settings."""
        self.settings = replace(self.settings, **settings)
        self.start_s = self._clamp_start(self.start_s)
        self.settings_changed.emit()
        self.moved.emit()

    def change_filters(self, **filters: float | None) -> None:
        """Change the named filter frequencies. None switches a filter off."""
        self.change_settings(filters=replace(self.settings.filters, **filters))

    def montages_offered(self) -> list[str]:
        """Return the names of the montages of which the recording has at least one derivation."""
        return [
            name
            for name, montage in self.montages.items()
            if name == AS_RECORDED
            or any(each.available for chain in montage(self.recording.signals) for each in chain)
        ]

    def step_montage(self, step: int) -> None:
        """Switch to the next montage, or to the previous one if `step` is -1.

        Montages for which the recording lacks most of the derivations are skipped.
        """
        current, signals = self.settings.montage, self.recording.signals
        names = [
            name
            for name, montage in self.montages.items()
            if name == current or montage_fits(montage, signals)
        ]
        self.change_settings(montage=names[(names.index(current) + step) % len(names)])

    def step_setting(self, setting: str, choices: Sequence[float], steps: int) -> None:
        """Move a setting by some steps along its list of choices, stopping at either end."""
        current = getattr(self.settings, setting)
        index = min(range(len(choices)), key=lambda index: abs(choices[index] - current))
        self.change_settings(**{setting: choices[min(max(index + steps, 0), len(choices) - 1)]})

    def go_to(self, start_s: float) -> None:
        """Start the page at a time, or as near to it as the recording's ends allow."""
        self.start_s = self._clamp_start(start_s)
        self.moved.emit()

    def show_onset(self, onset_s: float) -> None:
        """Stop automatic paging, remove the cursor, and start the page shortly before an onset."""
        self.set_paging(False)
        self._cursor_s = None
        self.go_to(onset_s - LEAD_IN_SHARE * self.settings.length_s)

    def turn(self, pages: int) -> None:
        """Turn one page forward, or one page back if `pages` is -1."""
        self.go_to(self.start_after(pages))
        self.direction = pages

    def start_after(self, pages: int) -> float:
        """Return where the page would start after turning that many pages.

        A page that would lie wholly in a gap is skipped, to one that shows the gap's far edge.
        """
        length_s, recording = self.settings.length_s, self.recording
        start_s = self._clamp_start(self.start_s + pages * length_s)
        for gap_start_s, gap_stop_s in recording.gaps:
            if gap_start_s <= start_s and start_s + length_s <= gap_stop_s:
                edge_s = LEAD_IN_SHARE * length_s
                start_s = gap_stop_s - edge_s if pages > 0 else gap_start_s + edge_s - length_s
        return self._clamp_start(start_s)

    def set_cursor(self, time_s: float) -> None:
        """Put the cursor at a time, without moving the page."""
        self._cursor_s = time_s
        self.cursor_moved.emit()

    def step_cursor(self, steps: int) -> None:
        """Move the cursor by some steps, and scroll the page if the cursor would leave it."""
        (start_s, stop_s), step_s = self.stretch, self.settings.length_s / _CURSOR_STEPS_PER_PAGE
        time_s = min(max(self.cursor_or_centre_s + steps * step_s, 0.0), self.recording.duration_s)
        if not start_s <= time_s <= stop_s:
            self.go_to(start_s + steps * LEAD_IN_SHARE * self.settings.length_s)
        self.set_cursor(time_s)

    def hum_hz(self) -> float | None:
        """Return the mains frequency if this page has visible hum and no notch, else None."""
        if self.settings.filters.notch_hz:
            return None
        derivations = [each for chain in self.chains() for each in chain]
        return hum_hz(self.recording, derivations, self.stretch)

    def record_viewed(self) -> None:
        """Record the page as viewed, unless it is following a growing recording."""
        if not self.is_following:
            self.seen = with_page_viewed(self.seen, self.start_s, self.settings.length_s)

    def set_speed(self, pages_per_s: float) -> None:
        """Set the speed of automatic paging."""
        self.pages_per_s = pages_per_s
        self._paging_timer.setInterval(round(1000 / pages_per_s))

    def set_paging(self, paging: bool) -> None:
        """Start or stop automatic paging. It stops by itself at the end of the recording."""
        if paging != self.paging:
            if paging:
                self._paging_timer.start()
            else:
                self._paging_timer.stop()
            self.paging_changed.emit(paging)

    def _turn_automatically(self) -> None:
        self.turn(1)
        if self.stretch[1] >= self.recording.duration_s - 1e-6:
            self.set_paging(False)

    def _clamp_start(self, start_s: float) -> float:
        """Return the nearest start at which the page lies within the recording."""
        return max(0.0, min(start_s, self.recording.duration_s - self.settings.length_s))

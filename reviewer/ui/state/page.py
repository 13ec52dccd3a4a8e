"""Which stretch of the recording is on show, and how."""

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

_CURSOR_STEPS_A_PAGE = 50


class Page(QObject):
    moved = Signal()
    settings_changed = Signal()
    """The settings or the choice of montages have changed."""
    paging_changed = Signal(bool)
    cursor_moved = Signal()

    def __init__(self, parent: QObject, recording: Recording, place: ViewState) -> None:
        super().__init__(parent)
        self.recording = recording
        self.montages: dict[str, Montage] = dict(MONTAGES)
        self.settings = place.page or default_page_settings(recording.signals)
        self.start_s = self._possible(place.position_s)
        self.direction = 1
        """Of the last page that was turned."""
        self.seen = list(place.seen)
        self.is_following = False
        """Whether it scrolls with a growing recording, perhaps with nobody looking."""
        self._cursor_s: float | None = None
        self._pager = QTimer(self)
        self._pager.timeout.connect(self._page_on)
        self.set_speed(2)

    @property
    def stretch(self) -> Stretch:
        return self.start_s, self.start_s + self.settings.length_s

    @property
    def cursor_s(self) -> float | None:
        """The time that was last pointed at, while it is on the page."""
        start_s, stop_s = self.stretch
        on_page = self._cursor_s is not None and start_s <= self._cursor_s <= stop_s
        return self._cursor_s if on_page else None

    @property
    def cursor_or_centre_s(self) -> float:
        """Where a key acts: at the cursor, or else in the middle of the page."""
        return sum(self.stretch) / 2 if self.cursor_s is None else self.cursor_s

    @property
    def paging(self) -> bool:
        return self._pager.isActive()

    def chains(self) -> Chains:
        signals = self.recording.signals
        montage = self.montages.get(self.settings.montage, MONTAGES[AS_RECORDED])
        return with_ecg(montage(signals), signals)

    def offer(self, own: dict[str, Montage]) -> None:
        self.montages = MONTAGES | own
        if self.settings.montage not in self.montages_offered():
            usual = default_page_settings(self.recording.signals)
            self.settings = replace(self.settings, montage=usual.montage)
        self.settings_changed.emit()

    def change_settings(self, **settings: Any) -> None:
        self.settings = replace(self.settings, **settings)
        self.start_s = self._possible(self.start_s)
        self.settings_changed.emit()
        self.moved.emit()

    def change_filters(self, **filters: float | None) -> None:
        self.change_settings(filters=replace(self.settings.filters, **filters))

    def montages_offered(self) -> list[str]:
        """Return the names of the montages of which the recording's electrodes give any."""
        return [
            name
            for name, montage in self.montages.items()
            if name == AS_RECORDED
            or any(each.available for chain in montage(self.recording.signals) for each in chain)
        ]

    def step_montage(self, step: int) -> None:
        """It passes over those for which the recording lacks most of the electrodes."""
        present, signals = self.settings.montage, self.recording.signals
        names = [
            n for n, each in self.montages.items() if n == present or montage_fits(each, signals)
        ]
        self.change_settings(montage=names[(names.index(present) + step) % len(names)])

    def step(self, setting: str, choices: Sequence[float], steps: int) -> None:
        """Move a setting along its list of choices."""
        present = getattr(self.settings, setting)
        index = min(range(len(choices)), key=lambda index: abs(choices[index] - present))
        self.change_settings(**{setting: choices[min(max(index + steps, 0), len(choices) - 1)]})

    def go_to(self, start_s: float) -> None:
        self.start_s = self._possible(start_s)
        self.moved.emit()

    def show_onset(self, onset_s: float) -> None:
        self.set_paging(False)
        self._cursor_s = None
        self.go_to(onset_s - LEAD_IN_SHARE * self.settings.length_s)

    def turn(self, pages: int) -> None:
        self.go_to(self.start_after(pages))
        self.direction = pages

    def start_after(self, pages: int) -> float:
        """A page that would be all gap is passed over, to where the gap's edge can be seen."""
        length_s, recording = self.settings.length_s, self.recording
        start_s = self._possible(self.start_s + pages * length_s)
        for gap_start_s, gap_stop_s in recording.gaps:
            if gap_start_s <= start_s and start_s + length_s <= gap_stop_s:
                edge_s = LEAD_IN_SHARE * length_s
                start_s = gap_stop_s - edge_s if pages > 0 else gap_start_s + edge_s - length_s
        return self._possible(start_s)

    def set_cursor(self, time_s: float) -> None:
        self._cursor_s = time_s
        self.cursor_moved.emit()

    def step_cursor(self, steps: int) -> None:
        """At the page's edge it takes the page along."""
        (start_s, stop_s), step_s = self.stretch, self.settings.length_s / _CURSOR_STEPS_A_PAGE
        time_s = min(max(self.cursor_or_centre_s + steps * step_s, 0.0), self.recording.duration_s)
        if not start_s <= time_s <= stop_s:
            self.go_to(start_s + steps * LEAD_IN_SHARE * self.settings.length_s)
        self.set_cursor(time_s)

    def hum_hz(self) -> float | None:
        """Of the mains, where it thickens the traces on show."""
        if self.settings.filters.notch_hz:
            return None
        derivations = [each for chain in self.chains() for each in chain]
        return hum_hz(self.recording, derivations, self.stretch)

    def note_seen(self) -> None:
        if not self.is_following:
            self.seen = with_page_viewed(self.seen, self.start_s, self.settings.length_s)

    def set_speed(self, pages_per_s: float) -> None:
        self.pages_per_s = pages_per_s
        self._pager.setInterval(round(1000 / pages_per_s))

    def set_paging(self, paging: bool) -> None:
        if paging != self.paging:
            self._pager.start() if paging else self._pager.stop()
            self.paging_changed.emit(paging)

    def _page_on(self) -> None:
        self.turn(1)
        if self.stretch[1] >= self.recording.duration_s - 1e-6:
            self.set_paging(False)

    def _possible(self, start_s: float) -> float:
        return max(0.0, min(start_s, self.recording.duration_s - self.settings.length_s))

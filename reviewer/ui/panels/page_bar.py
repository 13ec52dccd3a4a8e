"""The toolbar: montage, sensitivity, page length, filters, paging and tools."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QToolBar

from reviewer.recording import page_settings
from reviewer.recording.electrodes import SignalKind
from reviewer.ui.state.page import Page
from reviewer.ui.widgets import with_accessible_name
from reviewer.wording import format_duration

_PAGES_PER_S = (0.5, 1, 2, 3, 5, 8)


def _filter_words(name: str) -> Callable[[float | None], str]:
    return lambda hz: f"{name} {hz:g} Hz" if hz else f"{name} off"


# By the field of the page's settings, or of its filters: a name, the choices, and their words.
_SETTINGS: dict[str, tuple[str, Sequence[float | None], Callable[..., str]]] = {
    "sensitivity_uv_per_mm": (
        "Sensitivity",
        page_settings.SENSITIVITIES_UV_PER_MM,
        "{:g} µV/mm".format,
    ),
    "length_s": (
        "Page length",
        page_settings.PAGE_LENGTHS_S,
        lambda s: f"{format_duration(s)} page",
    ),
    "high_pass_hz": ("High-pass filter", page_settings.HIGH_PASSES_HZ, _filter_words("HP")),
    "low_pass_hz": ("Low-pass filter", page_settings.LOW_PASSES_HZ, _filter_words("LP")),
    "notch_hz": ("Notch filter", page_settings.NOTCHES_HZ, _filter_words("Notch")),
    "ecg_uv_per_mm": (
        "ECG sensitivity",
        page_settings.ECG_SENSITIVITIES_UV_PER_MM,
        "ECG {:g} µV/mm".format,
    ),
}


class PageToolBar(QToolBar):
    def __init__(self, page: Page, paging: QAction, tools: Sequence[QAction]) -> None:
        super().__init__("Page", toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextOnly)
        self._page = page
        self.montage = self._add_box("Montage", [])
        self.montage.setMinimumContentsLength(14)
        self.montage.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.montage.textActivated.connect(lambda name: page.change_settings(montage=name))
        self.boxes = {}
        has_ecg = any(signal.kind is SignalKind.ECG for signal in page.recording.signals)
        for field, (name, choices, words) in _SETTINGS.items():
            if has_ecg or field != "ecg_uv_per_mm":
                self.boxes[field] = self._add_box(name, [words(choice) for choice in choices])
                self.boxes[field].activated.connect(partial(self._take, field))
        self.addSeparator()
        self.addAction(paging)
        self.speed = self._add_box("Paging speed", [f"{speed:g} pages/s" for speed in _PAGES_PER_S])
        self.speed.setCurrentIndex(_PAGES_PER_S.index(page.pages_per_s))
        self.speed.activated.connect(lambda index: page.set_speed(_PAGES_PER_S[index]))
        self.addSeparator()
        self.addActions(tools)
        page.settings_changed.connect(self._show)
        self._show()

    def _add_box(self, name: str, texts: list[str]) -> QComboBox:
        box = with_accessible_name(QComboBox(maxVisibleItems=20), name)
        box.setToolTip(name)
        box.addItems(texts)
        self.addWidget(box)
        return box

    def _take(self, field: str, index: int) -> None:
        page = self._page
        change = (
            page.change_filters if hasattr(page.settings.filters, field) else page.change_settings
        )
        change(**{field: _SETTINGS[field][1][index]})

    def _show(self) -> None:
        settings = self._page.settings
        self.montage.clear()
        self.montage.addItems(self._page.montages_offered())
        self.montage.setCurrentText(settings.montage)
        values = asdict(settings) | asdict(settings.filters)
        for field, box in self.boxes.items():
            box.setCurrentText(_SETTINGS[field][2](values[field]))

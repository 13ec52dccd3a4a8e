"""The toolbar above the traces: montage, sensitivity, page length, filters, paging and tools."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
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


@dataclass(frozen=True)
class _SettingBox:
    """The name of one setting's drop-down list, its values, and how a value is written."""

    name: str
    values: Sequence[float | None]
    format_value: Callable[..., str]


def _format_filter(abbreviation: str, hz: float | None) -> str:
    return f"{abbreviation} {hz:g} Hz" if hz else f"{abbreviation} off"


# Each key is a field of the page's settings, or of the filters within them.
_SETTING_BOXES = {
    "sensitivity_uv_per_mm": _SettingBox(
        "Sensitivity", page_settings.SENSITIVITIES_UV_PER_MM, "{:g} µV/mm".format
    ),
    "length_s": _SettingBox(
        "Page length",
        page_settings.PAGE_LENGTHS_S,
        lambda length_s: f"{format_duration(length_s)} page",
    ),
    "high_pass_hz": _SettingBox(
        "High-pass filter (low-frequency filter, LFF)",
        page_settings.HIGH_PASSES_HZ,
        partial(_format_filter, "HP"),
    ),
    "low_pass_hz": _SettingBox(
        "Low-pass filter (high-frequency filter, HFF)",
        page_settings.LOW_PASSES_HZ,
        partial(_format_filter, "LP"),
    ),
    "notch_hz": _SettingBox(
        "Notch filter", page_settings.NOTCHES_HZ, partial(_format_filter, "Notch")
    ),
    "ecg_uv_per_mm": _SettingBox(
        "ECG sensitivity", page_settings.ECG_SENSITIVITIES_UV_PER_MM, "ECG {:g} µV/mm".format
    ),
}


class PageToolBar(QToolBar):
    """A toolbar that shows and changes how the page of traces is drawn.

    `paging` is the action that turns pages automatically. Each of `tools` gets a button.
    """

    def __init__(self, page: Page, paging: QAction, tools: Sequence[QAction]) -> None:
        super().__init__("Page", toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextOnly)
        self._page = page
        self.montage = self._add_box("Montage", [])
        self.montage.setMinimumContentsLength(14)
        self.montage.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.montage.textActivated.connect(lambda name: page.change_settings(montage=name))
        self.boxes: dict[str, QComboBox] = {}
        """The drop-down lists, by the field of the page's settings or filters that each sets."""
        has_ecg = any(signal.kind is SignalKind.ECG for signal in page.recording.signals)
        for field, setting in _SETTING_BOXES.items():
            if has_ecg or field != "ecg_uv_per_mm":
                texts = [setting.format_value(value) for value in setting.values]
                self.boxes[field] = self._add_box(setting.name, texts)
                self.boxes[field].activated.connect(partial(self._change_setting, field))
        self.addSeparator()
        self.addAction(paging)
        self.speed = self._add_box("Paging speed", [f"{speed:g} pages/s" for speed in _PAGES_PER_S])
        self.speed.setCurrentIndex(_PAGES_PER_S.index(page.pages_per_s))
        self.speed.activated.connect(lambda index: page.set_speed(_PAGES_PER_S[index]))
        self.addSeparator()
        self.addActions(tools)
        page.settings_changed.connect(self._refresh)
        self._refresh()

    def _add_box(self, name: str, texts: list[str]) -> QComboBox:
        box = with_accessible_name(QComboBox(maxVisibleItems=20), name)
        box.setToolTip(name)
        box.addItems(texts)
        self.addWidget(box)
        return box

    def _change_setting(self, field: str, index: int) -> None:
        """Set a field of the settings or filters to the value at `index` in its drop-down list."""
        change = {field: _SETTING_BOXES[field].values[index]}
        if hasattr(self._page.settings.filters, field):
            self._page.change_filters(**change)
        else:
            self._page.change_settings(**change)

    def _refresh(self) -> None:
        settings = self._page.settings
        self.montage.clear()
        self.montage.addItems(self._page.montages_offered())
        self.montage.setCurrentText(settings.montage)
        values = asdict(settings) | asdict(settings.filters)
        for field, box in self.boxes.items():
            box.setCurrentText(_SETTING_BOXES[field].format_value(values[field]))

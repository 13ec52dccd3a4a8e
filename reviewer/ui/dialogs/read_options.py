"""The dialog in which a reviewer corrects a recording's time zone, code page, unit and labels."""

from zoneinfo import available_timezones

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from reviewer.recording.options import Overrides, ReadOptions
from reviewer.recording.recording import Recording
from reviewer.recording.signals import MICROVOLTS_IN
from reviewer.recording.time_zones import zone_named
from reviewer.ui.widgets import plain_label, with_accessible_name

_BUTTON = QDialogButtonBox.StandardButton
_CODE_PAGES = {
    "": "Automatic (Unicode or Western European)",
    "cp1250": "Central European (cp1250)",
    "cp1251": "Cyrillic (cp1251)",
    "cp866": "Cyrillic, DOS (cp866)",
    "cp1253": "Greek (cp1253)",
    "cp1254": "Turkish (cp1254)",
    "cp1255": "Hebrew (cp1255)",
    "cp1256": "Arabic (cp1256)",
    "cp1257": "Baltic (cp1257)",
    "cp874": "Thai (cp874)",
    "gbk": "Chinese, simplified (gbk)",
    "big5": "Chinese, traditional (big5)",
    "cp932": "Japanese (cp932)",
    "cp949": "Korean (cp949)",
}
_HINT = (
    "The time zone applies to every study on this computer. The other settings apply only to this "
    "study, and are saved with its review. The recording's own files are never changed."
)


class ReadOptionsDialog(QDialog):
    """A dialog that shows how a recording is read, and lets the reviewer correct that."""

    chosen = Signal(object)
    """The signal that the reviewer pressed OK. Its argument is the new `ReadOptions`."""

    def __init__(self, parent: QWidget, recording: Recording) -> None:
        super().__init__(parent)
        self.setWindowTitle("How this recording is read")
        zone, overrides = recording.options.zone, recording.options.overrides
        zones = {"": "Same as this computer"} | {
            name: name for name in sorted(available_timezones())
        }
        units = {"": "As stated in the file"} | {
            unit: unit.replace("u", "µ") for unit in MICROVOLTS_IN
        }
        self.zone = _combo_box(zones, zone.key if zone else "")
        self.code_page = _combo_box(_CODE_PAGES, overrides.encoding)
        self.unit = _combo_box(units, overrides.unit)
        self._file_labels = list(dict.fromkeys(each.file_label for each in recording.signals))
        self.labels = _label_table(self._file_labels, overrides.labels)
        buttons = QDialogButtonBox(_BUTTON.Ok | _BUTTON.Cancel)
        form = QFormLayout(self)
        form.addRow("&Time zone", self.zone)
        form.addRow("&Character set (code page)", self.code_page)
        form.addRow("&Unit of the EEG", self.unit)
        for widget in (self.labels, plain_label(_HINT, wrap=True), buttons):
            form.addRow(widget)
        self.resize(min(520, parent.width()), min(620, parent.height()))
        buttons.accepted.connect(self._emit_options)
        buttons.rejected.connect(self.reject)

    def _emit_options(self) -> None:
        self.labels.setCurrentCell(-1, -1)  # This stores a name that is still being typed.
        cells = (self.labels.item(row, 1) for row in range(self.labels.rowCount()))
        typed = (cell.text().strip() if cell else "" for cell in cells)
        pairs = zip(self._file_labels, typed, strict=True)
        labels = {old: new for old, new in pairs if new not in ("", old)}
        overrides = Overrides(self.unit.currentData(), self.code_page.currentData(), labels)
        self.accept()
        self.chosen.emit(ReadOptions(overrides, zone_named(self.zone.currentData())))


def _combo_box(texts: dict[str, str], current: str) -> QComboBox:
    """Return a list of `texts` (by value) with `current` chosen. It is added if it is missing."""
    box = QComboBox(maxVisibleItems=20)
    if current not in texts:
        texts = {current: current} | texts
    for value, text in texts.items():
        box.addItem(text, value)
    box.setCurrentIndex(box.findData(current))
    return box


def _label_table(file_labels: list[str], corrected: dict[str, str]) -> QTableWidget:
    """Return a table of the signals' labels in the file, each with a cell for its correction."""
    table = with_accessible_name(QTableWidget(len(file_labels), 2), "Channel names")
    table.setHorizontalHeaderLabels(["Name in the file", "Correct name, such as Fp1 or F7-T7"])
    table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
    table.horizontalHeader().setStretchLastSection(True)
    table.verticalHeader().hide()
    table.setTabKeyNavigation(False)
    for row, label in enumerate(file_labels):
        table.setItem(row, 0, fixed := QTableWidgetItem(label))
        fixed.setFlags(Qt.ItemFlag.ItemIsEnabled)
        table.setItem(row, 1, QTableWidgetItem(corrected.get(label, "")))
    table.setCurrentCell(0, 1)
    return table

"""The rows of the event list, made only as they are looked at."""

from dataclasses import dataclass

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from reviewer.review.order import SORT_KEYS
from reviewer.ui.drawing import LEFT, RIGHT
from reviewer.ui.state.selection import Selection
from reviewer.ui.state.study import Study
from reviewer.ui.text import plain_tooltip, status_words
from reviewer.ui.theme import theme_of
from reviewer.wording import one_line

COLUMNS = tuple(SORT_KEYS)
EVENT_COLUMN = COLUMNS.index("Event")

Index = QModelIndex | QPersistentModelIndex
_DISPLAY, _COLOUR = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ForegroundRole
_ALIGNMENT, _TOOLTIP = Qt.ItemDataRole.TextAlignmentRole, Qt.ItemDataRole.ToolTipRole
_ALIGNMENTS = tuple(LEFT if name in ("Time", "Event") else RIGHT for name in COLUMNS)
_ROOT = QModelIndex()


@dataclass(frozen=True)
class _Line:
    cells: tuple[str, ...]
    colour: str
    tooltip: str


class EventTable(QAbstractTableModel):
    def __init__(self, parent: QWidget, study: Study, selection: Selection) -> None:
        super().__init__(parent)
        self._widget, self._study, self._selection = parent, study, selection
        self._rows = selection.rows
        self._lines: dict[int, _Line] = {}
        self._shows_days = study.recording.clock.day(study.recording.duration_s) > 1

    def refresh(self) -> None:
        self.beginResetModel()
        self._rows = self._selection.rows
        self._lines.clear()
        self.endResetModel()

    def widest_time(self) -> str:
        return self._time(self._study.recording.duration_s)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> object:
        return (
            COLUMNS[section]
            if role == _DISPLAY and orientation is Qt.Orientation.Horizontal
            else None
        )

    def data(self, index: Index, role: int = _DISPLAY) -> object:
        if role == _DISPLAY:
            return self._line(index.row()).cells[index.column()]
        if role == _ALIGNMENT:
            return _ALIGNMENTS[index.column()]
        if role == _COLOUR and index.column() == EVENT_COLUMN:
            return QColor(self._line(index.row()).colour)
        return plain_tooltip(self._line(index.row()).tooltip) if role == _TOOLTIP else None

    def _line(self, row: int) -> _Line:
        if row not in self._lines:
            index = int(self._rows[row])
            self._lines[row] = self._finding_line(index) if index >= 0 else self._mark_line(~index)
        return self._lines[row]

    def _finding_line(self, index: int) -> _Line:
        finding = self._study.listing[index]
        figures = ("", "")
        if finding.confidence is not None:
            figures = (f"{finding.confidence:.2f}", str(len(finding.channels) or "–"))
        words = "Mark to check" if self._study.listing.to_check[index] else status_words(finding)
        tooltip = f"{words}\n{finding.note}".strip()
        if (ranking := self._selection.ranking) and ranking.resembles[index] >= 0:
            judged = self._study.listing[ranking.resembles[index]]
            words = f"Like {judged.status}"
            tooltip += f"\nNo verdict yet. Most like the {judged.status} event at "
            tooltip += f"{self._time(judged.onset_s)}."
        words = f"✎ {words}" if finding.note else words
        cells = (self._time(finding.onset_s), _length(finding.duration_s), words, *figures)
        return _Line(cells, theme_of(self._widget).of_finding(finding), tooltip)

    def _mark_line(self, index: int) -> _Line:
        mark = self._study.marks.all[index]
        cells = (
            self._time(mark.onset_s),
            _length(mark.duration_s),
            f"⚑ {one_line(mark.text)}",
            "",
            "",
        )
        return _Line(cells, theme_of(self._widget).mark, f"Clinician's mark: {mark.text}")

    def _time(self, time_s: float) -> str:
        clock = self._study.recording.clock
        return (f"D{clock.day(time_s)} " if self._shows_days else "") + clock.time_of_day(time_s)


def _length(duration_s: float) -> str:
    if duration_s >= 1000:
        return f"{duration_s / 60:.0f} min"
    return f"{duration_s:.{int(duration_s < 10)}f} s" if duration_s else ""

"""One study's workspace. It only wires the parts together."""

from collections.abc import Collection, Mapping

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QSplitter, QVBoxLayout, QWidget

from reviewer.recording.plausibility import SIDES_UNKNOWN, has_unknown_sides
from reviewer.recording.recording import Recording
from reviewer.settings import Settings, change_settings
from reviewer.ui.overview.view import Overview
from reviewer.ui.panels.page_bar import PageToolBar
from reviewer.ui.panels.side_panel import SidePanel
from reviewer.ui.panels.spectra_panel import SpectraPanel
from reviewer.ui.panels.status_bars import Banner
from reviewer.ui.state.review_controller import ReviewController
from reviewer.ui.state.selection import Selection
from reviewer.ui.state.spectrum_source import SpectrumSource
from reviewer.ui.state.study import MakeAnalyses, Study
from reviewer.ui.traces.gestures import Tool
from reviewer.ui.traces.view import TraceView

_START_ANYWAY_MS = 1000  # A window that starts minimised paints no first page.


class StudyView(QWidget):
    def __init__(
        self,
        recording: Recording,
        settings: Settings,
        actions: Mapping[str, QAction],
        make_analyses: MakeAnalyses,
    ) -> None:
        super().__init__()
        self._settings, self._actions = settings, actions
        self.study = study = Study(self, recording, settings.reviewer, make_analyses)
        self.page = study.page
        self.selection = Selection(study)
        self.controller = ReviewController(study, self.selection)
        self.spectrum_source = SpectrumSource(study, self.selection)

        self.bar = PageToolBar(
            self.page, actions["paging"], self._some("caliper", "draw", "spectra")
        )
        self.traces = TraceView(study, self.selection, self.controller, self.spectrum_source)
        self.traces.addActions(
            self._some("accept", "reject", "unsure", "onset", "end", "split", "merge", "clear")
        )
        self.spectra = SpectraPanel(self.page, self.spectrum_source)
        self.overview = Overview(study, self.selection)
        self.overview.addActions(self._some("zoom_in", "zoom_out", "zoom_all"))
        self.side = SidePanel(
            study,
            self.selection,
            self.controller,
            self._some("accept", "reject", "unsure"),
            actions["rank"],
        )
        self._arrange()

        self.side.details.done_typing.connect(self.traces.setFocus)
        self.side.events.table.clicked.connect(
            lambda index: self.spectrum_source.choose_row(index.row())
        )
        self.spectra.toggled.connect(self._show_modes)
        self.traces.tool_changed.connect(self._show_modes)
        self.page.paging_changed.connect(self._show_modes)
        self.selection.reordered.connect(self._show_modes)
        self._show_modes()
        self._starting = QTimer(self, singleShot=True)
        self._starting.timeout.connect(study.start)
        self._starting.start(_START_ANYWAY_MS)
        self.traces.painted.connect(self._start_now, Qt.ConnectionType.SingleShotConnection)

    def toggle(self, tool: Tool) -> None:
        self.traces.use(Tool.POINTER if self.traces.tool is tool else tool)

    def escape(self) -> None:
        self.page.set_paging(False)
        self.spectrum_source.clear_choice()
        if len(self.selection.indices) > 1:
            self.selection.select([])
        self.traces.use(Tool.POINTER)
        self.traces.setFocus()

    def show_trends(self, names: Collection[str], height: int | None = None) -> None:
        self.overview.show_trends(names)
        height = height or self.overview.height_for(round(self.window().height() / 85))
        self._rows.setSizes([self._rows.height() - self._rows.handleWidth() - height, height])

    def restore_layout(self, trends: Collection[str]) -> None:
        """Once the station has its size."""
        width = self._settings.side_width_px or 50 * self.fontMetrics().horizontalAdvance("0")
        self._columns.setSizes([self.width() - self._columns.handleWidth() - width, width])
        self.show_trends(trends, self._settings.overview_height_px)

    def shut(self) -> None:
        self._starting.stop()
        self.spectra.hide()
        self.selection.about_to_change.emit()
        self.study.close()

    def _arrange(self) -> None:
        page = QWidget()
        row = QHBoxLayout(page)
        row.addWidget(self.traces)
        row.addWidget(self.traces.scroll_bar)
        reading = _splitter(Qt.Orientation.Vertical, page, self.spectra)
        self._rows = _splitter(Qt.Orientation.Vertical, reading, self.overview)
        self._columns = _splitter(Qt.Orientation.Horizontal, self._rows, self.side)
        self._rows.splitterMoved.connect(self._note_layout)
        self._columns.splitterMoved.connect(self._note_layout)
        column = QVBoxLayout(self)
        column.addWidget(self.bar)
        if has_unknown_sides(self.study.recording):
            column.addWidget(Banner(SIDES_UNKNOWN, self._actions["read_options"]))
        column.addWidget(self._columns, 1)
        for layout in (row, column):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(0)

    def _note_layout(self) -> None:
        change_settings(side_width_px=self.side.width(), overview_height_px=self.overview.height())

    def _start_now(self) -> None:
        if self._starting.isActive():
            self._starting.start(0)

    def _show_modes(self) -> None:
        self._actions["paging"].setChecked(self.page.paging)
        self._actions["caliper"].setChecked(self.traces.tool is Tool.CALIPER)
        self._actions["draw"].setChecked(self.traces.tool is Tool.DRAW)
        self._actions["pick"].setChecked(self.traces.tool is Tool.PICK)
        self._actions["spectra"].setChecked(not self.spectra.isHidden())
        self._actions["rank"].setChecked(self.selection.order.ranked)

    def _some(self, *names: str) -> list[QAction]:
        return [self._actions[name] for name in names]


def _splitter(orientation: Qt.Orientation, growing: QWidget, steady: QWidget) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False, opaqueResize=False)
    splitter.addWidget(growing)
    splitter.addWidget(steady)
    splitter.setStretchFactor(0, 1)
    return splitter

"""The main window's content while a study is open."""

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

# Background work starts after the first page is painted, or after this time at the latest,
# because a window that starts minimised paints nothing.
_MAX_START_DELAY_MS = 1000


class StudyView(QWidget):
    """Creates a study's state objects and widgets, lays the widgets out, and connects them."""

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
            self.page, actions["paging"], self._actions_named("caliper", "draw", "spectra")
        )
        self.traces = TraceView(study, self.selection, self.controller, self.spectrum_source)
        self.traces.addActions(
            self._actions_named(
                "accept", "reject", "unsure", "onset", "end", "split", "merge", "clear"
            )
        )
        self.spectra = SpectraPanel(self.page, self.spectrum_source)
        self.overview = Overview(study, self.selection)
        self.overview.addActions(self._actions_named("zoom_in", "zoom_out", "zoom_all"))
        self.side = SidePanel(
            study,
            self.selection,
            self.controller,
            self._actions_named("accept", "reject", "unsure"),
            actions["rank"],
        )
        self._build_layout()

        self.side.details.done_typing.connect(self.traces.setFocus)
        self.side.events.table.clicked.connect(
            lambda index: self.spectrum_source.choose_row(index.row())
        )
        self.spectra.toggled.connect(self._update_checked_actions)
        self.traces.tool_changed.connect(self._update_checked_actions)
        self.page.paging_changed.connect(self._update_checked_actions)
        self.selection.reordered.connect(self._update_checked_actions)
        self._update_checked_actions()
        self._start_timer = QTimer(self, singleShot=True)
        self._start_timer.timeout.connect(study.start)
        self._start_timer.start(_MAX_START_DELAY_MS)
        self.traces.painted.connect(self._start_now, Qt.ConnectionType.SingleShotConnection)

    def toggle_tool(self, tool: Tool) -> None:
        """Switch to a tool, or back to the pointer if that tool is already on."""
        self.traces.set_tool(Tool.POINTER if self.traces.tool is tool else tool)

    def escape(self) -> None:
        """Stop automatic paging, put the tool away, and give the traces the keyboard focus.

        A picked stretch and a selection of several events are cleared too.
        """
        self.page.set_paging(False)
        self.spectrum_source.clear_choice()
        if len(self.selection.indices) > 1:
            self.selection.select([])
        self.traces.set_tool(Tool.POINTER)
        self.traces.setFocus()

    def show_trends(self, names: Collection[str], height: int | None = None) -> None:
        """Show the named trends in the overview, and set its height in pixels.

        Without a `height`, the overview gets one that suits its lanes and the window.
        """
        self.overview.show_trends(names)
        px_per_weight = round(self.window().height() / 85)
        height = height or self.overview.height_for(px_per_weight)
        self._rows.setSizes([self._rows.height() - self._rows.handleWidth() - height, height])

    def restore_layout(self, trends: Collection[str]) -> None:
        """Restore the stored sizes of the panels. Call this once the view has its own size."""
        width = self._settings.side_width_px or 50 * self.fontMetrics().horizontalAdvance("0")
        self._columns.setSizes([self.width() - self._columns.handleWidth() - width, width])
        self.show_trends(trends, self._settings.overview_height_px)

    def close_study(self) -> None:
        """Store a note that is being typed, stop all background work, and close the study."""
        self._start_timer.stop()
        self.spectra.hide()
        self.selection.about_to_change.emit()
        self.study.close()

    def _build_layout(self) -> None:
        page = QWidget()
        row = QHBoxLayout(page)
        row.addWidget(self.traces)
        row.addWidget(self.traces.scroll_bar)
        page_and_spectra = _splitter(Qt.Orientation.Vertical, page, self.spectra)
        self._rows = _splitter(Qt.Orientation.Vertical, page_and_spectra, self.overview)
        self._columns = _splitter(Qt.Orientation.Horizontal, self._rows, self.side)
        self._rows.splitterMoved.connect(self._store_layout)
        self._columns.splitterMoved.connect(self._store_layout)
        column = QVBoxLayout(self)
        column.addWidget(self.bar)
        if has_unknown_sides(self.study.recording):
            column.addWidget(Banner(SIDES_UNKNOWN, self._actions["read_options"]))
        column.addWidget(self._columns, 1)
        for layout in (row, column):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(0)

    def _store_layout(self) -> None:
        change_settings(side_width_px=self.side.width(), overview_height_px=self.overview.height())

    def _start_now(self) -> None:
        """Start the background work without further delay, since the first page is painted."""
        if self._start_timer.isActive():
            self._start_timer.start(0)

    def _update_checked_actions(self) -> None:
        """Tick the actions whose tool or mode is on, and untick the others."""
        self._actions["paging"].setChecked(self.page.paging)
        self._actions["caliper"].setChecked(self.traces.tool is Tool.CALIPER)
        self._actions["draw"].setChecked(self.traces.tool is Tool.DRAW)
        self._actions["pick"].setChecked(self.traces.tool is Tool.PICK)
        self._actions["spectra"].setChecked(not self.spectra.isHidden())
        self._actions["rank"].setChecked(self.selection.order.ranked)

    def _actions_named(self, *names: str) -> list[QAction]:
        return [self._actions[name] for name in names]


def _splitter(orientation: Qt.Orientation, growing: QWidget, fixed: QWidget) -> QSplitter:
    """Return a splitter that gives any extra room to its first widget."""
    splitter = QSplitter(orientation, childrenCollapsible=False, opaqueResize=False)
    splitter.addWidget(growing)
    splitter.addWidget(fixed)
    splitter.setStretchFactor(0, 1)
    return splitter

"""The column beside the traces."""

from collections.abc import Sequence

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from reviewer.ui.panels.detector_panel import DetectorPanel
from reviewer.ui.panels.event_details import EventDetails
from reviewer.ui.panels.event_list import EventList
from reviewer.ui.panels.sliders import CHANNELS, CONFIDENCE, ThresholdSliders, detection_summary
from reviewer.ui.state.review_controller import ReviewController
from reviewer.ui.state.selection import Selection
from reviewer.ui.state.study import Study
from reviewer.ui.widgets import plain_label


class SidePanel(QWidget):
    def __init__(
        self,
        study: Study,
        selection: Selection,
        controller: ReviewController,
        verdicts: Sequence[QAction],
        rank: QAction,
    ) -> None:
        super().__init__()
        self._study = study
        self.events = EventList(study, selection, verdicts, rank)
        self.sliders, self.outcome = ThresholdSliders(study, (CONFIDENCE, CHANNELS)), plain_label()
        self.details, self.detector = (
            EventDetails(study, selection, controller),
            DetectorPanel(study),
        )
        self.tabs = QTabWidget()
        for page, name in ((self.details, "Selected event"), (self.detector, "Detector")):
            page.setAutoFillBackground(True)  # Or it takes the buttons' colour.
            self.tabs.addTab(page, name)
        self.tabs.setMaximumHeight(24 * self.fontMetrics().height())

        column = QVBoxLayout(self)
        column.setContentsMargins(2, 4, 6, 2)
        column.addWidget(self.events, 3)
        column.addWidget(self.sliders)
        column.addWidget(self.outcome)
        column.addWidget(self.tabs, 2)

        # The lower tab follows what the reviewer is doing.
        self.sliders.touched.connect(lambda: self.tabs.setCurrentWidget(self.detector))
        selection.picked.connect(lambda: self.tabs.setCurrentWidget(self.details))
        study.list_changed.connect(self._show_outcome)
        self._show_outcome()

    def type_note(self) -> None:
        self.tabs.setCurrentWidget(self.details)
        self.details.note.setFocus()

    def _show_outcome(self) -> None:
        self.outcome.setText(detection_summary(self._study))

"""The panel to the right of the traces."""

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
    """A column with the event list, the two main sliders, a summary of detection, and two tabs."""

    def __init__(
        self,
        study: Study,
        selection: Selection,
        controller: ReviewController,
        verdict_actions: Sequence[QAction],
        rank_action: QAction,
    ) -> None:
        super().__init__()
        self._study = study
        self.events = EventList(study, selection, verdict_actions, rank_action)
        self.sliders = ThresholdSliders(study, (CONFIDENCE, CHANNELS))
        self.summary = plain_label()
        self.summary.setToolTip("The rate per 24 h is calculated from the time that was analysed.")
        self.details = EventDetails(study, selection, controller)
        self.detector = DetectorPanel(study)
        self.tabs = QTabWidget()
        for tab, name in ((self.details, "Selected event"), (self.detector, "Detector")):
            tab.setAutoFillBackground(True)  # Otherwise the tab has the colour of a button.
            self.tabs.addTab(tab, name)
        self.tabs.setMaximumHeight(24 * self.fontMetrics().height())

        column = QVBoxLayout(self)
        column.setContentsMargins(2, 4, 6, 2)
        column.addWidget(self.events, 3)
        column.addWidget(self.sliders)
        column.addWidget(self.summary)
        column.addWidget(self.tabs, 2)

        # Moving a slider opens the Detector tab, and selecting an event opens the other one.
        self.sliders.moved.connect(lambda: self.tabs.setCurrentWidget(self.detector))
        selection.picked.connect(lambda: self.tabs.setCurrentWidget(self.details))
        study.list_changed.connect(self._show_summary)
        self._show_summary()

    def focus_note(self) -> None:
        """Open the selected event's tab, and put the keyboard focus in its note."""
        self.tabs.setCurrentWidget(self.details)
        self.details.note.setFocus()

    def _show_summary(self) -> None:
        self.summary.setText(detection_summary(self._study))

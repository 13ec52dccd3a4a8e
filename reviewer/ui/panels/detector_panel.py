"""The rest of the detector's settings: durations, presets, the channels that vote, the model."""

from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QGridLayout, QMenu, QPushButton, QWidget

from reviewer.detection.events import Thresholds, threshold_presets
from reviewer.detection.model import DEFAULT_MODEL, SUFFIX, shipped_models
from reviewer.ui.panels.sliders import DURATION, MERGING, ThresholdSliders
from reviewer.ui.plots.event_curve import EventCurve
from reviewer.ui.state.study import Study
from reviewer.ui.widgets import DropDown

_PRESET_NAMES = tuple(threshold_presets(Thresholds(0.5, 1)))


class DetectorPanel(QWidget):
    def __init__(self, study: Study) -> None:
        super().__init__()
        self._study = study
        self.sliders, self.curve = ThresholdSliders(study, (DURATION, MERGING)), EventCurve(study)
        self.presets = {name: QPushButton(name) for name in _PRESET_NAMES}
        self.voters = QPushButton()
        self.voters.setMenu(QMenu(self.voters))
        self.model = DropDown("Model")

        grid = QGridLayout(self)
        grid.setContentsMargins(6, 6, 6, 6)
        grid.setSpacing(4)
        grid.addWidget(self.sliders, 0, 0, 1, 6)
        grid.addWidget(self.curve, 1, 0, 1, 6)
        for column, (name, button) in enumerate(self.presets.items()):
            button.setCheckable(True)
            button.clicked.connect(partial(self._use_preset, name))
            grid.addWidget(button, 2, 2 * column, 1, 2)
        grid.addWidget(self.voters, 3, 0, 1, 3)
        grid.addWidget(self.model, 3, 3, 1, 3)
        grid.setRowStretch(1, 1)

        self.voters.menu().aboutToShow.connect(self._list_voters)
        self.model.activated.connect(self._use_model)
        study.list_changed.connect(self._show)
        study.analyses.changed.connect(self._list_models)
        self._show()
        self._list_models()

    def _presets(self) -> dict[str, Thresholds]:
        """For the channels that have a vote."""
        scores, thresholds = self._study.analyses.scores, self._study.thresholds
        if not scores or not thresholds:
            return {}
        balanced = scores.defaults.scaled(len(scores.channels), len(self._study.voters))
        return threshold_presets(replace(balanced, left_out=thresholds.left_out))

    def _show(self) -> None:
        offered, thresholds = self._presets(), self._study.thresholds
        for name, button in self.presets.items():
            button.setEnabled(name in offered)
            button.setChecked(name in offered and offered[name] == thresholds)
            button.setText(f"✓ {name}" if button.isChecked() else name)
        scores = self._study.analyses.scores
        self.voters.setEnabled(bool(offered) and not (scores and scores.is_joint))
        left_out = len(thresholds.left_out) if thresholds else 0
        self.voters.setText(f"{left_out} left out of the vote" if left_out else "All channels vote")
        if scores and scores.is_joint:
            self.voters.setText("Channels do not vote")

    def _use_preset(self, name: str) -> None:
        self._study.set_thresholds(**asdict(self._presets()[name]))

    def _list_voters(self) -> None:
        scores, thresholds, menu = (
            self._study.analyses.scores,
            self._study.thresholds,
            self.voters.menu(),
        )
        menu.clear()
        if not scores or not thresholds:
            return
        voters = self._study.voters
        for channel in scores.channels:
            action = menu.addAction(channel)
            action.setCheckable(True)
            action.setChecked(channel in voters)
            action.setEnabled(voters != [channel])
            left_out = tuple(sorted(set(thresholds.left_out) ^ {channel}))
            votes = min(thresholds.min_channels, len(scores.channels) - len(left_out))
            action.triggered.connect(
                partial(self._study.set_thresholds, left_out=left_out, min_channels=votes)
            )

    def _list_models(self) -> None:
        present = self._study.analyses.model or DEFAULT_MODEL
        self.model.clear()
        for name in dict.fromkeys([*shipped_models(), present]):
            self.model.addItem(f"Model: {Path(name).stem}", name)
        self.model.addItem("Another model…", "")
        self.model.setCurrentIndex(self.model.findData(present))

    def _use_model(self) -> None:
        chosen = self.model.currentData()
        if not chosen:
            chosen, _ = QFileDialog.getOpenFileName(
                self, "Model", "", f"Models (*{SUFFIX});;All files (*)"
            )
        if chosen and chosen != (self._study.analyses.model or DEFAULT_MODEL):
            self._study.use_model(chosen)
        self._list_models()

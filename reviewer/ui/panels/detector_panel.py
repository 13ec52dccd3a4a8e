"""The side panel's Detector tab, with the detector's settings that are changed less often."""

from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QGridLayout, QMenu, QPushButton, QWidget

from reviewer.detection.events import Thresholds, threshold_presets
from reviewer.detection.model import DEFAULT_MODEL, MODEL_SUFFIX, shipped_models
from reviewer.ui.panels.sliders import MERGE_GAP, MIN_DURATION, ThresholdSliders
from reviewer.ui.plots.event_curve import EventCurve
from reviewer.ui.state.study import Study
from reviewer.ui.widgets import DropDown
from reviewer.wording import format_count

_PRESET_NAMES = tuple(threshold_presets(Thresholds(0.5, 1)))  # Any thresholds give the same names.
_CHANNELS_TOOLTIP = "Choose the channels that can vote for a seizure."
_JOINT_TOOLTIP = "This model gives one score for all channels, so no channel can be excluded."


class DetectorPanel(QWidget):
    """A panel that sets the durations, a preset, the channels that vote, and the model.

    It also plots the number of events against the confidence.
    """

    def __init__(self, study: Study) -> None:
        super().__init__()
        self._study = study
        self.sliders = ThresholdSliders(study, (MIN_DURATION, MERGE_GAP))
        self.curve = EventCurve(study)
        self.presets = {name: QPushButton(name) for name in _PRESET_NAMES}
        self.channels_button = QPushButton()
        self.channels_button.setMenu(QMenu(self.channels_button))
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
        grid.addWidget(self.channels_button, 3, 0, 1, 3)
        grid.addWidget(self.model, 3, 3, 1, 3)
        grid.setRowStretch(1, 1)

        self.channels_button.menu().aboutToShow.connect(self._fill_channel_menu)
        self.model.activated.connect(self._use_chosen_model)
        study.list_changed.connect(self._refresh)
        study.analyses.changed.connect(self._fill_model_list)
        self._refresh()
        self._fill_model_list()

    def _preset_thresholds(self) -> dict[str, Thresholds]:
        """Return each preset's thresholds, scaled to the number of channels that vote.

        The result is empty until there are scores.
        """
        scores, thresholds = self._study.analyses.scores, self._study.thresholds
        if not scores or not thresholds:
            return {}
        balanced = scores.defaults.scaled(len(scores.channels), len(self._study.voters))
        return threshold_presets(replace(balanced, left_out=thresholds.left_out))

    def _refresh(self) -> None:
        presets, thresholds = self._preset_thresholds(), self._study.thresholds
        for name, button in self.presets.items():
            button.setEnabled(name in presets)
            button.setChecked(name in presets and presets[name] == thresholds)
            button.setText(f"✓ {name}" if button.isChecked() else name)
        scores = self._study.analyses.scores
        is_joint = scores is not None and scores.is_joint
        if is_joint:
            text = "Channels are fixed"
        elif thresholds and thresholds.left_out:
            text = f"{format_count(len(thresholds.left_out), 'channel')} excluded"
        else:
            text = "All channels used"
        self.channels_button.setText(text)
        self.channels_button.setToolTip(_JOINT_TOOLTIP if is_joint else _CHANNELS_TOOLTIP)
        self.channels_button.setEnabled(bool(presets) and not is_joint)

    def _use_preset(self, name: str) -> None:
        self._study.set_thresholds(**asdict(self._preset_thresholds()[name]))

    def _fill_channel_menu(self) -> None:
        """List the channels, each with a tick if it votes. Choosing one switches its vote."""
        scores, thresholds = self._study.analyses.scores, self._study.thresholds
        menu = self.channels_button.menu()
        menu.clear()
        if not scores or not thresholds:
            return
        voters = self._study.voters
        for channel in scores.channels:
            action = menu.addAction(channel)
            action.setCheckable(True)
            action.setChecked(channel in voters)
            action.setEnabled(voters != [channel])  # At least one channel must vote.
            left_out = tuple(sorted(set(thresholds.left_out) ^ {channel}))
            min_channels = min(thresholds.min_channels, len(scores.channels) - len(left_out))
            action.triggered.connect(
                partial(self._study.set_thresholds, left_out=left_out, min_channels=min_channels)
            )

    def _fill_model_list(self) -> None:
        current = self._study.analyses.model or DEFAULT_MODEL
        self.model.clear()
        for name in dict.fromkeys([*shipped_models(), current]):
            self.model.addItem(f"Model: {Path(name).stem}", name)
        self.model.addItem("Another model…", "")
        self.model.setCurrentIndex(self.model.findData(current))

    def _use_chosen_model(self) -> None:
        chosen = self.model.currentData()
        if not chosen:  # The entry "Another model…" has no name.
            chosen, _ = QFileDialog.getOpenFileName(
                self, "Choose a model file", "", f"Models (*{MODEL_SUFFIX});;All files (*)"
            )
        if chosen and chosen != (self._study.analyses.model or DEFAULT_MODEL):
            self._study.use_model(chosen)
        self._fill_model_list()

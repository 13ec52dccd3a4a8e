"""The sliders that set the detector's thresholds, and a summary of what it then finds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QGridLayout, QSlider, QWidget

from reviewer.detection.model import JOINT_MODEL_NOTE
from reviewer.recording.timeline import DAY_S
from reviewer.ui.drawing import RIGHT
from reviewer.ui.state.study import Study
from reviewer.ui.widgets import plain_label, with_accessible_name
from reviewer.wording import format_count


@dataclass(frozen=True)
class SliderSpec:
    """The description of a slider for one threshold. A slider's position is in whole steps."""

    name: str
    tooltip: str
    field: str
    """The field of `Thresholds` that the slider sets."""
    min_steps: int
    max_steps: int | None
    """The highest position. None stands for the number of channels that vote."""
    value_format: str
    """The text beside the slider, in which `value` and the number of `voters` are filled in."""
    steps_per_unit: int = 1


CONFIDENCE = SliderSpec(
    name="Confidence",
    tooltip="A channel votes for a seizure when its score reaches this value.\n"
    "A lower value finds more seizures, but also gives more false detections.",
    field="confidence",
    min_steps=5,
    max_steps=99,
    value_format="{value:.2f}",
    steps_per_unit=100,
)
"""The slider for the score at which a channel votes."""

CHANNELS = SliderSpec(
    name="Minimum channels",
    tooltip="An event is detected when at least this many channels vote for a seizure together.",
    field="min_channels",
    min_steps=1,
    max_steps=None,
    value_format="{value} of {voters}",
)
"""The slider for the number of votes that an event needs."""

MIN_DURATION = SliderSpec(
    name="Minimum duration",
    tooltip="The detector ignores events that are shorter than this.",
    field="min_duration_s",
    min_steps=0,
    max_steps=60,
    value_format="{value:g} s",
)
"""The slider for the duration of the shortest event that is kept."""

MERGE_GAP = SliderSpec(
    name="Merge events within",
    tooltip="The detector joins two events into one if no more than this time lies between them.",
    field="merge_gap_s",
    min_steps=0,
    max_steps=120,
    value_format="{value:g} s",
)
"""The slider for the longest time between two events that are merged into one."""

_ALL_SPECS = (CONFIDENCE, CHANNELS, MIN_DURATION, MERGE_GAP)


class ThresholdSliders(QWidget):
    """A group of sliders that show and change a study's thresholds, each with its name and value.

    A joint model has no channel threshold, so a note then takes the place of that slider.
    """

    moved = Signal()
    """The signal that the reviewer moved one of the sliders."""

    def __init__(self, study: Study, specs: Sequence[SliderSpec]) -> None:
        super().__init__()
        self._study = study
        self.sliders = {
            spec: with_accessible_name(QSlider(Qt.Orientation.Horizontal), spec.name)
            for spec in specs
        }
        self._value_labels = {spec: plain_label() for spec in specs}
        grid, metrics = QGridLayout(self), self.fontMetrics()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        # Every group of sliders leaves the same room for names, so that the groups line up.
        name_width = max(metrics.horizontalAdvance(spec.name) for spec in _ALL_SPECS)
        grid.setColumnMinimumWidth(0, name_width)
        grid.setColumnMinimumWidth(2, metrics.horizontalAdvance("88 of 88"))
        for row, (spec, slider) in enumerate(self.sliders.items()):
            slider.setPageStep(1 if spec is CHANNELS else 5)
            slider.setToolTip(spec.tooltip)
            slider.valueChanged.connect(partial(self._set_threshold, spec))
            grid.addWidget(plain_label(spec.name), row, 0)
            grid.addWidget(slider, row, 1)
            grid.addWidget(self._value_labels[spec], row, 2, RIGHT)
        self.joint_model_note = plain_label("This model does not use this threshold.")
        self.joint_model_note.setToolTip(f"This model gives {JOINT_MODEL_NOTE}.")
        self.joint_model_note.setMinimumWidth(1)
        if CHANNELS in specs:
            grid.addWidget(self.joint_model_note, list(specs).index(CHANNELS), 1, 1, 2)
            self.joint_model_note.hide()
        study.list_changed.connect(self._refresh)
        self._refresh()

    def _set_threshold(self, spec: SliderSpec, steps: int) -> None:
        value = steps if spec.steps_per_unit == 1 else steps / spec.steps_per_unit
        self.moved.emit()
        self._study.set_thresholds(**{spec.field: value})

    def _refresh(self) -> None:
        scores, thresholds = self._study.analyses.scores, self._study.thresholds
        self.setEnabled(scores is not None)
        if not scores or not thresholds:
            return
        voters = len(self._study.voters)
        for spec, slider in self.sliders.items():
            value = getattr(thresholds, spec.field)
            with QSignalBlocker(slider):
                slider.setRange(spec.min_steps, spec.max_steps or voters)
                slider.setValue(round(value * spec.steps_per_unit))
            self._value_labels[spec].setText(spec.value_format.format(value=value, voters=voters))
            if spec is CHANNELS:
                slider.setHidden(scores.is_joint)
                self._value_labels[spec].setHidden(scores.is_joint)
                self.joint_model_note.setVisible(scores.is_joint)


def detection_summary(study: Study) -> str:
    """Return two lines on how many events are detected, and how many marked seizures are found."""
    analysed_s, finding_list = study.analysed_s, study.finding_list
    if not study.analyses.scores or analysed_s < 1:
        return f"Nothing has been analysed.\n{'' if study.has_marks else 'Reading the marks…'}"
    detected = f"{format_count(finding_list.events_detected, 'event')} detected"
    if study.is_partial:
        return f"{detected} so far.\nPart of the recording is not yet analysed."
    per_day = finding_list.events_detected * DAY_S / analysed_s
    decimals = 1 if per_day < 10 else 0
    if finding_list.seizures_marked:
        marked = format_count(finding_list.seizures_marked, "marked seizure")
        comparison = f"The detector finds {finding_list.seizures_found} of {marked}."
    else:
        comparison = "No clinician marked a seizure."
    return f"{detected} ({per_day:,.{decimals}f} per 24 h).\n{comparison}"

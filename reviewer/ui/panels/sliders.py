"""Sliders for the thresholds, and what the thresholds give."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QGridLayout, QSlider, QWidget

from reviewer.detection.model import ONE_SCORE
from reviewer.recording.timeline import DAY_S
from reviewer.ui.drawing import RIGHT
from reviewer.ui.state.study import Study
from reviewer.ui.widgets import plain_label, with_accessible_name
from reviewer.wording import format_count


@dataclass(frozen=True)
class SliderSpec:
    name: str
    explanation: str
    field: str
    """Of `Thresholds`."""
    least: int
    most: Callable[[int], int]
    """From the number of channels that have a vote."""
    words: str
    steps_a_unit: int = 1


CONFIDENCE = SliderSpec(
    "Confidence",
    "The score at which a channel votes",
    "confidence",
    5,
    lambda _: 99,
    "{0:.2f}",
    100,
)
CHANNELS = SliderSpec(
    "Channels", "The votes that make a seizure", "min_channels", 1, int, "{0} of {1}"
)
DURATION = SliderSpec(
    "Least duration", "Shorter events are dropped", "min_duration_s", 0, lambda _: 60, "{0:g} s"
)
MERGING = SliderSpec(
    "Merging gap", "Events this close become one", "merge_gap_s", 0, lambda _: 120, "{0:g} s"
)


class ThresholdSliders(QWidget):
    touched = Signal()

    def __init__(self, study: Study, specs: Sequence[SliderSpec]) -> None:
        super().__init__()
        self._study = study
        self.sliders = {
            spec: with_accessible_name(QSlider(Qt.Orientation.Horizontal), spec.name)
            for spec in specs
        }
        self._readings = {spec: plain_label() for spec in specs}
        grid, metrics = QGridLayout(self), self.fontMetrics()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        grid.setColumnMinimumWidth(0, metrics.horizontalAdvance(DURATION.name))
        grid.setColumnMinimumWidth(2, metrics.horizontalAdvance("88 of 88"))
        for row, (spec, slider) in enumerate(self.sliders.items()):
            slider.setPageStep(1 if spec is CHANNELS else 5)
            slider.setToolTip(spec.explanation)
            slider.valueChanged.connect(partial(self._take, spec))
            grid.addWidget(plain_label(spec.name), row, 0)
            grid.addWidget(slider, row, 1)
            grid.addWidget(self._readings[spec], row, 2, RIGHT)
        self.no_votes = plain_label("Does not apply: one score for all")
        self.no_votes.setToolTip(f"This model gives {ONE_SCORE}.")
        self.no_votes.setMinimumWidth(1)
        if CHANNELS in specs:
            grid.addWidget(self.no_votes, list(specs).index(CHANNELS), 1, 1, 2)
            self.no_votes.hide()
        study.list_changed.connect(self._show)
        self._show()

    def _take(self, spec: SliderSpec, steps: int) -> None:
        value = steps if spec.steps_a_unit == 1 else steps / spec.steps_a_unit
        self.touched.emit()
        self._study.set_thresholds(**{spec.field: value})

    def _show(self) -> None:
        scores, thresholds = self._study.analyses.scores, self._study.thresholds
        self.setEnabled(scores is not None)
        if not scores or not thresholds:
            return
        voters = len(self._study.voters)
        for spec, slider in self.sliders.items():
            value = getattr(thresholds, spec.field)
            with QSignalBlocker(slider):
                slider.setRange(spec.least, spec.most(voters))
                slider.setValue(round(value * spec.steps_a_unit))
            self._readings[spec].setText(spec.words.format(value, voters))
            if spec is CHANNELS:
                slider.setHidden(scores.is_joint)
                self._readings[spec].setHidden(scores.is_joint)
                self.no_votes.setVisible(scores.is_joint)


def detection_summary(study: Study) -> str:
    """How many events the thresholds give, and how many of the clinicians' seizures they find."""
    analysed_s = study.analysed_s
    finding_list = study.finding_list
    if not study.analyses.scores or analysed_s < 1:
        return f"Nothing has been analysed.\n{'' if study.has_marks else 'Reading the marks…'}"
    a_day = finding_list.events_detected * DAY_S / analysed_s
    found = f"Finds {finding_list.seizures_found} of {format_count(finding_list.seizures_marked, 'marked seizure')}"
    if study.is_partial:
        return f"{format_count(finding_list.events_detected, 'event')} so far\nThe rest is not yet analysed"
    return (
        f"{format_count(finding_list.events_detected, 'event')}, or {a_day:,.{int(a_day < 10)}f} a day\n"
        f"{found if finding_list.seizures_marked else 'The clinicians marked no seizure'}"
    )

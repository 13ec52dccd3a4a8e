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
from reviewer.ui.text import named, plain_label
from reviewer.wording import counted


@dataclass(frozen=True)
class Dial:
    name: str
    explanation: str
    field: str
    """Of `Thresholds`."""
    least: int
    most: Callable[[int], int]
    """From the number of channels that have a vote."""
    words: str
    steps_a_unit: int = 1


CONFIDENCE = Dial(
    "Confidence",
    "The score at which a channel votes",
    "confidence",
    5,
    lambda _: 99,
    "{0:.2f}",
    100,
)
CHANNELS = Dial("Channels", "The votes that make a seizure", "min_channels", 1, int, "{0} of {1}")
DURATION = Dial(
    "Least duration", "Shorter events are dropped", "min_duration_s", 0, lambda _: 60, "{0:g} s"
)
MERGING = Dial(
    "Merging gap", "Events this close become one", "merge_gap_s", 0, lambda _: 120, "{0:g} s"
)


class Sliders(QWidget):
    touched = Signal()

    def __init__(self, study: Study, dials: Sequence[Dial]) -> None:
        super().__init__()
        self._study = study
        self.sliders = {
            dial: named(QSlider(Qt.Orientation.Horizontal), dial.name) for dial in dials
        }
        self._readings = {dial: plain_label() for dial in dials}
        grid, metrics = QGridLayout(self), self.fontMetrics()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        grid.setColumnMinimumWidth(0, metrics.horizontalAdvance(DURATION.name))
        grid.setColumnMinimumWidth(2, metrics.horizontalAdvance("88 of 88"))
        for row, (dial, slider) in enumerate(self.sliders.items()):
            slider.setPageStep(1 if dial is CHANNELS else 5)
            slider.setToolTip(dial.explanation)
            slider.valueChanged.connect(partial(self._take, dial))
            grid.addWidget(plain_label(dial.name), row, 0)
            grid.addWidget(slider, row, 1)
            grid.addWidget(self._readings[dial], row, 2, RIGHT)
        self.no_votes = plain_label("Does not apply: one score for all")
        self.no_votes.setToolTip(f"This model gives {ONE_SCORE}.")
        self.no_votes.setMinimumWidth(1)
        if CHANNELS in dials:
            grid.addWidget(self.no_votes, list(dials).index(CHANNELS), 1, 1, 2)
            self.no_votes.hide()
        study.relisted.connect(self._show)
        self._show()

    def _take(self, dial: Dial, steps: int) -> None:
        value = steps if dial.steps_a_unit == 1 else steps / dial.steps_a_unit
        self.touched.emit()
        self._study.set_thresholds(**{dial.field: value})

    def _show(self) -> None:
        scores, thresholds = self._study.detection.scores, self._study.thresholds
        self.setEnabled(scores is not None)
        if not scores or not thresholds:
            return
        voters = len(self._study.voters)
        for dial, slider in self.sliders.items():
            value = getattr(thresholds, dial.field)
            with QSignalBlocker(slider):
                slider.setRange(dial.least, dial.most(voters))
                slider.setValue(round(value * dial.steps_a_unit))
            self._readings[dial].setText(dial.words.format(value, voters))
            if dial is CHANNELS:
                slider.setHidden(scores.is_joint)
                self._readings[dial].setHidden(scores.is_joint)
                self.no_votes.setVisible(scores.is_joint)


def outcome(study: Study) -> str:
    """How many events the thresholds give, and how many of the clinicians' seizures they find."""
    analysed_s = study.analysed_s
    listing = study.listing
    if not study.detection.scores or analysed_s < 1:
        return f"Nothing has been analysed.\n{'' if study.has_marks else 'Reading the marks…'}"
    a_day = listing.events_detected * DAY_S / analysed_s
    found = (
        f"Finds {listing.seizures_found} of {counted(listing.seizures_marked, 'marked seizure')}"
    )
    if study.is_partial:
        return f"{counted(listing.events_detected, 'event')} so far\nThe rest is not yet analysed"
    return (
        f"{counted(listing.events_detected, 'event')}, or {a_day:,.{int(a_day < 10)}f} a day\n"
        f"{found if listing.seizures_marked else 'The clinicians marked no seizure'}"
    )

"""Decides which stretch of the recording the spectra panel shows."""

from PySide6.QtCore import QObject, Signal

from reviewer.recording.timeline import Mark, Stretch
from reviewer.ui.state.selection import Selection
from reviewer.ui.state.study import Study
from reviewer.wording import shorten

_INSTANT_MARGIN_S = 5.0  # A mark without a duration gets this much time on either side.


class SpectrumSource(QObject):
    """The stretch that the user chose last: a picked stretch, a mark, or the selected events.

    Without such a choice, the stretch is the page. No choice made here changes the review.
    """

    changed = Signal()
    """The stretch may have changed, for any reason."""
    chosen_by_user = Signal()
    """The user made a choice. Moving the page or changing the list does not send this signal."""
    stretch_picked = Signal()
    """The user picked a stretch on the traces, which opens the spectra panel."""

    def __init__(self, study: Study, selection: Selection) -> None:
        super().__init__(study)
        self._study, self._selection = study, selection
        self._mark: Mark | None = None
        self.picked: Stretch | None = None
        """The stretch that the user picked on the traces, or None if another choice followed."""
        self.follows_page = False
        """True if the stretch is the page, whatever else was chosen."""
        self.chosen_by_user.connect(self.changed)
        selection.picked.connect(self.clear_choice)
        selection.changed.connect(self.changed)
        study.page.moved.connect(self.changed)

    @property
    def named_stretch(self) -> tuple[str, Stretch]:
        """The name of the present choice, for a caption, and its stretch."""
        findings, mark = self._selection.findings, self._mark
        if self.follows_page or not (self.picked or mark or findings):
            return "The page", self._study.page.stretch
        if self.picked:
            return "Picked stretch", self.picked
        if mark:
            margin_s = 0 if mark.duration_s else _INSTANT_MARGIN_S
            stretch = (mark.onset_s - margin_s, mark.end_s + margin_s)
            return f"Mark “{shorten(mark.text, 30)}”", stretch
        name = "Selected event" if len(findings) == 1 else "First to last selected event"
        return name, (findings[0].onset_s, max(finding.end_s for finding in findings))

    def pick(self, stretch: Stretch) -> None:
        """Choose a stretch that the user picked on the traces, and stop following the page."""
        self.picked, self._mark = stretch, None
        self.follow_page(False)
        self.stretch_picked.emit()

    def choose_mark(self, mark: Mark) -> None:
        """Choose the stretch of a clinician's mark."""
        self.picked, self._mark = None, mark
        self.chosen_by_user.emit()

    def choose_row(self, row: int) -> None:
        """Choose the mark in a row of the event list. An event is chosen by the selection."""
        # A row that holds a mark has a negative index: the complement of the mark's own index.
        if (index := int(self._selection.rows[row])) < 0:
            self.choose_mark(self._study.marks.all[~index])

    def clear_choice(self) -> None:
        """Drop the picked stretch or the mark, and so return to the selected events or the page."""
        self.picked = self._mark = None
        self.chosen_by_user.emit()

    def follow_page(self, follows: bool) -> None:
        """Start or stop showing the page in place of any other choice."""
        self.follows_page = follows
        self.chosen_by_user.emit()

"""Which stretch the reader means: one picked on the page, a mark, events, or else the page."""

from PySide6.QtCore import QObject, Signal

from reviewer.recording.timeline import Mark, Stretch
from reviewer.ui.state.selection import Selection
from reviewer.ui.state.study import Study
from reviewer.wording import shorten

_AROUND_AN_INSTANT_S = 5.0


class SpectrumSource(QObject):
    """The latest choice counts. None of them touches the review."""

    changed = Signal()
    chosen_by_user = Signal()
    """By the reader, as against the page or the listing moving."""
    was_picked = Signal()
    """On the traces, which is asking to see it."""

    def __init__(self, study: Study, selection: Selection) -> None:
        super().__init__(study)
        self._study, self._selection = study, selection
        self._mark: Mark | None = None
        self.picked: Stretch | None = None
        self.follows_page = False
        self.chosen_by_user.connect(self.changed)
        selection.picked.connect(self.forget)
        selection.changed.connect(self.changed)
        study.page.moved.connect(self.changed)

    @property
    def named(self) -> tuple[str, Stretch]:
        findings, mark = self._selection.findings, self._mark
        if self.follows_page or not (self.picked or mark or findings):
            return "The page", self._study.page.stretch
        if self.picked:
            return "Picked stretch", self.picked
        if mark:
            around_s = 0 if mark.duration_s else _AROUND_AN_INSTANT_S
            stretch = (mark.onset_s - around_s, mark.end_s + around_s)
            return f"Mark “{shorten(mark.text, 30)}”", stretch
        name = "Selected event" if len(findings) == 1 else "First to last selected event"
        return name, (findings[0].onset_s, max(finding.end_s for finding in findings))

    def pick(self, stretch: Stretch) -> None:
        self.picked, self._mark = stretch, None
        self.follow_page(False)
        self.was_picked.emit()

    def choose_mark(self, mark: Mark) -> None:
        self.picked, self._mark = None, mark
        self.chosen_by_user.emit()

    def choose_row(self, row: int) -> None:
        """Of the list. Its events come through the selection."""
        if (index := int(self._selection.rows[row])) < 0:
            self.choose_mark(self._study.marks.all[~index])

    def forget(self) -> None:
        self.picked = self._mark = None
        self.chosen_by_user.emit()

    def follow_page(self, follows: bool) -> None:
        self.follows_page = follows
        self.chosen_by_user.emit()

"""Holds the studies that wait for a reviewer, and analyses them one by one in the background."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from reviewer.batch.studies import StudyPaths, find_studies
from reviewer.batch.worklist import StudyStatus, change_worklist, read_worklist, study_status
from reviewer.errors import ReviewerError
from reviewer.ui.state.analyses import background_threads
from reviewer.ui.state.task import BackgroundTask


@dataclass(eq=False)
class WorklistRow:
    """One study on the worklist."""

    study: StudyPaths
    status: StudyStatus | None = None
    """The study's status, or None while it is unknown."""
    error: str = ""
    """The reason why the study could not be read or analysed, or ""."""
    is_stale: bool = True
    """True if the status must be read again."""

    @property
    def is_waiting(self) -> bool:
        """True if the study can be read, and has been neither analysed nor reported."""
        status = self.status
        return not (self.error or status is None or status.is_reported) and status.events is None


class _StatusTask(QObject):
    """Computes the status of one row at a time, in the background."""

    ended = Signal(object)
    """A row has received its status or its error. The argument is the row."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.row: WorklistRow | None = None
        self.task = BackgroundTask(self)
        self.task.finished.connect(lambda status: self._end(status, ""))
        self.task.failed.connect(lambda error: self._end(None, error))

    def start_if_idle(
        self, row: WorklistRow | None, find_status: Callable[..., StudyStatus]
    ) -> None:
        """Start computing a row's status, unless `row` is None or another row is in progress."""
        if row and not self.row:
            self.row, row.is_stale = row, False
            self.task.start(partial(find_status, row.study))

    def cancel(self) -> None:
        """Abandon the row that is in progress, if any."""
        self.task.cancel()
        self.row = None

    def _end(self, status: StudyStatus | None, error: str) -> None:
        row, self.row = self.row, None
        if row:
            row.status, row.error = status or row.status, error
            self.ended.emit(row)


class Worklist(QObject):
    """The worklist's rows. One background task reads their status, and another analyses them."""

    list_changed = Signal()
    """Rows may have been added or removed."""
    row_changed = Signal(object)
    """The status or progress of a row has changed. The argument is the row."""
    warned = Signal(str)
    """The user should see a warning, which is the argument."""

    def __init__(self, parent: QObject, model: str | None) -> None:
        super().__init__(parent)
        self.rows: list[WorklistRow] = []
        self.is_paused, self._model, self._share = False, model, 0.0
        self._reading, self._analysing = _StatusTask(self), _StatusTask(self)
        self._searches: list[BackgroundTask] = []
        for task in (self._reading, self._analysing):
            task.ended.connect(self._start_next)
        self._analysing.task.progressed.connect(self._show_progress)

    def state_text(self, row: WorklistRow) -> str:
        """Return the text for a row's state: its progress, its error or its status."""
        if row is self._analysing.row:
            return f"Analysing: {100 * self._share:.0f} %"
        return row.error or (row.status.state if row.status else "…")

    def refresh(self) -> None:
        """Read the worklist and every study's status again.

        A review may have advanced in any window, and a missing drive may have been connected.
        """
        for row in self.rows:
            row.is_stale = True
        self._load_rows(read_worklist)

    def add_folder(self, folder: Path) -> None:
        """Search a folder in the background, and add the studies in it."""
        self._searches.append(search := BackgroundTask(self))
        search.finished.connect(self.add)
        search.failed.connect(self.warned)
        search.start(lambda progress: find_studies(folder))

    def add(self, studies: Sequence[StudyPaths]) -> None:
        """Add studies to the stored worklist."""
        self._load_rows(partial(change_worklist, add=studies))

    def remove(self, rows: Collection[WorklistRow]) -> None:
        """Remove rows from the stored worklist. Their files are not touched."""
        self._load_rows(partial(change_worklist, remove=[row.study for row in rows]))

    def leave_to_window(self, row: WorklistRow) -> None:
        """Leave a study's analysis to the window that opens it, until the next `refresh`."""
        row.status = None
        if row is self._analysing.row:
            self._analysing.cancel()
        self._start_next(row)

    def set_paused(self, is_paused: bool) -> None:
        """Pause or resume the analysis. Pausing cancels the study that is being analysed."""
        self.is_paused, row = is_paused, self._analysing.row
        if is_paused:
            self._analysing.cancel()
        self._start_next(row)

    def stop(self) -> None:
        """Cancel all background work."""
        self._reading.cancel()
        self._analysing.cancel()
        for search in self._searches:
            search.cancel()

    def _load_rows(self, studies: Callable[[], list[StudyPaths]]) -> None:
        """Replace the rows with the studies that a function returns, keeping the known rows."""
        known = {row.study: row for row in self.rows}
        try:
            self.rows = [known.get(study) or WorklistRow(study) for study in studies()]
        except ReviewerError as error:
            self.warned.emit(str(error))
        if self._analysing.row not in self.rows:
            self._analysing.cancel()
        self.list_changed.emit()
        self._start_next(None)

    def _start_next(self, changed: WorklistRow | None) -> None:
        """Give each idle task its next row, and signal the row that has `changed`, if any."""
        find_status = partial(study_status, model=self._model)
        busy = (self._reading.row, self._analysing.row)
        idle = [row for row in self.rows if row not in busy]
        self._reading.start_if_idle(next((row for row in idle if row.is_stale), None), find_status)
        if not (self.is_paused or self._analysing.row):
            waiting = (row for row in idle if row.is_waiting and row is not self._reading.row)
            self._share = 0.0
            self._analysing.start_if_idle(
                next(waiting, None), partial(find_status, threads=background_threads())
            )
        if changed:
            self.row_changed.emit(changed)

    def _show_progress(self, share: float) -> None:
        self._share = share
        self.row_changed.emit(self._analysing.row)

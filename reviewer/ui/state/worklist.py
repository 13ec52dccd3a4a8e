"""The studies that wait for a reviewer, analysed one after another behind the window."""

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
    study: StudyPaths
    status: StudyStatus | None = None
    fault: str = ""
    is_stale: bool = True

    @property
    def is_waiting(self) -> bool:
        status = self.status
        return not (self.fault or status is None or status.is_reported) and status.events is None


class _StatusTask(QObject):
    """Finds one row's standing at a time."""

    ended = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.row: WorklistRow | None = None
        self.task = BackgroundTask(self)
        self.task.finished.connect(lambda status: self._end(status, ""))
        self.task.failed.connect(lambda fault: self._end(None, fault))

    def take(self, row: WorklistRow | None, find: Callable[..., StudyStatus]) -> None:
        if row and not self.row:
            self.row, row.is_stale = row, False
            self.task.start(partial(find, row.study))

    def cancel(self) -> None:
        self.task.cancel()
        self.row = None

    def _end(self, status: StudyStatus | None, fault: str) -> None:
        row, self.row = self.row, None
        if row:
            row.status, row.fault = status or row.status, fault
            self.ended.emit(row)


class Worklist(QObject):
    list_changed = Signal()
    row_changed = Signal(object)
    warned = Signal(str)

    def __init__(self, parent: QObject, model: str | None) -> None:
        super().__init__(parent)
        self.rows: list[WorklistRow] = []
        self.is_paused, self._model, self._share = False, model, 0.0
        self._looking, self._analysing = _StatusTask(self), _StatusTask(self)
        self._searches: list[BackgroundTask] = []
        for turn in (self._looking, self._analysing):
            turn.ended.connect(self._go_on)
        self._analysing.task.progressed.connect(self._advance)

    def state_of(self, row: WorklistRow) -> str:
        if row is self._analysing.row:
            return f"Analysing: {100 * self._share:.0f} %"
        return row.fault or (row.status.state if row.status else "…")

    def refresh(self) -> None:
        """Reviews may have gone on, here or elsewhere, and a drive may be back."""
        for row in self.rows:
            row.is_stale = True
        self._list(read_worklist)

    def add_folder(self, folder: Path) -> None:
        self._searches.append(search := BackgroundTask(self))
        search.finished.connect(self.add)
        search.failed.connect(self.warned)
        search.start(lambda progress: find_studies(folder))

    def add(self, studies: Sequence[StudyPaths]) -> None:
        self._list(partial(change_worklist, add=studies))

    def remove(self, rows: Collection[WorklistRow]) -> None:
        self._list(partial(change_worklist, remove=[row.study for row in rows]))

    def leave_to_window(self, row: WorklistRow) -> None:
        """The window analyses a study that it opens. The next refresh takes the row up again."""
        row.status = None
        if row is self._analysing.row:
            self._analysing.cancel()
        self._go_on(row)

    def set_paused(self, is_paused: bool) -> None:
        self.is_paused, row = is_paused, self._analysing.row
        if is_paused:
            self._analysing.cancel()
        self._go_on(row)

    def stop(self) -> None:
        self._looking.cancel()
        self._analysing.cancel()
        for search in self._searches:
            search.cancel()

    def _list(self, studies: Callable[[], list[StudyPaths]]) -> None:
        known = {row.study: row for row in self.rows}
        try:
            self.rows = [known.get(study) or WorklistRow(study) for study in studies()]
        except ReviewerError as error:
            self.warned.emit(str(error))
        if self._analysing.row not in self.rows:
            self._analysing.cancel()
        self.list_changed.emit()
        self._go_on(None)

    def _go_on(self, changed: WorklistRow | None) -> None:
        find = partial(study_status, model=self._model)
        busy = (self._looking.row, self._analysing.row)
        idle = [row for row in self.rows if row not in busy]
        self._looking.take(next((row for row in idle if row.is_stale), None), find)
        if not (self.is_paused or self._analysing.row):
            waiting = (row for row in idle if row.is_waiting and row is not self._looking.row)
            self._share = 0.0
            self._analysing.take(next(waiting, None), partial(find, threads=background_threads()))
        if changed:
            self.row_changed.emit(changed)

    def _advance(self, share: float) -> None:
        self._share = share
        self.row_changed.emit(self._analysing.row)

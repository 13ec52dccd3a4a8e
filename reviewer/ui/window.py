"""The main window, which opens and closes studies and passes commands to the open one."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QComboBox,
    QFileDialog,
    QMainWindow,
    QVBoxLayout,
    QWidget,
)

from reviewer.errors import ReviewerError
from reviewer.marks.sidecars import is_only_a_list
from reviewer.recording.formats import SUFFIXES, open_recording
from reviewer.recording.options import AS_STATED, ReadOptions
from reviewer.recording.recording import Recording
from reviewer.review.opening import open_study
from reviewer.settings import (
    add_recent,
    change_settings,
    check_settings,
    read_settings,
    recent_studies,
)
from reviewer.simulation.demo import demo_path
from reviewer.ui import file_commands
from reviewer.ui.commands import Command, CommandFunction
from reviewer.ui.dialogs.read_options import ReadOptionsDialog
from reviewer.ui.dialogs.standard import file_filter, show_dialog
from reviewer.ui.dialogs.worklist import WorklistDialog
from reviewer.ui.menus import Menus
from reviewer.ui.panels.status_bars import DetectionStatus, NoticeBar
from reviewer.ui.panels.welcome import WelcomePage
from reviewer.ui.state.analyses import BackgroundAnalyses
from reviewer.ui.state.study import MakeAnalyses
from reviewer.ui.state.task import BackgroundTask
from reviewer.ui.study_view import StudyView
from reviewer.ui.widgets import plain_label
from reviewer.version import DISCLAIMER, PRODUCT

_MESSAGE_DURATION_MS = 8000
_Opener = Callable[[Sequence[Path], ReadOptions], Recording]


class MainWindow(QMainWindow):
    """The window with the menus, the notices, the status bar, and a study or the welcome page."""

    study_closed = Signal()
    """The study that was open, if any, has been closed."""

    def __init__(self, model: str | None = None) -> None:
        super().__init__()
        self._model = model
        self.study_view: StudyView | None = None
        self._paths: Sequence[Path] = ()
        """The paths from which the study was opened. A monitored study has none."""
        self.menus, self.notices = Menus(self), NoticeBar()
        self.status: DetectionStatus | None = None
        self._content = QWidget()
        self.setMenuBar(self.menus)
        self.setCentralWidget(centre := QWidget())
        self._column = QVBoxLayout(centre)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(0)
        self._column.addWidget(self.notices)
        self._column.addWidget(self._content, 1)
        self.statusBar().addPermanentWidget(plain_label(DISCLAIMER))
        self.statusBar().setContentsMargins(2, 0, 6, 0)
        self.setAcceptDrops(True)
        self._demo_task = BackgroundTask(self)
        self.worklist = WorklistDialog(self, model)
        self._connect_signals()
        if not self.restoreGeometry(QByteArray(read_settings().geometry)):
            self.setGeometry(self.screen().availableGeometry())
            self.setWindowState(Qt.WindowState.WindowMaximized)
        self.close_study()

    def open(self, *paths: Path, options: ReadOptions = AS_STATED) -> None:
        """Open the files of one study. If that fails, show why and keep the current study."""
        self._open_with(open_study, paths, options)

    def _open_with(self, opener: _Opener, paths: Sequence[Path], options: ReadOptions) -> bool:
        """Open a study with the given function, and return whether that succeeded."""
        try:
            recording = opener(paths, options)
            recording.fingerprint  # noqa: B018 - an unreadable file must fail here
        except ReviewerError as error:
            self.notices.add(str(error))
            return False
        self.show_study(recording, partial(BackgroundAnalyses, model=self._model))
        self._paths = paths
        add_recent(paths)
        return True

    def _ask_read_options(self) -> None:
        if not self._paths:
            self._show_message(
                "To change this, restart the monitor with --time-zone, --unit, --encoding or "
                "--channel."
            )
        elif self.study_view:
            dialog = ReadOptionsDialog(self, self.study_view.study.recording)
            dialog.chosen.connect(self._reopen_with_options)
            show_dialog(dialog)

    def _reopen_with_options(self, options: ReadOptions) -> None:
        """Reopen the study with other read options.

        The options replace those that the review stores, so a correction can also be removed.
        """
        if not self.study_view or options == (before := self.study_view.study.recording.options):
            return
        if self._open_with(open_recording, self._paths, options):
            self.study_view.study.save_view_state()
            if options.zone != before.zone:
                change_settings(time_zone=options.zone.key if options.zone else "")

    def show_study(self, recording: Recording, make_analyses: MakeAnalyses) -> StudyView:
        """Close the current study, show the recording in its place, and return the new view."""
        self._close_study_view()
        study_view = StudyView(recording, read_settings(), self.menus.named, make_analyses)
        self.study_view = study_view
        self.status = DetectionStatus(study_view.study)
        self.statusBar().insertPermanentWidget(0, self.status)
        study_view.study.warned.connect(self.notices.add, Qt.ConnectionType.QueuedConnection)
        study_view.study.list_found.connect(self._offer_list)
        study_view.controller.message_ready.connect(self._show_message)
        self.show_content(study_view, f"{recording.name} – {PRODUCT}")
        study_view.restore_layout(self.menus.trends())
        study_view.traces.setFocus()
        return study_view

    def add_top_bar(self, bar: QWidget) -> None:
        """Put a bar above everything else in the window."""
        self._column.insertWidget(0, bar)

    def close_study(self) -> None:
        """Close the study, if one is open, and show the welcome page."""
        self._close_study_view()
        actions = [self.menus.named[name] for name in ("open", "open_folder", "worklist", "demo")]
        welcome = WelcomePage(actions, recent_studies())
        welcome.chosen.connect(self._open_paths)
        self.show_content(welcome, PRODUCT)
        welcome.setFocus()

    def closeEvent(self, event: QCloseEvent) -> None:
        """Close the study, stop the worklist, and store the window's size and position."""
        self._close_study_view()
        self.worklist.worklist.stop()
        self.worklist.hide()
        change_settings(geometry=bytes(self.saveGeometry().data()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Let Enter press the focused button or open the focused list.

        Other programs use Space for that, but here Space starts automatic paging.
        """
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and not event.isAutoRepeat()
        if is_enter and isinstance(focused := self.focusWidget(), QAbstractButton):
            focused.click()
        elif is_enter and isinstance(focused, QComboBox):
            focused.showPopup()
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        """Accept a drag that holds local files."""
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        """Import a dropped list of marks into the open study. Open any other files as a study."""
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if self.study_view and len(paths) == 1 and is_only_a_list(paths[0]):
            file_commands.import_list(self.study_view, paths[0])
        else:
            self.open(*paths)

    def _connect_signals(self) -> None:
        slots: dict[str, Callable[[], object]] = {
            "open": self._choose_file,
            "open_folder": self._choose_folder,
            "worklist": self._show_worklist,
            "demo": self._open_demo,
            "read_options": self._ask_read_options,
            "dismiss": self.notices.clear,
            "close": self.close_study,
            "quit": self.close,
        }
        for name, slot in slots.items():
            self.menus.named[name].triggered.connect(slot)
        self.menus.command_chosen.connect(self._run_command)
        self.menus.recent_chosen.connect(self._open_paths)
        self.worklist.chosen.connect(self._open_paths)
        self.menus.trends_changed.connect(self._show_trends)
        self.menus.reviewer_changed.connect(self._rename_reviewer)
        self._demo_task.finished.connect(self.open)
        self._demo_task.failed.connect(self.notices.add)

    def show_content(self, content: QWidget, title: str) -> None:
        """Replace the window's content and title, and warn if the settings cannot be used."""
        self._column.replaceWidget(self._content, content)
        self._content.hide()
        self._content.deleteLater()
        self._content = content
        content.show()
        self._column.activate()
        self.setWindowTitle(title)
        self.menus.set_study_open(content is self.study_view)
        try:
            check_settings()
        except ReviewerError as error:
            self.notices.add(str(error))

    def _close_study_view(self) -> None:
        self._demo_task.cancel()
        self.notices.clear()
        self.statusBar().clearMessage()
        if self.study_view and self.status:
            self.study_view.close_study()
            self.statusBar().removeWidget(self.status)
            self.status.deleteLater()
        self.study_view = self.status = None
        self._paths = ()
        self.study_closed.emit()

    def _run_command(self, command: Command) -> None:
        self._with_study_view(command.run)

    def _with_study_view(self, run: CommandFunction) -> None:
        if self.study_view:
            run(self.study_view)

    def _offer_list(self, path: Path, sentence: str) -> None:
        """Show a notice about a list of marks, with a button that opens the import dialog."""
        preview = partial(self._with_study_view, partial(file_commands.import_list, path=path))
        self.notices.offer(sentence, f"Preview {path.name}…", preview)

    def _open_paths(self, paths: Sequence[Path]) -> None:
        self.open(*paths)

    def _show_message(self, sentence: str) -> None:
        self.statusBar().showMessage(sentence, _MESSAGE_DURATION_MS)

    def _choose_file(self) -> None:
        title = "Open a recording, or the files of one study"
        file_types = file_filter("Recordings", SUFFIXES)
        names, _ = QFileDialog.getOpenFileNames(self, title, _last_folder(), file_types)
        if names:
            self.open(*map(Path, names))

    def _choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Open a study's folder", _last_folder()):
            self.open(Path(name))

    def _show_worklist(self) -> None:
        if self.study_view:
            self.study_view.selection.about_to_change.emit()
        self.worklist.hide()  # The worklist refreshes itself each time that it is shown.
        self.worklist.show()
        self.worklist.activateWindow()

    def _open_demo(self) -> None:
        self._show_message("Creating the simulated recording…")
        self._demo_task.start(lambda progress: demo_path())

    def _show_trends(self) -> None:
        if self.study_view:
            self.study_view.show_trends(self.menus.trends())

    def _rename_reviewer(self, name: str) -> None:
        if self.study_view:
            self.study_view.study.review.reviewer = name


def _last_folder() -> str:
    """Return the folder of the most recent study, or "" if there is none."""
    return next((str(paths[0].parent) for paths in recent_studies()), "")

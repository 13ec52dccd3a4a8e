"""The menu bar, and every action in it."""

from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QInputDialog, QMenu, QMenuBar, QMessageBox, QWidget

from reviewer.colours import THEMES
from reviewer.review.review import login_name
from reviewer.settings import change_settings, read_settings, recent_studies
from reviewer.ui.commands import COMMANDS, CONTROLS, MOUSE, Command
from reviewer.ui.dialogs.standard import TableDialog, show_dialog
from reviewer.ui.drawing import apply_theme
from reviewer.ui.overview.trend_lanes import TRENDS
from reviewer.ui.widgets import plain_menu_text, study_name
from reviewer.version import DISCLAIMER, PRODUCT, VERSION

_ROOM_FOR_ALL_TRENDS_PX = 900


class Menus(QMenuBar):
    """It looks after the settings itself, and passes the rest on as signals and named actions."""

    commanded = Signal(object)
    recent_chosen = Signal(list)
    trends_changed = Signal()
    reviewer_changed = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self.named: dict[str, QAction] = {}
        self._for_study: list[QAction] = []
        self._trends: dict[str, QAction] = {}
        menus = {title: self.addMenu(title) for title in COMMANDS}
        self._add_opening(menus["&File"])
        for title, groups in COMMANDS.items():
            self._add_commands(menus[title], groups)
        self._add_closing(menus["&File"])
        menus["&Review"].addAction("Reviewer's name…", self._ask_name)
        self._add(menus["&View"], "dismiss", "Dismiss the notices", "Ctrl+D")
        menus["&View"].addSeparator()
        self._add_looks(menus["&View"])
        help_menu = self.addMenu("&Help")
        self._add(help_menu, "keys", "Keys and mouse", "F1", "?").triggered.connect(self._show_keys)
        help_menu.addAction(f"About {PRODUCT}", self._show_about)

    def set_study_open(self, is_open: bool) -> None:
        for action in self._for_study:
            action.setEnabled(is_open)

    def trends(self) -> tuple[str, ...]:
        """Those that were chosen, or else as many as the window has room for."""
        chosen = read_settings().trends
        if chosen is None:
            chosen = tuple(TRENDS)[
                : None if self._window.height() >= _ROOM_FOR_ALL_TRENDS_PX else 1
            ]
        for name, action in self._trends.items():
            action.setChecked(name in chosen)
        return chosen

    def _add(self, menu: QMenu, name: str, text: str, *keys: str) -> QAction:
        action = self.named[name] = menu.addAction(text)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.setAutoRepeat(False)
        return action

    def _add_opening(self, menu: QMenu) -> None:
        self._add(menu, "open", "Open a recording…", "Ctrl+O")
        self._add(menu, "open_folder", "Open a study's folder…", "Ctrl+Shift+O")
        self._add(menu, "worklist", "Worklist…", "Ctrl+L")
        self.recent = menu.addMenu("Open recent")
        self.recent.aboutToShow.connect(self._list_recent)
        self._add(menu, "demo", "Open the simulated demo")
        menu.addSeparator()

    def _add_closing(self, menu: QMenu) -> None:
        rejected = self._add(menu, "save_rejected", "Save rejected events too")
        _tick(rejected, read_settings().save_rejected, lambda on: change_settings(save_rejected=on))
        menu.addSeparator()
        self._for_study.append(self._add(menu, "read_options", "How this recording is read…"))
        self._for_study.append(self._add(menu, "close", "Close the study", "Ctrl+W"))
        self._add(menu, "quit", "Quit", "Ctrl+Q")

    def _add_commands(self, menu: QMenu, groups: list[list[Command]]) -> None:
        for group in groups:
            for command in group:
                action = self._add(menu, command.name, command.text, *command.keys)
                action.setAutoRepeat(command.repeats)
                action.setCheckable(command.toggles)
                action.setIconText(command.button or command.text)
                action.setToolTip(f"{command.text} ({_keys_of(action)})")
                action.triggered.connect(lambda _=False, each=command: self.commanded.emit(each))
                self._for_study.append(action)
            menu.addSeparator()

    def _add_looks(self, menu: QMenu) -> None:
        for name in TRENDS:
            self._trends[name] = self._add(menu, name, name)
            _tick(self._trends[name], False, self._store_trends)
        self._for_study += self._trends.values()
        menu.addSeparator()
        themes = QActionGroup(self)
        for name in THEMES:
            action = themes.addAction(self._add(menu, name, f"{name} theme"))
            _tick(action, name == read_settings().theme, partial(_use_theme, name))

    def _list_recent(self) -> None:
        self.recent.clear()
        for paths in recent_studies():
            self.recent.addAction(
                plain_menu_text(study_name(paths)), partial(self.recent_chosen.emit, paths)
            )
        if self.recent.isEmpty():
            self.recent.addAction("None yet").setEnabled(False)

    def _store_trends(self, _: bool) -> None:
        chosen = tuple(name for name, action in self._trends.items() if action.isChecked())
        change_settings(trends=chosen, overview_height_px=None)
        self.trends_changed.emit()

    def _ask_name(self) -> None:
        present = read_settings().reviewer or login_name()
        name, given = QInputDialog.getText(
            self._window, "Reviewer", "Verdicts are given by:", text=present
        )
        if given:
            change_settings(reviewer=name.strip())
            self.reviewer_changed.emit(name.strip() or login_name())

    def _key_rows(self) -> Iterator[tuple[str, str]]:
        for action in self.named.values():
            if action.shortcuts():
                yield _keys_of(action), action.text().removesuffix("…")
        yield from CONTROLS
        yield from MOUSE

    def _show_keys(self) -> None:
        show_dialog(TableDialog(self._window, "Keys and mouse", ("Key", "Does"), self._key_rows()))

    def _show_about(self) -> None:
        QMessageBox.about(
            self._window, PRODUCT, f"{PRODUCT} {VERSION}\n\n{DISCLAIMER}\nBSD 3-Clause licence."
        )


def _tick(action: QAction, ticked: bool, on_change: Callable[[bool], None]) -> None:
    action.setCheckable(True)
    action.setChecked(ticked)
    action.triggered.connect(lambda: on_change(action.isChecked()))


def _use_theme(name: str, _: bool) -> None:
    change_settings(theme=name)
    apply_theme(name)


def _keys_of(action: QAction) -> str:
    return " or ".join(
        key.toString(QKeySequence.SequenceFormat.NativeText) for key in action.shortcuts()
    )

"""Builds the menu bar and all its actions."""

from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QInputDialog, QMenu, QMenuBar, QMessageBox, QWidget

from reviewer.colours import THEMES
from reviewer.review.review import login_name
from reviewer.settings import change_settings, read_settings, recent_studies
from reviewer.ui.commands import COMMANDS, CONTROL_HELP, MOUSE_HELP, Command
from reviewer.ui.dialogs.standard import TableDialog, show_dialog
from reviewer.ui.drawing import apply_theme
from reviewer.ui.overview.trend_lanes import TRENDS
from reviewer.ui.widgets import plain_menu_text, study_name
from reviewer.version import DISCLAIMER, PRODUCT, VERSION

_MIN_HEIGHT_FOR_ALL_TRENDS_PX = 900


class Menus(QMenuBar):
    """The menu bar.

    Items that change a setting are handled here. The window handles all the others, through the
    signals below and the actions in `named`.
    """

    command_chosen = Signal(object)
    """The user chose a `Command`, which is the argument."""
    recent_chosen = Signal(list)
    """The user chose a recent study. The argument is the list of its paths."""
    trends_changed = Signal()
    """The user switched one of the overview's trends on or off."""
    reviewer_changed = Signal(str)
    """The user entered a reviewer's name, which is the argument."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self.named: dict[str, QAction] = {}
        """The actions by name. Buttons and context menus share them with the menu bar."""
        self._study_actions: list[QAction] = []
        self._trend_actions: dict[str, QAction] = {}
        menus = {title: self.addMenu(title) for title in COMMANDS}
        self._add_open_actions(menus["&File"])
        for title, groups in COMMANDS.items():
            self._add_commands(menus[title], groups)
        self._add_last_file_actions(menus["&File"])
        menus["&Review"].addAction("Reviewer's name…", self._ask_reviewer_name)
        self._add_action(menus["&View"], "dismiss", "Dismiss the notices", "Ctrl+D")
        menus["&View"].addSeparator()
        self._add_trends_and_themes(menus["&View"])
        help_menu = self.addMenu("&Help")
        self._add_action(help_menu, "keys", "Keys and mouse", "F1", "?").triggered.connect(
            self._show_keys
        )
        help_menu.addAction(f"About {PRODUCT}", self._show_about)

    def set_study_open(self, is_open: bool) -> None:
        """Enable or disable the actions that need an open study."""
        for action in self._study_actions:
            action.setEnabled(is_open)

    def trends(self) -> tuple[str, ...]:
        """Return the names of the trends to show, and tick their menu items.

        Until the user has chosen, a tall window shows all trends and a short one only the first.
        """
        chosen = read_settings().trends
        if chosen is None:
            is_tall = self._window.height() >= _MIN_HEIGHT_FOR_ALL_TRENDS_PX
            chosen = tuple(TRENDS) if is_tall else tuple(TRENDS)[:1]
        for name, action in self._trend_actions.items():
            action.setChecked(name in chosen)
        return chosen

    def _add_action(self, menu: QMenu, name: str, text: str, *keys: str) -> QAction:
        action = self.named[name] = menu.addAction(text)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.setAutoRepeat(False)
        return action

    def _add_open_actions(self, menu: QMenu) -> None:
        self._add_action(menu, "open", "Open a recording…", "Ctrl+O")
        self._add_action(menu, "open_folder", "Open a study's folder…", "Ctrl+Shift+O")
        self._add_action(menu, "worklist", "Worklist…", "Ctrl+L")
        self.recent = menu.addMenu("Open recent")
        self.recent.aboutToShow.connect(self._list_recent)
        self._add_action(menu, "demo", "Open the simulated demo")
        menu.addSeparator()

    def _add_last_file_actions(self, menu: QMenu) -> None:
        rejected = self._add_action(menu, "save_rejected", "Include rejected events when saving")
        _make_checkable(
            rejected, read_settings().save_rejected, lambda on: change_settings(save_rejected=on)
        )
        menu.addSeparator()
        self._study_actions.append(
            self._add_action(menu, "read_options", "How this recording is read…")
        )
        self._study_actions.append(self._add_action(menu, "close", "Close the study", "Ctrl+W"))
        self._add_action(menu, "quit", "Quit", "Ctrl+Q")

    def _add_commands(self, menu: QMenu, groups: list[list[Command]]) -> None:
        for group in groups:
            for command in group:
                action = self._add_action(menu, command.name, command.text, *command.keys)
                action.setAutoRepeat(command.repeats)
                action.setCheckable(command.is_toggle)
                action.setIconText(command.button_text or command.text)
                action.setToolTip(f"{command.text} ({_shortcut_text(action)})")
                action.triggered.connect(
                    lambda _=False, each=command: self.command_chosen.emit(each)
                )
                self._study_actions.append(action)
            menu.addSeparator()

    def _add_trends_and_themes(self, menu: QMenu) -> None:
        for name in TRENDS:
            self._trend_actions[name] = self._add_action(menu, name, name)
            _make_checkable(self._trend_actions[name], False, self._store_trends)
        self._study_actions += self._trend_actions.values()
        menu.addSeparator()
        themes = QActionGroup(self)
        for name in THEMES:
            action = themes.addAction(self._add_action(menu, name, f"{name} theme"))
            _make_checkable(action, name == read_settings().theme, partial(_use_theme, name))

    def _list_recent(self) -> None:
        self.recent.clear()
        for paths in recent_studies():
            self.recent.addAction(
                plain_menu_text(study_name(paths)), partial(self.recent_chosen.emit, paths)
            )
        if self.recent.isEmpty():
            self.recent.addAction("No recent recordings").setEnabled(False)

    def _store_trends(self, _: bool) -> None:
        chosen = tuple(name for name, action in self._trend_actions.items() if action.isChecked())
        change_settings(trends=chosen, overview_height_px=None)
        self.trends_changed.emit()

    def _ask_reviewer_name(self) -> None:
        current = read_settings().reviewer or login_name()
        name, is_confirmed = QInputDialog.getText(
            self._window, "Reviewer", "Name to store with your verdicts:", text=current
        )
        if is_confirmed:
            change_settings(reviewer=name.strip())
            self.reviewer_changed.emit(name.strip() or login_name())

    def _help_rows(self) -> Iterator[tuple[str, str]]:
        for action in self.named.values():
            if action.shortcuts():
                yield _shortcut_text(action), action.text().removesuffix("…")
        yield from CONTROL_HELP
        yield from MOUSE_HELP

    def _show_keys(self) -> None:
        show_dialog(
            TableDialog(self._window, "Keys and mouse", ("Key", "Action"), self._help_rows())
        )

    def _show_about(self) -> None:
        QMessageBox.about(
            self._window, PRODUCT, f"{PRODUCT} {VERSION}\n\n{DISCLAIMER}\nBSD 3-Clause licence."
        )


def _make_checkable(action: QAction, is_checked: bool, on_change: Callable[[bool], None]) -> None:
    action.setCheckable(True)
    action.setChecked(is_checked)
    action.triggered.connect(lambda: on_change(action.isChecked()))


def _use_theme(name: str, _: bool) -> None:
    change_settings(theme=name)
    apply_theme(name)


def _shortcut_text(action: QAction) -> str:
    return " or ".join(
        key.toString(QKeySequence.SequenceFormat.NativeText) for key in action.shortcuts()
    )

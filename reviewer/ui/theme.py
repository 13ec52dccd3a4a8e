"""The light and the dark window."""

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from reviewer.colours import THEMES, Theme


def theme_of(widget: QWidget) -> Theme:
    is_dark = widget.palette().color(QPalette.ColorRole.Base).lightness() < 128
    return THEMES["Dark" if is_dark else "Light"]


def tint(colour: str, opacity: float) -> QColor:
    tinted = QColor(colour)
    tinted.setAlphaF(opacity)
    return tinted


def apply_theme(name: str) -> None:
    theme, role = THEMES.get(name, THEMES["Light"]), QPalette.ColorRole
    palette = QPalette(QColor(theme.panel))
    colours = {
        theme.ink: (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        theme.paper: (role.Base, role.ToolTipBase, role.HighlightedText),
        theme.panel: (role.Window, role.AlternateBase),
        theme.accent: (role.Highlight, role.Accent, role.Link),
        theme.faint: (role.PlaceholderText,),
    }
    palette.setColor(role.Button, QColor(theme.button))
    for colour, roles in colours.items():
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in colours[theme.ink]:
        palette.setColor(QPalette.ColorGroup.Disabled, each, tint(theme.faint, 0.7))
    QApplication.setPalette(palette)

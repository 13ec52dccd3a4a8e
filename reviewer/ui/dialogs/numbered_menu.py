"""A few choices in the middle of the page, each a digit away."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QWidget


def offer_by_number(
    parent: QWidget, choices: Mapping[str, str], choose: Callable[[str], object]
) -> None:
    """`choices` has the words for each value, and ten at most."""
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for digit, (value, words) in zip("1234567890", choices.items(), strict=False):
        menu.addAction(f"&{digit}   {words}", partial(choose, value))
    menu.popup(parent.mapToGlobal(parent.rect().center()))

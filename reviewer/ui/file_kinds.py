"""The kinds of file that a file dialog offers."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget


def file_kinds(name: str, suffixes: Sequence[str]) -> str:
    patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in suffixes)
    return f"{name} ({patterns});;All files (*)"


def ask_where_to_save(
    parent: QWidget, title: str, suggestion: Path, kinds: Mapping[str, str]
) -> Path | None:
    """`kinds` names each suffix. A name that has none of them gets that of the chosen kind."""
    suffixes = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    name, kind = QFileDialog.getSaveFileName(parent, title, str(suggestion), ";;".join(suffixes))
    if not name or Path(name).suffix.lower() in kinds:
        return Path(name) if name else None
    path = Path(name + suffixes.get(kind, suggestion.suffix))
    if path.exists():  # The dialog knew another name, and so has not asked.
        answer = QMessageBox.question(
            parent, title, f"There is such a {path.suffix} file. Replace it?"
        )
        return path if answer == QMessageBox.StandardButton.Yes else None
    return path

"""What the File menu does with an open study, besides saving its annotations."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from reviewer.marks.lists import SUFFIXES
from reviewer.recording.timeline import Stretch
from reviewer.ui.commands import show_dialog
from reviewer.ui.dialogs.copy_signals import CopyDialog
from reviewer.ui.dialogs.import_marks import ImportDialog
from reviewer.ui.station import Station


def file_kinds(name: str, suffixes: Sequence[str]) -> str:
    patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in suffixes)
    return f"{name} ({patterns});;All files (*)"


def choose_list(station: Station) -> None:
    suggestion = next(iter(station.study.lists_found), station.study.recording.path.parent)
    kinds = file_kinds("Lists of marks", SUFFIXES)
    name, _ = QFileDialog.getOpenFileName(station, "Import marks", str(suggestion), kinds)
    if name:
        import_list(station, Path(name))


def import_list(station: Station, path: Path) -> None:
    dialog = ImportDialog(station, station.study, path)
    dialog.added.connect(station.desk.said)
    show_dialog(dialog)


def save_clip(station: Station) -> None:
    """Around the selected events, or else around the page."""
    findings = station.selection.findings
    around = (findings[0].onset_s, findings[-1].end_s) if findings else station.page.stretch
    save_copy(station, around)


def save_copy(station: Station, around: Stretch | None = None) -> None:
    station.selection.leaving.emit()
    dialog = CopyDialog(station, station.study, around)
    dialog.saved.connect(station.desk.said)
    show_dialog(dialog)

"""What the File menu does with an open study, besides saving its annotations."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from reviewer.errors import ReviewerError
from reviewer.marks.lists import SUFFIXES
from reviewer.recording.timeline import Stretch
from reviewer.ui.commands import show_dialog
from reviewer.ui.dialogs.copy_signals import CopyDialog
from reviewer.ui.dialogs.import_marks import ImportDialog
from reviewer.ui.file_kinds import ask_where_to_save, file_kinds
from reviewer.ui.station import Station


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


def make_report(station: Station) -> None:
    from reviewer.ui.report.dialog import ReportDialog

    station.selection.leaving.emit()
    dialog = ReportDialog(station, station.study)
    dialog.saved.connect(station.desk.said)
    show_dialog(dialog)


def save_page(station: Station) -> None:
    from reviewer.report.writing import write_page

    page, study = station.page, station.study
    page.set_paging(False)
    suggestion = study.recording.path.with_name(f"page-{page.start_s:.0f}s.png")
    kinds = {".png": "Picture", ".pdf": "PDF"}
    if path := ask_where_to_save(station, "Save this page", suggestion, kinds):
        try:
            write_page(path, study.snapshot(), page.start_s, page.settings, page.chains())
        except ReviewerError as error:
            study.warned.emit(str(error))
        else:
            station.desk.said.emit(f"Saved this page to {path.name}.")

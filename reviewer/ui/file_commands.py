"""What the File menu does with an open study."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from reviewer.errors import ReviewerError
from reviewer.marks.lists import SUFFIXES
from reviewer.recording.timeline import Stretch
from reviewer.review.outputs import annotations_path, write_output
from reviewer.settings import read_settings
from reviewer.ui.dialogs.copy_signals import CopyDialog
from reviewer.ui.dialogs.import_marks import ImportDialog
from reviewer.ui.dialogs.showing import show_dialog
from reviewer.ui.file_kinds import ask_where_to_save, file_kinds
from reviewer.ui.state.detection import Stage
from reviewer.ui.station import Station

_ANNOTATIONS = {".edf": "EDF+ annotations", ".tsv": "SzCORE events", ".csv": "Spreadsheet"}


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


def save(station: Station) -> None:
    advice = " File > Save annotations as can write elsewhere."
    _write_annotations(station, annotations_path(station.study.recording), advice)


def save_as(station: Station) -> None:
    suggestion = annotations_path(station.study.recording)
    if path := ask_where_to_save(station, "Save annotations", suggestion, _ANNOTATIONS):
        _write_annotations(station, path)


def _write_annotations(station: Station, path: Path, advice: str = "") -> None:
    station.selection.leaving.emit()
    study = station.study
    try:
        annotations = study.annotations(rejected=read_settings().save_rejected)
        write_output(path, study.recording, annotations)
    except ReviewerError as error:
        study.warned.emit(f"{error}{advice}")
        return
    if not study.detection.scores:
        study.warned.emit(
            f"{path.name} was saved without the detector's events: nothing is analysed."
        )
    elif study.detection.stage is not Stage.DONE:
        study.warned.emit(f"{path.name} was saved before the detector had reached the end.")
    station.desk.said.emit(f"Saved {annotations.summary} to {path.name}.")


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

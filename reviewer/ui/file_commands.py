"""The commands of the File menu that import into an open study or save from it."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from reviewer.errors import ReviewerError
from reviewer.marks.lists import LIST_SUFFIXES
from reviewer.recording.timeline import Stretch
from reviewer.review.outputs import annotations_path, write_output
from reviewer.settings import read_settings
from reviewer.ui.dialogs.copy_signals import CopyDialog
from reviewer.ui.dialogs.import_marks import ImportDialog
from reviewer.ui.dialogs.standard import ask_where_to_save, file_filter, show_dialog
from reviewer.ui.state.analyses import Stage
from reviewer.ui.study_view import StudyView

_ANNOTATION_FORMATS = {".edf": "EDF+ annotations", ".tsv": "SzCORE events", ".csv": "Spreadsheet"}


def choose_list_to_import(study_view: StudyView) -> None:
    """Ask for a list of marks, and open the import dialog for it."""
    suggestion = next(iter(study_view.study.lists_found), study_view.study.recording.path.parent)
    file_types = file_filter("Lists of marks", LIST_SUFFIXES)
    name, _ = QFileDialog.getOpenFileName(study_view, "Import marks", str(suggestion), file_types)
    if name:
        import_list(study_view, Path(name))


def import_list(study_view: StudyView, path: Path) -> None:
    """Open the dialog that previews a list of marks and adds them to the review."""
    dialog = ImportDialog(study_view, study_view.study, path)
    dialog.added.connect(study_view.controller.message_ready)
    show_dialog(dialog)


def save(study_view: StudyView) -> None:
    """Save the annotations beside the recording, under their default name."""
    advice = " To save in another place, use File > Save annotations as."
    _write_annotations(study_view, annotations_path(study_view.study.recording), advice)


def save_as(study_view: StudyView) -> None:
    """Ask for a file name and a format, and save the annotations there."""
    suggestion = annotations_path(study_view.study.recording)
    if path := ask_where_to_save(study_view, "Save annotations", suggestion, _ANNOTATION_FORMATS):
        _write_annotations(study_view, path)


def _write_annotations(study_view: StudyView, path: Path, advice: str = "") -> None:
    """Write the annotations, and warn if detection is incomplete. `advice` follows an error."""
    study_view.selection.about_to_change.emit()
    study = study_view.study
    try:
        annotations = study.annotations(rejected=read_settings().save_rejected)
        write_output(path, study.recording, annotations)
    except ReviewerError as error:
        study.warned.emit(f"{error}{advice}")
        return
    if not study.analyses.scores:
        study.warned.emit(
            f"{path.name} was saved without detected events, because the detector has not "
            "analysed this recording."
        )
    elif study.analyses.stage is not Stage.DONE:
        study.warned.emit(
            f"{path.name} was saved before the detector had finished, so events may be missing."
        )
    study_view.controller.message_ready.emit(f"Saved {annotations.summary} to {path.name}.")


def save_clip(study_view: StudyView) -> None:
    """Open the dialog that saves a clip around the selected events, or else around the page."""
    findings = study_view.selection.findings
    around = (findings[0].onset_s, findings[-1].end_s) if findings else study_view.page.stretch
    save_copy(study_view, around)


def save_copy(study_view: StudyView, around: Stretch | None = None) -> None:
    """Open the dialog that saves an annotated copy: a clip `around` a stretch, or everything."""
    study_view.selection.about_to_change.emit()
    dialog = CopyDialog(study_view, study_view.study, around)
    dialog.saved.connect(study_view.controller.message_ready)
    show_dialog(dialog)


def make_report(study_view: StudyView) -> None:
    """Open the dialog that previews and saves the report."""
    from reviewer.ui.report.dialog import ReportDialog

    study_view.selection.about_to_change.emit()
    dialog = ReportDialog(study_view, study_view.study)
    dialog.saved.connect(study_view.controller.message_ready)
    show_dialog(dialog)


def save_page(study_view: StudyView) -> None:
    """Ask for a file name, and save the current page there as PNG or PDF."""
    from reviewer.report.writing import write_page

    page, study = study_view.page, study_view.study
    page.set_paging(False)
    suggestion = study.recording.path.with_name(f"page-{page.start_s:.0f}s.png")
    file_types = {".png": "Picture", ".pdf": "PDF"}
    if path := ask_where_to_save(study_view, "Save this page", suggestion, file_types):
        try:
            write_page(path, study.snapshot(), page.start_s, page.settings, page.chains())
        except ReviewerError as error:
            study.warned.emit(str(error))
        else:
            study_view.controller.message_ready.emit(f"Saved this page to {path.name}.")

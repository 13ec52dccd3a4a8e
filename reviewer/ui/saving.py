"""Saving a study's annotations from the window."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from reviewer.errors import ReviewerError
from reviewer.review.outputs import WRITERS, annotations_path, write_output
from reviewer.ui.state.settings import read_settings
from reviewer.ui.state.study import Study

_FORMATS = {
    "EDF+ annotations (*.edf)": ".edf",
    "SzCORE events (*.tsv)": ".tsv",
    "Spreadsheet (*.csv)": ".csv",
}


def save(study: Study) -> str:
    """Save beside the recording, and say what was saved."""
    try:
        return _write(study, annotations_path(study.recording))
    except ReviewerError as error:
        raise ReviewerError(f"{error} File > Save annotations as can write elsewhere.") from error


def save_as(parent: QWidget, study: Study) -> str:
    suggestion = str(annotations_path(study.recording))
    name, kind = QFileDialog.getSaveFileName(
        parent, "Save annotations", suggestion, ";;".join(_FORMATS)
    )
    if not name:
        return ""
    return _write(
        study, Path(name if Path(name).suffix.lower() in WRITERS else name + _FORMATS[kind])
    )


def _write(study: Study, path: Path) -> str:
    annotations = study.annotations(rejected=read_settings().save_rejected)
    write_output(path, study.recording, annotations)
    if not study.detection.scores:
        study.warned.emit(
            f"{path.name} was saved without the detector's events: nothing is analysed."
        )
    return f"Saved {annotations.summary} to {path.name}."

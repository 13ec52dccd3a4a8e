"""Saving a study's annotations from the window."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from reviewer.errors import ReviewerError
from reviewer.review.outputs import annotations_path, write_output
from reviewer.ui.file_kinds import ask_where_to_save
from reviewer.ui.state.detection import Stage
from reviewer.ui.state.settings import read_settings
from reviewer.ui.state.study import Study

_KINDS = {".edf": "EDF+ annotations", ".tsv": "SzCORE events", ".csv": "Spreadsheet"}


def save(study: Study) -> str:
    """Save beside the recording, and say what was saved."""
    try:
        return _write(study, annotations_path(study.recording))
    except ReviewerError as error:
        raise ReviewerError(f"{error} File > Save annotations as can write elsewhere.") from error


def save_as(parent: QWidget, study: Study) -> str:
    path = ask_where_to_save(parent, "Save annotations", annotations_path(study.recording), _KINDS)
    return _write(study, path) if path else ""


def _write(study: Study, path: Path) -> str:
    annotations = study.annotations(rejected=read_settings().save_rejected)
    write_output(path, study.recording, annotations)
    if not study.detection.scores:
        study.warned.emit(
            f"{path.name} was saved without the detector's events: nothing is analysed."
        )
    elif study.detection.stage is not Stage.DONE:
        study.warned.emit(f"{path.name} was saved before the detector had reached the end.")
    return f"Saved {annotations.summary} to {path.name}."

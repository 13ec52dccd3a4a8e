"""The names that `reviewer` offers to programs, as docs/python.md lists them."""

import os
from collections.abc import Iterable

from reviewer.detection.detector import Detector
from reviewer.detection.events import Event
from reviewer.detection.model import load_model
from reviewer.detection.scores import Scores
from reviewer.errors import ReviewerError
from reviewer.recording.formats import PathName
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark
from reviewer.review.opening import open_study

__all__ = ["Event", "Mark", "Recording", "ReviewerError", "Scores", "open_recording", "score"]


def open_recording(path: PathName | Iterable[PathName]) -> Recording:
    """Open a recording from a file, or from a folder or a list of the files of one study.

    Several files are joined into one timeline, and no samples are loaded. The recording is read as
    the window reads it: in the chosen time zone, and with the corrections that its review holds.
    Raise `ReviewerError` if the files cannot be read, or do not belong to one study.
    """
    return open_study(path)


def score(
    recording: Recording,
    model: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    cache: bool = True,
) -> Scores:
    """Run a seizure model over a recording, and return its scores.

    `model` is the name of a shipped model, the path of a model file, or None for the default model.
    `jobs` is the number of threads, or None to choose it from the number of cores. If `cache` is
    false, cached scores are neither read nor written. Raise `ReviewerError` if the model cannot be
    loaded, or cannot score this recording.
    """
    if not isinstance(recording, Recording):
        raise ReviewerError("score needs a Recording; call open_recording(path) to get one.")
    if jobs is not None and jobs < 1:
        raise ReviewerError(f"jobs must be 1 or more, not {jobs}.")
    return Detector(recording, load_model(model)).score(jobs=jobs, use_cache=cache)

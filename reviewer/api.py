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
    """Open a file, or as one timeline a folder or several files. No samples are loaded.

    It is read as the window reads it: in the chosen time zone, and with the corrections that its
    review holds. Raises `ReviewerError` where the files cannot be read, or are not one study.
    """
    return open_study(path)


def score(
    recording: Recording,
    model: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    cache: bool = True,
) -> Scores:
    """Run a model over a recording: the default one, a shipped one by its name, or a model file.

    `jobs` is the number of threads. Without `cache`, the score cache is neither read nor written.
    """
    if not isinstance(recording, Recording):
        raise ReviewerError("score takes a Recording, which open_recording gives for a path.")
    if jobs is not None and jobs < 1:
        raise ReviewerError(f"jobs must be 1 or more, not {jobs}.")
    return Detector(recording, load_model(model)).score(jobs=jobs, use_cache=cache)

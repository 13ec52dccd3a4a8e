"""aEEG Reviewer's Python interface.

    recording = reviewer.open_recording("day1.edf")
    raw = recording.to_mne(start_s=3600, stop_s=3660)
    events = reviewer.score(recording).events(confidence=0.7, min_channels=3)

The names in `__all__`, with the members that docs/python.md lists, stay the same in every release.
All else in the package is internal.
"""

import os

from reviewer.detection.detector import Detector
from reviewer.detection.events import Event
from reviewer.detection.model import load_model
from reviewer.detection.scores import Scores
from reviewer.errors import ReviewerError
from reviewer.recording.formats import open_recording
from reviewer.recording.recording import Recording
from reviewer.recording.timeline import Mark
from reviewer.version import VERSION

__all__ = ["Event", "Mark", "Recording", "ReviewerError", "Scores", "open_recording", "score"]
__version__ = VERSION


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

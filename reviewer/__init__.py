"""The Python interface of aEEG Reviewer.

    recording = reviewer.open_recording("day1.edf")
    raw = recording.to_mne(start_s=3600, stop_s=3660)
    events = reviewer.score(recording).events(confidence=0.7, min_channels=3)

The names in `__all__`, with the members that docs/python.md lists, stay the same in every release.
Everything else in the package is internal.
"""

from typing import TYPE_CHECKING

from reviewer.version import VERSION

if TYPE_CHECKING:
    from reviewer.api import Event, Mark, Recording, ReviewerError, Scores, open_recording, score

__all__ = ["Event", "Mark", "Recording", "ReviewerError", "Scores", "open_recording", "score"]
__version__ = VERSION

if not TYPE_CHECKING:
    # The names are imported when first used, so that the command can prepare for Ctrl+C before
    # the slow imports begin.

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'reviewer' has no attribute {name!r}")
        from reviewer import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})

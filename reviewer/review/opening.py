"""Opens a study in the chosen time zone, and with the corrections that its review stores."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from reviewer.errors import ReviewerError
from reviewer.recording.formats import PathName, open_recording
from reviewer.recording.options import AS_STATED, ReadOptions
from reviewer.recording.recording import Recording
from reviewer.recording.time_zones import zone_named
from reviewer.review.file import ReviewFile
from reviewer.settings import read_settings


def open_study(path: PathName | Iterable[PathName], options: ReadOptions = AS_STATED) -> Recording:
    """Open a file, a folder or several files.

    Any option that `options` does not set is taken from the settings and from the study's review.
    """
    options, warnings = with_chosen_zone(options)
    paths = path if isinstance(path, str) or not isinstance(path, Iterable) else list(path)
    recording, corrected = open_recording(paths, options), options
    with suppress(ReviewerError):  # A faulty review is reported later, when it is loaded.
        stored = ReviewFile(recording).read(strict=False).place.overrides
        # An annotated copy shares its recording's review, and has the corrected labels already.
        corrected = options.with_defaults(
            replace(stored, labels={}) if recording.is_export else stored
        )
    if corrected != options:
        recording = open_recording(paths, corrected)
    recording.warnings += tuple(warnings)
    return recording


def with_chosen_zone(options: ReadOptions) -> tuple[ReadOptions, list[str]]:
    """Return the options with the settings' time zone if they name none, and any warnings."""
    name = read_settings().time_zone
    try:
        return replace(options, zone=options.zone or zone_named(name)), []
    except ReviewerError:
        return options, [f"The chosen time zone {name} is unknown, so this computer's is used."]

"""BrainVision: a `.vhdr` header, with its samples and its markers in files that it names."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from reviewer import limits
from reviewer.errors import ReviewerError
from reviewer.recording.text import read_text
from reviewer.recording.timeline import Mark
from reviewer.recording.vendors.stream import Restart, companion
from reviewer.recording.vendors.through_mne import MneRecording, Raw

_MARKER = re.compile(
    r"^Mk\d+=(.*?),(.*?),\s*(-?\d+)\s*,\s*(\d*)[^,\n]*,?[^,\n]*,?(\d*)", re.MULTILINE
)


class BrainVisionRecording(MneRecording):
    format_name = "a BrainVision recording"

    def _open(self) -> Raw:
        from mne.io import read_raw_brainvision

        header = read_text(self.path)
        if stated := re.search(r"^NumberOfChannels=(\d{1,20})", header, re.MULTILINE):
            limits.SIGNALS.check(int(stated[1]), self.path.name)
        if not (samples := self._companion(header, "DataFile", ".eeg", ".dat")):
            raise ReviewerError(f"{self.path.name} cannot be read without its .eeg file.")
        markers = self._companion(header, "MarkerFile", ".vmrk")
        self._markers = read_text(markers) if markers else ""
        if not markers:
            self._remarks.append("There is no .vmrk file beside it, and so no marks.")
        limits.MARKS.check(self._markers.count("\nMk"), self.path.name)
        files = {"data_fname": samples.name, "marker_fname": False}
        return read_raw_brainvision(self.path, overrides=files, verbose="error")

    def _companion(self, header: str, key: str, *suffixes: str) -> Path | None:
        named = re.search(rf"^{key}=(.*\S)", header, re.MULTILINE)
        return companion(self.path, named[1] if named else "", *suffixes)

    def _start(self) -> datetime | None:
        return next((moment for sample, moment in self._new_segments() if sample <= 0), None)

    def _timeline(self) -> tuple[list[Mark], list[Restart]]:
        marks = [
            Mark((int(position) - 1) / self._rate_hz, self._duration_s(size), _text(kind, words))
            for kind, words, position, size, _ in _MARKER.findall(self._markers)
            if kind != "New Segment"
        ]
        return marks, [
            Restart(
                sample, (moment - self.start).total_seconds() if moment and self.start else None
            )
            for sample, moment in self._new_segments()
        ]

    def _duration_s(self, size: str) -> float:
        """A marker at an instant has a size of one sample."""
        return int(size) / self._rate_hz if int(size or 0) > 1 else 0.0

    def _new_segments(self) -> Iterator[tuple[int, datetime | None]]:
        for kind, _, position, _, date in _MARKER.findall(self._markers):
            if kind == "New Segment":
                moment = None
                with suppress(ValueError):
                    moment = datetime.strptime(date, "%Y%m%d%H%M%S%f")
                yield int(position) - 1, moment


def _text(kind: str, words: str) -> str:
    text = words if kind == "Comment" and words else "/".join(filter(None, (kind, words)))
    return text.replace(r"\1", ",")

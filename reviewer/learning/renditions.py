"""The forms in which a recording is learned from: as it is, spliced, or with artifacts."""

from copy import deepcopy
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.learning import splicing
from reviewer.learning.labels import Labels
from reviewer.recording.formats import open_recording
from reviewer.recording.options import ReadOptions
from reviewer.recording.recording import Recording
from reviewer.simulation.daily_life import WithArtifacts

_WITH_ARTIFACTS_S = 1600.0  # Two episodes of each kind.


class Form(StrEnum):
    RECORDED = "as recorded"
    SPLICED = "spliced"
    ARTIFACTS = "with artifacts"


@dataclass(frozen=True, eq=False)
class Rendition:
    """All that another computer needs to render the same."""

    path: Path
    options: ReadOptions
    fingerprint: str
    form: Form
    labels: Labels
    random: np.random.Generator

    def recording(self) -> Recording:
        source = open_recording(self.path, self.options)
        if source.fingerprint != self.fingerprint:
            raise ReviewerError(f"A worker sees another {self.path} than is here.")
        return rendered(source, self.form, self.labels, deepcopy(self.random))[0]


def rendered(
    source: Recording, form: Form, labels: Labels, random: np.random.Generator
) -> tuple[Recording, Labels]:
    if form is Form.RECORDED:
        return source, labels
    if form is Form.SPLICED:
        return splicing.spliced(source, labels, random)
    background = splicing.background_only(source, labels, _WITH_ARTIFACTS_S, random)
    disturbed = WithArtifacts(background, random)
    return disturbed, Labels(rejected=disturbed.marks)

"""A data set as it is learned from and scored on: measured once, with its features on disk."""

import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from typing import IO

import numpy as np

from reviewer.detection.baseline import baseline_of
from reviewer.detection.extraction import measure_recording
from reviewer.detection.inputs import Measurement
from reviewer.detection.model import Model
from reviewer.detection.scorer import Scorer, scores_of
from reviewer.detection.scores import Scores
from reviewer.detection.spool import Spool, spool_file
from reviewer.detection.trends import no_trends
from reviewer.detection.windowing import FeatureSettings
from reviewer.detection.workers import Workers
from reviewer.errors import ReviewerError
from reviewer.learning import splicing
from reviewer.learning.datasets import Member
from reviewer.learning.labels import Labels, Warn, labels_of
from reviewer.progress import Progress, step_of, unwatched
from reviewer.recording.formats import open_recording
from reviewer.recording.recording import Recording
from reviewer.simulation.daily_life import WithArtifacts

_WITH_ARTIFACTS_S = 1600.0  # Two episodes of each kind.


class Form(StrEnum):
    RECORDED = "as recorded"
    SPLICED = "spliced"
    ARTIFACTS = "with artifacts"


@dataclass(frozen=True)
class Run:
    """What is the same for every step of one training or evaluation."""

    seed: int = 0
    threads: int = 1
    warn: Warn = lambda sentence: None
    splice: bool = True
    """Whether excerpts are spliced."""

    def random(self, *names: str) -> np.random.Generator:
        """The same for the same names, whatever else is in the data set."""
        return np.random.default_rng([self.seed, *(zlib.crc32(name.encode()) for name in names)])


@dataclass(frozen=True, eq=False)
class Case:
    member: Member
    form: Form
    labels: Labels
    measurement: Measurement
    source_s: float
    """How much was really recorded."""


def scoring(model: Model, threads: int) -> Callable[[Case], Scores]:
    scorer = Scorer(model, threads)

    def score(case: Case) -> Scores:
        measured = case.measurement
        values, signatures = scorer.score(measured)
        return scores_of(
            model.manifest,
            measured.channels,
            measured.onsets_s,
            measured.segments,
            values=values,
            signatures=signatures,
            baseline=measured.baseline,
            trends=no_trends(0),
        )

    return score


@contextmanager
def cases_of(
    members: Sequence[Member],
    settings: FeatureSettings,
    run: Run,
    *,
    artifacts: bool,
    progress: Progress = unwatched,
) -> Iterator[list[Case]]:
    """A case for each recording that can be used, and a warning for each other.

    With `artifacts`, each person has one more: simulated artifacts over their own background.
    """
    with spool_file() as file:
        cases: list[Case] = []
        by_form: Counter[tuple[str, Form]] = Counter()
        firsts: dict[str, Member] = {}
        for done, member in enumerate(members):
            step = step_of(progress, done, len(members))
            try:
                recording = open_recording(member.path)
                if (first := firsts.setdefault(recording.fingerprint, member)) is not member:
                    raise ReviewerError(f"It is a copy of {first.path.name}.")
                disturb = artifacts and not by_form[member.person, Form.ARTIFACTS]
                for form, rendered, labels in _renditions(recording, run, disturb):
                    watch = unwatched if form is Form.ARTIFACTS else step
                    measured = measured_for(labels, rendered, settings, file, run.threads, watch)
                    cases.append(Case(member, form, labels, measured, recording.recorded_s))
                    by_form[member.person, form] += 1
            except ReviewerError as error:
                run.warn(f"{member.path.name} is left out. {error}")
        if not cases:
            raise ReviewerError("None of the recordings can be used.")
        yield cases


def measured_for(
    labels: Labels,
    recording: Recording,
    settings: FeatureSettings,
    file: IO[bytes],
    threads: int,
    progress: Progress = unwatched,
) -> Measurement:
    channels, onsets_s = settings.channels(recording), settings.onsets_s(recording)
    unmarked = labels.background_windows(onsets_s, settings.window_s)
    if not unmarked.any():
        raise ReviewerError(f"{recording.name} has too little time outside seizures.")
    spool = Spool(file, len(channels), len(settings.features))
    with Workers(threads) as workers:
        for block in measure_recording(recording, channels, settings, workers, progress=progress):
            spool.append(block.features)
    names = tuple(channel.name for channel in channels)
    baseline = baseline_of(spool, settings, unmarked)
    return Measurement(settings, names, onsets_s, recording.segments, spool, baseline)


def _renditions(
    recording: Recording, run: Run, disturb: bool
) -> Iterator[tuple[Form, Recording, Labels]]:
    labels, random = labels_of(recording, run.warn), run.random(recording.fingerprint)
    if run.splice and splicing.is_excerpt(recording, labels):
        yield Form.SPLICED, *splicing.spliced(recording, labels, random)
    else:
        yield Form.RECORDED, recording, labels
    if disturb:
        background = splicing.background_only(recording, labels, _WITH_ARTIFACTS_S, random)
        disturbed = WithArtifacts(background, random)
        yield Form.ARTIFACTS, disturbed, Labels(rejected=disturbed.marks)

"""Collects the tallies of an evaluation person by person, and converts them to figures.json."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from reviewer.detection.events import Thresholds
from reviewer.detection.scores import Scores
from reviewer.learning.augmentation import Augmentation
from reviewer.learning.labelled_recordings import LabelledRecording
from reviewer.learning.metrics import (
    ALARM_RATES,
    DECIMALS,
    METRICS,
    bootstrap_intervals,
    defined_metrics,
    roc_curve,
)
from reviewer.learning.tally import Tally, tally_recording
from reviewer.version import COMMAND, VERSION

JsonObject = dict[str, Any]
"""A dictionary of plain values, which can be written as JSON."""

# The curves show these metrics at each of these confidence thresholds.
_CURVE_METRICS = ("sensitivity", "pooled_sensitivity", "flagged_share", *ALARM_RATES)
_CURVE_CONFIDENCES = (*(step / 100 for step in range(10, 100, 5)), 0.97, 0.99)
_CONFUSION_COUNTS = ("true_positive", "false_negative", "false_positive", "true_negative")


@dataclass(eq=False)
class EvaluationResult:
    """The tallies of one model, or of one recipe over all its folds."""

    name: str
    windows_only: bool = False
    """True if only scattered windows were scored, from which no events can be made."""
    thresholds: list[Thresholds] = field(default_factory=list)
    """The thresholds of each fold's model."""
    tallies: defaultdict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))
    """The tally of each person."""
    corpus_of: dict[str, str] = field(default_factory=dict)
    """The corpus of each person."""
    spliced_count: int = 0
    _tallies_by_confidence: defaultdict[float, defaultdict[str, Tally]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(Tally))
    )

    def add(self, labelled: LabelledRecording, scores: Scores, thresholds: Thresholds) -> None:
        """Tally one recording at `thresholds`, and again at each confidence of the curves."""
        person = labelled.entry.person
        self.corpus_of[person] = labelled.entry.corpus
        self.tallies[person] += tally_recording(labelled, scores, thresholds)
        self.spliced_count += labelled.augmentation is Augmentation.SPLICED
        if labelled.augmentation is not Augmentation.ARTIFACTS and not self.windows_only:
            for confidence in _CURVE_CONFIDENCES:
                varied = replace(thresholds, confidence=confidence)
                tally = tally_recording(labelled, scores, varied)
                self._tallies_by_confidence[confidence][person] += tally

    def as_json(self, seed: int) -> JsonObject:
        """Return this result as an item of `results` in figures.json. `seed` seeds the bootstrap.

        The ROC curve pools the windows of all people, and is empty if a class has no windows.
        """
        people, corpus_of = list(self.tallies), self.corpus_of
        curve = np.column_stack(roc_curve(sum(self.tallies.values(), Tally()))).round(DECIMALS)
        return {
            "name": self.name,
            "thresholds": [asdict(each) for each in self.thresholds],
            "spliced_recordings": self.spliced_count,
            "overall": self._summarise(people, seed),
            "by_corpus": {
                corpus: self._summarise([p for p in people if corpus_of[p] == corpus], seed)
                for corpus in sorted(set(corpus_of.values()))
            },
            "by_person": {
                person: {"corpus": corpus_of[person], **self._summarise([person], seed)}
                for person in sorted(people, key=lambda person: (corpus_of[person], person))
            },
            "by_confidence": [
                {"confidence": confidence, **defined_metrics(_CURVE_METRICS, [*tallies.values()])}
                for confidence, tallies in self._tallies_by_confidence.items()
            ],
            "roc": np.unique(curve, axis=0).tolist() if np.isfinite(curve).all() else [],
        }

    def _summarise(self, people: Sequence[str], seed: int) -> JsonObject:
        """Return the counts, metrics and confidence intervals of a group of people."""
        tallies = [self.tallies[person] for person in people]
        counts = sum(tallies, Tally()).counts
        names = [name for name in METRICS if METRICS[name].is_window_level or not self.windows_only]
        intervals = (
            bootstrap_intervals(tallies, np.random.default_rng(seed)) if len(tallies) > 1 else {}
        )
        event_counts = {
            "analysed_hours": round(counts["analysed_s"] / 3600, 3),
            "seizures": counts["seizures"],
            "seizures_found": counts["found"],
            "false_alarms": counts["false"],
        }
        return {
            "people": len(tallies),
            **({} if self.windows_only else event_counts),
            **defined_metrics(names, tallies),
            "intervals": {
                name: [round(bound, DECIMALS) for bound in intervals[name]]
                for name in names
                if name in intervals
            },
            "confusion": {name: counts[name] for name in _CONFUSION_COUNTS},
        }


def results_as_json(
    protocol: str, results: Sequence[EvaluationResult], seed: int, *, leaks: bool
) -> JsonObject:
    """Return the content of figures.json, from which the tables and plots are made too.

    `protocol` describes how the models were tested. `leaks` is True if they were tested on people
    whom they were trained on. Scripts read the keys, so none may change or be removed.
    """
    return {
        "format": f"{COMMAND} evaluation",
        "version": 1,
        "program": VERSION,
        "protocol": protocol,
        "leaks": leaks,
        "seed": seed,
        "results": [result.as_json(seed) for result in results],
    }

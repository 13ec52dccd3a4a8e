"""What an evaluation found, person by person, and that as plain data."""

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
    known_metrics,
    roc,
)
from reviewer.learning.tally import Tally, tally_recording
from reviewer.version import COMMAND, VERSION

CONFIDENCES = (*(step / 100 for step in range(10, 100, 5)), 0.97, 0.99)

JsonObject = dict[str, Any]

_CURVES = ("sensitivity", "flagged_share", *ALARM_RATES)
_CONFUSION = ("true_positive", "false_negative", "false_positive", "true_negative")


@dataclass(eq=False)
class EvaluationResult:
    """Of one model, or of one recipe over all its folds."""

    name: str
    windows_only: bool = False
    """Where scattered windows were scored, from which no events can be made."""
    thresholds: list[Thresholds] = field(default_factory=list)
    """Of each fold's model."""
    people: defaultdict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))
    corpus_of: dict[str, str] = field(default_factory=dict)
    spliced: int = 0
    _swept: defaultdict[float, defaultdict[str, Tally]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(Tally))
    )

    def add(self, case: LabelledRecording, scores: Scores, thresholds: Thresholds) -> None:
        person = case.member.person
        self.corpus_of[person] = case.member.corpus
        self.people[person] += tally_recording(case, scores, thresholds)
        self.spliced += case.form is Augmentation.SPLICED
        if case.form is not Augmentation.ARTIFACTS and not self.windows_only:
            for confidence in CONFIDENCES:
                swept = tally_recording(case, scores, replace(thresholds, confidence=confidence))
                self._swept[confidence][person] += swept

    def as_data(self, seed: int) -> JsonObject:
        corpora = sorted(set(self.corpus_of.values()))
        curve = np.column_stack(roc(sum(self.people.values(), Tally()))).round(DECIMALS)
        return {
            "name": self.name,
            "thresholds": [asdict(each) for each in self.thresholds],
            "spliced_recordings": self.spliced,
            "overall": self.summary(list(self.people), seed),
            "by_corpus": {
                corpus: self.summary([p for p in self.people if self.corpus_of[p] == corpus], seed)
                for corpus in corpora
            },
            "by_person": {
                person: {"corpus": self.corpus_of[person], **self.summary([person], seed)}
                for person in sorted(self.people, key=lambda p: (self.corpus_of[p], p))
            },
            "by_confidence": [
                {"confidence": confidence, **known_metrics(_CURVES, list(people.values()))}
                for confidence, people in self._swept.items()
            ],
            "roc": np.unique(curve, axis=0).tolist() if np.isfinite(curve).all() else [],
        }

    def summary(self, people: Sequence[str], seed: int) -> JsonObject:
        tallies = [self.people[person] for person in people]
        counts = sum(tallies, Tally()).counts
        names = [name for name, each in METRICS.items() if each.of_windows or not self.windows_only]
        spans = (
            bootstrap_intervals(tallies, np.random.default_rng(seed)) if len(tallies) > 1 else {}
        )
        events = {
            "analysed_hours": round(counts["analysed_s"] / 3600, 3),
            "seizures": counts["seizures"],
            "seizures_found": counts["found"],
            "false_alarms": counts["false"],
        }
        return {
            "people": len(tallies),
            **({} if self.windows_only else events),
            **known_metrics(names, tallies),
            "intervals": {n: [round(x, DECIMALS) for x in spans[n]] for n in names if n in spans},
            "confusion": {name: counts[name] for name in _CONFUSION},
        }


def results_as_json(
    protocol: str, results: Sequence[EvaluationResult], seed: int, *, leaks: bool
) -> JsonObject:
    return {
        "format": f"{COMMAND} evaluation",
        "version": 1,
        "program": VERSION,
        "protocol": protocol,
        "leaks": leaks,
        "seed": seed,
        "results": [result.as_data(seed) for result in results],
    }

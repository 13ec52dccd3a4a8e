"""The figures by which a detector is judged, from each person's tally, with their intervals."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from reviewer.learning.tally import Tally
from reviewer.recording.signals import Samples
from reviewer.simulation.artifacts import ARTIFACTS

DECIMALS = 5
ALARM_RATES = ("false_alarms_per_hour", "patients_false_alarms_per_hour")
"""Where only one is shown, it is the first that is known."""

_RESAMPLES = 2000


class TallyColumns:
    """Tallies as columns. With `picks`, each column has a row for each resampling of the people."""

    def __init__(self, tallies: Sequence[Tally], picks: NDArray[np.intp] | None = None) -> None:
        self._tallies = tallies
        self._picks = np.arange(len(tallies)) if picks is None else picks
        self.patient = self["seizures"] > 0

    def __getitem__(self, count: str) -> Samples:
        return self.each(lambda tally: tally.counts[count])

    def each(self, value: Callable[[Tally], float]) -> Samples:
        return np.array([value(tally) for tally in self._tallies], np.float64)[self._picks]

    def patients_mean(self, values: Samples) -> Samples:
        counted = self.patient & np.isfinite(values)
        return _pooled(np.where(counted, values, 0), counted.astype(np.float64))


@dataclass(frozen=True)
class Metric:
    title: str
    compute: Callable[[TallyColumns], Samples]
    form: str = "{:.2f}"
    of_windows: bool = False
    """Whether it means something where only scattered windows were scored."""


def _over(parts: Samples, wholes: Samples) -> Samples:
    return np.asarray(parts / np.where(wholes > 0, wholes, np.nan))


def _pooled(parts: Samples, wholes: Samples) -> Samples:
    return _over(parts.sum(axis=-1), wholes.sum(axis=-1))


def _mean_share(part: str, *rest: str) -> Callable[[TallyColumns], Samples]:
    """The mean over patients of one count, as a share of the sum of others."""
    return lambda p: p.patients_mean(_over(p[part], np.sum([p[name] for name in rest], axis=0)))


def _f1(p: TallyColumns) -> Samples:
    return p.patients_mean(_over(2 * p["found"], p["seizures"] + p["found"] + p["false"]))


def _balanced_accuracy(p: TallyColumns) -> Samples:
    """What the accuracy would be with as many seizure windows as others."""
    seizures = _over(p["true_positive"], p["true_positive"] + p["false_negative"])
    others = _over(p["true_negative"], p["true_negative"] + p["false_positive"])
    return p.patients_mean((seizures + others) / 2)


def _patients_alarms(p: TallyColumns) -> Samples:
    return p.patients_mean(_over(3600 * p["false"], p["analysed_s"] - p["unknown_s"]))


def _others_alarms(p: TallyColumns) -> Samples:
    known_s = p["analysed_s"] - p["unknown_s"]
    return _pooled(3600 * p["false"] * ~p.patient, known_s * ~p.patient)


def _wki(p: TallyColumns) -> Samples:
    return _pooled(2 * p["onsets_hit"], p["onsets_hit"] + p["onsets"] + p["onsets_false"])


def _artifact_alarms(kind: str) -> Callable[[TallyColumns], Samples]:
    return lambda p: _pooled(p[f"{kind} alarms"], p[f"{kind} episodes"])


def roc(tally: Tally) -> tuple[Samples, Samples]:
    """The shares of background and of seizure windows that pass each level, from the top down."""
    passing = np.pad(tally.levels[:, ::-1].cumsum(axis=1), ((0, 0), (1, 0))).astype(np.float64)
    false_shares, true_shares = _over(passing, passing[:, -1:])
    return false_shares, true_shares


def _auc(tally: Tally) -> float:
    false_shares, true_shares = roc(tally)
    return float(np.trapezoid(true_shares, false_shares))


_PERCENT = "{:.0%}"
_OTHER_WINDOWS = ("false_positive", "true_negative")

# The names are keys in figures.json and in model files, so none may change.
METRICS = {
    "sensitivity": Metric("Sensitivity", _mean_share("found", "seizures"), _PERCENT),
    "sensitivity_without_grace": Metric(
        "Sensitivity, without grace", _mean_share("overlapped", "onsets"), _PERCENT
    ),
    "precision": Metric("Precision", _mean_share("found", "found", "false"), _PERCENT),
    "f1": Metric("F1", _f1),
    "flagged_share": Metric(
        "Patients' other time flagged",
        _mean_share("false_positive", *_OTHER_WINDOWS),
        "{:.2%}",
        of_windows=True,
    ),
    "patients_false_alarms_per_hour": Metric("False alarms an hour, patients", _patients_alarms),
    "false_alarms_per_hour": Metric("False alarms an hour, seizure-free", _others_alarms),
    "seizure_free_flagged_share": Metric(
        "Seizure-free people's time flagged",
        lambda p: _pooled(
            p["false_positive"] * ~p.patient,
            (p["false_positive"] + p["true_negative"]) * ~p.patient,
        ),
        "{:.2%}",
        of_windows=True,
    ),
    "analysed_share": Metric(
        "Time analysed", lambda p: _pooled(p["analysed_s"], p["recorded_s"]), "{:.1%}"
    ),
    "onset_error_s": Metric("Onset error", _mean_share("onset_error_s", "onsets"), "{:.0f} s"),
    "wki": Metric("WKI", _wki),
    "window_sensitivity": Metric(
        "Seizure windows flagged",
        _mean_share("true_positive", "true_positive", "false_negative"),
        _PERCENT,
        of_windows=True,
    ),
    "window_accuracy": Metric(
        "Window accuracy, balanced", _balanced_accuracy, _PERCENT, of_windows=True
    ),
    "window_auc": Metric(
        "Window AUC", lambda p: p.patients_mean(p.each(_auc)), "{:.3f}", of_windows=True
    ),
} | {
    f"{kind.replace(' ', '_')}_alarm_share": Metric(
        f"Alarms in simulated {kind}", _artifact_alarms(kind), _PERCENT
    )
    for kind in ARTIFACTS
}


def compute_metric(name: str, tallies: Sequence[Tally]) -> float:
    """From one tally a person. NaN where these people cannot give it."""
    return float(METRICS[name].compute(TallyColumns(tallies)))


def known_metrics(names: Iterable[str], tallies: Sequence[Tally]) -> dict[str, float]:
    """As they are stored: rounded, and without those that these people cannot give."""
    values = {name: compute_metric(name, tallies) for name in names}
    return {name: round(value, DECIMALS) for name, value in values.items() if math.isfinite(value)}


def bootstrap_intervals(
    tallies: Sequence[Tally], random: np.random.Generator
) -> dict[str, tuple[float, float]]:
    """95 %, by drawing patients and others with replacement. None where one person decides it."""
    patient = TallyColumns(tallies).patient
    groups = [each for each in (np.flatnonzero(patient), np.flatnonzero(~patient)) if each.size]
    picks = np.hstack([random.choice(group, (_RESAMPLES, len(group))) for group in groups])
    resampled, found = TallyColumns(tallies, picks), {}
    for name, each in METRICS.items():
        values = each.compute(resampled)
        givers = (tally for tally in tallies if math.isfinite(compute_metric(name, [tally])))
        if (known := values[np.isfinite(values)]).size and len(list(islice(givers, 2))) > 1:
            low, high = np.quantile(known, (0.025, 0.975)).tolist()
            found[name] = (low, high)
    return found

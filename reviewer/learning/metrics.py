"""Computes a detector's metrics and their confidence intervals, from one tally for each person."""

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
"""The number of decimals with which metrics are stored."""
ALARM_RATES = ("false_alarms_per_hour", "patients_false_alarms_per_hour")
"""The false alarm rates in order of preference, for a table or plot that shows only one."""

_BOOTSTRAP_RESAMPLES = 2000
_PERCENT = "{:.0%}"


class TallyColumns:
    """The tallies of several people, as one array for each count.

    An array has the shape (people,). If `resamples` holds indices into `tallies` in the shape
    (resamples, people), each array has that shape, so that one formula serves the bootstrap too.
    """

    def __init__(self, tallies: Sequence[Tally], resamples: NDArray[np.intp] | None = None) -> None:
        self._tallies = tallies
        self._indices = np.arange(len(tallies)) if resamples is None else resamples
        self.is_patient = self["seizures"] > 0

    def __getitem__(self, count_name: str) -> Samples:
        return self.map(lambda tally: tally.counts[count_name])

    def map(self, function: Callable[[Tally], float]) -> Samples:
        """Return an array with the value of `function` for each person's tally."""
        return np.array([function(tally) for tally in self._tallies], np.float64)[self._indices]

    def mean_over_patients(self, values: Samples) -> Samples:
        """Return the mean of the patients' finite values, or NaN if there are none."""
        is_counted = self.is_patient & np.isfinite(values)
        return _pooled_ratio(np.where(is_counted, values, 0), is_counted.astype(np.float64))


MetricFormula = Callable[[TallyColumns], Samples]
"""A function that reduces the people's counts to one value, or to one for each resample."""


@dataclass(frozen=True)
class Metric:
    """A measure of a detector's performance, with the title and format in which it is shown."""

    title: str
    compute: MetricFormula
    value_format: str = "{:.2f}"
    """The template with which `str.format` shows a value."""
    is_window_level: bool = False
    """True if the metric counts windows, and so is valid when only scattered windows are scored."""


def roc_curve(tally: Tally) -> tuple[Samples, Samples]:
    """Return the false and true positive rates of the windows, from the highest threshold down.

    The rates of a class that has no windows are NaN.
    """
    from_highest = tally.score_histograms[:, ::-1].cumsum(axis=1)
    positives = np.pad(from_highest, ((0, 0), (1, 0))).astype(np.float64)
    false_positive_rates, true_positive_rates = _ratio(positives, positives[:, -1:])
    return false_positive_rates, true_positive_rates


def _auc(tally: Tally) -> float:
    false_positive_rates, true_positive_rates = roc_curve(tally)
    return float(np.trapezoid(true_positive_rates, false_positive_rates))


def _ratio(numerators: Samples, denominators: Samples) -> Samples:
    """Divide element by element, with NaN where the denominator is not positive."""
    return np.asarray(numerators / np.where(denominators > 0, denominators, np.nan))


def _pooled_ratio(numerators: Samples, denominators: Samples) -> Samples:
    """Sum over the people, and then divide."""
    return _ratio(numerators.sum(axis=-1), denominators.sum(axis=-1))


def _mean_ratio(numerator: str, *denominator_terms: str) -> MetricFormula:
    """Return a formula that divides one count by a sum of counts, and averages over patients."""

    def compute(people: TallyColumns) -> Samples:
        denominators = np.sum([people[name] for name in denominator_terms], axis=0)
        return people.mean_over_patients(_ratio(people[numerator], denominators))

    return compute


def _pooled(numerator: str, denominator: str) -> MetricFormula:
    """Return a formula that sums two counts over all people, and divides the sums."""
    return lambda people: _pooled_ratio(people[numerator], people[denominator])


def _f1(people: TallyColumns) -> Samples:
    return people.mean_over_patients(
        _ratio(2 * people["found"], people["seizures"] + people["found"] + people["false"])
    )


def _balanced_accuracy(people: TallyColumns) -> Samples:
    """Return the accuracy that equal numbers of seizure and background windows would give."""
    true_positive, true_negative = people["true_positive"], people["true_negative"]
    sensitivity = _ratio(true_positive, true_positive + people["false_negative"])
    specificity = _ratio(true_negative, true_negative + people["false_positive"])
    return people.mean_over_patients((sensitivity + specificity) / 2)


def _patient_alarm_rate(people: TallyColumns) -> Samples:
    known_s = people["analysed_s"] - people["unknown_s"]
    return people.mean_over_patients(_ratio(3600 * people["false"], known_s))


def _seizure_free_alarm_rate(people: TallyColumns) -> Samples:
    known_s, is_seizure_free = people["analysed_s"] - people["unknown_s"], ~people.is_patient
    return _pooled_ratio(3600 * people["false"] * is_seizure_free, known_s * is_seizure_free)


def _seizure_free_flagged_share(people: TallyColumns) -> Samples:
    flagged, is_seizure_free = people["false_positive"], ~people.is_patient
    background = flagged + people["true_negative"]
    return _pooled_ratio(flagged * is_seizure_free, background * is_seizure_free)


def _wki(people: TallyColumns) -> Samples:
    """Return the WKI of Araujo et al., an F1 score in which a hit must lie close to the onset."""
    hits = people["onsets_hit"]
    return _pooled_ratio(2 * hits, hits + people["onsets"] + people["onsets_false"])


def _window_auc(people: TallyColumns) -> Samples:
    return people.mean_over_patients(people.map(_auc))


METRICS = {
    "sensitivity": Metric("Sensitivity", _mean_ratio("found", "seizures"), _PERCENT),
    "pooled_sensitivity": Metric("Sensitivity, pooled", _pooled("found", "seizures"), _PERCENT),
    "sensitivity_without_grace": Metric(
        "Sensitivity, without grace", _mean_ratio("overlapped", "onsets"), _PERCENT
    ),
    "precision": Metric("Precision", _mean_ratio("found", "found", "false"), _PERCENT),
    "f1": Metric("F1", _f1),
    "flagged_share": Metric(
        "Patients' other time flagged",
        _mean_ratio("false_positive", "false_positive", "true_negative"),
        "{:.2%}",
        is_window_level=True,
    ),
    "patients_false_alarms_per_hour": Metric("False alarms an hour, patients", _patient_alarm_rate),
    "false_alarms_per_hour": Metric("False alarms an hour, seizure-free", _seizure_free_alarm_rate),
    "seizure_free_flagged_share": Metric(
        "Seizure-free people's time flagged",
        _seizure_free_flagged_share,
        "{:.2%}",
        is_window_level=True,
    ),
    "analysed_share": Metric("Time analysed", _pooled("analysed_s", "recorded_s"), "{:.1%}"),
    "onset_error_s": Metric("Onset error", _mean_ratio("onset_error_s", "onsets"), "{:.0f} s"),
    "close_onset_share": Metric(
        "Onsets within 5 s, pooled", _pooled("onsets_close", "overlapped"), _PERCENT
    ),
    "wki": Metric("WKI", _wki),
    "window_sensitivity": Metric(
        "Seizure windows flagged",
        _mean_ratio("true_positive", "true_positive", "false_negative"),
        _PERCENT,
        is_window_level=True,
    ),
    "window_accuracy": Metric(
        "Window accuracy, balanced", _balanced_accuracy, _PERCENT, is_window_level=True
    ),
    "window_auc": Metric("Window AUC", _window_auc, "{:.3f}", is_window_level=True),
} | {
    f"{kind.replace(' ', '_')}_alarm_share": Metric(
        f"Alarms in simulated {kind}", _pooled(f"{kind} alarms", f"{kind} episodes"), _PERCENT
    )
    for kind in ARTIFACTS
}
"""Every metric by its name. The names are keys in figures.json and model files, so none may change.

docs/training.md defines the metrics, and `Tally` the counts that they are made from.
"""


def compute_metric(name: str, tallies: Sequence[Tally]) -> float:
    """Return a metric from one tally for each person, or NaN if it is undefined for them."""
    return float(METRICS[name].compute(TallyColumns(tallies)))


def defined_metrics(names: Iterable[str], tallies: Sequence[Tally]) -> dict[str, float]:
    """Return the named metrics as they are stored: rounded, and without the undefined ones."""
    values = {name: compute_metric(name, tallies) for name in names}
    return {name: round(value, DECIMALS) for name, value in values.items() if math.isfinite(value)}


def bootstrap_intervals(
    tallies: Sequence[Tally], random: np.random.Generator
) -> dict[str, tuple[float, float]]:
    """Return the 95 % confidence interval of each metric, from a bootstrap over people.

    Patients and seizure-free people are resampled separately. A metric that is defined for fewer
    than two people has no interval.
    """
    is_patient = TallyColumns(tallies).is_patient
    strata = [np.flatnonzero(is_patient), np.flatnonzero(~is_patient)]
    resamples = np.hstack(
        [random.choice(each, (_BOOTSTRAP_RESAMPLES, len(each))) for each in strata if each.size]
    )
    resampled, intervals = TallyColumns(tallies, resamples), {}
    for name, metric in METRICS.items():
        values = metric.compute(resampled)
        finite = values[np.isfinite(values)]
        contributors = (tally for tally in tallies if math.isfinite(compute_metric(name, [tally])))
        if finite.size and len(list(islice(contributors, 2))) > 1:
            low, high = np.quantile(finite, (0.025, 0.975)).tolist()
            intervals[name] = (low, high)
    return intervals

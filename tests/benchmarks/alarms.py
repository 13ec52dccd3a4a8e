"""The delay from onset to alarm, on unseen people. docs/monitoring.md has the command.

Each patient's seizures are spliced into their own background; other people are taken as recorded.
A seizure is found if an alarm is raised between its onset and `LATE_S` after its end. Any other
alarm is false. Times are the recording's, so the figures are the same on any machine.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from reviewer.cli.terminal import print_message, print_table
from reviewer.detection.events import ThresholdOverrides
from reviewer.learning.splicing import splice_recording
from reviewer.live.alarms import AlarmKind
from reviewer.live.detector import LiveDetector
from reviewer.recording.timeline import total_s
from tests.benchmarks.unseen import unseen_people

LATE_S = 30


@dataclass(frozen=True)
class Outcome:
    delays_s: list
    """One a seizure; infinite where it is missed."""
    repeats: int
    false_alarms: int
    poor_alarms: int
    other_h: float


def alarms_of(recording, model):
    detector, alarms = LiveDetector(recording, model, ThresholdOverrides()), {}
    while (changed := detector.step(recording)) is not None:
        alarms |= {alarm.key: alarm for alarm in changed}
    return list(alarms.values())


def outcome_of(unseen):
    recording, labels = unseen.recording, unseen.labels
    if labels.seizures:
        recording, labels = splice_recording(recording, labels, unseen.random())
    alarms = alarms_of(recording, unseen.model)
    raised_s = [alarm.raised_s for alarm in alarms if alarm.kind is AlarmKind.SEIZURE]
    delays_s = [
        [at_s - onset_s for at_s in raised_s if onset_s < at_s <= end_s + LATE_S]
        for onset_s, end_s in labels.seizures
    ]
    return Outcome(
        delays_s=[min(each, default=np.inf) for each in delays_s],
        repeats=sum(len(each) - 1 for each in delays_s if each),
        false_alarms=len(raised_s) - sum(map(len, delays_s)),
        poor_alarms=len(alarms) - len(raised_s),
        other_h=(recording.recorded_s - total_s(labels.seizures)) / 3600,
    )


def row(name, people):
    """`people` has a list of outcomes for each person."""
    outcomes = [outcome for own in people for outcome in own]
    by_patient = [np.array([s for each in own for s in each.delays_s]) for own in people]
    by_patient = [each for each in by_patient if len(each)]
    false, hours = sum(o.false_alarms for o in outcomes), sum(o.other_h for o in outcomes)
    cells = [""] * 5
    if by_patient and np.isfinite(every_s := np.concatenate(by_patient)).any():
        found_s = every_s[np.isfinite(every_s)]
        share = np.mean([np.isfinite(each).mean() for each in by_patient])
        cells = [
            f"{len(found_s)} of {len(every_s)} ({share:.0%} by person)",
            "{:.1f} ({:.1f}-{:.1f})".format(*np.quantile(found_s, (0.5, 0.25, 0.75))),
            f"{np.median([np.median(each) for each in by_patient]):.1f}",
            f"{(every_s < 20).sum()}",
            f"{sum(o.repeats for o in outcomes)}",
        ]
    poor = sum(o.poor_alarms for o in outcomes)
    return [f"{name} ({len(people)})", *cells, f"{false} in {hours:.1f} h", str(poor)]


def main():
    groups = defaultdict(lambda: defaultdict(list))
    for unseen in unseen_people(__doc__):
        outcome = outcome_of(unseen)
        print_message(f"{unseen.recording.name}: {outcome}")
        whole = "All patients" if outcome.delays_s else "All without seizures"
        for group in (unseen.recording.path.parent.name, whole):
            groups[group][unseen.person].append(outcome)
    head = ("People", "Found", "Delay, s (quartiles)", "Median patient, s", "Under 20 s")
    head += ("Repeats", "False alarms", "Poor signal")
    print_table(head, [row(name, list(groups[name].values())) for name in sorted(groups)], ())


if __name__ == "__main__":
    main()

"""Tests whether the detector has learned the joins of a splice. docs/model-card.md has the command.

The first test adds each seizure to the running EEG of a seizure-free person, so that there is no
join. The model has seen neither person. As a control, the patient's background is added in the same
way. The second test splices in the seizures that have a true lead-in, together with that lead-in.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from reviewer import Mark
from reviewer.learning.mixing import Addition, RecordingWithAdditions, can_derive
from reviewer.learning.splicing import background_pieces, pieces_of
from reviewer.learning.tally import onset_errors_s
from tests.benchmarks.robustness import amid, events_of, seizure_pieces
from tests.benchmarks.unseen import unseen_people

GAINS = (1.0, 0.5)
CONTROLS = 4
MIN_HOST_S = 280
MIN_LEAD_IN_S = 8


def longest_segment(unseen):
    return max(unseen.recording.segments, key=lambda segment: segment.duration_s)


def added_errors_s(patient, host, leads, stretch, gain):
    """Return the onset's error in a list, which is empty if no event overlaps the addition."""
    segment, length_s = longest_segment(host), stretch[1] - stretch[0]
    mark = Mark(segment.start_s + (segment.duration_s - length_s) / 2, length_s, "added")
    addition = Addition(stretch, mark, gain)
    mixed = RecordingWithAdditions(host.recording, patient.recording, leads, [addition])
    return onset_errors_s([(mark.onset_s, mark.end_s)], events_of(patient, mixed))


def additions(patient, people):
    """Yield the name of a condition and the result of `added_errors_s`, for each addition."""
    leads = [each.lead for each in patient.model.manifest.settings.channels(patient.recording)]
    hosts = [
        each
        for each in people
        if each.model is patient.model
        and not each.labels.seizures
        and longest_segment(each).duration_s >= MIN_HOST_S
        and can_derive(each.recording.signals, leads)
    ]
    pieces = background_pieces(patient.recording, patient.labels, np.inf, patient.random())
    controls = [
        (start_s := piece.segment.start_s + piece.start_s, start_s + piece.duration_s)
        for piece in islice(pieces, CONTROLS)
    ]
    for name, stretches in (("Seizures", patient.labels.seizures), ("Background", controls)):
        for stretch, host in zip(stretches, cycle(hosts)):
            for gain in GAINS:
                yield f"{name} at {gain:g}", added_errors_s(patient, host, leads, stretch, gain)


def with_lead_in(patient):
    """Yield the onset's error, as `added_errors_s` does, for each seizure with a true lead-in."""
    random = patient.random()
    for onset_s, end_s in patient.labels.seizures:
        (first, *_) = pieces_of(patient.recording, (onset_s, end_s))
        if first.start_s >= MIN_LEAD_IN_S:
            length_s = min(first.start_s, 30)
            lead_in = replace(first, start_s=first.start_s - length_s, duration_s=length_s)
            # One piece holds both, since even a join of adjacent pieces would leave a trace.
            (seizure, *rest) = seizure_pieces(patient, (onset_s, end_s))
            whole = replace(lead_in, duration_s=length_s + seizure.duration_s, mark=seizure.mark)
            spliced = amid(patient, [whole, *rest], 300, random)
            (mark,) = spliced.marks
            seizures = [(mark.onset_s + length_s, mark.end_s)]
            yield onset_errors_s(seizures, events_of(patient, spliced))


def main():
    people, results = unseen_people(__doc__), defaultdict(lambda: defaultdict(list))
    for patient in (each for each in people if each.labels.seizures):
        for name, errors_s in additions(patient, people):
            results[name][patient.person].append(errors_s)
        for errors_s in with_lead_in(patient):
            results["Seizures with their lead-in"][patient.person].append(errors_s)
    for name, by_person in results.items():
        every = [each for own in by_person.values() for each in own]
        errors_s = np.concatenate(every)
        mean = np.mean([np.mean([len(each) for each in own]) for own in by_person.values()])
        print(
            f"{name}: {len(errors_s)} of {len(every)} flagged, {mean:.0%} over {len(by_person)} "
            f"people; {(abs(errors_s) <= 5).sum()} onsets within 5 s, {(errors_s < -5).sum()} early"
        )


if __name__ == "__main__":
    main()

"""A simulated patient: ten minutes with three wide seizures, and marks that partly agree."""

from reviewer.recording.timeline import Mark
from reviewer.simulation import artifacts, physiology
from reviewer.simulation.demo import write_simulated
from reviewer.simulation.head import SimulatedHead

SEIZURES = [(100, 140), (250, 290), (420, 460)]
MARKS = [
    Mark(30, 0, "<b>x</b> & y"),
    Mark(100, 40, "Seizure"),
    Mark(250, 40, "Seizure"),
    Mark(300, 0, "Patient button"),
    Mark(540, 15, "sz"),  # Nothing happens here, so the detector misses it.
]


def write_patient(path, seed=0, marks=MARKS, events=SEIZURES, duration_s=600):
    head = SimulatedHead(duration_s, seed)
    physiology.add_background(head)
    physiology.add_waking_rhythms(head, 0, duration_s)
    physiology.add_ecg(head, [])
    artifacts.add_blinks(head, 0, duration_s)
    for start_s, stop_s in events:
        physiology.add_focal_seizure(head, start_s, stop_s, "FT7", spreads=True)
    write_simulated(path, head, marks)
    return path

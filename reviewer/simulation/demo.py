"""Makes the demo recording: seventy simulated minutes of an evening at home."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from reviewer.recording.edf.reader import SIMULATOR_EQUIPMENT
from reviewer.recording.timeline import Mark
from reviewer.simulation import artifacts, physiology
from reviewer.simulation.head import ELECTRODES, RATE_HZ, SimulatedHead
from reviewer.storage import atomic_write, data_folder

_START = datetime(2026, 3, 1, 21, 20)
_DURATION_S = 4200
_RANGE_UV = 3200


def demo_path() -> Path:
    """Return the path of the demo recording, and simulate it first if the file does not exist."""
    path = data_folder() / "demo" / "simulated-demo.edf"
    if not path.exists():
        write_simulated(path, *_simulate_evening())
    return path


def _simulate_evening() -> tuple[SimulatedHead, list[Mark]]:
    head = SimulatedHead(_DURATION_S, seed=1)
    physiology.add_background(head)
    for awake in ((0, 1960), (3790, _DURATION_S)):
        physiology.add_waking_rhythms(head, *awake)
    physiology.add_sleep(head, 1900, 3795)
    for eyes_open in ((0, 720), (830, 1780), (3810, _DURATION_S)):
        artifacts.add_blinks(head, *eyes_open)
    for meal in ((205, 250), (268, 300), (1405, 1430)):
        artifacts.add_chewing(head, *meal)
    for onset_s in (1104.2, 1109.0, 1111.3, 2480.6):
        artifacts.add_electrode_pop(head, onset_s, "P4")

    physiology.add_focal_seizure(head, 724, 796, "FT7", spreads=True)
    physiology.add_spike_and_wave(head, 1562, 1579)
    # This seizure happens in sleep, and is deliberately left without a mark.
    physiology.add_focal_seizure(head, 2710, 2768, "FT7", spreads=True)
    physiology.add_focal_seizure(head, 3385, 3420, "FT7", spreads=False)
    physiology.add_ecg(head, [(724, 796), (2710, 2768)])
    marks = [
        Mark(2, 0, "Simulated recording"),
        Mark(203, 0, "Eating"),
        Mark(724, 72, "Seizure"),
        Mark(811, 0, "Patient button"),
        Mark(1562, 17, "Seizure"),
        Mark(1800, 0, "Lights off"),
        Mark(3385, 35, "Seizure"),
        Mark(3905, 0, "Patient button"),
    ]
    return head, marks


def write_simulated(path: Path, head: SimulatedHead, marks: Sequence[Mark]) -> None:
    """Write the head's signals and the marks as referential EDF+, labelled as simulated."""
    import pyedflib

    labels = [*(f"EEG {name}-REF" for name in ELECTRODES), "ECG"]
    headers = pyedflib.highlevel.make_signal_headers(
        labels, sample_frequency=RATE_HZ, physical_min=-_RANGE_UV, physical_max=_RANGE_UV
    )
    with atomic_write(path) as temporary, pyedflib.EdfWriter(str(temporary), len(labels)) as writer:
        writer.setSignalHeaders(headers)
        writer.setPatientName("Simulated")
        writer.setEquipment(SIMULATOR_EQUIPMENT)
        writer.setStartdatetime(_START)
        signals = (*head.scalp_uv, head.ecg_uv)
        writer.writeSamples([np.clip(signal, -_RANGE_UV, _RANGE_UV) for signal in signals])
        for mark in marks:
            writer.writeAnnotation(mark.onset_s, mark.duration_s or -1, mark.text)

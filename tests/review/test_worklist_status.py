import numpy as np

from reviewer.batch.worklist import study_status
from reviewer.progress import ignore_progress
from tests.edf_files import noise, write_edf


def test_the_worklist_does_not_give_dead_electrodes_as_no_events(tmp_path):
    signals = noise(300, rate_hz=100)
    for signal in signals:
        signal.digital[np.arange(30_000) >= 12_000] = 0
    path = write_edf(tmp_path / "a.edf", signals, 300)
    state = study_status((path,), ignore_progress, model=None, threads=1).state
    assert state == "Analysed: 0 events; 3 min not analysed"

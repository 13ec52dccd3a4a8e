import pytest

from reviewer import open_recording
from reviewer.detection.detector import Detector
from reviewer.detection.model import load_model
from reviewer.processing import cache
from tests.scores import arrays_of


@pytest.fixture
def new_window(qtbot):
    """Makes a `Reader` at a new window, and closes the windows after the test."""
    from reviewer.ui.drawing import apply_theme
    from tests.ui.reader import Reader

    apply_theme("Light")
    readers = []

    def make(path=None, **options):
        readers.append(Reader(qtbot, **options))
        if path:
            readers[-1].window.open(path)
        return readers[-1]

    yield make
    for reader in readers:
        reader.window.close()
        reader.window.deleteLater()


@pytest.fixture
def reader(new_window, patient, patient_scores):
    """At the simulated patient, once its events are listed. The scores come from the cache."""
    cache.write_entry(
        Detector(open_recording(patient), load_model()).cache_entry, arrays_of(patient_scores)
    )
    return new_window(patient).wait_for_events()

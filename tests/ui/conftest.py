import pytest

from reviewer import open_recording
from reviewer.detection.detector import Detector
from reviewer.detection.model import load_model
from reviewer.processing import cache
from tests.scores import arrays_of


@pytest.fixture
def new_window(qtbot):
    """A function that returns a `Reader` with a new window. The windows close after the test."""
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
    """A `Reader` with the simulated patient open and its events listed, from cached scores."""
    cache.write_entry(
        Detector(open_recording(patient), load_model()).cache_entry, arrays_of(patient_scores)
    )
    return new_window(patient).wait_for_events()

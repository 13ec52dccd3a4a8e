import pytest

from tests.reports import detected


@pytest.fixture
def snapshot(patient, patient_scores):
    """Three detections, of which two are marked, and then a marked seizure that was missed."""
    return detected(patient, patient_scores)

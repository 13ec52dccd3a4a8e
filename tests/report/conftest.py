"""Fixtures for the tests of reports."""

import pytest

from tests.reports import detected


@pytest.fixture
def snapshot(patient, patient_scores):
    """Return a study with three detections, two of them marked, and then a missed seizure."""
    return detected(patient, patient_scores)

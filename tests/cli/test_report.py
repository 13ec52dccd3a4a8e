import numpy as np
import pytest

from reviewer import open_recording
from reviewer.detection.detector import Detector
from reviewer.detection.model import load_model
from reviewer.processing import cache
from reviewer.report.letterhead import Letterhead, read_letterhead, store_letterhead
from reviewer.review import edits
from reviewer.review.contents import ReportDetails
from reviewer.review.findings import Verdict
from tests.edf_files import Stored, write_edf
from tests.reports import detected, text_of
from tests.reviews import opened
from tests.scores import arrays_of


@pytest.fixture(autouse=True)
def _analysed(patient, patient_scores):
    cache.write_entry(
        Detector(open_recording(patient), load_model()).cache_entry, arrays_of(patient_scores)
    )


def test_a_recording_that_nobody_has_reviewed(run, patient, tmp_path):
    status, out, _ = run("report", patient, "-o", tmp_path / "a.pdf")
    assert (status, "a draft report with nothing reviewed" in out) == (0, True)
    text = text_of(tmp_path / "a.pdf")
    for words in ("nothing is reviewed", "<b>x</b> & y", open_recording(patient).fingerprint):
        assert words in text
    assert not list(tmp_path.glob("*.review.json"))


def test_the_stored_review_and_letterhead_stand_unless_a_flag_says_otherwise(
    run, patient, patient_scores, tmp_path
):
    review = opened(patient)
    findings = list(detected(patient, patient_scores).finding_list)
    review.apply(edits.judge(findings, Verdict.ACCEPTED), None, None)
    review.save_details(ReportDetails(impression="Stored words.", medication="None"))
    store_letterhead(letterhead := Letterhead("Stored clinic", left_out=("eeg", "timeline")))
    path = tmp_path / "a.html"
    assert "4 accepted seizures" in run("report", patient, "-o", path)[1]
    assert all(words in text_of(path) for words in ("Stored words.", "Stored clinic", "Method"))
    flags = ("--impression", "Given.", "--clinic", "", "--sections", "none", "--patient-id", "77")
    run("report", patient, "-o", path, *flags)
    assert not any(words in text_of(path) for words in ("Stored", "Method"))
    assert all(words in text_of(path) for words in ("Given.", "Patient ID 77", "Medication None"))
    assert (read_letterhead(), opened(patient).details.impression) == (
        letterhead,
        "Stored words.",
    )


def test_a_recording_that_the_detector_cannot_analyse_has_a_report_that_says_so(run, tmp_path):
    path = write_edf(tmp_path / "ecg.edf", [Stored("ECG", np.arange(3000) % 90)], 30)
    assert run("report", path, "-o", tmp_path / "a.docx")[0] == 0
    assert "The detector could not analyse this recording." in text_of(tmp_path / "a.docx")


@pytest.mark.parametrize(
    ("output", "flags", "words"),
    [
        ("a.txt", (), "must end in one of .pdf, .docx, .html"),
        ("patient.edf", (), "is a recording"),
        ("a.pdf", ("--paper", "A3"), "A4 or Letter"),
        ("a.pdf", ("--sections", "eeg,summary"), "no section summary"),
        ("a.pdf", ("--logo", "missing.png"), "Cannot read missing.png"),
    ],
)
def test_what_cannot_be_done_gets_one_sentence(run, patient, tmp_path, output, flags, words):
    status, _, err = run("report", patient, "-o", tmp_path / output, *flags)
    assert (status, words in err, len(err.splitlines())) == (1, True, 1)

"""Tests of what a report says, in whichever format it is written."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from reviewer import Mark, open_recording
from reviewer.recording.recording import Patient
from reviewer.report.anonymity import REDACTED, anonymise
from reviewer.report.compose import SECTIONS, compose
from reviewer.report.data import ReportData
from reviewer.report.document import Picture
from reviewer.report.letterhead import Letterhead
from reviewer.review import edits
from reviewer.review.contents import ReportDetails
from reviewer.review.findings import Verdict
from reviewer.review.snapshot import StudySnapshot
from tests.edf_files import Stored, write_edf
from tests.reports import judged, said
from tests.reviews import GAPLESS

DAY_S = 86400


def snapshot_with_gaps(tmp_path, stamps):
    """Return an unanalysed study that starts at 21:04, with 10 s of signal at each of `stamps`."""
    stamps = [stamp + second for stamp in stamps for second in range(10)]
    signals = [Stored("Cz", np.arange(100 * len(stamps)) % 50)]
    path = write_edf(tmp_path / "a.edf", signals, len(stamps), stamps=stamps, time="21.04.00")
    return StudySnapshot(open_recording(path), failure="It has one channel.")


def test_the_first_page_counts_what_was_accepted(snapshot):
    drawn = [edits.draw(GAPLESS, 10, 22).after[0], edits.draw(GAPLESS, 350, 380).after[0]]
    snapshot = judged(snapshot, "rrur")
    text = said(
        ReportData(
            replace(snapshot, saved_findings=[*snapshot.saved_findings, *drawn]),
            today=date(2030, 1, 2),
        )
    )
    assert "2 seizures accepted. Total time 42 s; longest 30 s" in text
    assert "Detections | 0 | 2 | 1 | 0 | Marked by clinicians only | 0 | 1 | 0 | 0" in text
    assert "Drawn by the reviewer | 2 | 0 | 0 | 0" in text
    assert "Of the rejected events, 3 lie in a seizure that clinicians had marked." in text
    assert "reader | Reviewer | 2030-01-02 | Date |  | Signature" in text


def test_the_first_page_warns_of_touching_seizures_and_counts_only_viewed_time_as_seen(snapshot):
    drawn = [edits.draw(GAPLESS, *times).after[0] for times in ((10, 22), (22, 30), (31, 40))]
    text = said(ReportData(replace(snapshot, saved_findings=drawn, seen=[(0, 10)])))
    assert "1 accepted seizure begins with no pause after another" in text
    assert "Viewed by reviewer | 10 s" in text


def test_the_first_page_says_that_the_file_is_cut_off(tmp_path):
    path = write_edf(tmp_path / "a.edf", [Stored("Cz", np.arange(1000))], 10)
    path.write_bytes(path.read_bytes()[:-600])
    report_data = ReportData(
        StudySnapshot(open_recording(path)), letterhead=Letterhead(left_out=tuple(SECTIONS))
    )
    assert "is cut off: it is 3 s shorter" in said(report_data)


def test_the_report_says_who_found_each_seizure(snapshot):
    snapshot = judged(snapshot, "aaaa")
    report_data = ReportData(
        replace(
            snapshot, saved_findings=[*snapshot.saved_findings, *edits.draw(GAPLESS, 10, 22).after]
        )
    )
    found_by = [entry.found_by for entry in report_data.entries_with(Verdict.ACCEPTED)]
    assert found_by == ["Reviewer", "Both", "Both", "Detector", "Clinician"]
    assert "found 2 of 3 marked seizures, and 1 event where none was marked" in said(report_data)


def test_first_channels_are_those_of_the_first_window_with_a_vote(snapshot):
    scores = snapshot.detection.scores
    values = np.zeros_like(scores.values)
    values[40, [3, 5]] = 0.85, 0.95
    values[41:50] = 0.99
    detection = replace(snapshot.detection, scores=replace(scores, values=values))
    report_data = ReportData(
        replace(snapshot, detection=detection, saved_findings=edits.draw(GAPLESS, 90, 130).after)
    )
    assert f"{scores.channels[5]}, {scores.channels[3]} (+10\N{NBSP}s)" in said(report_data)


@pytest.mark.parametrize(
    ("verdicts", "words"),
    [("----", "nothing is reviewed"), ("aa-r", "1 of 4"), ("aar-", "1 of 4"), ("aaur", None)],
)
def test_a_report_is_a_draft_while_anything_is_unreviewed(snapshot, verdicts, words):
    report_data = ReportData(judged(snapshot, verdicts))
    assert compose(report_data).stamp == ("DRAFT" if words else "")
    assert words in said(report_data) if words else "draft" not in said(report_data).lower()


def test_a_report_is_a_draft_until_the_detector_has_ended(snapshot):
    running = replace(judged(snapshot, "aaaa"), detection=None)
    assert "Draft: the detector has not finished" in said(ReportData(running))
    assert not ReportData(replace(running, failure="No channel is usable.")).is_draft


def test_raising_the_thresholds_does_not_hide_events_unnoticed(snapshot):
    strict = replace(snapshot.detection.thresholds, min_duration_s=300)
    snapshot = replace(snapshot, marks=(), detection=replace(snapshot.detection, thresholds=strict))
    assert "The model's own thresholds give 3 more events" in said(ReportData(snapshot))


def test_time_that_nobody_examined_has_no_count(tmp_path):
    snapshot = snapshot_with_gaps(tmp_path, [0, DAY_S, 3 * DAY_S])
    assert "Neither the detector nor a reviewer has examined this recording" in said(
        ReportData(snapshot)
    )
    text = said(ReportData(replace(snapshot, seen=[(0, 100)]), is_anonymous=True))
    assert "No event was accepted as a seizure in the 10 s examined." in text
    assert "Neither the detector nor a reviewer examined 20 s" in text
    assert "Day 1 | 10 s | 10 s | 0 |" in text
    assert "Day 2 | 10 s | none | not examined |" in text
    assert "Day 3 | none | none | not recorded |" in text
    assert "no seizure" not in text.lower()


def test_a_month_has_every_day_on_the_first_page_and_in_the_timeline(tmp_path):
    snapshot = snapshot_with_gaps(tmp_path, [0, 29 * DAY_S])
    snapshot = replace(
        snapshot, saved_findings=edits.draw(GAPLESS, 29 * DAY_S + 1, 29 * DAY_S + 6).after
    )
    report_data = ReportData(snapshot, letterhead=Letterhead(left_out=("eeg",)))
    assert "| 30, 2026-03-30 | 5 s | 1 |" in said(report_data)
    assert sum(isinstance(block, Picture) for block in compose(report_data).blocks()) == 3


def test_a_button_press_says_what_was_near_or_that_nobody_looked(snapshot, tmp_path):
    press = Mark(snapshot.finding_list[1].onset_s + 20, 0, "Patient button")
    text = said(ReportData(replace(judged(snapshot, "rarr"), marks=[*snapshot.marks, press])))
    assert "Patient button | Seizure 1, starting 20 s before the press\nRejected event" in text
    presses = [Mark(time_s, 0, "button") for time_s in (5, 500, 1005)]
    text = said(
        ReportData(replace(snapshot_with_gaps(tmp_path, [0, 1000]), marks=presses, seen=[(0, 10)]))
    )
    assert "21:04:05 | button | No event in the 10 s examined." in text
    assert "21:12:20 | button | Nothing was being recorded when the button was pressed." in text
    assert "21:20:45 | button | The EEG at the time of the press was not examined." in text


def test_the_program_writes_no_impression(snapshot):
    assert "Physician's impression |  |  |  |  |  |  | reader" in said(
        ReportData(judged(snapshot, "aaaa"))
    )
    assert "impression | Normal. |" in said(
        ReportData(snapshot, ReportDetails(impression="Normal."))
    )


def test_the_age_is_counted_at_the_start_of_the_study(snapshot):
    start = snapshot.recording.start
    for born, age in (
        (f"{start.year - 40}-12-31", "39 years"),
        (f"01-JAN-{start.year - 9}", "9 years"),
    ):
        assert f"({age})" in said(ReportData(snapshot, ReportDetails(Patient(born=born))))
    assert "Born | spring 1950 |" in said(
        ReportData(snapshot, ReportDetails(Patient(born="spring 1950")))
    )


def test_each_section_can_be_left_out(snapshot):
    whole = len(list(compose(ReportData(snapshot)).blocks()))
    for name in SECTIONS:
        without = compose(ReportData(snapshot, letterhead=Letterhead(left_out=(name,))))
        assert len(list(without.blocks())) < whole, name


@pytest.mark.parametrize(
    ("amplitude_uv", "hum_uv", "words"),
    [(20, 0, "7 µV/mm"), (20, 0, "notch off"), (20, 100, "notch 50 Hz"), (1500, 0, "30 µV/mm")],
)
def test_an_eeg_page_adapts_its_gain_and_notch_and_states_them(
    tmp_path, amplitude_uv, hum_uv, words
):
    time_s = np.arange(6000) / 200
    wave = amplitude_uv * np.sin(2 * np.pi * 5 * time_s) + hum_uv * np.sin(2 * np.pi * 50 * time_s)
    path = write_edf(tmp_path / "a.edf", [Stored(name, 10 * wave) for name in ("C3", "C4")], 30)
    assert words in said(
        ReportData(
            StudySnapshot(open_recording(path), saved_findings=edits.draw(GAPLESS, 10, 20).after)
        )
    )


def test_an_anonymous_report_has_no_name_code_file_or_date(snapshot):
    snapshot = judged(snapshot, "aaaa", note="MÜLLER's wife saw it on 3 March, see patient.edf")
    snapshot = replace(snapshot, marks=[*snapshot.marks, Mark(5, 0, "button by Secret")])
    details = ReportDetails(
        Patient("H-4711", "Muller Test", "F", "02-MAY-1951"),
        "S-99",
        "Secret ward",
        impression="Test Müller (H-4711, born 2.5.1951) may have 2-3 Hz spikes, since 2024-01-05.",
    )
    text = said(ReportData(snapshot, details, is_anonymous=True, today=date(2030, 1, 2)))
    year = str(snapshot.recording.start.year)
    for secret in (
        "ller",
        "LLER",
        "4711",
        "1951",
        "S-99",
        "Secret",
        "patient.edf",
        "March",
        "2024",
        "2030",
        year,
    ):
        assert secret not in text.replace(snapshot.recording.fingerprint, "")
    assert "may have 2-3 Hz spikes" in text
    assert "found 2 of 3 marked seizures" in text


@pytest.mark.parametrize(
    ("words", "stays"),
    [
        *((words, False) for words in ("Müller", "Søren", "Ивановой", "MRN004711", "02MAY1951")),
        *((words, False) for words in ("02-MAY-51", "20260301", "2026-Mar-01", "01.03.", "May 3")),
        *(
            (words, True)
            for words in ("Seizure 2 may be", "50-0-100", "10-10-20 mg", "Left", "3/5")
        ),
    ],
)
def test_anonymising_removes_names_and_dates_and_keeps_clinical_words(snapshot, words, stays):
    details = ReportDetails(
        Patient("MRN-004711", "Mueller Soren Иванова left temporal"), impression=words
    )
    assert anonymise(snapshot, details)[1].impression == (words if stays else REDACTED)


def test_time_in_a_gap_does_not_count_as_seizure_time(tmp_path):
    snapshot = replace(
        snapshot_with_gaps(tmp_path, [0, 1800]), saved_findings=edits.draw(GAPLESS, 4, 1805).after
    )
    assert "Total time 11 s; longest 11 s recorded, across a gap" in said(ReportData(snapshot))


def test_an_onset_that_was_marked_earlier_has_a_page_of_its_own(snapshot):
    snapshot = replace(
        snapshot, marks=[Mark(snapshot.finding_list[0].onset_s - 30, 60, "sz, left arm")]
    )
    text = said(ReportData(judged(snapshot, "aur")))
    assert text.count("Seizure 1, as a clinician marked its onset") == text.count("Seizure 1:") == 1
    assert "The reviewer is unsure of 1 event." in text
    assert "| sz, left arm | 1 |" in text


def test_a_study_without_detections_is_not_reported_as_reviewed(snapshot):
    detection = replace(
        snapshot.detection, thresholds=replace(snapshot.detection.thresholds, confidence=1)
    )
    text = said(ReportData(replace(snapshot, marks=[Mark(5, 0, "IV push")], detection=detection)))
    assert "The detector proposed no event in 10 min. Nobody has read any page of this EEG." in text
    assert "No button press" in text

import csv
from dataclasses import replace

import pytest

from reviewer import Mark, ReviewerError, open_recording
from reviewer.review import edits
from reviewer.review.annotations import Annotations
from reviewer.review.copies import write_with_signals
from reviewer.review.findings import Finding, FindingSource
from reviewer.review.outputs import write_output
from tests.edf_files import noise, write_edf
from tests.lists import marks_in
from tests.vendor_files import brainvision, nihon_kohden, persyst

EVENT = Finding(2.5, 7.5, FindingSource.DETECTOR, 0.9, ("Fp1-F7", "F7-T7"))
HEADING = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"


@pytest.fixture
def recording(tmp_path):
    return open_recording(write_edf(tmp_path / "a.edf", noise(10, labels="Cz"), 10))


def table(path, **options):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, **options))


@pytest.mark.parametrize(
    ("findings", "row"),
    [([EVENT], "2.50\t5.00\tsz\t0.90\tFp1-F7,F7-T7"), ([], "0.00\t10.00\tbckg\tn/a\tn/a")],
)
def test_detections_are_written_as_szcore_has_them(tmp_path, recording, findings, row):
    write_output(tmp_path / "b.tsv", recording, Annotations((), findings))
    assert (tmp_path / "b.tsv").read_text() == f"{HEADING}{row}\t2026-03-01 21:04:00\t10.00\n"


def test_time_that_was_not_analysed_is_neither_a_seizure_nor_plain_background(tmp_path, recording):
    write_output(tmp_path / "b.tsv", recording, Annotations(not_analysed=[(4, 10)]))
    rows = table(tmp_path / "b.tsv", delimiter="\t")
    assert [(row["onset"], row["duration"], row["eventType"], row["text"]) for row in rows] == [
        ("0.00", "4.00", "bckg", "n/a"),
        ("4.00", "6.00", "bckg", "not analysed"),
    ]
    assert marks_in(tmp_path / "b.tsv", recording) == []


def test_a_gap_is_no_background(tmp_path):
    path = write_edf(tmp_path / "a.edf", noise(4, labels="Cz"), 4, stamps=[0, 1, 600, 601])
    write_output(tmp_path / "b.tsv", open_recording(path), Annotations())
    rows = table(tmp_path / "b.tsv", delimiter="\t")
    assert [(row["onset"], row["duration"]) for row in rows] == [
        ("0.00", "2.00"),
        ("600.00", "2.00"),
    ]


def test_in_a_review_only_seizures_have_an_event_type(tmp_path, recording):
    marks = [Mark(1, 0, '=1+1\t"x"\ny'), Mark(8, 1, "Anfall")]
    write_output(
        tmp_path / "b.tsv",
        recording,
        Annotations(marks, edits.set_reason([EVENT], "chewing").after),
    )
    rows = table(tmp_path / "b.tsv", delimiter="\t")
    assert [row["eventType"] for row in rows] == ["bckg", "bckg", "sz"]
    rejected = Mark(2.5, 5, "rejected chewing 0.90 2ch")
    assert marks_in(tmp_path / "b.tsv", recording) == [marks[0], rejected, marks[1]]


def test_a_spreadsheet_gets_clock_times_and_no_formulas(tmp_path, recording):
    write_output(
        tmp_path / "b.csv",
        recording,
        Annotations([Mark(-1, 0, "=1+1")], edits.set_note([EVENT], "@x").after, [(8, 10)]),
    )
    mark, event, lost = table(tmp_path / "b.csv")
    assert (mark["onset_s"], mark["text"], event["note"]) == ("-1.00", "'=1+1", "'@x")
    assert (event["clock_time"], event["verdict"]) == ("2026-03-01 21:04:02.500", "unreviewed")
    assert (lost["onset_s"], lost["source"], lost["text"]) == ("8.00", "detector", "not analysed")


@pytest.mark.parametrize("write", [write_output, write_with_signals])
def test_no_path_or_link_leads_to_writing_over_a_recording(tmp_path, recording, write):
    (tmp_path / "soft.edf").symlink_to(recording.path)
    (tmp_path / "hard.edf").hardlink_to(recording.path)
    write_edf(tmp_path / "other.edf", noise(3), 3)
    for name in ("a.edf", "soft.edf", "hard.edf", "other.edf", "absent/../a.edf"):
        with pytest.raises(ReviewerError, match="never written to"):
            write(tmp_path / name, recording, Annotations())


@pytest.mark.parametrize("write", [brainvision, persyst, nihon_kohden])
def test_no_link_leads_to_writing_over_any_file_of_another_format(tmp_path, write):
    recording = open_recording(write(tmp_path))
    for number, path in enumerate(list(tmp_path.iterdir())):
        (link := tmp_path / f"{number}.tsv").symlink_to(path)
        with pytest.raises(ReviewerError, match="never written to"):
            write_output(link, recording, Annotations())
    (tmp_path / "hard.tsv").hardlink_to(recording.files[-1])
    with pytest.raises(ReviewerError, match="never written to"):
        write_output(tmp_path / "hard.tsv", recording, Annotations())


def test_the_clinicians_list_beside_it_is_not_written_over_and_our_own_is(tmp_path, recording):
    path = tmp_path / "a_events.tsv"
    for findings in ([], [replace(EVENT, confidence=1.0)], [EVENT], []):
        write_output(path, recording, Annotations((), findings))
    path.write_text("onset\tduration\teventType\n1\t2\tsz\n")
    with pytest.raises(ReviewerError, match="marks from another program"):
        write_output(path, recording, Annotations())

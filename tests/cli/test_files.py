import json

import pytest

from reviewer import Mark, open_recording
from reviewer.error_log import log_path
from reviewer.review import edits
from reviewer.review.review import Review
from tests.edf_files import noise, write_edf
from tests.lists import lasting
from tests.reviews import GAPLESS
from tests.vendor_files import DIGITAL, brainvision


def marks(out):
    return [tuple(mark.values()) for mark in json.loads(out)["marks"]]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "study").mkdir()
    for seed, time in enumerate(("21.04.00", "21.04.20", "22.04.00")):
        write_edf(tmp_path / "study" / f"{seed}.edf", noise(20, 256, seed, "Fp1 F7"), 20, time=time)
    return tmp_path / "study"


def test_each_command_takes_a_study_as_a_folder_or_as_its_files(tmp_path, run, folder):
    files = sorted(folder.iterdir())
    for study in ([folder], files):
        assert json.loads(run("info", *study, "--json")[1])["segments"] == [[0, 40], [3600, 3620]]
        assert run("detect", *study, "--join", "-o", tmp_path / "out.tsv")[0] == 0
        assert "\t3620.00" in (tmp_path / "out.tsv").read_text()
    assert run("export", *files, "--clip", 15, 25, "-o", tmp_path / "clip.edf")[0] == 0
    assert open_recording(tmp_path / "clip.edf").duration_s == 10
    assert "--join" in run("detect", *files, "-o", tmp_path / "out.tsv")[2]


def test_another_vendors_recording_is_detected_and_exported(tmp_path, run, monkeypatch):
    monkeypatch.setattr("tests.vendor_files.DIGITAL", DIGITAL // 5)  # Too quiet to be a loose lead.
    path = brainvision(tmp_path)
    assert run("detect", path, "-o", tmp_path / "out.tsv")[0] == 0
    assert "rounded" in run("export", path, "--with-signals", "-o", tmp_path / "out.edf")[2]
    assert open_recording(tmp_path / "out.edf").marks == open_recording(path).marks


def test_a_list_beside_the_recording_is_found_and_named(tmp_path, run):
    path = lasting(tmp_path / "a.edf", 1).path
    (tmp_path / "a.csv").write_text("Zeit;Dauer;Ereignis\n21:05:00;2,5;Anfall")
    _, out, err = run("info", path, "--json")
    assert marks(out) == [(60, 2.5, "Anfall")]
    assert err == ("a.edf: The list a.csv beside the recording adds 1 mark.\n")
    assert marks(run("info", path, "--json", "--no-beside")[1]) == []


def test_an_ambiguous_list_names_the_option_that_settles_it(tmp_path, run):
    path = lasting(tmp_path / "a.edf", 72).path
    (tmp_path / "b.csv").write_text("time,text\n21:05:00,sz")
    status, out, err = run("info", path, "--marks", tmp_path / "b.csv")
    assert (status, out, err.count("\n"), "--marks-day" in err) == (1, "", 1, True)
    _, out, _ = run("info", path, "--json", "--marks", tmp_path / "b.csv", "--marks-day", 2)
    assert marks(out) == [(86_460, 0, "sz")]


def test_verdicts_pass_from_one_format_to_the_next_without_their_review(tmp_path, run):
    path = write_edf(tmp_path / "a.edf", noise(20, labels="Fp1 F7"), 20)
    review = Review(open_recording(path))
    review.apply(edits.draw(GAPLESS, 5, 8))
    run("export", path, "-o", tmp_path / "1.csv")
    review.path.unlink()
    for source, output in (("1.csv", "2.tsv"), ("2.tsv", "3.edf")):
        assert run("export", path, "--marks", tmp_path / source, "-o", tmp_path / output)[0] == 0
    _, out, _ = run("info", path, "--json", "--marks", tmp_path / "3.edf")
    assert [Mark(*each) for each in marks(out)] == [Mark(5, 3, "accepted seizure")]


def test_the_log_says_where_an_error_arose_and_names_no_patient(tmp_path, run, monkeypatch):
    def fail(recording, *_):
        raise KeyError(f"{recording.path} of {recording.patient.name}")

    monkeypatch.setattr("reviewer.cli.info._as_lines", fail)
    status, _, err = run("info", lasting(tmp_path / "Jane Doe.edf", 1, patient="Jane Doe").path)
    assert (status, err.count("\n"), "did not expect" in err) == (1, 1, True)
    logged = log_path().read_text()
    assert "KeyError" in logged
    assert "reviewer.cli.info:" in logged
    assert "Doe" not in logged

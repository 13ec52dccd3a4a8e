import json
import shutil
import subprocess
import sys
from dataclasses import replace

import mne
import pytest

import reviewer
from reviewer.review import edits
from reviewer.review.findings import Finding, Verdict
from reviewer.review.review import Review
from reviewer.ui import display
from tests.edf_files import noise, write_edf
from tests.reviews import GAPLESS
from tests.simulated import MARKS

on_linux = pytest.mark.skipif(not sys.platform.startswith("linux"), reason="X11 is Linux's")


@pytest.fixture
def _no_display(monkeypatch):
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)


def test_info_as_json(tmp_path, run):
    lists = {2: b"+60.5\x1542\x14seizure\x14\0"}
    path = write_edf(tmp_path / "a.edf", noise(3, labels="Fp1"), 3, stamps=[0, 1, 60], lists=lists)
    (tmp_path / "b.tsv").write_text("onset\tduration\teventType\n1\t0.5\tsz\n")
    status, out, _ = run("info", path, "--json", "--marks", tmp_path / "b.tsv")
    assert status == 0
    assert json.loads(out) == {
        "start": "2026-03-01T21:04:00",
        "duration_s": 61,
        "segments": [[0, 2], [60, 61]],
        "channels": [{"label": "Fp1", "kind": "eeg", "rate_hz": 256}],
        "marks": [
            {"onset_s": 1, "duration_s": 0.5, "text": "sz"},
            {"onset_s": 60.5, "duration_s": 42, "text": "seizure"},
        ],
        "warnings": [],
    }
    assert "Day 1 21:05:00         42 s  seizure" in run("info", path)[1]


def test_detect_writes_what_the_python_interface_gives(tmp_path, run, patient, patient_scores):
    before = patient.read_bytes()
    options = ("--confidence", 0.5, "--min-channels", 6, "--min-duration", 10)
    assert run("detect", patient, "-o", tmp_path / "out.edf", *options)[0] == 0
    written = mne.read_annotations(tmp_path / "out.edf")
    assert list(written.onset) == [
        event.onset_s
        for event in patient_scores.events(confidence=0.5, min_channels=6, min_duration_s=10)
    ]
    assert written.description[0].startswith("unreviewed detection ")
    assert patient.read_bytes() == before


def test_a_batch_names_the_broken_file_and_keeps_namesakes_apart(tmp_path, run):
    (tmp_path / "sub").mkdir()
    first = write_edf(tmp_path / "a.edf", noise(20, labels="Fp1 F7"), 20)
    (tmp_path / "b.edf").write_text("text")
    files = (first, tmp_path / "b.edf", shutil.copy(first, tmp_path / "sub"))
    status, _, err = run("detect", *files, "-o", tmp_path / "out")
    assert (status, "b.edf is not an EDF or BDF file." in err) == (1, True)
    assert {path.name for path in (tmp_path / "out").glob("[!.]*")} == {
        "a_events.tsv",
        "a-2_events.tsv",
    }


@pytest.mark.parametrize("arguments", [("--model", "hirpara", "a.edf"), ("a.edf", "--model=x")])
@on_linux
@pytest.mark.usefixtures("_no_display")
def test_the_windows_model_can_stand_before_or_after_the_file(run, arguments):
    assert "a.edf" in run(*arguments)[2]


def test_python_callers_get_a_sentence_too(patient):
    with pytest.raises(reviewer.ReviewerError, match="open_recording"):
        reviewer.score(patient)
    with pytest.raises(reviewer.ReviewerError, match="jobs"):
        reviewer.score(reviewer.open_recording(patient), jobs=0)


def test_a_review_whose_model_is_gone_is_exported_as_not_analysed(tmp_path, run, patient):
    review = Review(reviewer.open_recording(patient))
    review.view_state = replace(review.view_state, model="gone.model")
    review.apply(edits.draw(GAPLESS, 10, 20))
    assert run("export", patient, "-o", tmp_path / "out.tsv")[0] == 0
    assert "not analysed" in (tmp_path / "out.tsv").read_text()


def test_export_gives_marks_verdicts_and_what_is_still_unreviewed(
    tmp_path, run, patient, patient_scores
):
    def exported(*options):
        assert run("export", patient, "-o", tmp_path / "out.edf", *options)[0] == 0
        texts = mne.read_annotations(tmp_path / "out.edf").description
        assert {mark.text for mark in MARKS} <= set(texts)
        return [text.split()[0] for text in texts if text.endswith("ch")]

    assert exported() == []
    first, second, _ = map(Finding.of, patient_scores.events())
    review = Review(reviewer.open_recording(patient))
    review.apply(edits.judge([first], Verdict.ACCEPTED))
    review.apply(edits.judge([second], Verdict.REJECTED))
    assert exported() == ["accepted", "unreviewed"]
    assert exported("--rejected") == ["accepted", "rejected", "unreviewed"]
    assert run("export", patient, "-o", tmp_path / "copy.edf", "--with-signals")[0] == 0
    assert (
        len(mne.io.read_raw_edf(tmp_path / "copy.edf", verbose="error").annotations)
        == len(MARKS) + 2
    )


@pytest.mark.parametrize("suffix", [".tsv", ".csv", ".edf"])
def test_every_output_says_what_was_not_analysed(tmp_path, run, suffix):
    signals = noise(200, labels="Fp1 F7")
    signals[0].digital[60 * 256 : 140 * 256] = 0
    out = tmp_path / f"out{suffix}"
    _, _, err = run("detect", write_edf(tmp_path / "a.edf", signals, 200), "-o", out)
    assert "80 s of gaps or poor signal were not analysed" in err
    assert out.read_bytes().count(b"not analysed") == 1


@pytest.mark.usefixtures("_no_display")
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["info", "a.edf"], "a.edf is not an EDF or BDF file."),
        (["export", "a.edf", "-o", "b.edf"], "a.edf is not an EDF or BDF file."),
        pytest.param(["a.edf"], "a.edf is not an EDF or BDF file.", marks=on_linux),
        (["info", "none.edf"], "Cannot read none.edf: no such file or directory."),
        (["detect", "a.edf", "-o", "b.docx"], "b.docx must end in one of"),
        (["detect", "a.edf"], "--output"),
        (["detect", "a.edf", "-o", "b.tsv", "--confidence", "2"], "--confidence"),
        (["train", ".", "-o", "b.model", "--recipe", "best"], "no recipe best"),
        (["detcet", "a.edf"], "did you mean detect?"),
    ],
)
def test_bad_input_gets_one_sentence(tmp_path, monkeypatch, run, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.edf").write_text("Dear colleague")
    status, out, err = run(*arguments)
    assert (status != 0, out, err.count("\n")) == (True, "", 1)
    assert cause in err


@on_linux
@pytest.mark.usefixtures("_no_display")
def test_with_no_display_the_demo_says_so_and_runs_on_the_command_line(run):
    status, out, err = run("demo")
    assert (status, "no display" in err, "simulated" in out) == (0, True, True)
    written = next(line for line in out.splitlines() if line.endswith(".detections.edf"))
    texts = mne.read_annotations(written.removeprefix("Wrote ")).description
    assert any(text.startswith("unreviewed detection") for text in texts)


@on_linux
@pytest.mark.usefixtures("_no_display")
def test_a_missing_library_is_named_by_its_package(monkeypatch, run):
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setattr(
        display, "_loads", lambda name: "cursor" not in name and "icccm" not in name
    )
    status, _, err = run()
    assert (status, "`sudo apt install libxcb-cursor0 libxcb-icccm4`" in err) == (1, True)


def test_the_command_line_starts_without_the_heavy_libraries():
    script = "import sys, reviewer.cli.dispatch; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"PySide6", "catboost", "lightgbm", "mne", "scipy", "sklearn", "xgboost"} & set(
        loaded
    )

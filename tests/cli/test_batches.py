import os
import shutil
import sys

import pytest

from reviewer import open_recording
from reviewer.analyses.signal_quality import SignalQuality
from reviewer.analyses.trends import Trends
from reviewer.detection.detector import Detector
from reviewer.processing.runner import is_cached
from tests.clinic import person


@pytest.fixture
def backlog(tmp_path):
    for seed, name in enumerate(("monday/night.edf", "tuesday/night.edf", "z.edf")):
        (path := tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        person(path, seed)
    return tmp_path / "in"


@pytest.fixture
def analysed(monkeypatch):
    """The folders of the recordings that were analysed."""
    names, analyse = [], Detector.collector

    def note_and_analyse(detector, *arguments):
        names.append(detector.recording.path.parent.name)
        return analyse(detector, *arguments)

    monkeypatch.setattr(Detector, "collector", note_and_analyse)
    return names


def tables(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.tsv")}


def test_a_broken_file_is_named_and_the_others_are_done(run, backlog, tmp_path):
    (backlog / "broken.edf").write_text("no EEG")
    run("export", backlog / "z.edf", "-o", backlog / "z.annotations.edf")
    (backlog / "monday" / "closed.trc").write_text("no EEG")
    status, out, err = run("detect", backlog, "-o", tmp_path / "out", "--jobs", 2)
    assert (status, "broken.edf is not an EDF" in err) == (1, True)
    assert set(tables(tmp_path / "out")) == {f"{n}_events.tsv" for n in ("night", "night-2", "z")}
    head, *rows, total = out.splitlines()
    assert head.split() == ["Study", "Length", "Analysed", "Events", "Warnings", "Output"]
    assert "failed: broken.edf is not an EDF" in rows[0]
    assert rows[1].endswith("z_events.tsv")
    assert total.startswith("3 of 5 studies are done")


def test_a_namesake_never_takes_the_name_that_an_earlier_run_gave(run, backlog, tmp_path):
    out = tmp_path / "out"
    run("detect", backlog / "tuesday", "-o", out)
    (out / "night_events.tsv").touch()
    before = (out / "night_events.tsv").stat().st_mtime_ns
    assert "night-2_events.tsv" in run("detect", backlog / "monday/night.edf", "-o", out)[1]
    rows = run("detect", backlog, "-o", out)[1].splitlines()
    assert "night-2_events.tsv" in next(row for row in rows if "monday" in row)
    assert (out / "night_events.tsv").stat().st_mtime_ns == before


def test_a_recording_that_replaces_another_does_not_overwrite_its_events(
    run, backlog, tmp_path, patient
):
    command, output = ("detect", backlog / "z.edf", "-o", tmp_path), tmp_path / "z_events.tsv"
    run(*command)
    run(*command, "--confidence", 0.5)
    first = output.read_bytes()
    patient.replace(backlog / "z.edf")
    assert "its events are now in z_events.tsv.earlier-1" in run(*command)[2]
    assert [path.read_bytes() for path in sorted(tmp_path.glob("z_events.tsv.*"))] == [first]
    assert output.read_bytes() != first


def test_a_file_that_the_batch_did_not_write_stays(run, backlog, tmp_path):
    (tmp_path / "z_events.tsv").write_text("someone's")
    assert "z-2_events.tsv" in run("detect", backlog / "z.edf", "-o", tmp_path)[1]
    assert (tmp_path / "z_events.tsv").read_text() == "someone's"


def test_a_rerun_does_only_what_has_changed(run, backlog, tmp_path, analysed):
    command = ("detect", backlog, "-o", tmp_path / "out", "--no-cache")
    run(*command)
    first = tables(tmp_path / "out")
    analysed.clear()
    assert (run(*command)[1].count("skipped"), analysed) == (3, [])
    (tmp_path / "out" / "night_events.tsv").write_text("cut sho")
    os.utime(backlog / "z.edf", (0, 0))
    run(*command)
    assert (analysed, tables(tmp_path / "out")) == (["in", "monday"], first)
    assert "skipped" not in run(*command, "--confidence", 0.5)[1]


def test_ctrl_c_leaves_whole_outputs_and_a_rerun_goes_on(
    run, backlog, tmp_path, monkeypatch, analysed
):
    measure, out = Detector.measure, tmp_path / "out"

    def interrupted(detector, block):
        if "tuesday" in detector.recording.path.parts:
            raise KeyboardInterrupt
        return measure(detector, block)

    with monkeypatch.context() as patch:
        patch.setattr(Detector, "measure", interrupted)
        assert run("detect", backlog, "-o", out, "--no-cache")[0] == 130
    assert {path.name for path in out.iterdir()} == {
        ".batch.json",
        "z_events.tsv",
        "night_events.tsv",
    }
    analysed.clear()
    assert (run("detect", backlog, "-o", out, "--no-cache")[0], analysed) == (0, ["tuesday"])


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_a_name_that_is_not_valid_unicode_is_indexed(run, backlog, tmp_path):
    shutil.move(backlog / "z.edf", backlog / os.fsdecode(b"M\xfcller.edf"))
    assert run("detect", backlog, "-o", tmp_path / "out")[0] == 0
    assert run("detect", backlog, "-o", tmp_path / "out")[1].count("skipped") == 3


def test_a_batch_caches_the_other_analyses_and_warns_of_one_that_fails(run, tmp_path, monkeypatch):
    path = person(tmp_path / "a.edf", 0)
    monkeypatch.setattr(Trends, "measure", lambda *_: 1 / 0)
    assert "trends" not in run("detect", path, "-o", tmp_path / "a.tsv")[2]
    assert not is_cached(SignalQuality(open_recording(path)))
    status, _, said = run("detect", path, "-o", tmp_path / "out")
    assert (status, "The trends could not be computed" in said) == (0, True)
    assert is_cached(SignalQuality(open_recording(path)))

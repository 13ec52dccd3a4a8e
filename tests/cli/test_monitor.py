import queue
import signal
import subprocess
import sys
import threading

import pytest

from tests.recorder import Recorder
from tests.reviews import opened

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere there is a display")


@pytest.fixture(autouse=True)
def _no_display(monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM", "PYTHONUNBUFFERED"):
        monkeypatch.delenv(name, raising=False)


def _obey_ctrl_c():
    """A suite that was started in the background ignores the signal, and so would its children."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def _interrupt(process):
    process.send_signal(signal.SIGINT)
    try:
        process.wait(60)
    finally:
        process.kill()


def test_ctrl_c_while_the_libraries_load_prints_nothing(tmp_path):
    (tmp_path / "typer.py").write_text("import time\nprint(flush=True)\ntime.sleep(60)")
    command = [sys.executable, "-m", "reviewer", "--version"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "cwd": tmp_path}
    with subprocess.Popen(command, **pipes, preexec_fn=_obey_ctrl_c) as process:
        process.stdout.readline()  # The slow stand-in for a library is being imported.
        _interrupt(process)
        assert (process.returncode, process.stderr.read()) == (-signal.SIGINT, b"")


def test_alarms_reach_a_pipe_at_once_and_outlast_ctrl_c(patient, tmp_path):
    recorder, lines = Recorder(patient, tmp_path / "live.edf").write(242), queue.Queue()
    command = [sys.executable, "-m", "reviewer", "monitor", recorder.path, "--stall", "1"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes, preexec_fn=_obey_ctrl_c) as process:
        threading.Thread(target=lambda: list(map(lines.put, process.stdout))).start()
        try:
            assert lines.get(timeout=60).split()[:3] == ["alarm", "242.0", "stopped"]
            recorder.write(280.5)
            assert lines.get(timeout=60).split()[:3] == ["over", "242.0", "stopped"]
            word, onset_s, kind, raised, *_ = lines.get(timeout=60).split()
            assert (word, kind) == ("alarm", "seizure")
            assert 250 <= float(onset_s) < 275
            assert lines.get(timeout=60).split()[:3] == ["alarm", "280.0", "stopped"]
        finally:
            _interrupt(process)
        err = process.stderr.read()
    assert process.returncode == 130
    assert "Not for patient safety" in err
    assert "No alarm is raised for 1 event" in err
    assert "Traceback" not in err
    (finding,) = opened(recorder.write(600).count().path).trail.saved_findings
    assert (finding.onset_s, finding.status) == (float(onset_s), "unreviewed")
    assert finding.end_s > float(raised.removeprefix("raised_s="))


def test_a_replay_ends_with_status_0_and_its_alarms_in_the_review(run, patient, tmp_path):
    path = Recorder(patient, tmp_path / "short.edf").write(130).count().path
    status, out, err = run("monitor", path, "--speed", 1000)
    assert status == 0
    assert [line.split()[0] for line in out.splitlines()] == ["alarm", "over", "end"]
    assert "Measuring the baseline" in err
    assert [change.action for change in opened(path).trail.changes] == ["alarm"]


def test_a_failure_is_an_alarm_and_one_sentence(run, patient, tmp_path):
    path = Recorder(patient, tmp_path / "live.edf").write(10).path
    status, out, err = run("monitor", path, "--min-channels", 40)
    assert status == 1
    assert out.split()[:3] == ["alarm", "10.0", "stopped"]
    assert err.splitlines()[-1].startswith("No alarm can have 40 channels")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["text.edf"], "not an EDF"),
        (["no/such.edf"], "no folder"),
        (["."], "is a folder"),
        (["a.edf", "--speed", "0"], "above 0"),
        (["a.edf", "--stall", "nan"], "above 0"),
        (["a.edf", "--speed", "2"], "Cannot read"),
    ],
)
def test_what_cannot_be_followed_is_refused_at_once(run, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "text.edf").write_text("These are no samples.")
    status, out, err = run("monitor", *arguments)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert words in err

"""Puts a desktop build through every command, with no Python in its reach.

    python -m tests.built [PROGRAM]

A build can lack any module that is imported late, so each one's path is taken once. With xdotool
and a display, it also reviews an event in the window.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import reviewer
from tests.clinic import person
from tests.simulated import SEIZURES, write_patient

BUILT = Path(__file__).parents[1] / "dist" / "aeeg-reviewer" / "aeeg-reviewer"
RECIPES = ("hirpara-rusboost", "araujo-b", "chae-xgboost", "khan-svm", "khan-lda")


class Program:
    def __init__(self, path, folder):
        self.path, self.folder = path, folder
        self.environment = {"PATH": "", "HOME": str(folder), "QT_QPA_PLATFORM": ""}
        self.environment["WIN_PD_OVERRIDE_LOCAL_APPDATA"] = str(folder)
        for name in ("SYSTEMROOT", "USERPROFILE", "USERNAME", "TEMP", "XAUTHORITY"):
            self.environment |= {name: os.environ[name]} if name in os.environ else {}

    def run(self, line, status=0):
        print(line, flush=True)
        done = subprocess.run(
            [self.path, *line.split()],
            cwd=self.folder,
            env=self.environment,
            capture_output=True,
            text=True,
            timeout=600,
        )
        assert done.returncode == status, done.stderr
        assert not any(word in done.stderr for word in ("did not expect", "Warning")), done.stderr
        return done.stdout + done.stderr * bool(status)


def check_commands(program):
    folder, run = program.folder, program.run
    assert reviewer.__version__ in run("--version")
    assert "monitor" in run("--help")
    assert json.loads(run("info a.edf --json"))["duration_s"] == 600
    for model in ("default", "hirpara"):
        assert f"{len(SEIZURES)} events" in run(f"detect a.edf -o a.csv --model {model}")
    reviewer.open_recording(folder / "a.edf").to_mne().save(folder / "a_raw.fif", verbose="error")
    assert f"{len(SEIZURES)} events" in run("detect a_raw.fif -o fif.tsv")
    run("export a.edf -o clip.edf --clip 90 150")
    assert reviewer.open_recording(folder / "clip.edf").duration_s == 60
    for suffix in ("pdf", "docx", "html"):
        run(f"report a.edf -o report.{suffix}")
        assert (folder / f"report.{suffix}").stat().st_size > 20_000
    run("train b.edf -o models " + " ".join(f"--recipe {name}" for name in RECIPES))
    for name in RECIPES:
        assert "events" in run(f"detect a.edf -o a.csv --model models/{name}.model")
    assert "needs PyTorch" in run("train b.edf -o a.model --recipe chae-cnn", status=1)
    run("compare c.edf d.edf --recipe hirpara --folds 2 -o results")
    assert (folder / "results" / "roc.png").exists()
    run("analyze b.edf -o study.html")
    assert "t-SNE" in (folder / "study.html").read_text("utf-8")
    if sys.platform == "linux":  # Elsewhere there is always a display.
        assert "alarm" in run("monitor b.edf --speed 1000")


def check_window(program):
    def press_until(keys, condition):
        for _ in range(60):
            assert window.poll() is None, window.stderr.read()
            subprocess.run(["xdotool", "mousemove", "300", "300", "key", "--delay", "500", *keys])
            time.sleep(1)
            if condition():
                return
        raise AssertionError(f"{keys} did nothing")

    print("the window", flush=True)
    folder, display = program.folder, {"DISPLAY": os.environ["DISPLAY"]}
    command, saved = [program.path, "a.edf"], folder / "a.annotations.edf"
    with subprocess.Popen(
        command, cwd=folder, env=program.environment | display, stderr=subprocess.PIPE
    ) as window:
        try:
            press_until(
                ["n", "a", "ctrl+s"], lambda: saved.exists() and b"accepted" in saved.read_bytes()
            )
            subprocess.run(["xdotool", "key", "f", "ctrl+p"], check=True)
            time.sleep(15)  # What they lack would be logged.
        finally:
            window.terminate()
        assert not (complaints := window.stderr.read()), complaints
    assert not list(folder.rglob("errors.log"))


def main():
    with tempfile.TemporaryDirectory() as name:
        program = Program(Path(*sys.argv[1:] or [BUILT]).absolute(), folder := Path(name))
        write_patient(folder / "a.edf")
        write_patient(folder / "b.edf", seed=1, events=SEIZURES[:2])
        person(folder / "c.edf", 0), person(folder / "d.edf", 1)
        check_commands(program)
        if os.environ.get("DISPLAY") and shutil.which("xdotool"):
            check_window(program)
    print("The build works.")


if __name__ == "__main__":
    main()

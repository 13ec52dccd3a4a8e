"""`detect` beside the paper's pipeline written plainly, and beside just reading the file.

docs/speed.md has the command. Each figure is a whole process, from its start to its end.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MODELS = ("default", "hirpara")
WRITE = """
import pathlib, sys
from reviewer.simulation.demo import demo_path
from tests.benchmarks.long_recording import write_long
write_long(pathlib.Path(sys.argv[1]), sys.argv[2] or demo_path(), int(sys.argv[3]), 1000)
"""
FLOOR = """
import sys, reviewer
recording, step = reviewer.open_recording(sys.argv[1]), 300 * 256
for first in range(0, int(recording.duration_s) * 256, step):
    recording.read_float32(recording.signals, recording.segments[0], 256, first, first + step)
"""


def run(*arguments):
    """The seconds, peak MB and output. A child's peak begins at ours, so we do no work here."""
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=output)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        assert process.returncode == 0
        output.seek(0)
        return seconds, usage.ru_maxrss / 1024, output.read()


def show(title, *arguments, times=3, plain_s=None):
    runs = [run(*arguments) for _ in range(times)]
    seconds = [each[0] for each in runs]
    median_s, peak_mb = statistics.median(seconds), max(each[1] for each in runs)
    spread = f" ({min(seconds):.1f}-{max(seconds):.1f})" * (times > 1)
    ratio = f", {plain_s / median_s:.1f} times as fast" if plain_s else ""
    print(f"{title}: {median_s:.1f} s{spread}, {peak_mb:.0f} MB{ratio}", flush=True)
    return median_s, runs[0][2]


def detect(path, *options):
    return "-m", "reviewer", "detect", path, "-o", path.with_suffix(".tsv"), *options


def twelve_hours(path):
    plain_s, output = show("Plain", "-m", "tests.benchmarks.paper", path, times=1)
    show("Reading and decoding", "-c", FLOOR, path, plain_s=plain_s)
    show("default, compiling", *detect(path, "--no-cache"), times=1, plain_s=plain_s)
    columns = {"plain": json.loads(output)}
    for model in MODELS:
        columns[model] = json.loads(run("-m", "tests.benchmarks.stages", path, model)[2])
    for model in MODELS:
        show(model, *detect(path, "--no-cache", "--model", model), times=5, plain_s=plain_s)
    print("Seconds by stage, ours on one thread:", *columns)
    for stage in dict.fromkeys(s for column in columns.values() for s in column["stages"]):
        print(f"  {stage:22}", *(f"{c['stages'].get(stage, 0):6.1f}" for c in columns.values()))
    theirs, ours = (set(columns[name]["flagged"]) for name in ("plain", "hirpara"))
    print(f"Windows flagged: plain {len(theirs)}, hirpara {len(ours)}, both {len(theirs & ours)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--eeg", type=Path, help="a recording to repeat in place of the demo")
    source = parser.parse_args().eeg or ""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = os.environ["NUMBA_CACHE_DIR"] = folder
        path = Path(folder, "long.edf")
        run("-c", WRITE, path, source, 12)
        twelve_hours(path)
        run("-c", WRITE, path, source, 72)
        show("72 h", *detect(path), times=1)
        show("72 h, from the cache", *detect(path))
        show("72 h, info", "-m", "reviewer", "info", path)
        show("--help", "-m", "reviewer", "--help")
        run("-c", WRITE, path, source, 120)
        for model in MODELS:
            show(f"120 h, {model}", *detect(path, "--no-cache", "--model", model), times=1)


if __name__ == "__main__":
    main()

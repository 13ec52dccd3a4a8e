"""How long a report of 72 h with 50 seizures takes, beside the same pages from matplotlib.

docs/speed.md has the command.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

import reviewer
from reviewer.review import edits
from reviewer.review.review import Review
from reviewer.simulation.demo import demo_path
from tests.benchmarks.long_recording import RATE_HZ, write_spliced


def plain_pages(recording, path):
    with PdfPages(path) as pages:
        for mark in recording.marks:
            first = round(mark.onset_s * RATE_HZ)
            samples = recording.read(
                recording.signals, recording.segments[0], RATE_HZ, first, first + 10 * RATE_HZ
            )
            figure = Figure((11.7, 8.3))
            figure.add_subplot().plot(samples.T + 100 * np.arange(len(samples)), linewidth=0.4)
            pages.savefig(figure)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--eeg", type=Path, help="a recording with marked seizures to splice")
    source = parser.parse_args().eeg or demo_path()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = os.environ["XDG_DATA_HOME"] = folder
        path = write_spliced(Path(folder, "long.edf"), source, 72, 50)
        recording = reviewer.open_recording(path)
        reviewer.score(recording)
        review = Review(recording)
        for mark in recording.marks:
            review.apply(edits.draw(recording, mark.onset_s, mark.end_s), None, None)
        review.release()
        started = time.perf_counter()
        plain_pages(recording, Path(folder, "plain.pdf"))
        print(f"matplotlib, the traces alone: {time.perf_counter() - started:.1f} s")
        for suffix in (".pdf", ".docx", ".html"):
            output, started = path.with_suffix(suffix), time.perf_counter()
            command = [sys.executable, "-m", "reviewer", "report", path, "-o", output]
            subprocess.run(command, check=True, capture_output=True)
            size_mb = output.stat().st_size / 1e6
            print(f"{suffix}: {time.perf_counter() - started:.1f} s, {size_mb:.0f} MB")


if __name__ == "__main__":
    main()

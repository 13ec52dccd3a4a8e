"""What each recipe costs to train and to run, beside the default. docs/recipes.md has the command.

Each figure is one whole process, from its start to its end.
"""

import argparse
import os
import tempfile
from pathlib import Path

from tests.benchmarks.detection import WRITE, detect, run

NAMES = "from reviewer.learning.recipes.table import RECIPES; print(*RECIPES)"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="what to train on")
    parser.add_argument("eeg", type=Path, help="a recording to repeat for 12 h, and to detect in")
    parser.add_argument("--keep", type=Path, help="a folder for the models")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = folder
        run("-c", WRITE, path := Path(folder, "long.edf"), given.eeg, 12)
        print("| Recipe | Training, s | MB | Model, MB | Detection, s | MB |")
        for name in run("-c", NAMES)[2].decode().split():
            model = Path(given.keep or folder, f"{name}.model")
            training = run("-m", "reviewer", "train", given.data, "--recipe", name, "-o", model)
            detection = run(*detect(path, "--no-cache", "--model", model))
            print(
                f"| {name} | {training[0]:.0f} | {training[1]:.0f} | "
                f"{model.stat().st_size / 1e6:.2f} | {detection[0]:.0f} | {detection[1]:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()

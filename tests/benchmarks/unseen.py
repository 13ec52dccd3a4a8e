"""What the benchmarks of the detector share: real people, each with a model that never saw them."""

import argparse
from dataclasses import dataclass
from pathlib import Path

from reviewer import Recording, open_recording
from reviewer.cli.terminal import print_message
from reviewer.detection.detector import Detector
from reviewer.detection.model import Model, load_model
from reviewer.learning.dataset_extraction import measure_dataset
from reviewer.learning.datasets import find_dataset
from reviewer.learning.evaluation import split_by_person
from reviewer.learning.labelled_recordings import RunOptions
from reviewer.learning.labels import Labels, read_labels
from reviewer.learning.recipes.table import RECIPES
from reviewer.learning.sampling import sample_recordings
from reviewer.processing.workers import thread_count

RUN = RunOptions(threads=thread_count(None), warn=print_message)


@dataclass(frozen=True)
class Unseen:
    person: str
    recording: Recording
    labels: Labels
    model: Model

    def score(self, recording):
        """Just as `detect` does, with no help from the marks."""
        return Detector(recording, self.model).score(use_cache=False)

    def random(self):
        return RUN.random(self.recording.fingerprint)


def unseen_people(description):
    """Return the people of the command line's data, with the models of the folds of `compare`."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, nargs="+")
    parser.add_argument("--models", type=Path, help="a folder that keeps the folds' models")
    parser.add_argument(
        "--shipped", action="store_true", help="take the shipped model, and those it never saw"
    )
    options = parser.parse_args()
    entries = find_dataset(options.data)
    if options.shipped:
        models = [load_model()]
        entries = [m for m in entries if m.person not in models[0].manifest.training.people]
    else:
        kept = sorted(options.models.glob("fold-*.model")) if options.models else []
        split = split_by_person(entries, 5, RUN)
        models = list(map(load_model, kept)) or _fitted(entries, split, options.models)
    people = []
    for entry in entries:
        (model,) = (m for m in models if entry.person not in m.manifest.training.people)
        recording = open_recording(entry.path)
        people.append(Unseen(entry.person, recording, read_labels(recording, print_message), model))
    return people


def _fitted(entries, split, folder):
    recipe = RECIPES["default"]
    with measure_dataset(entries, recipe.settings, RUN, extras=recipe.extras) as labelled:
        samples = list(sample_recordings(labelled, recipe.sampler, RUN))
        models = [model for _, model in split.models(samples, recipe, RUN, lambda share: None)]
    for number, model in enumerate(models if folder else ()):
        model.save(folder / f"fold-{number}.model")
    return models

"""Writes small labelled recordings, on which a model can be trained in a second."""

from dataclasses import replace

from reviewer.learning.recipes.table import RECIPES
from tests.edf_files import noise, sine, write_edf

SEIZURE = (100, 130)
"""The start and stop of each patient's seizure, in seconds."""
BY_CHANNEL = [name for name, recipe in RECIPES.items() if not recipe.settings.joint]
"""The recipes that score each channel separately, and so work with the clinic's two channels."""


def quick(name, **changes):
    """Return a recipe with few trees and no extra recordings, and with any other `changes`."""
    recipe = RECIPES[name]
    params = replace(recipe.hyperparameters, trees=30, learning_rate=0.3)
    return replace(replace(recipe, hyperparameters=params, extras=()), **changes)


def person(path, seed, *, marked=True, rhythms=((*SEIZURE, 24),), duration_s=400):
    """Write two channels of noise with `rhythms`, each given as (start_s, stop_s, hz).

    The default "seizure" is a fast rhythm with no more amplitude than the noise, so a model finds
    it only if it was trained on it. With `marked`, the file has a seizure mark at `SEIZURE`.
    """
    signals = noise(duration_s, seed=seed, labels="Fp1-F7 F7-T7")
    for signal in signals:
        for start_s, stop_s, hz in rhythms:
            part = signal.digital[start_s * 256 : stop_s * 256]
            part[:] = sine("", hz, 15, stop_s - start_s).digital + part / 3
    lists = {0: b"+100\x1530\x14seizure\x14\0"} if marked else {}
    path.parent.mkdir(parents=True, exist_ok=True)
    return write_edf(path, signals, duration_s, stamps=range(duration_s), lists=lists)


def write_clinic(folder):
    """Write four patients and two healthy people in two corpora, with an index.csv."""
    rows = ["file,person,corpus"]
    for seed in range(6):
        healthy = {"marked": False, "rhythms": ()} if seed >= 4 else {}
        person(folder / f"{seed}.edf", seed, **healthy)
        rows.append(f"{seed}.edf,p{seed},{('north', 'south $|<b>')[seed % 2]}")
    (folder / "index.csv").write_text("\n".join(rows))
    return folder

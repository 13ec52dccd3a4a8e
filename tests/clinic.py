"""Small annotated recordings, from which a model is learned in a second."""

from dataclasses import replace

from reviewer.learning.recipes.table import RECIPES
from tests.edf_files import noise, sine, write_edf

SEIZURE = (100, 130)
BY_CHANNEL = [name for name, recipe in RECIPES.items() if not recipe.settings.joint]
"""The recipes that can do with the clinic's two channels."""


def quick(name, **changes):
    recipe = RECIPES[name]
    growth = replace(recipe.tuning, trees=30, learning_rate=0.3)
    return replace(recipe, **{"tuning": growth, "artifacts": False} | changes)


def person(path, seed, *, marked=True, rhythms=((*SEIZURE, 24),), duration_s=400):
    """Its "seizure" is fast and no louder than the rest, so only training can have taught it."""
    signals = noise(duration_s, seed=seed, labels="Fp1-F7 F7-T7")
    for signal in signals:
        for start_s, stop_s, hz in rhythms:
            part = signal.digital[start_s * 256 : stop_s * 256]
            part[:] = sine("", hz, 15, stop_s - start_s).digital + part / 3
    lists = {0: b"+100\x1530\x14seizure\x14\0"} if marked else {}
    path.parent.mkdir(parents=True, exist_ok=True)
    return write_edf(path, signals, duration_s, stamps=range(duration_s), lists=lists)


def write_clinic(folder):
    """Four patients and two healthy people, in two corpora, with their index."""
    rows = ["file,person,corpus"]
    for seed in range(6):
        healthy = {"marked": False, "rhythms": ()} if seed >= 4 else {}
        person(folder / f"{seed}.edf", seed, **healthy)
        rows.append(f"{seed}.edf,p{seed},{('north', 'south $|<b>')[seed % 2]}")
    (folder / "index.csv").write_text("\n".join(rows))
    return folder

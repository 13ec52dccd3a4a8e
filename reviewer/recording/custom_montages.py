"""Parses the montages that the user types, and stores them in the data folder."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from reviewer.documents import DocumentFormat
from reviewer.errors import ReviewerError
from reviewer.recording.derivations import AVERAGE
from reviewer.recording.electrodes import COMMON_REFERENCE, Lead, electrode_named
from reviewer.recording.montages import MONTAGES, LeadMontage
from reviewer.storage import data_folder

_REFERENCES = {name.upper(): name for name in (AVERAGE, COMMON_REFERENCE)}


@dataclass(frozen=True)
class _StoredMontages:
    montages: dict[str, LeadMontage]


_FORMAT = DocumentFormat("montages", 1, _StoredMontages)


def read_custom_montages() -> dict[str, LeadMontage]:
    """Return the user's saved montages, by name."""
    return _FORMAT.read(_path()).montages if _path().exists() else {}


def save_montage(name: str, montage: LeadMontage) -> None:
    """Save a montage, replacing any saved montage of the same name.

    Raises `ReviewerError` if the name is empty or belongs to a built-in montage.
    """
    if not name:
        raise ReviewerError("The montage needs a name.")
    if name in MONTAGES:
        raise ReviewerError(f"{name} is a built-in montage; choose another name.")
    _write(read_custom_montages() | {name: montage})


def delete_montage(name: str) -> None:
    """Delete the saved montage of this name, if there is one."""
    _write({other: montage for other, montage in read_custom_montages().items() if other != name})


def parse_montage(text: str) -> LeadMontage:
    """Parse a montage from text that has one chain on each line, such as `Fp1-F7 F7-T3`.

    Raises `ReviewerError` if the text has no derivation, or has a word that is not one.
    """
    lines = (
        re.findall(r"[^\s,;]+", re.sub(r"\s*[-–]\s*", "-", line)) for line in text.splitlines()
    )
    chains = tuple(tuple(map(_parse_lead, words)) for words in lines if words)
    if not chains:
        raise ReviewerError("The montage needs at least one derivation, such as Fp1-F7.")
    return LeadMontage(chains)


def format_montage(montage: LeadMontage) -> str:
    """Return a montage as the text that `parse_montage` reads."""
    return "\n".join(" ".join(map(str, chain)) for chain in montage.chains)


def _parse_lead(word: str) -> Lead:
    first, _, second = word.partition("-")
    electrode = electrode_named(first)
    reference = electrode_named(second) or _REFERENCES.get(second.upper())
    if not electrode or not reference or electrode == reference:
        raise ReviewerError(
            f"{word} is not an electrode with a valid reference. Write an electrode, a hyphen, "
            "and then another electrode, avg or REF, such as Fp1-F7."
        )
    return Lead(electrode, reference)


def _write(montages: Mapping[str, LeadMontage]) -> None:
    _FORMAT.write(_path(), _StoredMontages(dict(montages)))


def _path() -> Path:
    return data_folder() / "montages.json"

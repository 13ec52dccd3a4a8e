"""Bipolar derivations between neighbouring electrodes, for whatever montage was recorded."""

import math
from collections.abc import Iterator, Sequence

from reviewer.recording.derivations import Derivation, alone, derive
from reviewer.recording.electrodes import Kind, Lead, electrode_named
from reviewer.recording.scalp import position
from reviewer.recording.signals import Signal

_EARS = ("A1", "A2", "M1", "M2")


def completed(standard: Sequence[Derivation], signals: Sequence[Signal]) -> list[Derivation]:
    """The standard derivations, and others for the scalp electrodes that those leave out.

    Such an electrode comes as it was recorded where that is bipolar, and else against its nearest
    neighbour. One with no neighbour or no known place comes against its own reference.
    """
    eeg = [signal for signal in signals if signal.kind is Kind.EEG and signal.usable]
    placed = [signal for signal in eeg if signal.lead]
    if not placed:
        return _named_apart([alone(signal) for signal in eeg])
    leads = [derivation.lead for derivation in standard if derivation.lead]
    covered = _electrodes(leads)
    recorded = list(dict.fromkeys(signal.lead for signal in placed if signal.lead))
    bipolar = [lead for lead in recorded if _is_bipolar(lead, recorded)]
    for lead in bipolar:
        reversed_too = Lead(lead.reference, lead.electrode) in leads
        if not _electrodes([lead]) <= covered and not reversed_too:
            leads.append(lead)
    referential = [lead for lead in recorded if lead not in bipolar]
    on_scalp = [lead for lead in referential if lead.electrode not in _EARS]
    for lead in on_scalp if on_scalp or leads else referential:
        if lead.electrode not in _electrodes(leads):
            leads.append(next(_to_neighbours(lead, on_scalp, placed), lead))
    return [derive(placed, lead) for lead in leads]


def _electrodes(leads: Sequence[Lead]) -> set[str]:
    return {name for lead in leads for name in (lead.electrode, lead.reference)}


def _is_bipolar(lead: Lead, recorded: Sequence[Lead]) -> bool:
    """Between two scalp electrodes, of which the second is not everyone's reference."""
    sharing = sum(other.reference == lead.reference for other in recorded)
    on_scalp = electrode_named(lead.reference) and not _electrodes([lead]) & set(_EARS)
    return bool(on_scalp) and sharing <= 3


def _to_neighbours(lead: Lead, others: Sequence[Lead], signals: Sequence[Signal]) -> Iterator[Lead]:
    """Nearest first and front to back, within its hemisphere: across it, a rhythm may cancel."""
    if not (here := position(lead.electrode)):
        return
    places = {other.electrode: position(other.electrode) for other in others if other != lead}
    near = {name: at for name, at in places.items() if at and at != here and at[0] * here[0] >= 0}
    for name in sorted(near, key=lambda name: math.dist(here, near[name])):
        pair = (lead.electrode, name) if here[1] >= near[name][1] else (name, lead.electrode)
        if derive(signals, Lead(*pair)).available:
            yield Lead(*pair)


def _named_apart(derivations: Sequence[Derivation]) -> list[Derivation]:
    names = [derivation.name for derivation in derivations]
    return [
        Derivation(f"{each.name} ({place})", each.terms, None)
        if names.count(each.name) > 1
        else each
        for place, each in enumerate(derivations, start=1)
    ]

"""Montages: which derivations a page shows, and in what order.

Bipolar derivations between neighbouring electrodes, for whatever montage was recorded.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from reviewer.recording.derivations import (
    AVERAGE,
    TEN_TWENTY,
    Derivation,
    derive,
    signal_as_derivation,
)
from reviewer.recording.electrodes import Lead, Side, SignalKind, electrode_named, position, side_of
from reviewer.recording.signals import Signal

Chains = list[list[Derivation]]
"""From the top of the page down."""

Montage = Callable[[Sequence[Signal]], Chains]

LONGITUDINAL = "Longitudinal bipolar"
AS_RECORDED = "As recorded"


@dataclass(frozen=True)
class LeadMontage:
    """A montage that names its leads, and so fits any recording."""

    chains: tuple[tuple[Lead, ...], ...]

    def __call__(self, signals: Sequence[Signal]) -> Chains:
        return [[derive(signals, lead) for lead in chain] for chain in self.chains]


def _bipolar(*chains: str) -> LeadMontage:
    return LeadMontage(
        tuple(tuple(Lead(*pair) for pair in pairwise(chain.split())) for chain in chains)
    )


def _referential(reference_of: Callable[[str], str]) -> LeadMontage:
    leads = ([Lead(name, reference_of(name)) for name in chain] for chain in TEN_TWENTY)
    return LeadMontage(
        tuple(tuple(lead for lead in chain if lead.electrode != lead.reference) for chain in leads)
    )


def _as_recorded(signals: Sequence[Signal]) -> Chains:
    """The EEG signals as they are stored, then the others. Spacers are left out."""
    named = [s for s in signals if s.kind is not SignalKind.ECG and not s.is_spacer]
    eeg = [signal_as_derivation(signal) for signal in named if signal.kind is SignalKind.EEG]
    others = [signal_as_derivation(signal) for signal in named if signal.kind is not SignalKind.EEG]
    return [chain for chain in (eeg, others) if chain]


# Left above right and front above back, as the ACNS guideline on montages has them.
MONTAGES: dict[str, Montage] = {
    LONGITUDINAL: _bipolar(
        "Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fz Cz Pz"
    ),
    "Transverse bipolar": _bipolar(
        "F7 Fp1 Fp2 F8", "F7 F3 Fz F4 F8", "T7 C3 Cz C4 T8", "P7 P3 Pz P4 P8", "P7 O1 O2 P8"
    ),
    "Referential to Cz": _referential(lambda _: "Cz"),
    "Referential to ears": _referential(lambda name: "A2" if side_of(name) is Side.RIGHT else "A1"),
    "Average": _referential(lambda _: AVERAGE),
    AS_RECORDED: _as_recorded,
}


def montage_fits(montage: Montage, signals: Sequence[Signal]) -> bool:
    """Whether the signals give at least half of the montage."""
    available = [derivation.available for chain in montage(signals) for derivation in chain]
    return 2 * sum(available) >= len(available)


def with_ecg(chains: Chains, signals: Sequence[Signal]) -> Chains:
    ecg = [signal_as_derivation(signal) for signal in signals if signal.kind is SignalKind.ECG]
    return [*chains, ecg] if ecg else chains


_EARS = ("A1", "A2", "M1", "M2")


def add_neighbour_derivations(
    standard: Sequence[Derivation], signals: Sequence[Signal]
) -> list[Derivation]:
    """The standard derivations, and others for the scalp electrodes that those leave out.

    Such an electrode comes as it was recorded where that is bipolar, and else against its nearest
    neighbour. One with no neighbour or no known place comes against its own reference.
    """
    eeg = [signal for signal in signals if signal.kind is SignalKind.EEG and signal.usable]
    placed = [signal for signal in eeg if signal.lead]
    if not placed:
        return _named_apart([signal_as_derivation(signal) for signal in eeg])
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

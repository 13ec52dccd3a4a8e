"""Defines the montages, which choose and order the derivations that are shown or analysed.

A montage that fits a recording poorly can be completed with derivations between neighbouring
electrodes.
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
"""Derivations grouped into chains, in order from the top of the page down."""

Montage = Callable[[Sequence[Signal]], Chains]
"""A function that builds the chains of derivations from a recording's signals."""

LONGITUDINAL = "Longitudinal bipolar"
"""The name of the longitudinal bipolar montage, which is the default."""
AS_RECORDED = "As recorded"
"""The name of the montage that shows the signals as the file stores them."""

_EARS = ("A1", "A2", "M1", "M2")


@dataclass(frozen=True)
class LeadMontage:
    """A montage that is defined by chains of leads, and so can be applied to any recording."""

    chains: tuple[tuple[Lead, ...], ...]

    def __call__(self, signals: Sequence[Signal]) -> Chains:
        """Return the montage's chains, with each lead derived from a recording's signals."""
        return [[derive(signals, lead) for lead in chain] for chain in self.chains]


def _bipolar_montage(*chains: str) -> LeadMontage:
    """Return the montage that pairs each electrode with the next, in chains such as `Fz Cz Pz`."""
    return LeadMontage(
        tuple(tuple(Lead(*pair) for pair in pairwise(chain.split())) for chain in chains)
    )


def _referential_montage(reference_of: Callable[[str], str]) -> LeadMontage:
    """Return the montage of each 10-20 electrode against the reference that is chosen for it."""
    leads = ([Lead(name, reference_of(name)) for name in chain] for chain in TEN_TWENTY)
    return LeadMontage(
        tuple(tuple(lead for lead in chain if lead.electrode != lead.reference) for chain in leads)
    )


def _as_recorded(signals: Sequence[Signal]) -> Chains:
    """Return a chain of the EEG signals and a chain of the others, without ECG or spacers."""
    named = [s for s in signals if s.kind is not SignalKind.ECG and not s.is_spacer]
    eeg = [signal_as_derivation(signal) for signal in named if signal.kind is SignalKind.EEG]
    others = [signal_as_derivation(signal) for signal in named if signal.kind is not SignalKind.EEG]
    return [chain for chain in (eeg, others) if chain]


MONTAGES: dict[str, Montage] = {
    LONGITUDINAL: _bipolar_montage(
        "Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fz Cz Pz"
    ),
    "Transverse bipolar": _bipolar_montage(
        "F7 Fp1 Fp2 F8", "F7 F3 Fz F4 F8", "T7 C3 Cz C4 T8", "P7 P3 Pz P4 P8", "P7 O1 O2 P8"
    ),
    "Referential to Cz": _referential_montage(lambda _: "Cz"),
    "Referential to ears": _referential_montage(
        lambda name: "A2" if side_of(name) is Side.RIGHT else "A1"
    ),
    "Average": _referential_montage(lambda _: AVERAGE),
    AS_RECORDED: _as_recorded,
}
"""The built-in montages, by name.

Left is above right and front is above back, as in the ACNS guideline on montages.
"""


def montage_fits(montage: Montage, signals: Sequence[Signal]) -> bool:
    """Return whether the signals provide at least half of the montage's derivations."""
    available = [derivation.available for chain in montage(signals) for derivation in chain]
    return 2 * sum(available) >= len(available)


def with_ecg(chains: Chains, signals: Sequence[Signal]) -> Chains:
    """Return the chains, followed by a chain of the ECG signals if there are any."""
    ecg = [signal_as_derivation(signal) for signal in signals if signal.kind is SignalKind.ECG]
    return [*chains, ecg] if ecg else chains


def add_neighbour_derivations(
    standard: Sequence[Derivation], signals: Sequence[Signal]
) -> list[Derivation]:
    """Return the `standard` derivations, and more for the scalp electrodes that they leave out.

    Such an electrode is taken as recorded if its signal is bipolar, and otherwise against its
    nearest neighbour. An electrode with no neighbour or no known position keeps its own reference.
    If no label names an electrode, the EEG signals are returned as recorded.
    """
    eeg = [signal for signal in signals if signal.kind is SignalKind.EEG and signal.usable]
    with_lead = [signal for signal in eeg if signal.lead]
    if not with_lead:
        return _with_unique_names([signal_as_derivation(signal) for signal in eeg])
    leads = [derivation.lead for derivation in standard if derivation.lead]
    covered = _electrodes_of(leads)
    recorded = list(dict.fromkeys(signal.lead for signal in with_lead if signal.lead))
    bipolar = [lead for lead in recorded if _is_bipolar(lead, recorded)]
    for lead in bipolar:
        has_reverse = Lead(lead.reference, lead.electrode) in leads
        if not _electrodes_of([lead]) <= covered and not has_reverse:
            leads.append(lead)
    referential = [lead for lead in recorded if lead not in bipolar]
    on_scalp = [lead for lead in referential if lead.electrode not in _EARS]
    # Ear electrodes are used only where there is nothing else.
    candidates = on_scalp if on_scalp or leads else referential
    for lead in candidates:
        if lead.electrode not in _electrodes_of(leads):
            leads.append(next(_neighbour_leads(lead, on_scalp, with_lead), lead))
    return [derive(with_lead, lead) for lead in leads]


def _electrodes_of(leads: Sequence[Lead]) -> set[str]:
    return {name for lead in leads for name in (lead.electrode, lead.reference)}


def _is_bipolar(lead: Lead, recorded: Sequence[Lead]) -> bool:
    """Return whether a lead joins two scalp electrodes, and its reference is not a common one."""
    sharing = sum(other.reference == lead.reference for other in recorded)
    on_scalp = electrode_named(lead.reference) and not _electrodes_of([lead]) & set(_EARS)
    return bool(on_scalp) and sharing <= 3


def _neighbour_leads(
    lead: Lead, others: Sequence[Lead], signals: Sequence[Signal]
) -> Iterator[Lead]:
    """Yield the available leads between a lead's electrode and its neighbours, nearest first.

    Each lead runs from front to back. None crosses the midline, where a rhythm may cancel out.
    """
    if not (here := position(lead.electrode)):
        return
    positions = {other.electrode: position(other.electrode) for other in others if other != lead}
    same_side = {
        name: point
        for name, point in positions.items()
        if point and point != here and point[0] * here[0] >= 0
    }
    for name in sorted(same_side, key=lambda name: math.dist(here, same_side[name])):
        pair = (lead.electrode, name) if here[1] >= same_side[name][1] else (name, lead.electrode)
        if derive(signals, Lead(*pair)).available:
            yield Lead(*pair)


def _with_unique_names(derivations: Sequence[Derivation]) -> list[Derivation]:
    """Return the derivations, with a number added to each name that occurs more than once."""
    names = [derivation.name for derivation in derivations]
    return [
        Derivation(f"{each.name} ({number})", each.terms, None)
        if names.count(each.name) > 1
        else each
        for number, each in enumerate(derivations, start=1)
    ]
